from atalaia.monitor.tracking import Signal, Track, follow


def signal(people, rank=1):
    blank = dict.fromkeys(
        ("start", "end", "expected", "p_value", "recurrence_days", "places", "curve")
    )
    return Signal(rank=rank, cases=len(people), people={one: one for one in people}, **blank)


def outcome(tracks, *signals):
    steps = follow(tracks, [signal(people, rank) for rank, people in enumerate(signals, 1)])
    return [(s.track.id, s.state, s.alert, [one.rank for one in s.signals]) for s in steps]


def test_one_shared_case_keeps_the_identity():
    assert outcome([Track(7, set("abc"), 3)], "cde", "xyz") == [
        (7, "ongoing", False, [1]),
        (None, "new", True, [2]),
    ]


def test_new_signals_that_share_cases_are_one_cluster():
    assert outcome([], "abc", "xyz", "cde") == [
        (None, "new", True, [1, 3]),
        (None, "new", True, [2]),
    ]


def test_a_split_stays_one_cluster_and_a_merger_goes_to_the_greater_share_or_the_elder():
    assert outcome([Track(1, set("abcd"), 4)], "ab", "cd") == [(1, "ongoing", False, [1, 2])]
    assert outcome([Track(1, set("ab"), 9), Track(2, set("cde"), 9)], "abcde")[0][0] == 2
    assert outcome([Track(1, set("ab"), 9), Track(2, set("cd"), 9)], "abcd")[0][0] == 1


def test_growth_is_told_once_and_again_at_half_as_many_more():
    assert outcome([Track(1, set("a"), 3)], "abcd") == [(1, "growing", True, [1])]
    assert outcome([Track(1, set("a"), 4, alerted=4)], "abcde") == [(1, "growing", False, [1])]
    assert outcome([Track(1, set("a"), 5, alerted=4)], "abcdef") == [(1, "growing", True, [1])]

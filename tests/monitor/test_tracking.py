from dataclasses import replace
from datetime import date, timedelta

import pytest

from atalaia.monitor.tracking import Dismissal, Memory, Signal, Track, follow, tracks_after

TONIGHT = date(2024, 5, 20)


def signal(people, rank=1, **fields):
    blank = dict.fromkeys(
        ("start", "end", "expected", "p_value", "recurrence_days", "places", "curve")
    )
    usual = {"rank": rank, "cases": len(people), "people": {one: one for one in people}}
    return Signal(**blank | usual | fields)


def track(number, people, cases=None, back=1, alerted=None, **fields):
    day = TONIGHT - timedelta(back)
    last = Memory(day=day, cases=cases or len(people), told_on=day, alerted_cases=alerted)
    return Track(id=number, people=set(people), last=last, **fields)


def outcome(tracks, *signals):
    steps = follow(tracks, [signal(one, rank) for rank, one in enumerate(signals, 1)], TONIGHT)
    return [(s.track.id, s.state, s.news, [one.rank for one in s.signals]) for s in steps]


def story(*nights):
    """The news of one cluster, from its signal on each night or None."""
    tracks, told = [], []
    for offset, one in enumerate(nights):
        day = TONIGHT + timedelta(offset)
        steps = follow(tracks, [one] if one else [], day)
        steps = [s if s.track.id else replace(s, track=Track(id=offset + 1)) for s in steps]
        tracks = tracks_after(tracks, steps, day)
        told += [step.news for step in steps]
    return told


def test_a_real_part_of_the_cases_keeps_the_identity():
    assert outcome([track(7, "abcdef")], "efghij", "xyz") == [
        (7, "ongoing", None, [1]),
        (None, "new", "new", [2]),
    ]
    assert outcome([track(7, "abcdefg")], "fghijkl") == [(None, "new", "new", [1])]


@pytest.mark.parametrize("ended", [False, True])
@pytest.mark.parametrize("size", [1, 3, 30, 200])
def test_one_shared_person_hides_no_outbreak(size, ended):
    old = track(1, range(size), alerted=size, ended=ended)
    assert outcome([old], [0, *range(1000, 1029)]) == [(None, "new", "new", [1])]


def test_nor_does_a_cluster_that_was_once_far_larger():
    faded = track(1, range(100), cases=6, alerted=100)
    assert outcome([faded], [0, 1, 2, *range(1000, 1029)]) == [(1, "growing", "growing", [1])]


def test_a_row_of_counts_weighs_as_its_cases():
    rows = signal("bc", cases=35, weights={"b": 30, "c": 5})
    (step,) = follow([track(1, "ab", cases=31, alerted=31)], [rows], TONIGHT)
    assert (step.track.id, step.news) == (1, None)


def test_new_signals_that_share_cases_are_one_cluster():
    assert outcome([], "abc", "xyz", "bcd", "cmnopq") == [
        (None, "new", "new", [1, 3]),
        (None, "new", "new", [2]),
        (None, "new", "new", [4]),
    ]


def test_a_split_stays_one_cluster_and_a_merger_goes_to_the_greater_share_or_the_elder():
    assert outcome([track(1, "abcd")], "ab", "cd") == [(1, "ongoing", None, [1, 2])]
    assert outcome([track(1, "ab", 9), track(2, "cde", 9)], "abcde")[0][0] == 2
    assert outcome([track(1, "ab", 9), track(2, "cd", 9)], "abcd")[0][0] == 1
    assert outcome([track(1, "ab", 9, back=5), track(2, "cd", 9)], "abcd")[0][0] == 2


def test_growth_is_told_once_and_again_at_half_as_many_more():
    nights = map(signal, ["abc", "abcd", "abcde", "abcde", "abcdef"])
    assert story(*nights) == ["new", "growing", None, None, "growing"]


def test_a_cluster_comes_back_within_14_days_and_is_new_after_that():
    same = signal("abcde")
    assert story(same, None, same, same) == ["new", "returned", None]
    assert story(same, *[None] * 13, same) == ["new", "returned"]
    assert story(same, *[None] * 14, same) == ["new", "new"]
    assert outcome([track(1, "abcde", back=15)], "abcde")[0][0] is None  # nobody ran the nights


def test_only_an_alarm_is_told():
    alarm, doubt = signal("abcde"), signal("abcde", alarm=False)
    larger = signal("abcdefghij", alarm=False)
    assert story(doubt, larger, alarm, doubt, alarm) == [None, None, "alarmed", None, None]
    assert story(alarm, None, doubt, alarm) == ["new", None, "alarmed"]
    assert story(alarm, *[doubt] * 14, alarm)[-1] == "alarmed"


@pytest.mark.parametrize(
    ("dismissed_at", "tonight", "reopens"),
    [
        (20, range(29), False),
        (20, range(30), True),
        (6, range(10), False),
        (6, range(11), True),
        (20, range(10, 30), False),
        (20, range(11, 31), True),
    ],
)
@pytest.mark.parametrize("ended", [False, True])
def test_a_dismissal_holds_until_the_cluster_grows_anew(dismissed_at, tonight, reopens, ended):
    dismissal = Dismissal(dismissed_at, set(range(dismissed_at)))
    known = track(1, tonight, dismissal=dismissal, ended=ended)
    (step,) = follow([known], [signal(tonight)], TONIGHT)
    assert (step.dismissed, step.news) == ((False, "reopened") if reopens else (True, None))


def test_a_night_that_is_run_again_keeps_its_numbers():
    born_tonight = Track(id=4, people_tonight=set("abcde"))
    assert outcome([born_tonight], "abcde", "evwxyz") == [
        (4, "new", "new", [1]),
        (None, "new", "new", [2]),
    ]

"""Past days, runs with no data, and runs whose records have changed."""

import pytest

from atalaia import Clusters, InputError, Planning, plan_tests, run_night
from atalaia.core.messages import Message
from atalaia.store import asked_days, layers, nights, runs
from atalaia.store.database import Database
from atalaia.workflows.city import open_city
from atalaia.workflows.night.asking import ask_for_runs, ask_for_stale_runs
from tests import town
from tests.town import today

UNDONE = Message("test.undone", "Load {n} was undone.", n=3)


@pytest.fixture
def city(home):
    town.configure(home, risk={"layers": []})
    return home


@pytest.fixture
def connection(city):
    with Database(city.database_url).connect() as opened:
        yield opened


def load_notified(home, count, onset, notified, **fields):
    row = {"area": "Sudeste", "onset": today(onset), "notified": today(notified), **fields}
    town.load(home, "cases", [{"id": f"{onset}-{n}", **row} for n in range(count)])


def published(home):
    return town.query(home, "SELECT day FROM published_run")[0][0]


def test_a_past_day_sees_only_what_had_been_notified(city, connection):
    load_notified(city, 20, onset=100, notified=100)
    load_notified(city, 9, onset=101, notified=99)
    load_notified(city, 4, onset=102, notified=102, result="negative")
    town.query(city, "UPDATE official_case SET settled_on = %s WHERE cases = 0", today(90))
    known = run_night(city, day=today(100), as_known=True)
    # The four that were discarded ten days later were still cases.
    assert (known.analyses[0].result.zones[0].cases, known.historical) == (24, True)
    for_layers = layers.cases_by_area_and_day(connection, today(200), today(100), today(100))
    assert sum(row["cases"] for row in for_layers) == 24
    assert [town.count(city, one) for one in ("cluster", "alert", "public_zones")] == [1, 0, 0]

    hindsight = run_night(city, day=today(100))
    assert (hindsight.analyses[0].result.zones[0].cases, hindsight.historical) == (29, False)
    assert [town.count(city, one) for one in ("cluster", "public_zones")] == [1, 1]


def test_a_cluster_found_by_looking_back_is_still_news_today(city):
    town.load_excess(city, 3, 20)
    assert run_night(city, day=today(2), as_known=True).clusters[0].state == "new"
    assert Clusters(city).alerts() == []
    (followed,) = run_night(city).clusters
    assert (followed.id, followed.state, len(Clusters(city).alerts())) == (1, "ongoing", 1)
    before = town.query(city, "SELECT * FROM signal ORDER BY day")
    assert run_night(city, day=today(3), as_known=True).clusters == ()
    assert town.query(city, "SELECT * FROM signal ORDER BY day") == before
    assert (published(city), town.count(city, "public_zones")) == (today(), 1)


def test_an_empty_run_hides_nothing_until_the_records_are_taken_back(city, connection):
    town.load_excess(city, 100, 20)
    town.load_excess(city, 40, 1)  # a mistyped date
    assert nights.last_day_with_data(connection) == today(100)
    run_night(city, day=today(100))
    assert run_night(city).empty
    assert (published(city), runs.published(connection).stale) == (today(100), True)
    assert [one.state for one in Clusters(city).tracked()] == ["new"]
    assert plan_tests(Planning(tests=20), city).zones[0].cases == 20
    assert plan_tests(Planning(tests=20), city, day=today()).zones == ()
    with pytest.raises(InputError, match="has not been run"):
        plan_tests(Planning(tests=20), city, day=today(5))

    town.query(city, "DELETE FROM official_case")
    assert runs.mark_stale(connection, today(100), today(40), UNDONE) == 2
    run_night(city, day=today(100), as_known=True)
    assert (Clusters(city).tracked(), town.count(city, "published_zones")) == ([], 0)
    assert [one.day for one in runs.stale_runs(connection)] == [today()]


def test_only_runs_that_read_the_changed_days_are_stale(city, connection):
    for back in (600, 501, 500, 123, 122):  # a run reads 14 days and the 364 before them
        run = runs.start(connection, today(back), 0, {"methods": {"a": {"window_days": 14}}})
        runs.publish(connection, run, [], [])
    assert runs.mark_stale(connection, today(500), today(500), UNDONE) == 2
    stale = runs.stale_runs(connection)
    assert [(one.day, one.reasons[0].code) for one in stale] == [
        (today(500), "test.undone"),
        (today(123), "test.undone"),
    ]
    ask_for_stale_runs(connection, None)
    assert [one.day for one in asked_days.listing(connection)] == [today(500), today(123)]
    assert runs.mark_stale(connection, None, None, "Areas changed.") == 5


def test_asked_days_wait_in_order_and_bad_ranges_are_refused(city, connection):
    with open_city(city) as opened:
        for first, last, message in ((1, 2, "before"), (366, 0, "367 days"), (0, -1, "future")):
            with pytest.raises(InputError, match=message):
                ask_for_runs(opened, connection, today(first), today(last), None)
        ask_for_runs(opened, connection, today(5), today(4), None)
        ask_for_runs(opened, connection, today(6), today(5), None)
    # A day that was never finished, as after a restart, is taken again.
    assert [asked_days.take_next(connection) for _ in "ab"] == [today(6), today(6)]
    asked_days.finish(connection, today(6), True)
    assert asked_days.take_next(connection) == today(5)
    asked_days.stop(connection, None)
    assert [one.state for one in asked_days.listing(connection)] == ["done", "stopped", "stopped"]
    assert asked_days.take_next(connection) is None

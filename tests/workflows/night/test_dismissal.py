"""What dismissals, endings and doubts do to the public zones and the alerts."""

import json
from unittest import mock

import pytest

from atalaia import Clusters, replay_nights, run_night
from atalaia.core.language import shown, speaking
from atalaia.store import nights, tracked_clusters
from atalaia.store.database import Database
from tests import town
from tests.town import today
from tests.workflows.test_release_0_2_0 import old_city


@pytest.fixture
def city(home):
    """A town with a steady past. Its nights make no layers, which these tests do not read."""
    town.load_baseline(home, days=100)
    with mock.patch("atalaia.workflows.night.run.make_layers", return_value=()):
        yield home


def night(home, back):
    return [(one.id, one.state, one.status) for one in run_night(home, day=today(back)).clusters]


def news(home):
    return town.query(
        home, "SELECT (content -> 'cluster')::int, content ->> 'news' FROM alert ORDER BY id"
    )


def public(home):
    return [places for (places,) in town.query(home, "SELECT places FROM public_zones ORDER BY id")]


def withdraw(home, ids):
    town.load(home, "cases", [{"id": one, "status": "withdrawn"} for one in ids])


def changes(home):
    with Database(home.database_url).connect() as connection:
        return nights.changes(connection, nights.find(connection, None, None))


def test_a_dismissal_acts_at_once_and_holds_until_the_cluster_grows_anew(city):
    staff = Clusters(city)
    # Two busy districts, so that an outbreak in each of the others stands out.
    busy = [{"area": n, "date": today(b), "cases": 50} for n in town.NAMES[::3] for b in range(100)]
    town.load(city, "cases", busy)
    town.load_excess(city, 4, 40)
    assert night(city, 4) == [(1, "new", "unreviewed")]
    staff.review(1, status="dismissed")
    assert public(city) == []
    with Database(city.database_url).connect() as connection:
        assert tracked_clusters.dismissed_zones(connection, 1) == {1}

    town.load_excess(city, 3, 5)
    town.load_excess(city, 3, 35, "Noroeste")
    (analysis,) = run_night(city, day=today(3)).analyses
    in_result = json.loads(analysis.files["result.json"])["zones"]
    on_map = [one["properties"] for one in json.loads(analysis.files["zones.geojson"])["features"]]
    for zones in (in_result, on_map):
        assert [(z["rank"], z["places"], z["alarm"], z["dismissed"]) for z in zones] == [
            (1, ["Noroeste"], True, False),
            (2, ["Sudeste"], False, True),
        ]
    assert "1 zone was dismissed." in analysis.message
    assert (public(city), news(city)) == ([["Noroeste"]], [(1, "new"), (2, "new")])
    staff.review(1, status="investigating")
    assert public(city) == [["Noroeste"], ["Sudeste"]]
    staff.review(1, status="dismissed")

    town.load_excess(city, 2, 10)
    assert (1, "growing", "dismissed") in night(city, 2)
    staff.review(1, status="dismissed", note="Still a screening day")  # the bar stays where it was
    town.load_excess(city, 1, 15)
    first = night(city, 1)
    assert (1, "growing", "unreviewed") in first
    assert night(city, 1) == first
    assert [one for one in news(city) if one[0] == 1] == [(1, "new"), (1, "reopened")]
    assert ["Sudeste"] in public(city)
    _, note = staff.dossier(1).notes
    with speaking("pt"):
        assert "reabriu" in shown(note["text"])


def test_a_cluster_that_comes_back_alerts_again_unless_it_was_dismissed(city):
    def there_and_back(back):
        town.load_excess(city, 4, 30, result="negative")
        assert night(city, back)[0][:2] == (1, "ended")
        (change,) = changes(city)
        town.load_excess(city, 4, 30, result="positive")
        first = night(city, back - 1)
        assert night(city, back - 1) == first
        return change.lost_alarm, first

    town.load_excess(city, 4, 30)
    night(city, 4)
    assert there_and_back(3) == (True, [(1, "growing", "unreviewed")])
    Clusters(city).review(1, status="dismissed")
    assert there_and_back(1) == (False, [(1, "growing", "dismissed")])
    assert (news(city), public(city)) == ([(1, "new"), (1, "returned")], [])


@pytest.mark.parametrize("nights_between", [[], [3]])
def test_29_new_cases_alert_though_one_person_was_in_an_older_cluster(city, nights_between):
    ids = town.load_excess(city, 5, 60)
    night(city, 4)
    withdraw(city, ids[1:])
    for back in nights_between:
        assert night(city, back) == [(1, "ended", "unreviewed")]
    town.load(city, "cases", [{"id": ids[0], "area": "Noroeste", "date": today(1)}])
    town.load_excess(city, 1, 29, "Noroeste")
    assert night(city, 1)[0] == (2, "new", "unreviewed")
    staff = Clusters(city)
    old, new = ({one["pseudonym"] for one in staff.line_list(number)} for number in (1, 2))
    assert len(old & new) == 1
    assert news(city) == [(1, "new"), (2, "new")]


def test_the_replay_tells_what_the_nights_told(city):
    town.load_excess(city, 3, 20)
    town.load_excess(city, 1, 25)
    live = [
        (today(back), one.id, one.state, one.evidence, one.reason)
        for back in (3, 2, 1, 0)
        for one in run_night(city, day=today(back)).clusters
    ]
    seen = replay_nights(city, start=today(3), end=today()).sightings
    assert [(s.day, s.cluster, s.state, s.evidence, s.reason) for s in seen] == live
    told = town.query(city, "SELECT (content ->> 'day')::date FROM alert ORDER BY id")
    assert [(s.day,) for s in seen if s.alarm] == told == [(today(b),) for b in (3, 1)]


def test_release_0_2_0s_signals_are_unchecked_and_its_dismissals_hold(new_database, tmp_path):
    home = old_city(tmp_path, new_database())
    with Database(home.database_url).connect() as connection:
        connection.execute("UPDATE cluster SET status = 'dismissed'")
        # It was dismissed after its first night, when it had 9 of its 28 cases.
        connection.execute("UPDATE signal SET cases = 9 WHERE run_id = 1")
        connection.execute(
            "INSERT INTO audit (at, who, action, detail) "
            "SELECT finished_at, 'ana', 'review', 'cluster 1 dismissed' FROM run WHERE id = 1"
        )
    staff = Clusters(home)
    assert [(one["evidence"], one["alarm"]) for one in staff.dossier(1).signals] == [
        ("unchecked", True)
    ] * 2
    assert town.query(home, "SELECT dismissed_cases FROM cluster") == [(9,)]
    assert public(home) == []
    staff.review(1, status="investigating")
    assert town.query(home, "SELECT evidence, alarm FROM public_zones") == [("unchecked", True)]

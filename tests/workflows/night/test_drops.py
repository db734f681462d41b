"""The watch for areas and units whose reports drop. The town's notifications are generated."""

import numpy as np
import pandas as pd
import pytest

from atalaia import Clusters, InputError, Planning, plan_tests, replay_nights, run_night
from tests import town
from tests.town import NAMES, today

UNITS = ["1234", "2000002", "2000003", "2000004"]


def notifications(seed=0, days=135):
    """About three a day from each unit. A unit's patients live in one district."""
    random = np.random.default_rng(seed)
    unit, back = np.divmod(np.repeat(np.arange(4 * days), random.poisson(3, 4 * days)), days)
    rows = pd.DataFrame({"id": np.arange(len(unit)), "number": unit, "back": back})
    return rows.assign(area=np.array(NAMES)[unit], ID_UNIDADE=np.array(UNITS)[unit])


def load(home, rows, *analyses):
    town.configure(home, nightly={"analyses": {"sindrome_gripal": analyses}}, risk={"layers": []})
    rows = rows.assign(date=list(map(today, rows["back"].tolist())))
    town.load(home, "cases", rows.drop(columns=["number", "back"]))


def sightings(home, first_back, last_back):
    replay = replay_nights(home, start=today(first_back), end=today(last_back))
    assert not any("too little data" in note for note in replay.notes)
    return replay.sightings


def test_a_unit_that_stops_is_told_once_and_is_no_place_to_test(home):
    rows = notifications()
    load(home, rows.query("number != 0 or back > 16"), "unit_drops", "area_drops")
    town.load(home, "sites", [{"cnes": "0001234", "name": "UBS Centro", **town.HOME}])
    first, second = run_night(home, day=today(1)), run_night(home)
    assert [one.message for one in second.analyses] == [
        "Reports have dropped: UBS Centro (0001234).",
        "Reports have dropped: São José.",
    ]
    assert [(one.id, one.state) for one in first.clusters] == [(1, "new"), (2, "new")]
    assert [(one.id, one.state, one.evidence) for one in second.clusters] == [
        (1, "ongoing", "dropped"),
        (2, "ongoing", "dropped"),
    ]
    assert (second.clusters[0].start, second.clusters[0].cases) == (today(16), 0)
    sent = town.query(home, "SELECT content FROM alert WHERE cause LIKE 'cluster%' ORDER BY id")
    alerts = [content for (content,) in sent]
    assert [one["kind"] for one in alerts] == ["reports_dropped"] * 2
    assert "Reports have dropped: UBS Centro (0001234)." in alerts[0]["text"]
    assert "not a place to send tests" in alerts[0]["text"]
    assert town.count(home, "published_zones") == town.count(home, "cluster_case") == 0
    assert town.query(
        home,
        "SELECT rate, evidence, ST_Contains(geom, ST_Point(%s, %s, 4326)) FROM published_clusters "
        "WHERE significant AND analysis = 'unit_drops'",
        *town.HOME.values(),
    ) == [("low", "dropped", True)]
    with pytest.raises(InputError, match="does not say where to send tests"):
        plan_tests(Planning(tests=50), home)

    Clusters(home).review(1, status="dismissed")
    assert [one.alarm for one in run_night(home).clusters] == [False, True]
    load(home, rows, "unit_drops", "area_drops")  # the missing notifications arrive
    assert [one.state for one in run_night(home).clusters] == ["ended", "ended"]


def test_quiet_nights_and_late_last_days_raise_nothing(home):
    """One unit's last six days are missing, and the file has no dates that could show why."""
    load(home, notifications(1).query("number != 0 or back > 5"), "unit_drops", "area_drops")
    assert sightings(home, 3, 0) == ()


def test_a_unit_that_is_always_late_has_not_dropped(home):
    rows = notifications(2)
    entered = rows["back"] - np.where(rows["number"] == 0, 18, 0)
    rows = rows[entered >= 0].assign(entered=list(map(today, entered[entered >= 0].tolist())))
    load(home, rows, "unit_drops")
    night = run_night(home)
    first = night.analyses[0].result.clusters[0]
    assert (first.places, first.p_value, first.significant) == (("0001234",), 0.001, False)
    assert (night.analyses[0].message, night.clusters) == ("No place's reports have dropped.", ())


def test_an_outbreak_elsewhere_is_no_drop(home):
    rows = notifications(3)
    outbreak = pd.concat([rows.query("number == 3 and back < 20")] * 12)
    rows = pd.concat([rows, outbreak])
    load(home, rows.assign(id=np.arange(len(rows))), "unit_drops")
    night = run_night(home)
    assert night.analyses[0].result.clusters[0].p_value == 0.001
    assert night.clusters == ()


def test_cases_with_no_unit_say_so(home):
    load(home, notifications(days=20).drop(columns="ID_UNIDADE"), "unit_drops")
    assert "which unit notified them" in run_night(home).analyses[0].message

from datetime import date

import pandas as pd
import pytest

from atalaia import (
    Accounts,
    Clusters,
    InputError,
    import_cases,
    init_city,
    replay_nights,
    run_night,
)
from tests import exports, town
from tests.town import today


def rung(home, **options):
    found = replay_nights(home, start=today(10), end=today(), **options)
    return [(one.day, one.state) for one in found.sightings if one.alarm]


def notified(count, onset, day, **fields):
    row = {"DT_SIN_PRI": today(onset), "DT_NOTIFIC": today(day), **fields}
    return exports.sinan([row] * count)


def test_the_alarm_rings_when_the_cases_were_notified_and_nothing_is_stored(home, tmp_path):
    town.load_baseline(home)
    town.load(home, "cases", notified(30, onset=8, day=4), syndrome="sindrome_gripal")
    assert rung(home, out=tmp_path / "out") == [(today(4), "new"), (today(3), "growing")]
    assert [town.count(home, table) for table in ("run", "cluster", "alert")] == [0, 0, 0]
    table = pd.read_csv(tmp_path / "out" / "replay.csv")
    assert table["day"].tolist() == [str(today(back)) for back in range(4, -1, -1)]
    assert table["cases"].iloc[-1] == run_night(home).clusters[0].cases
    page = (tmp_path / "out" / "replay.html").read_text()
    assert "whose final classification was used: 30" in page


def test_a_notification_is_a_case_until_it_is_discarded(home):
    town.load_baseline(home)
    discarded = notified(30, onset=8, day=8, CLASSI_FIN="5", DT_ENCERRA=today(6))
    town.load(home, "cases", discarded, syndrome="sindrome_gripal")
    found = replay_nights(home, start=today(10), end=today())
    assert [one.day for one in found.sightings] == [today(8), today(7)]


def test_a_feeds_record_is_known_when_it_arrived(home):
    town.load_baseline(home)
    Accounts(home).add_feed("lab")
    town.load(home, "cases", [{"area": "Sudeste", "date": today(8), "cases": 30}], source="lab")
    town.query(home, "UPDATE official_case SET received_on = %s", today(2))
    assert rung(home)[0] == (today(2), "new")


def test_bad_ranges(home):
    for options, message in [
        ({"start": today(), "end": today(1)}, "from start to end"),
        ({"start": today(), "end": today(-1)}, "in the future"),
        ({"start": today(), "end": today(), "analysis": "rio"}, "one of study, nyc"),
    ]:
        with pytest.raises(InputError, match=message):
            replay_nights(home, **options)


def test_a_change_in_the_share_discarded_is_doubtful_and_tells_nobody(home, tmp_path):
    """Every district notifies six a day. In the last week, Sudeste discards none, not five."""
    town.configure(home, nightly={"analyses": {"sindrome_gripal": ["nyc"]}})
    rows = [
        {"id": f"{area}-{back}-{n}", "area": area, "date": today(back)}
        | {"result": "negative" if n and (area != "Sudeste" or back >= 7) else "positive"}
        for area in town.NAMES
        for back in range(100)
        for n in range(6)
    ]
    town.load(home, "cases", rows)
    (seen,) = replay_nights(home, start=today(), end=today(), out=tmp_path / "out").sightings
    assert (seen.cases, seen.evidence, seen.artefact) == (42, "doubtful", "classification")
    assert (seen.alarm, seen.alarmed) == (False, False)
    assert "in all it had 42 notifications, where its own past suggests 42" in seen.reason
    table = pd.read_csv(tmp_path / "out" / "replay.csv")
    assert list(table)[12:17] == ["places", "evidence", "reason", "alarmed", "artefact"]
    assert list(table)[17:] == ["week", "start_week", "end_week"]
    assert f"Doubtful.</strong> {seen.reason}" in (tmp_path / "out" / "replay.html").read_text()

    run_night(home)
    found = Clusters(home).dossier(1)
    assert (found.evidence, found.alarm, found.reason) == ("doubtful", False, seen.reason)
    assert (found.checks[0].outcome, found.checks[0].finding.code) == (
        "explains",
        "artefact.classification",
    )
    assert (found.curve.notified[-8:], found.curve.discarded[-8:]) == ((6,) * 8, (5, *[0] * 7))
    assert [town.count(home, one) for one in ("published_zones", "public_zones", "alert")] == [
        1,
        0,
        0,
    ]

    town.load_excess(home, 0, 60, result="positive")
    assert [(one.id, one.evidence) for one in run_night(home).clusters] == [(1, "rising")]
    assert [town.count(home, one) for one in ("public_zones", "alert")] == [1, 1]


def test_recifes_pina_and_imbiribeira_were_a_change_in_classification(shared, blank):
    areas = shared / "data" / "recife_bairros.geojson"
    init_city(blank, boundary=areas, areas=areas, area_key="bairro_nom")
    import_cases(shared / "data" / "recife_dengue_2024_reduced.csv", blank)
    day = date(2024, 4, 30)
    found = replay_nights(blank, start=day, end=day, syndrome="dengue", analysis="nyc")
    (seen,) = [one for one in found.sightings if {"PINA", "IMBIRIBEIRA"} <= set(one.places)]
    assert seen.p_value <= 0.01
    assert (seen.evidence, seen.artefact, seen.alarm) == ("doubtful", "classification", False)

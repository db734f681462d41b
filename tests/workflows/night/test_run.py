import json

import numpy as np
import pandas as pd
import pytest
import shapely

from atalaia import AtalaiaError, InputError, init_city, run_night
from atalaia.store import runs
from atalaia.store.database import Database
from tests import town
from tests.town import HOME, today


def inputs(home, **options):
    return [one.inputs for one in run_night(home, **options).analyses]


def counts(home, **options):
    return [(one["cases"], one["controls"]) for one in inputs(home, **options)]


def test_a_planted_outbreak_is_published_with_its_record(home, tmp_path):
    town.load_outbreak(home)
    night = run_night(home, out=tmp_path / "out")
    zones = town.query(home, "SELECT geom, population_check FROM published_zones ORDER BY rank")
    assert shapely.from_wkb(zones[0][0]).contains(shapely.Point(*HOME.values()))
    assert zones[0][1] == "confirmed"
    document = json.loads((tmp_path / "out" / "result.json").read_text())
    assert (document["totals"]["cases"], document["totals"]["controls"]) == (360, 600)
    assert document["clusters"][0]["members"][0] == "Nordeste"
    # It stands against the districts' residents, and there is no past to compare with.
    assert (document["zones"][0]["evidence"], document["zones"][0]["alarm"]) == ("high", True)
    ((day, status, version, seed, settings),) = town.query(
        home, "SELECT day, status, version, seed, settings FROM run"
    )
    assert (day, status, version, seed) == (today(), "published", document["atalaia_version"], 2020)
    assert (settings["window_days"], settings["mask_radius_m"]) == (14, 250)
    assert town.query(home, "SELECT inputs FROM analysis") == [(night.analyses[0].inputs,)]
    assert town.query(home, "SELECT action FROM audit ORDER BY id")[-1] == ("export",)

    run_night(home, day=today(30))
    assert town.query(home, "SELECT day FROM published_run") == [(today(),)]


def test_who_is_a_case_and_who_a_control(home):
    def said(who, symptoms, back=0, **fields):
        return {"participant": who, "date": today(back), "symptoms": symptoms, **HOME, **fields}

    def case(number, back=0, **fields):
        return {"id": number, "date": today(back), **HOME, **fields}

    reports = [said("well", "", back) for back in range(14)]
    reports += [said("recovered", "fever;cough", 14), said("recovered", "", 13)]
    reports += [
        said("flu", "", 0),
        said("flu", "fever;cough", 3),
        said("gripal", "headache;chills"),
    ]
    reports += [said("apart", "fever", 1), said("apart", "cough", 2), said("long ago", "", 14)]
    reports += [said("notified", "fever;cough"), said("neighbour", "", lon=town.EAST + 0.001)]
    town.load(home, "reports", reports)
    cases = [
        case(1),
        case(2, 14),
        case(3, participant="notified"),
        case(4, 1, participant="notified"),
    ]
    cases += [case(5, result="positive"), case(6, result="negative"), case(7, symptoms="rash")]
    cases += [case(8, syndrome="who_ili"), case(9, symptoms="fever;cough")]
    cases += [case(10, 2, participant="twice", result="positive")]
    cases += [case(11, 1, participant="twice", result="negative")]
    town.load(home, "cases", cases)

    town.configure(home, nightly={"watch": ["sindrome_gripal", "who_ili"]})
    assert counts(home) == [(5, 2), (2, 2)]
    assert inputs(home)[0]["outside_the_city"] == 1
    assert counts(home, day=today(14))[0] == (1, 1)
    town.configure(home, nightly={"comparison": "official_and_symptomatic"})
    assert counts(home) == [(7, 2), (4, 2)]
    town.configure(home, nightly={"comparison": "tests"})
    assert counts(home) == [(2, 1), (0, 0)]
    own = {"itchy": {"title": "Itchy", "criteria": [{"of": ["rash", "itch"]}]}}
    nightly = {"comparison": "official", "watch": ["who_ili", "itchy"]}
    town.configure(home, nightly=nightly, syndromes=own, reports={"extra_symptoms": ["itch"]})
    assert counts(home)[1] == (1, 2)


def test_without_controls_the_cases_are_compared_with_residents(home):
    town.load(home, "cases", [{"date": today(), "area": "Sudeste", "positive": 9, "tested": 90}])
    (analysis,) = run_night(home).analyses
    (zone,) = analysis.result.zones
    assert (analysis.outcome, len(analysis.result.clusters)) == ("scanned", 0)
    assert (zone.found_by, zone.evidence, zone.alarm) == ("residents", "high", True)
    assert (zone.cases, zone.expected) == (9, pytest.approx(9 / 4))
    assert 'set comparison = "tests"' in analysis.result.notes[0]


def test_too_little_data_is_an_outcome(blank, tmp_path):
    home = blank
    town.set_up(home, town.districts().drop(columns="population"))
    (empty,) = run_night(home, out=tmp_path).analyses
    assert (empty.outcome, empty.result) == ("too_little_data", None)
    assert "0 cases and 0 controls" in empty.message
    assert json.loads((tmp_path / "result.json").read_text())["clusters"] == []
    assert "Too little data" in (tmp_path / "map.html").read_text()
    town.load(home, "cases", [{"date": today(), "area": "Sudeste", "positive": 9, "tested": 90}])
    assert 'set comparison = "tests"' in run_night(home).analyses[0].message
    together = [{"id": n, "date": today(), "area": "Sudeste"} for n in range(9)]
    town.load(home, "cases", together)
    town.load(home, "reports", town.as_well(pd.DataFrame(together)))
    assert "everyone is in one place" in run_night(home).analyses[0].message
    with pytest.raises(InputError, match="is in the future"):
        run_night(home, day=today(-1))


@pytest.mark.parametrize("by_area", [False, True])
def test_a_place_where_few_use_the_app_is_marked(home, by_area):
    random = np.random.default_rng(3)
    quarters = [
        town.scattered(random, 100, f"c{n}-", b).assign(area=town.NAMES[n])
        for n, b in enumerate(town.districts().bounds.to_numpy())
    ]
    cases, controls = pd.concat(quarters), town.scattered(random, 800, "p")
    controls = controls[
        (controls["lon"] > -35.98) | (controls["lat"] > -8.28) | (controls.index < 40)
    ]
    town.load(home, "cases", cases.drop(columns=["lon", "lat"] if by_area else "area"))
    town.load(home, "reports", town.as_well(controls))
    (analysis,) = run_night(home).analyses
    first = analysis.result.zones[0]
    assert analysis.inputs["precision"] == ("areas" if by_area else "points")
    assert (first.places[0], first.population_check) == ("São José", "participation")
    assert "uneven participation" in first.warnings[-1]
    assert {(zone.evidence, zone.alarm) for zone in analysis.result.zones} == {("doubtful", False)}
    assert first.geometry.equals(town.districts().geometry[0]) == by_area


def test_a_city_without_areas(blank):
    init_city(blank, boundary=town.districts(), mask_radius_m=250, timezone=town.TIMEZONE)
    town.load_outbreak(blank)
    first = run_night(blank).analyses[0].result.zones[0]
    assert first.geometry.contains(shapely.Point(*HOME.values()))
    assert (first.members, first.population_check) == ((), None)
    assert (first.evidence, first.alarm) == ("unchecked", True)


def test_two_runs_never_overlap(home):
    with Database(home.database_url).connect() as connection:
        runs.start(connection, today(), 0, {})
        with pytest.raises(AtalaiaError, match="Another run is in progress"):
            run_night(home)
        assert town.query(home, "SELECT status FROM run") == [("running",)]


def test_a_failed_run_is_recorded_and_leaves_the_last_good_one(home):
    town.load_outbreak(home)
    good = run_night(home)
    with pytest.raises(AtalaiaError, match="No Dask cluster"):
        run_night(home, scheduler="nonsense://127.0.0.1")
    with Database(home.database_url).connect() as connection:
        published = runs.published(connection, with_zones=True)
        assert (published.id, published.stale) == (good.id, True)
        assert published.zones
        assert "No Dask cluster" in runs.history(connection, 1)[0]["error"]


def test_old_reports_expire(home):
    town.configure(home, reports={"keep_days": 30})
    rows = [("gone", 31), ("stays", 31), ("stays", 30)]
    town.load(
        home,
        "reports",
        [{"participant": p, "date": today(b), "symptoms": "", **HOME} for p, b in rows],
    )
    town.query(home, "UPDATE report SET received_on = current_date - (%s - day)", today())
    town.query(home, "UPDATE participant SET enrolled_on = current_date - 31")
    run_night(home)
    assert town.query(home, "SELECT day FROM report") == [(today(30),)]
    assert town.count(home, "participant") == 1


def test_a_partners_participants_set_the_precision_only_if_most_have_only_an_area(home):
    town.load_outbreak(home)
    found = []
    for count in (600, 601):  # beside 600 with positions
        rows = {"participant": [f"v{number}" for number in range(count)], "area": "Sudeste"}
        town.load(home, "reports", rows | {"date": today(), "symptoms": ""})
        inputs = run_night(home).analyses[0].inputs
        found.append(
            (inputs["precision"], inputs["controls"], inputs.get("participants_with_only_an_area"))
        )
    assert found == [("points", 600, 600), ("areas", 1201, None)]

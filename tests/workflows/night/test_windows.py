"""Nightly analyses with other windows, rates, data sets and values, on a generated town."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely

from atalaia import Clusters, InputError, Planning, plan_tests, run_night
from atalaia.core.runner import Runner
from atalaia.settings.methods import Method
from atalaia.store.window import read_window
from atalaia.workflows.change_basemap import upload_streets
from atalaia.workflows.change_settings import change_settings
from atalaia.workflows.city import open_city
from atalaia.workflows.night.analysis import analyse
from atalaia.workflows.night.job import AnalysisJob
from tests import town
from tests.town import EAST, NORTH, SOUTH, WEST, today

# The outbreak follows 4 km of one street, from west to east.
STREET = shapely.LineString([(-35.998, -8.27), (-35.962, -8.27)])


def streets():
    """A street every kilometre from west to east. Only the town's edges join them."""
    across = [(WEST, lat, EAST, lat) for lat in np.linspace(SOUTH, NORTH, 9)]
    edges = [(lon, SOUTH, lon, NORTH) for lon in (WEST, EAST)]
    return pd.DataFrame(across + edges, columns=["lon1", "lat1", "lon2", "lat2"])


def along_the_street(random, count, prefix, back):
    return town.scattered(random, count, prefix, STREET.bounds).assign(date=today(back))


def outcome_of(home, **options):
    method = Method(replicates=99, **options).checked()
    with open_city(home) as city, city.database.connect() as connection:
        window = read_window(connection, *method.days(today()), past_days=84)
        return analyse(AnalysisJob(city, today(), "sindrome_gripal", "a", method), window, Runner())


def load_counts(home, counts, back=0):
    rows = zip(town.NAMES, counts, strict=True)
    town.load(home, "cases", [{"area": a, "cases": n, "date": today(back)} for a, n in rows])


@pytest.mark.parametrize("window", ["ellipse", "network"])
def test_an_outbreak_along_a_street_is_followed_in_its_own_shape(home, tmp_path, window):
    random = np.random.default_rng(0)
    usual = town.scattered(random, 360, "c")
    usual["date"] = list(map(today, random.integers(0, 70, len(usual)).tolist()))
    town.load(home, "cases", pd.concat([usual, along_the_street(random, 60, "a", 3)]))
    town.load(home, "reports", town.as_well(town.scattered(random, 250, "p")).assign(date=today(3)))
    streets().to_csv(tmp_path / "streets.csv", index=False)
    town.configure(home, risk={"layers": []}, nightly={"replicates": 99})
    with open_city(home) as city:
        upload_streets(city, "chief", tmp_path / "streets.csv", "")
        change_settings(city, {"analyses.study": {"window": window, "network": "streets"}})

    first = run_night(home, day=today(1))
    town.load(home, "cases", along_the_street(random, 40, "b", 0))
    second = run_night(home)
    assert [(one.id, one.state, one.evidence) for one in (*first.clusters, *second.clusters)] == [
        (1, "new", "rising"),
        (1, "growing", "rising"),
    ]
    kinds = [one["kind"] for one in Clusters(home).alerts()]
    assert (kinds.count("cluster_new"), kinds.count("cluster_growing")) == (1, 1)
    result = second.analyses[0].result
    assert not any("Circles were scanned" in note for note in result.notes)
    assert town.query(home, "SELECT window_shape FROM published_clusters WHERE rank = 1") == [
        (window,)
    ]
    zone = shapely.from_wkb(town.query(home, "SELECT geom FROM public_zones WHERE rank = 1")[0][0])
    assert zone.intersection(STREET).length > 0.9 * STREET.length
    assert zone.area < 0.6 * shapely.minimum_bounding_circle(STREET).area
    # Nothing that is published has a person's masked position for its centre.
    people = town.query(home, "SELECT ST_X(geom), ST_Y(geom) FROM official_case")
    centre = json.loads(second.analyses[0].files["result.json"])["clusters"][0]["centre"]
    assert (centre["lon"], centre["lat"]) not in people
    assert all(one == round(one, 3) for one in centre.values())
    plan = plan_tests(Planning(tests=100, rule="study"), home)
    assert any(line.zone == 1 for line in plan.lines)


def test_windows_of_areas_a_grid_and_windows_that_cannot_be_made(home):
    town.load_outbreak(home)
    for window in ("network", "flexible"):
        outcome = outcome_of(home, window=window)
        zone = outcome.result.zones[0]
        assert (outcome.inputs["precision"], outcome.result.clusters[0].shape) == ("areas", window)
        assert (zone.places, zone.evidence) == (("Nordeste",), "high")
    on_grid = outcome_of(home, grid_m=500).result
    assert on_grid.basis.locations.rows.centres is not None
    assert on_grid.zones[0].geometry.contains(shapely.Point(*town.HOME.values()))

    without_streets = outcome_of(home, window="network", network="streets").result
    assert without_streets.clusters[0].shape == "circle"
    assert "needs a file of them" in without_streets.notes[0]
    with open_city(home) as city:
        for own, cause in [
            ({"window": "network", "network": "streets"}, "needs a file of them"),
            ({"model": "poisson", "known_risks": [{"area": "Sul", "risk": 2}]}, "'Sul'"),
        ]:
            with pytest.raises(InputError, match=cause):
                change_settings(city, {"analyses.study": own})


def test_known_risks_low_rates_and_further_clusters(home):
    load_counts(home, [100, 300, 100, 20])
    plain = outcome_of(home, model="poisson", rates="both", max_share=0.4, secondary="iterative")
    found = [(one.places, one.rate) for one in plain.result.clusters if one.significant]
    assert found == [(("Sudeste",), "high"), (("Nordeste",), "low")]
    assert [one.places for one in plain.signals] == [("Sudeste",)]
    assert [one.places for one in plain.result.zones] == [("Sudeste",)]

    risks = [{"area": "Sudeste", "risk": 3}, {"area": "Nordeste", "risk": 0.2}]
    assert outcome_of(home, model="poisson", known_risks=risks).signals == []
    low = outcome_of(home, model="poisson", rates="low", max_share=0.25)
    assert (low.result.clusters[0].expected, low.result.zones, low.signals) == (130, (), [])


def test_strata_remove_a_rise_of_the_whole_city_and_an_area_that_is_always_high(home):
    for back in range(6):
        load_counts(home, np.array([10, 40, 10, 10]) * (4 if back < 2 else 1), back)
    over_time = {"model": "poisson", "time": "prospective", "window_days": 6}
    for adjusted in ({}, {"adjust_time": True}, {"adjust_space": True}):
        assert outcome_of(home, **over_time, **adjusted).signals
    assert outcome_of(home, **over_time, adjust_time=True, adjust_space=True).signals == []


def test_official_cases_and_ill_participants_are_two_data_sets(home):
    load_counts(home, [20, 60, 20, 20])
    two = {"comparison": "official_and_symptomatic", "combine": "multivariate", "max_share": 0.4}
    assert "as one data set" in outcome_of(home, model="poisson", **two).result.notes[-1]
    homes = {"fever;cough;sore_throat": [5, 25, 5, 5], "": [50] * 4}
    rows = [
        {"participant": f"{felt}{area}{n}", "area": area, "date": today(), "symptoms": felt}
        for felt, counts in homes.items()
        for area, count in zip(town.NAMES, counts, strict=True)
        for n in range(count)
    ]
    town.load(home, "reports", rows)
    first = outcome_of(home, model="poisson", **two).result.clusters[0]
    assert [(one.cases, one.expected) for one in first.data_sets] == [(60, 30), (25, 10)]
    result = outcome_of(home, **two).result
    assert (result.cases, result.population) == (160, 360)  # no control counts twice
    assert result.zones[0].places == ("Sudeste",)


def test_severity_and_delay_are_scanned_for_information_only(home):
    load_counts(home, [9, 9, 9, 9], back=13)
    assert "value to scan" in outcome_of(home, model="ordinal", values="severity").lack
    rows = [
        {
            "id": f"{area}{n}",
            "area": area,
            "onset": today(10),
            "notified": today(10 - n % 2 - 6 * (area == "Noroeste")),
            "severe": "yes" if n < (24 if area == "Sudeste" else 2) else "no",
            "dead": "yes" if n == 0 else "no",
        }
        for area in town.NAMES
        for n in range(40)
    ]
    town.load(home, "cases", rows)
    own = {
        "severity": {"model": "ordinal", "values": "severity"},
        "delay": {"model": "normal", "values": "delay"},
    }
    nightly = {"analyses": {"sindrome_gripal": [*own]}, "replicates": 99}
    town.configure(home, analyses=own, nightly=nightly, risk={"layers": []})
    night = run_night(home)
    severe, late = (one.result.clusters[0] for one in night.analyses)
    assert severe.places == ("Sudeste",)
    assert [one.inside for one in severe.values] == pytest.approx([16 / 40, 23 / 40, 1 / 40])
    assert (late.places, late.values[0].inside) == (("Noroeste",), pytest.approx(6.5))
    assert (night.clusters, town.count(home, "published_zones")) == ((), 0)

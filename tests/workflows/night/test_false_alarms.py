"""Masked cities with no outbreak raise alarms at the nominal rate, through the real store."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

from atalaia.core.runner import Runner
from atalaia.scan.clusters import find_clusters
from atalaia.scan.locations import Locations
from atalaia.store.window import read_window
from atalaia.workflows.city import open_city
from atalaia.workflows.demo.city import homes
from atalaia.workflows.demo.records import generate_districts
from atalaia.workflows.night.analysis import analyse
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.population import choose
from tests import town

CITIES, CASES, CONTROLS = 150, 400, 200


@pytest.mark.parametrize("cases_by", ["points", "areas"])
def test_alarms_come_at_the_nominal_rate(blank, cases_by):
    """Each day is a city of its own: dense in the middle, and with people beyond its edge."""
    areas = generate_districts().rename(columns={"district": "bairro"})
    areas = areas.clip((-36.01, -8.31, -35.95, -8.255))
    # With no populations and no past, the study's scan is all that an alarm can rest on.
    areas = areas[["bairro", "geometry"]]
    town.set_up(blank, areas, mask_radius_m=2000)
    days = [town.today(back) for back in range(CITIES)]
    people = pd.DataFrame(
        homes(np.random.default_rng(5), CITIES * (CASES + CONTROLS)), columns=["lon", "lat"]
    )
    people = people.assign(id=people.index, date=np.repeat(days, CASES + CONTROLS))
    ill = people.index % (CASES + CONTROLS) < CASES
    cases = people[ill].assign(area="")
    for name, shape in zip(areas["bairro"], areas.geometry, strict=True):
        cases.loc[shapely.contains_xy(shape, cases["lon"], cases["lat"]), "area"] = name
    cases = cases[cases["area"] != ""]  # a city is told only of its residents' cases
    town.load(
        blank, "cases", cases.drop(columns="area" if cases_by == "points" else ["lon", "lat"])
    )
    town.load(blank, "reports", town.as_well(people[~ill]))

    alarms = 0
    with open_city(blank) as city, city.database.connect() as connection:
        for seed, day in enumerate(days):
            window = read_window(connection, day, day)
            changes = {"replicates": 199, "seed": seed, "window_days": 1}
            study = city.settings.method("study").model_copy(update=changes)
            territory = city.stored.territory
            chosen = choose(window, territory, city.settings, "sindrome_gripal", study, day)
            assert chosen.inputs["precision"] == cases_by
            if find_clusters(Locations(chosen.rows), study.scan(), Runner())[0].significant:
                alarms += 1
                job = AnalysisJob(city, day, "sindrome_gripal", "study", study)
                zones = analyse(job, window, Runner()).result.zones
                assert {(zone.evidence, zone.alarm) for zone in zones} == {("unchecked", True)}
    print(f"{alarms} alarms in {CITIES} cities")
    assert stats.binomtest(alarms, CITIES, 0.095).pvalue > 0.01  # p < 0.1 is 19 ranks in 200

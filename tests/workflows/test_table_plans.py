"""From a dated table to a plan, in one step."""

import json
import subprocess
import sys
from collections import Counter

import geopandas
import pandas as pd
import pytest
import shapely

from atalaia import Clusters, InputError, Planning, import_results, plan_tests, run_night
from tests import town, weeks
from tests.weeks import HOT, KEYS, PEOPLE


def plan_of(table, population=PEOPLE, planning=None, **options):
    planning = planning or Planning(tests=200, comparison_share=0)
    return plan_tests(planning, table=table, **weeks.where(population) | options)


def by_name(plan):
    tests = Counter()
    for line in plan.lines:
        tests[line.name] += line.tests
    return tests


@pytest.fixture
def sites(tmp_path):
    weeks.sites(capacity=50).to_csv(tmp_path / "sites.csv", index=False)
    return tmp_path / "sites.csv"


def test_the_command_writes_a_plan_and_loads_nothing_that_it_does_not_need(tmp_path, sites):
    weeks.cases().to_csv(tmp_path / "weeks.csv", index=False)
    weeks.areas().to_file(tmp_path / "areas.geojson")
    words = "plan --table weeks.csv --areas areas.geojson --area-key area --sites sites.csv "
    words += "--tests 200 --least-tests 25 --unit visits --out plan"
    command = [sys.executable, "-X", "importtime", "-m", "atalaia", *words.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.startswith("200 visits")
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"psycopg", "fastapi", "folium", "scipy.stats._stats_py", "distributed"}
    lines = pd.read_csv(tmp_path / "plan" / "plan.csv")
    tests = lines.groupby("site")["tests"].sum()
    assert (tests.sum(), tests.max(), tests[HOT]) == (200, 50, 50)
    assert tests.min() >= 20  # the comparison's 40 are one batch, or what a site has room for
    surface = pd.read_csv(tmp_path / "plan" / "surface.csv", index_col="name")
    assert (list(surface.index), surface["rate"].idxmax()) == (KEYS, HOT)
    assert len(json.loads((tmp_path / "plan" / "surface.geojson").read_text())["features"]) == 36


@pytest.mark.parametrize("kind", ["counts", "line list", "tests", "controls", "cases alone"])
@pytest.mark.parametrize("rule", ["surface", "study"])
def test_a_rise_is_a_zone_and_takes_the_most_tests(kind, rule):
    table = weeks.cases(rate=0.002)
    people = pd.Series(PEOPLE, KEYS)[table["area"]].to_numpy()
    table = {
        "line list": weeks.line_list(table),
        "tests": table.rename(columns={"cases": "positive"}).assign(tested=people // 20),
        "controls": table.assign(controls=people // 20),
    }.get(kind, table)
    population = PEOPLE if kind in ("counts", "line list") else None
    plan = plan_of(table, population, Planning(tests=200, rule=rule))
    zone = plan.zones[0]
    assert (plan.tests, plan.planning.rule, zone.places) == (200, rule, (HOT,))
    assert by_name(plan).most_common(1)[0][0] == HOT
    if rule == "surface":
        assert (zone.evidence, zone.alarm) == ("rising", True)
    said = any("goes by the number of cases" in note for note in plan.notes)
    assert said == (kind == "cases alone")


def test_an_area_that_was_always_high_is_no_alarm_but_gets_tests():
    plan = plan_of(weeks.cases(hot_weeks=12))
    assert [(one.evidence, one.alarm) for one in plan.zones] == [("high", False)]
    assert by_name(plan).most_common(1)[0][0] == HOT


def test_a_backlog_is_no_zone_and_hides_no_area_that_is_always_high():
    rows = weeks.line_list(weeks.cases(hot_weeks=12)).rename(columns={"date": "onset"})
    last = rows["onset"].max()
    onsets = last - pd.to_timedelta([at % 14 for at in range(300)], "D")
    backlog = pd.DataFrame({"area": HOT, "onset": onsets, "notified": last})
    plan = plan_of(pd.concat([rows.assign(notified=rows["onset"]), backlog]))
    assert not any(one.alarm for one in plan.zones)
    assert any(f"not taken as a zone: {HOT}" in note and "one day" in note for note in plan.notes)
    assert plan.lines[0].name == HOT
    # Its usual rate is five times the others', and with the backlog it seems over twenty.
    assert 3 < plan.lines[0].relative_risk < 6


def test_one_week_and_no_dates_are_one_period():
    dated = weeks.cases(1, hot_weeks=1)
    plans = plan_of(dated), plan_of(dated.drop(columns="date"))
    assert plans[0].lines == plans[1].lines
    assert by_name(plans[0]).most_common(1)[0][0] == HOT
    assert any("too few earlier weeks" in note for note in plans[0].notes)
    assert any("no dates" in note for note in plans[1].notes)


def test_one_area_takes_all_the_tests():
    table = weeks.cases().query("area == 'A00'")
    plan = plan_of(table, areas=weeks.areas()[:1])
    assert (by_name(plan), plan.zones) == ({"A00": 200}, ())


@pytest.mark.parametrize(
    "table",
    [
        weeks.cases().assign(cases=0),
        weeks.swabs().assign(positive=0),
        weeks.swabs().eval("positive = tested"),
        weeks.swabs().assign(positive=0, tested=0),
    ],
    ids=["no cases", "none positive", "all positive", "none tested"],
)
def test_records_that_favour_no_place_are_planned_by_population(table):
    plan = plan_of(table, planning=Planning(tests=3600))
    assert (plan.tests, plan.zones) == (3600, ())
    assert any("spread by population" in note for note in plan.notes)
    due = 3600 * PEOPLE / PEOPLE.sum()
    assert [by_name(plan)[key] for key in KEYS] == pytest.approx(due, abs=10)
    assert all(0 <= line.low <= line.high <= line.tests for line in plan.lines)


def test_a_whole_week_in_the_wrong_year_is_pointed_out():
    table = weeks.cases()
    table.loc[table["date"] == weeks.sunday(3), "date"] = weeks.sunday(55)
    notes = " ".join(plan_of(table).notes)
    assert "There is no row between 2023-03-19 and 2024-01-21" in notes


def test_a_last_week_of_one_row_is_pointed_out():
    table = weeks.cases()
    table.loc[0, "date"] = weeks.sunday(12)
    assert any("The last week has 1 row" in note for note in plan_of(table).notes)


def test_areas_with_no_population_are_named():
    population = PEOPLE.astype(float)
    population[[0, 1]] = float("nan"), 0
    notes = " ".join(plan_of(weeks.cases(), population).notes)
    assert "middling size: 1 (A00)" in notes
    assert "so get no tests: 1 (A01)" in notes


def test_an_earlier_plans_results_move_the_next(tmp_path, sites):
    table = weeks.cases()
    first = plan_of(table, sites=sites, out=tmp_path / "first")
    filled = pd.read_csv(tmp_path / "first" / "plan.csv").eval("tested = tests")
    filled["positive"] = (filled["tests"] * 0.4).astype(int) * (filled["site"] != HOT)
    filled.to_csv(tmp_path / "filled.csv", index=False)
    import_results(tmp_path / "filled.csv", plan=tmp_path / "first")
    second = plan_of(table, sites=sites, earlier=[tmp_path / "first"])
    assert (second.zones[0].field_tested, second.zones[0].field_positive) == (50, 0)
    assert second.zones[0].ratio < 1 < first.zones[0].ratio


def test_a_site_across_a_river_is_out_of_reach_along_the_streets(tmp_path):
    # The site is 110 m west of the hot area, but its street first runs 3 km the other way.
    west, south, _, north = weeks.areas().set_index("area").geometry[HOT].bounds
    site = (west - 0.001, (south + north) / 2)
    row = {"id": ["S"], "name": "S", "lon": site[0], "lat": site[1]}
    pd.DataFrame(row).to_csv(tmp_path / "sites.csv", index=False)
    corners = [site, (west - 0.03, site[1]), (west - 0.03, north), (west + 0.003, north)]
    street = shapely.LineString([*corners, (west + 0.003, south)])
    geopandas.GeoSeries([street], crs="EPSG:4326").to_file(tmp_path / "streets.geojson")
    options = {"sites": tmp_path / "sites.csv"}
    straight = plan_of(weeks.cases(), **options)
    walked = plan_of(weeks.cases(), streets=tmp_path / "streets.geojson", **options)
    assert any(HOT in line.invite for line in straight.lines)
    assert not any(HOT in line.invite for line in walked.lines)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"areas": None}, "A table needs --areas"),
        ({"scan": "results"}, "--from or --table, not both"),
        ({"analysis": "dengue"}, "--analysis is for a city's run"),
        ({"table": None}, "are for a plan from a --table"),
        ({"streets": "a.geojson", "planning": Planning(tests=9, rule="study")}, "--rule surface"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        plan_of(**{"table": weeks.cases()} | options)


def test_the_results_never_replace_the_table(tmp_path):
    weeks.cases().to_csv(tmp_path / "surface.csv", index=False)
    with pytest.raises(Exception, match="results would replace it"):
        plan_of(tmp_path / "surface.csv", out=tmp_path)


def test_a_cluster_dismissed_after_the_run_no_longer_takes_the_tests(home):
    town.load_outbreak(home)
    cluster = run_night(home).clusters[0]
    outbreak = shapely.Point(*town.HOME.values()).buffer(0.002)

    def tests_at_the_outbreak():
        plan = plan_tests(Planning(tests=100, comparison_share=0), home)
        near = [line.tests for line in plan.lines if line.invite_shape.intersects(outbreak)]
        return sum(near), plan.forecast(1).alarm

    before, was_alarm = tests_at_the_outbreak()
    Clusters(home).review(cluster.id, status="dismissed", note="A laboratory's error.")
    assert (before >= 50, was_alarm) == (True, True)
    assert tests_at_the_outbreak() == (0, False)
    run_night(home)
    assert tests_at_the_outbreak() == (0, False)
    Clusters(home).review(cluster.id, status="investigating")
    assert tests_at_the_outbreak()[0] >= 50


def test_recifes_notifications_as_they_were_exported(shared):
    data = shared / "data"
    plan = plan_tests(
        Planning(tests=300),
        table=data / "recife_dengue_2024_reduced.csv",
        areas=data / "recife_bairros.geojson",
        area_key="bairro_nom",
    )
    assert plan.tests == 300
    assert plan.notes[0] == "Rows: 10,458 read, 10,453 used, 0 duplicated, 5 refused."

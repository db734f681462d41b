"""Plans from a scan's folder, and their results."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from typer.testing import CliRunner

from atalaia import (
    AtalaiaError,
    InputError,
    Planning,
    import_results,
    plan_tests,
    scan_table,
    write_results,
)
from atalaia.cli import app
from atalaia.report.plan.files import plan_document
from atalaia.workflows.demo.city import generate_city
from tests.samples import blocks, five_places, long_outbreak, street


def scanned(folder, table, **options):
    write_results(result := scan_table(table, **options), folder)
    return result


@pytest.fixture(scope="module")
def outbreak(tmp_path_factory):
    """Zone 1 is an overlap, on b10. Every block has 200 people."""
    folder, table = tmp_path_factory.mktemp("scan"), long_outbreak()
    result = scanned(folder, table, max_share=0.15, areas=blocks(table), area_key="code")
    assert result.zones[0].kind == "overlap"
    return folder


def sites(path, capacities):
    table = long_outbreak()[: len(capacities)].assign(capacity=capacities)
    table[["id", "lon", "lat", "capacity"]].to_csv(path, index=False)
    return path


def by_zone(plan):
    return pd.DataFrame(map(vars, plan.lines)).groupby("zone")["tests"].sum().to_dict()


def results(folder, text, **options):
    (folder / "field.csv").write_text(text)
    return import_results(folder / "field.csv", plan=folder, **options).evaluation


def test_by_the_studys_rule_the_overlap_comes_first_and_takes_no_more_than_its_people(outbreak):
    halved = Planning(tests=100, comparison_share=0.5, rule="study")
    assert by_zone(plan_tests(halved, scan=outbreak)) == {0: 50, 1: 50}
    plan = plan_tests(Planning(tests=1000, comparison_share=0, rule="study"), scan=outbreak)
    people = json.loads((outbreak / "result.json").read_text())["zones"][0]["population"]
    assert (by_zone(plan)[1], plan.tests) == (people, 1000)
    assert all(1 < one.ratio < one.raw_ratio for one in plan.forecasts[1:])
    line, zone = plan.lines[0], plan.forecast(1)
    law = stats.betabinom(line.tests, zone.alpha, zone.beta)
    assert (line.positives, line.low, line.high) == pytest.approx((law.mean(), *law.interval(0.95)))


@settings(max_examples=30)
@given(
    rule=st.sampled_from(["surface", "study"]),
    tests=st.integers(1, 4500),
    share=st.sampled_from([0, 0.2, 0.5, 1]),
    mobile=st.integers(0, 2),
    capacities=st.lists(st.integers(0, 300), min_size=13, max_size=20),
)
def test_exactly_n_tests_or_the_reason_and_no_capacity_broken(
    outbreak, tmp_path, rule, tests, share, mobile, capacities
):
    planning = Planning(
        tests=tests, comparison_share=share, mobile=mobile, capacity=40, walk_m=700, rule=rule
    )
    capacities[0] = capacities[10] = 25
    plan = plan_tests(planning, scan=outbreak, sites=sites(tmp_path / "sites.csv", capacities))
    lines = pd.DataFrame(map(vars, plan.lines))
    assert plan.tests == tests or any(
        f"{tests - plan.tests:,} of the" in note for note in plan.notes
    )
    assert plan.tests >= min(tests, 25)
    for site, given_out in lines.groupby("site")["tests"].sum().items():
        assert 0 < given_out <= (40 if site.startswith("M") else capacities[int(site[1:])])
    assert lines.query("kind == 'mobile'")["site"].nunique() <= mobile
    zones = shapely.union_all([one.geometry for one in plan.zones])
    assert not shapely.intersects_xy(
        zones, lines.query("zone == 0")[["lon", "lat"]].to_numpy()
    ).any()


@pytest.mark.parametrize(
    ("rule", "why"),
    [
        ("study", "There is no significant cluster"),
        ("surface", "No place stands out in the records"),
    ],
)
def test_with_level_rates_the_tests_go_by_population(tmp_path, rule, why):
    table = (
        street([10, 20, 30, 40])
        .drop(columns="controls")
        .assign(population=[1000, 2000, 3000, 4000])
    )
    scanned(tmp_path, table)
    plan = plan_tests(Planning(tests=100, rule=rule), scan=tmp_path)
    assert {line.name: line.tests for line in plan.lines} == {
        "b00": 10,
        "b01": 20,
        "b02": 30,
        "b03": 40,
    }
    assert plan.notes[0] == f"{why}, so the tests are spread by population."
    assert plan_tests(Planning(tests=5000, rule=rule), scan=tmp_path).tests == 2000


def test_a_meeting_point_is_nobodys_position(tmp_path):
    city = generate_city()
    scanned(tmp_path, city)
    plan = plan_tests(Planning(tests=300), scan=tmp_path)
    spots = np.array([(line.lon, line.lat) for line in plan.lines])
    assert np.abs(spots[:, None] - city[["lon", "lat"]].to_numpy()).max(axis=2).min() > 1e-6
    for line in plan.lines[:3]:
        assert line.invite_shape.distance(shapely.Point(line.lon, line.lat)) < 1000 / 111_000


def test_a_plain_plane_and_results_of_the_first_release(tmp_path):
    table = five_places().assign(x=[0, 900, 5000, 9000, 14000], y=0).drop(columns=["lon", "lat"])
    scanned(tmp_path, table, crs="cartesian")
    assert by_zone(plan_tests(Planning(tests=50), scan=tmp_path, out=tmp_path / "p")) == {
        0: 10,
        1: 40,
    }
    document = json.loads((tmp_path / "result.json").read_text())
    del document["chance_llr"], document["of_tests"], document["outside"]
    (tmp_path / "result.json").write_text(json.dumps(document))
    (tmp_path / "ground.geojson").unlink()
    assert by_zone(plan_tests(Planning(tests=50), scan=tmp_path)) == {1: 50}


def test_tests_on_record_set_the_positivity(tmp_path):
    table = five_places()
    scanned(
        tmp_path,
        table.assign(tested=2000, positive=20 * table.pop("cases")).drop(
            columns=["cases", "controls"], errors="ignore"
        ),
    )
    outside, b, a_and_b, _ = plan_tests(Planning(tests=50), scan=tmp_path).forecasts
    found = outside.positivity, b.positivity, a_and_b.positivity
    assert found == pytest.approx((200 / 4000, 500 / 2000, 1100 / 4000), abs=0.02)


def test_the_studys_results(outbreak, tmp_path):
    plan_tests(Planning(tests=100, comparison_share=0.5), scan=outbreak, out=tmp_path)
    found = results(tmp_path, "zona;testados;positivos\n1;50;16\nfora;50;2\n")
    assert list(vars(found.ratio).values()) == pytest.approx([8.0, 1.94, 32.99], abs=0.005)
    assert found.p_value == pytest.approx(0.000427, abs=5e-7)
    low, high = stats.beta.ppf(0.025, 16, 35), stats.beta.ppf(0.975, 17, 34)
    assert list(vars(found.inside.share).values()) == pytest.approx([0.32, low, high])
    assert "Ratio 8.0 (1.94 to 32.99)" in (tmp_path / "evaluation.html").read_text()

    found = results(
        tmp_path, "zone,tested,positive\n1,50,16\noutside,50,2\n", sensitivity=0.8, specificity=0.98
    )
    assert (found.inside.tested, found.inside.corrected.value) == (50, pytest.approx(0.30 / 0.78))
    assert found.corrected_ratio.value == pytest.approx(15)
    none = results(tmp_path, "zone,tested,positive,sensitivity\noutside,50,0,85%\n")
    assert (none.ratio.value, none.corrected_ratio) == (np.inf, None)
    assert json.loads((tmp_path / "evaluation.json").read_text())["ratio"]["value"] is None


def test_results_update_the_next_plan(outbreak, tmp_path):
    planning = Planning(tests=50, comparison_share=0)
    first = plan_tests(planning, scan=outbreak, out=tmp_path)
    results(tmp_path, "zone,tested,positive\n1,150,0\noutside,400,60\n")
    second = plan_tests(planning, scan=outbreak, earlier=[tmp_path])
    assert first.forecast(0).positivity == pytest.approx(0.04, abs=0.005)
    assert second.forecast(0).positivity > 0.08
    assert (1 in by_zone(first), 1 in by_zone(second)) == (True, False)
    with pytest.raises(AtalaiaError, match="it holds a plan with field results"):
        plan_tests(planning, scan=outbreak, out=tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone,tested,positive\n1,5,6", "row 2: there are more positives than tests"),
        ("zone,tested,positive\n1,5,1\n99,5,1", "row 3: zone '99' is not in the plan"),
        ("zone,tested,positive\n-1,5,1", "zone '-1' is not in the plan"),
        ("site,tested,positive\nZ9,5,1", "site 'Z9' is not one site of the plan"),
        ("zone,site,tested,positive\noutside,P1,5,1", "does not serve that zone"),
        ("zone,site,tested,positive\n1,P1,5,1\n1,,5,1", "both whole and by site"),
        ("zone,tested,positive\n1,5,", "positive is empty"),
        ("zone,tested,positive\n1,-5,0", "not a number of tests"),
        ("zone,tested,positive\n1,,", "no row has tested and positive"),
        ("zone,tested,positive,sensitivity,specificity\n1,5,1,0.4,0.5", "add up to more than 1"),
        ("tested,positive\n5,1", "lacks the column zone or site"),
    ],
)
def test_bad_results_change_nothing(outbreak, tmp_path, text, message):
    plan = plan_tests(Planning(tests=20), scan=outbreak)

    (tmp_path / "plan.json").write_text(json.dumps(plan_document(plan)))
    with pytest.raises(InputError, match=message):
        results(tmp_path, text)
    assert not (tmp_path / "evaluation.json").exists()


def test_bad_plans_write_nothing(outbreak, tmp_path):
    (tmp_path / "none.csv").write_text("id,lon,lat\n")
    (tmp_path / "result.json").write_text("{")
    for planning, options, message in [
        ({"tests": 0}, {}, "tests must be a whole number from 1"),
        ({"comparison_share": 20}, {}, "comparison-share must be from 0 to 1"),
        ({}, {"sites": tmp_path / "none.csv"}, "it lists no sites"),
        ({}, {"sites": sites(tmp_path / "full.csv", [0] * 20)}, "No test can be placed"),
        ({}, {"scan": tmp_path / "absent"}, "holds no result.json"),
        ({}, {"scan": tmp_path}, "its results are damaged"),
    ]:
        with pytest.raises(InputError, match=message):
            plan_tests(
                Planning(**{"tests": 5} | planning),
                out=tmp_path / "out",
                **{"scan": outbreak} | options,
            )
    assert not (tmp_path / "out").exists()


def test_the_sheets_print_a_page_a_team_and_keep_names_as_text(tmp_path, browser):
    name = "=<img src=x onerror=alert(1)>$\\frac{{"
    table = five_places().assign(name=name)
    scanned(tmp_path, table)
    table[["id", "name", "lon", "lat"]].to_csv(tmp_path / "sites.csv", index=False)
    said = (
        CliRunner()
        .invoke(app, f"plan --tests 40 --from {tmp_path} --sites {tmp_path}/sites.csv")
        .stdout
    )
    assert "40 tests at" in said
    rows = pd.read_csv(tmp_path / "plan" / "plan.csv")
    assert (rows["tests"].sum(), rows["name"][0][:2]) == (40, "'=")
    features = json.loads((tmp_path / "plan" / "plan.geojson").read_text())["features"]
    assert [one["properties"]["tests"] for one in features] == rows["tests"].tolist()
    page = browser.new_page()
    page.goto((tmp_path / "plan" / "sheets.html").as_uri())
    assert page.locator("section h2").first.inner_text() == f"Team 1: {name}"
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 500)")
    assert page.pdf(format="A4").count(b"/Type /Page\n") == 1 + rows["site"].nunique()
    page.close()


def test_caruarus_health_units(shared, tmp_path):
    units = pd.read_csv(shared / "data" / "caruaru_ubs.csv", sep=";", decimal=",")
    scanned(tmp_path, generate_city())
    plan = plan_tests(
        Planning(tests=200, capacity=30, mobile=2),
        scan=tmp_path,
        sites=shared / "data" / "caruaru_ubs.csv",
    )
    assert (plan.tests, plan.gap < 1e-3, max(line.tests for line in plan.lines) <= 30) == (
        200,
        True,
        True,
    )
    assert {int(line.site) for line in plan.lines if line.kind == "unit"} <= set(units["CNES"])


def test_a_sites_unbroken_name_does_not_push_the_numbers_off_the_sheet(tmp_path, browser):
    table = five_places().assign(name="_".join(["UNIDADE"] * 12))
    scanned(tmp_path, five_places())
    table[["id", "name", "lon", "lat"]].to_csv(tmp_path / "sites.csv", index=False)
    plan_tests(Planning(tests=40), scan=tmp_path, sites=tmp_path / "sites.csv", out=tmp_path / "p")
    page = browser.new_page(viewport={"width": 700, "height": 900})
    page.goto((tmp_path / "p" / "sheets.html").as_uri())
    edges = "[...document.querySelectorAll('table')].map(one => one.getBoundingClientRect().right)"
    assert max(page.evaluate(edges)) <= 700
    page.close()

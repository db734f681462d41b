"""What plans would have found on past weeks."""

import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from typer.testing import CliRunner

from atalaia import InputError, Planning, init_city, plan_tests
from atalaia.cli import app
from atalaia.plan.backtest import chance_in_range, paired
from atalaia.plan.model import Line
from atalaia.report.plan.backtest import verdict
from atalaia.workflows.backtest import backtest_plans
from tests import town, weeks
from tests.weeks import KEYS, PEOPLE, sunday

PLANNING = Planning(tests=300, comparison_share=0)


def backtest(table, planning=PLANNING, **options):
    return backtest_plans(planning, table=table, **weeks.where() | options)


@pytest.fixture(scope="module")
def found():
    return backtest(weeks.swabs(9))


def filled(rate, room, tests):
    """Each area's tests, filling from the highest rate down."""
    given = pd.Series(0.0, KEYS)
    for key in rate.sort_values(ascending=False, kind="stable").index:
        given[key] = min(room[key], tests - given.sum())
    return given


def test_the_figures_are_those_of_a_spreadsheet(found):
    table = weeks.swabs(9)
    positive, tested = (
        table.pivot(index="date", columns="area", values=name) for name in ("positive", "tested")
    )
    room = pd.Series(np.ceil(3000 * PEOPLE / PEOPLE.sum()), KEYS)
    assert [week.start for week in found.weeks] == [sunday(at) for at in range(4, 9)]
    for at, week in enumerate(found.weeks, 4):
        then = positive.iloc[at] / tested.iloc[at]
        last = [positive[at - n : at].sum() / tested[at - n : at].sum() for n in (1, 4)]
        ours = pd.Series(week.sites).reindex(KEYS).fillna(0)
        assert (ours.sum(), (ours <= room).all()) == (300, True)
        ways = [ours, PEOPLE, *(filled(rate, room, 300) for rate in (*last, then))]
        due = [np.average(then, weights=one) / np.average(then, weights=PEOPLE) for one in ways]
        assert list(week.ratios.values()) == pytest.approx(due)
    assert found.lead_over("population").outcome == "better"
    assert 0.9 <= found.ranges_held <= 1


def test_every_way_keeps_to_the_users_sites(tmp_path):
    # The first six areas alone have sites, with room for exactly the tests.
    room = np.array([10, 20, 30, 40, 80, 120])
    weeks.sites(0)[:6].assign(capacity=room).to_csv(tmp_path / "sites.csv", index=False)
    table = weeks.swabs(8)
    done = backtest(table, replace(PLANNING, walk_m=100), sites=tmp_path / "sites.csv")
    for week in done.weeks:
        rate = table[table["date"] == week.start].eval("positive / tested").to_numpy()
        due = np.average(rate[:6], weights=room) / np.average(rate, weights=PEOPLE)
        assert list(week.ratios.values()) == pytest.approx([due] * 5)
    assert verdict(done).startswith("The plan did not beat sorting a spreadsheet")
    assert not any("No sites were given" in note for note in done.notes)


def test_later_weeks_cannot_change_an_earlier_plan(found):
    table, other = weeks.swabs(9), weeks.swabs(9, seed=5)
    later = table["date"] >= sunday(6)
    table.loc[later, "positive"] = (other["tested"] // 4 - other["positive"]).clip(0)[later]
    changed = backtest(table)
    assert changed.weeks[:2] == found.weeks[:2]
    assert changed.weeks[2].sites == found.weeks[2].sites
    assert changed.weeks[2].ratios["plan"] < 1 < found.weeks[2].ratios["plan"]
    assert changed.weeks[3].sites != found.weeks[3].sites


def test_a_weeks_plan_is_the_one_that_the_planner_gives(found, tmp_path):
    weeks.sites(np.ceil(3000 * PEOPLE / PEOPLE.sum()).astype(int)).to_csv(tmp_path / "sites.csv")
    known = weeks.swabs(9)[: 8 * len(KEYS)]
    plan = plan_tests(PLANNING, table=known, sites=tmp_path / "sites.csv", **weeks.where())
    assert {line.site: line.tests for line in plan.lines} == found.weeks[-1].sites


def test_cases_reach_no_plan_before_they_are_notified():
    rows = weeks.line_list(weeks.cases(8, hot=None)).rename(columns={"date": "onset"})
    rows["notified"] = rows["onset"]
    late = rows[:300].assign(
        area="A35", onset=pd.Timestamp(sunday(3)), notified=pd.Timestamp(sunday(5))
    )
    without, with_late = backtest(rows).weeks, backtest(pd.concat([rows, late])).weeks
    assert with_late[:2] == without[:2]
    assert with_late[2].ratios["last_four_weeks"] != without[2].ratios["last_four_weeks"]
    assert "A35" in with_late[2].sites


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"table": weeks.cases(7)}, "cover 7 weeks, of which 3 can be scored. It needs 4"),
        ({"table": weeks.cases(1).drop(columns="date")}, "cover 1 week, of which 0"),
        ({"table": weeks.cases().assign(cases=0)}, "of which 0 can be scored"),
        ({"table": weeks.cases()[::36], "areas": weeks.areas()[:1]}, "at least two areas"),
        ({"table": weeks.cases(), "weeks": 3}, "weeks must be a whole number from 4"),
        ({"table": weeks.cases(), "syndrome": "dengue"}, "--syndrome for a city"),
    ],
)
def test_what_cannot_be_backtested_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        backtest(**options)


@pytest.mark.parametrize(
    ("leads", "said"),
    [
        ([0.2, 0.3, 0.2, 0.3, 0.25], "The plan beat sorting"),
        ([-0.2, -0.3, -0.2, -0.3, -0.25], "The plan did worse"),
        ([0.5, -0.3, 0.2, -0.1, 0], "ahead of sorting a spreadsheet, but the difference is within"),
        ([-0.5, 0.3, -0.2, 0.1, 0], "The plan did not beat"),
    ],
)
def test_the_verdict_is_against_the_better_sort(found, leads, said):
    sorts = {"population": 1, "last_week": 1.1, "last_four_weeks": 1.5, "hindsight": 2}
    made = [replace(found.weeks[0], ratios={"plan": 1.5 + lead, **sorts}) for lead in leads]
    assert said in verdict(replace(found, weeks=tuple(made)))


def test_the_interval_is_students_and_widens_when_weeks_are_alike():
    apart = np.array([0.3, -0.1, 0.4, 0.0, 0.2, -0.2, 0.5, 0.1])
    lead, alike = paired(apart), paired(np.sort(apart))
    assert (lead.low, lead.high) == pytest.approx(stats.ttest_1samp(apart, 0).confidence_interval())
    assert alike.low < lead.low < lead.high < alike.high


@pytest.mark.parametrize(("positive", "tested"), [(30, 400), (0, 50), (50, 50), (45, 50)])
def test_a_range_is_checked_against_draws_from_the_real_tests(positive, tested):
    place = {"zone": 1, "site": "a", "name": "", "kind": "unit", "lon": 0, "lat": 0}
    line = Line(**place, tests=40, positives=4, low=2, high=36)
    due = stats.hypergeom(tested, positive, 40).pmf(range(2, 37)).sum()
    assert chance_in_range(line, positive, tested) == pytest.approx(due)


def test_the_command_writes_its_three_files(tmp_path):
    table = tmp_path / "<b>weeks.csv"
    weeks.cases(20).to_csv(table, index=False)
    weeks.areas().to_file(tmp_path / "areas.geojson")
    words = f"--areas {tmp_path}/areas.geojson --area-key area --weeks 4 --out {tmp_path}/out"
    said = CliRunner().invoke(app, f"backtest {table} {words}", catch_exceptions=False).stdout
    assert "No sites were given, so each area has one" in said
    rows = pd.read_csv(tmp_path / "out" / "backtest.csv")
    assert list(rows["start"]) == [str(sunday(at)) for at in (4, 9, 14, 19)]
    document = json.loads((tmp_path / "out" / "backtest.json").read_text())
    assert document["means"]["plan"] == pytest.approx(rows["plan"].mean(), abs=1e-4)
    assert (document["ranges_held"], document["weeks"][0]["end"]) == (None, "2023-02-04")
    page = (tmp_path / "out" / "backtest.html").read_text()
    assert said.splitlines()[0] in page
    assert "&lt;b&gt;weeks.csv" in page


def test_a_citys_plans_know_only_what_had_been_notified(home):
    with pytest.raises(InputError, match="cover 0 weeks"):
        backtest_plans(PLANNING, home)
    weeks.load_into_town(home)
    planning = replace(PLANNING, capacity=100, tests=100)
    before = backtest_plans(planning, home)
    assert [week.sites for week in before.weeks] == [{"Sudeste": 100}] * 4
    assert [week.ratios["plan"] for week in before.weeks] == pytest.approx([3 / 1.5] * 4)
    third = before.weeks[2].start
    late = {"area": "Noroeste", "onset": third - timedelta(16), "notified": third}
    town.load(home, "cases", [{"id": f"late{number}", **late} for number in range(300)])
    after = backtest_plans(planning, home)
    assert after.weeks[:3] == before.weeks[:3]
    assert after.weeks[3].ratios["last_four_weeks"] == pytest.approx(1 / 1.5)


def test_a_city_with_no_areas_is_cut_into_squares(blank):
    init_city(blank, boundary=town.districts(), mask_radius_m=250, timezone=town.TIMEZONE)
    random, (lon, lat) = np.random.default_rng(0), town.HOME.values()
    hot = town.scattered(random, 400, "o", (lon - 0.002, lat - 0.002, lon + 0.002, lat + 0.002))
    rows = pd.concat([town.scattered(random, 400, "c"), hot])
    town.load(blank, "cases", rows.assign(date=[town.today(1 + at % 56) for at in range(800)]))
    done = backtest_plans(PLANNING, blank)
    assert done.mean("plan") > 2 * done.mean("population")
    assert any("scored by squares" in note for note in done.notes)

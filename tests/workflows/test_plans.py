"""Plans, field results and trends in a city."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from atalaia import (
    InputError,
    Planning,
    compare_sources,
    import_results,
    import_sites,
    plan_tests,
    run_night,
)
from atalaia.cli import app
from atalaia.report.plan.wording import reason
from tests import town
from tests.town import today


def command(home, line):
    where = {"ATALAIA_HOME": str(home.folder), "ATALAIA_DATABASE_URL": home.database_url}
    return CliRunner().invoke(app, line, env=where, catch_exceptions=False).stdout


def test_from_a_run_to_a_plan_and_back_to_the_next(home, tmp_path):
    with pytest.raises(InputError, match="No run has been published"):
        plan_tests(Planning(tests=50), home)
    town.load_outbreak(home)
    run = run_night(home).id
    units = town.scattered(np.random.default_rng(1), 30, "00").assign(capacity=30)
    units.to_csv(tmp_path / "units.csv", index=False)
    import_sites(tmp_path / "units.csv", home)
    said = command(home, f"plan --tests 100 --comparison-share 0.5 --mobile 2 --out {tmp_path}/p")
    assert said.startswith("Plan 1: 100 tests")
    assert town.query(home, "SELECT run_id FROM plan JOIN analysis a ON a.id = analysis_id") == [
        (run,)
    ]
    plan_tests(Planning(tests=7), home)

    filled = pd.read_csv(tmp_path / "p" / "plan.csv").eval("tested = tests").assign(positive=0)
    for zone, positives in (("1", 16), ("outside", 2)):
        filled.loc[filled.loc[filled["zone"] == zone, "tests"].idxmax(), "positive"] = positives
    filled.to_excel(tmp_path / "filled.xlsx", index=False)
    assert "dry run" in command(home, f"import results {tmp_path}/filled.xlsx --dry-run")
    assert town.count(home, "field_result") == 0
    for _ in "ab":
        said = command(home, f"import results {tmp_path}/filled.xlsx")
        assert "They are of plan 1." in said
        assert "Ratio 8.0 (1.94 to 32.99); Fisher's exact p = 0.000427." in said
    (tmp_path / "bad.csv").write_text("zone,tested,positive\n1,9,1\n1,5,6\n")
    for options, message in [({"plan": 1}, "more positives"), ({"plan": 9}, "no plan 9")]:
        with pytest.raises(InputError, match=message):
            import_results(tmp_path / "bad.csv", home, **options)
    assert town.query(home, "SELECT sum(tested), sum(positive) FROM field_result") == [(100, 18)]

    run_night(home)
    zone = plan_tests(Planning(tests=50, rule="study"), home).forecast(1)
    assert (zone.field_tested, zone.field_positive) == (50, 16)
    assert zone.positivity == pytest.approx(0.32, abs=0.04)
    again = plan_tests(Planning(tests=100, comparison_share=0.5, mobile=2), home)
    assert (again.forecast(1).field_tested, again.forecast(1).field_positive) == (50, 16)
    assert "16 of 50 earlier tests here were positive" in reason(again, again.lines[0])
    # The same plan now expects more than it did, though less than the 16 that were found.
    before = filled.loc[filled["zone"] == "1", "expected_positives"].sum()
    assert before < sum(line.positives for line in again.lines if line.zone == 1) < 16


def test_a_night_with_too_little_data_is_planned_by_population(blank):
    town.set_up(blank, town.districts(population=(1000, 2000, 3000, 4000)))
    run_night(blank)
    plan = plan_tests(Planning(tests=100), blank)
    assert {line.name: line.tests for line in plan.lines} == dict(
        zip(town.NAMES, (10, 20, 30, 40), strict=True)
    )
    assert plan.notes[0].startswith("Too little data")


def test_trends_show_a_lead_the_participants_and_a_blind_spot(home, tmp_path, browser):
    ill = np.random.default_rng(0).integers(0, 30, 50)
    days = [today(45 - number) for number in range(45)]
    people = [(f"p{n}", town.NAMES[n % 3], "20-29" if n < 40 else "") for n in range(60)]
    reports = [
        {
            "participant": who,
            "area": area,
            "age_band": age,
            "date": day,
            "symptoms": "fever;cough" * (n < count),
        }
        for day, count in zip(days, ill[5:].tolist(), strict=True)
        for n, (who, area, age) in enumerate(people)
    ]
    town.load(home, "reports", reports)
    town.load(home, "cases", pd.DataFrame({"area": "Sudeste", "date": days, "cases": 2 * ill[:45]}))
    found = compare_sources(home, out=tmp_path)
    assert (found.ill.counts, found.official.counts) == (tuple(ill[5:]), tuple(2 * ill[:45]))
    assert (found.lead.days, found.lead.r) == (5, pytest.approx(1))
    assert found.official.incomplete_days == 7
    assert found.official.line.slope == pytest.approx(np.polyfit(range(38), 2 * ill[:38], 1)[0])
    who = found.participation
    assert (who.active_users, who.reports_a_user_a_week, who.ages["20-29"], who.ages[""]) == (
        60,
        7,
        40,
        20,
    )
    spots = json.loads((tmp_path / "blind_spots.geojson").read_text())["features"]
    assert [one["properties"]["blind"] for one in spots] == [False, False, False, True]
    assert "Citizens' reports lead official cases by about 5 days" in command(home, "trends")
    page, errors = browser.new_page(), []
    page.on("pageerror", errors.append)
    page.goto((tmp_path / "trends.html").as_uri())
    page.locator("path.leaflet-interactive").last.hover()
    assert page.locator(".leaflet-tooltip strong").inner_text() == "Nordeste"
    assert not errors
    page.close()


def test_trends_of_an_empty_city(home, tmp_path):
    found = compare_sources(home, out=tmp_path)
    assert (found.lead, found.official.line, found.participation.active_users) == (None, None, 0)
    with pytest.raises(InputError, match="Trends take from 14"):
        compare_sources(home, start=today(3))


def test_a_city_where_nobody_reports_is_not_called_well_covered(home, tmp_path):
    town.load(home, "cases", [{"area": "Sudeste", "date": today(back)} for back in range(30)])
    compare_sources(home, out=tmp_path)
    page = (tmp_path / "trends.html").read_text()
    assert "Blind spots need reports, and no area has any." in page
    for claim in ("There are no blind spots", "Enough report", "Which comes first"):
        assert claim not in page

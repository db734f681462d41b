"""A zone is compared with exactly what is in no cluster, however the clusters overlap."""

import json

import numpy as np
import pandas as pd
import pytest

from atalaia import Period, Planning, plan_tests, scan_table, write_results
from atalaia.report.plan.wording import reason


def broad_outbreak(days):
    """On a jittered grid. It is wider than any window, and moves east as the days go by."""
    random = np.random.default_rng(3)
    xy = np.indices((10, 10)).reshape(2, -1).T + random.uniform(-0.2, 0.2, (100, 2))
    places = pd.DataFrame({"id": [f"p{n}" for n in range(100)], "x": xy[:, 0], "y": xy[:, 1]})
    table = places.merge(pd.DataFrame({"day": range(days)}), "cross")
    near = np.hypot(table["x"] - 3 - table["day"] / 2, table["y"] - 5) < 3.5
    cases = random.binomial(100, np.where(near, 0.4, 0.05))
    dates = pd.Timestamp("2024-01-01") + pd.to_timedelta(table.pop("day"), "D")
    return table.assign(date=dates, tested=100, positive=cases)


@pytest.mark.parametrize("period", [None, Period(time="retrospective", max_days=4)])
def test_the_counts_outside_and_the_ratio_to_them(tmp_path, period):
    table = broad_outbreak(8 if period else 1)
    result = scan_table(table, crs="cartesian", max_share=0.12, period=period)
    write_results(result, tmp_path)
    assert len(result.zones[0].clusters) > 2
    rest = table
    for one in filter(lambda cluster: cluster.significant, result.clusters):
        during = rest["date"].dt.date.between(one.start, one.end) if period else True
        rest = rest[~(rest["id"].isin(one.members) & during)]
    cases, tested = rest["positive"].sum(), rest["tested"].sum()
    assert json.loads((tmp_path / "result.json").read_text())["outside"] == {
        "cases": cases,
        "controls": tested - cases,
        "expected": pytest.approx(tested * table["positive"].mean() / 100),
    }
    plan, zone = (
        plan_tests(Planning(tests=20, rule="study", walk_m=0.5), scan=tmp_path),
        result.zones[0],
    )
    odds = (zone.cases + 0.5) / (zone.population - zone.cases + 0.5)
    assert plan.forecast(1).raw_ratio == pytest.approx(
        odds * (tested - cases + 0.5) / (cases + 0.5)
    )
    assert reason(plan, plan.lines[0]).startswith("Significant clusters meet here")
    assert "its odds ratio" in reason(plan, plan.lines[0])


def test_against_residents_it_is_a_ratio_of_rates(tmp_path):
    table = broad_outbreak(1).rename(columns={"tested": "population", "positive": "cases"})
    write_results(scan_table(table, crs="cartesian"), tmp_path)
    plan = plan_tests(Planning(tests=20, rule="study"), scan=tmp_path)
    assert "its rate ratio" in reason(plan, plan.lines[0])

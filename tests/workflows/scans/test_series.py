"""Temporal scans of one generated series for a whole city."""

import math
from datetime import date

import pandas as pd
import pytest

from atalaia import DataSets, InputError, Period, ScanWindows, scan_table
from atalaia.report.folder import render_files
from atalaia.report.scan.summary import summarise

SERIES = pd.DataFrame(
    {"date": pd.date_range("2024-01-01", periods=20), "cases": [5] * 10 + [20] * 3 + [5] * 7}
)
PEOPLE = SERIES.loc[SERIES.index.repeat(SERIES["cases"]), ["date"]].reset_index(drop=True)


def scan(table, aggregate="day", **options):
    temporal = {
        "period": Period(time="retrospective", aggregate=aggregate),
        "windows": ScanWindows(shape="temporal"),
    }
    return scan_table(table, replicates=19, **temporal, **options)


@pytest.mark.parametrize(
    ("table", "options", "is_assumed"),
    [
        (SERIES, {}, True),
        (SERIES.assign(lon=-35.9, lat=-8.2), {}, True),
        (PEOPLE, {}, True),
        (PEOPLE.assign(sex=["f", "m"] * 72 + ["f"]), {"covariates": ["sex"]}, True),
        (SERIES.assign(population=9000), {}, False),
        (SERIES.assign(population=9000, lon=-35.9, lat=-8.2), {}, False),
        (SERIES, {"population": pd.DataFrame({"population": [9000]})}, False),
    ],
)
def test_one_series_needs_no_place_and_no_population(table, options, is_assumed):
    result = scan(table, **options)
    first, expected = result.clusters[0], 145 * 3 / 20
    assert (first.start, first.end, first.cases) == (date(2024, 1, 11), date(2024, 1, 13), 60)
    llr = 60 * math.log(60 / expected) + 85 * math.log(85 / (145 - expected))
    assert (first.expected, first.llr) == pytest.approx((expected, llr))
    assert ("taken as constant" in " ".join(result.notes)) == is_assumed
    assert ("in a population of 9,000" in summarise(result)[0]) != is_assumed


@pytest.mark.parametrize("more", [{}, {"population": 9000}])
def test_a_series_has_its_page(more):
    assert "from 2024-01-11 to" in render_files(scan(SERIES.assign(**more)), "", "")["map.html"]


@pytest.mark.parametrize(
    ("step", "unit"), [("7D", "week"), ("MS", "month"), ("ME", "month"), ("YS", "year")]
)
def test_a_count_for_many_days_is_no_outbreak_on_one_day(step, unit):
    table = SERIES.assign(date=pd.date_range("2004-01-01", periods=20, freq=step))
    table["cases"] *= 10
    with pytest.raises(InputError, match=f"Give --aggregate {unit}"):
        scan(table)
    (only,) = (one for one in scan(table, unit).clusters if one.significant)
    assert (only.cases, only.expected) == pytest.approx((600, 1450 * 3 / 20), rel=0.02)


def test_areas_with_no_position_add_up():
    table = pd.concat(SERIES.assign(area=name, population=9000) for name in "AB")
    result = scan(table.reset_index(drop=True))
    assert (result.population, result.clusters[0].cases) == pytest.approx((18000, 120))


def test_several_series_are_data_sets():
    table = pd.concat([SERIES.assign(source=name) for name in "ab"], ignore_index=True)
    first = scan(table, data_sets=DataSets(column="source")).clusters[0]
    assert [one.expected for one in first.data_sets] == pytest.approx([21.75] * 2)


def test_other_windows_still_need_places():
    with pytest.raises(InputError, match="lacks a place"):
        scan_table(SERIES, period=Period(time="retrospective"))


def test_shares_are_called_shares_and_come_with_their_people():
    cases = [5] * 3 + [40] * 2 + [5] * 5 + [45] * 3 + [5] * 7
    table = SERIES.assign(cases=cases, tested=100)
    text = "\n".join(summarise(scan(table)))
    assert text.count("as a whole had a higher share of cases than expected") == 1
    assert "135 cases among 300 people from 2024-01-11" in text
    assert "more cases than expected" not in text
    low = "\n".join(summarise(scan(table, rates="low")))
    assert "A low share of cases is no reason" in low
    assert "not being found" not in low

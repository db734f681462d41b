"""Space-time scans of tables, with answers worked out by hand or by SaTScan."""

import json
import socket
from contextlib import suppress
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from atalaia import InputError, Period, Reading, scan_table, write_results
from tests import exports, town
from tests.samples import street

PROSPECTIVE = Period(time="prospective", max_days=7)


def daily(extra=8, days=28, last=3):
    """A case a day in each of six blocks, and more in b02 on the last days."""
    blocks = street([1] * 6).drop(columns="controls")
    table = blocks.merge(pd.DataFrame({"date": pd.date_range("2024-01-01", periods=days)}), "cross")
    table.loc[
        (table["id"] == "b02") & (table["date"] > table["date"].max() - timedelta(last)), "cases"
    ] += extra
    return table


def test_an_emerging_cluster_and_its_files(tmp_path):
    result = scan_table(daily(), period=PROSPECTIVE)
    first = result.clusters[0]
    assert (result.model, first.members, first.cases) == ("permutation", ("b02",), 27)
    assert (first.start, first.end) == (date(2024, 1, 26), date(2024, 1, 28))
    assert first.expected == pytest.approx(52 * 42 / 192)
    assert (first.p_value, first.recurrence_days) == (0.001, 1000)
    assert (result.zones[0].start, result.zones[0].cases) == (first.start, 27)
    page = write_results(result, tmp_path).read_text()
    assert "27 cases from 2024-01-26 to 2024-01-28 (W4-5/2024), where 11.4 were expected" in page
    document = json.loads((tmp_path / "result.json").read_text())
    assert document["clusters"][0]["start"] == "2024-01-26"
    assert (document["settings"]["end"], document["settings"]["max_days"]) == ("2024-01-28", 7)
    assert pd.read_csv(tmp_path / "clusters.csv")["recurrence_days"][0] == 1000


def test_a_lag_leaves_out_the_last_days_and_counts_them():
    lagged = scan_table(daily(), period=Period(time="prospective", lag_days=1, max_days=7))
    assert (lagged.clusters[0].end, lagged.clusters[0].cases) == (date(2024, 1, 27), 18)
    assert "Left out 6 rows: they are outside the study period." in lagged.notes


def test_weeks_are_counted_back_from_the_end():
    period = Period(time="prospective", aggregate="week", recurrence_days=7000)
    first = scan_table(daily(20, days=31), period=period).clusters[0]
    assert (first.start, first.recurrence_days, first.significant) == (
        date(2024, 1, 25),
        7000,
        True,
    )
    months = Period(time="retrospective", aggregate="2months")
    assert months.edges(date(2023, 8, 1), date(2024, 2, 29)) == [
        date(2023, 8, 1),
        date(2023, 11, 1),
        date(2024, 1, 1),
        date(2024, 3, 1),
    ]


def test_a_clinic_that_opens_on_sundays_is_no_outbreak_once_weekdays_are_allowed_for():
    table = daily(0)
    table.loc[(table["id"] == "b02") & (table["date"].dt.day_of_week == 6), "cases"] = 25
    assert scan_table(table, period=PROSPECTIVE).zones
    assert not scan_table(table, period=Period(time="prospective", adjust_weekday=True)).zones


def test_one_place_can_have_two_outbreaks_which_do_not_overlap():
    table = daily(0, days=40).assign(population=1000)
    outbreak = (table["id"] == "b02") & table["date"].isin(
        pd.to_datetime(["2024-01-05", "2024-01-30"])
    )
    table.loc[outbreak, "cases"] = [30, 20]
    result = scan_table(table, period=Period(time="retrospective", max_days=5))
    assert [(z.kind, z.members, z.start.day) for z in result.zones] == [
        ("cluster", ("b02",), 5),
        ("cluster", ("b02",), 30),
    ]


def test_a_period_alone_scans_those_days_in_space():
    table = daily().assign(controls=5)
    period = Period(start=date(2024, 1, 20))
    later = table[table["date"] >= "2024-01-20"].drop(columns="date")
    assert scan_table(table, period=period).clusters == scan_table(later).clusters


def test_a_least_count_and_risk_in_space():
    table = street([3, *[10] * 6, 40, 40, 40]).assign(controls=[0, *[200] * 9])
    assert ("b00",) in [one.members for one in scan_table(table, max_share=0.05).clusters]
    assert not scan_table(table, max_share=0.05, min_cases=4).clusters
    assert [one.members for one in scan_table(table, min_risk=5).clusters] == [("b00",)]


def test_covariates_explain_an_old_district():
    young = street([10, 10, 10, 1]).drop(columns="controls").assign(age="<60")
    old = young.assign(age=">60", cases=[10, 10, 10, 100], population=[100, 100, 100, 1000])
    table = pd.concat([young.assign(population=[1000, 1000, 1000, 100]), old])
    assert scan_table(table).zones
    assert not scan_table(table, covariates=["Age"]).zones
    table.iloc[0, table.columns.get_loc("cases")] = 72
    first = scan_table(table, covariates=["age"]).clusters[0]
    assert (first.members, first.population) == (("b00",), 1100)
    assert first.expected == pytest.approx(1000 * 93 / 3100 + 100 * 130 / 1300)


def test_populations_between_censuses_and_a_trend():
    table = daily(40, days=400)
    censuses = pd.DataFrame({"id": table["id"].unique(), "year": 2024, "population": 1000})
    censuses.loc[6] = ["b02", 2025, 3000]
    days = np.arange(400) + 0.5
    growing = np.interp(days, [182, 547], [1000, 3000])
    everyone, counts = growing + 5000, table.groupby("date")["cases"].sum().to_numpy()

    def unlikely(slope):
        expected = everyone * np.exp(slope * days)
        return -counts @ np.log(expected / expected.sum())

    fitted = optimize.minimize_scalar(unlikely, bounds=(-0.1, 0.1), options={"xatol": 1e-10}).x
    for trend, slope in [(None, 0), (50, np.log(1.5) / 365.25), ("auto", fitted)]:
        period = Period(time="prospective", trend=trend)
        first = scan_table(table, period=period, population=censuses, replicates=9).clusters[0]
        rise = np.exp(slope * days)
        assert (first.members, first.cases) == (("b02",), 123)
        assert first.expected == pytest.approx(
            counts.sum() * growing[-3:] @ rise[-3:] / (everyone @ rise)
        )


def test_a_line_list_by_onset_against_its_polygons_populations():
    rows = [
        {"DT_SIN_PRI": f"2024-03-{day:02}", "NM_BAIRRO": n}
        for day in range(1, 15)
        for n in town.NAMES[:3]
    ]
    rows += [{"DT_SIN_PRI": ""}] * 12 + [{"CLASSI_FIN": "5", "DT_SIN_PRI": ""}] * 9
    options = {"areas": town.districts(), "area_key": "bairro", "period": PROSPECTIVE}
    first = scan_table(exports.sinan(rows), model="poisson", **options).clusters[0]
    assert (first.members, first.cases, first.start) == (("Sudeste",), 12, date(2024, 3, 15))
    assert first.expected == pytest.approx(54 / 4 / 15)
    asked = Reading(case_values=["10", "5"])
    assert scan_table(exports.sinan(rows), reading=asked, **options).cases == 63


@pytest.mark.parametrize(
    ("period", "options", "message"),
    [
        ({"time": "later"}, {}, "time must be prospective or retrospective"),
        ({"max_days": 7}, {}, "max-days needs --time"),
        ({"time": "prospective", "min_days": 9, "max_days": 7}, {}, "is below min-days"),
        ({"time": "prospective", "min_days": 20}, {}, "No window fits"),
        ({"time": "prospective", "aggregate": "month"}, {}, "a scan takes from 2"),
        ({"time": "prospective", "aggregate": "fortnight"}, {}, "aggregate must be"),
        ({"time": "prospective", "aggregate": "7", "adjust_weekday": True}, {}, "of one day"),
        ({"time": "prospective", "start": date(2025, 1, 1)}, {}, "before it starts"),
        ({"time": "prospective", "start": "2024-01-01"}, {}, "start must be a day"),
        ({"time": "prospective", "trend": 5}, {}, "trend is for the Poisson model"),
        ({"time": "retrospective", "recurrence_days": 100}, {}, "is for prospective"),
        ({"time": "prospective"}, {"model": "poisson"}, "lacks a column to compare"),
        ({"time": "prospective"}, {"covariates": ["age"]}, "lacks the column age"),
        ({"time": "prospective"}, {"min_risk": 0.5}, "min-risk must be 1 or more"),
        ({}, {"model": "permutation"}, "needs --time"),
    ],
)
def test_bad_settings(period, options, message):
    with pytest.raises(InputError, match=message):
        scan_table(daily(), period=Period(**period), **options)


@pytest.mark.filterwarnings("error:Port")
def test_a_distributed_cluster_gives_the_threads_result_though_dasks_port_is_taken():
    threads = scan_table(daily(), period=PROSPECTIVE)
    with socket.socket() as other:
        with suppress(OSError):  # taken already
            other.bind(("127.0.0.1", 8787))
            other.listen()
        assert scan_table(daily(), period=PROSPECTIVE, scheduler="local") == threads

"""Several data sets, and the models of values, from generated tables."""

import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from atalaia import DataSets, InputError, Period, Reading, scan_table
from tests.samples import blocks, five_places


def scan(table, **options):
    return scan_table(table, replicates=9, **options)


def g_test(*rows):
    """The log likelihood ratio of a table of counts, from SciPy."""
    return stats.chi2_contingency(rows, correction=False, lambda_=0).statistic / 2


def reports():
    return five_places().assign(cases=[12, 14, 3, 2, 4], controls=[38, 36, 47, 48, 46])


BOTH = g_test([55, 145], [15, 285]) + g_test([26, 74], [9, 141])


def test_the_ratios_of_two_data_sets_add_up_from_a_column_or_from_files(tmp_path):
    one = pd.concat([five_places().assign(fonte="official"), reports().assign(fonte="reports")])
    one.iloc[-1, -1] = "REPORTS"
    five_places().rename(columns={"cases": "n1"}).to_csv(tmp_path / "official.csv", index=False)
    reading = Reading(columns={"cases": "n1"})
    for found in (
        scan(one, data_sets=DataSets(column="Fonte")),
        scan(
            tmp_path / "official.csv",
            reading=reading,
            data_sets=DataSets(others={"reports": reports()}),
        ),
    ):
        first = found.clusters[0]
        assert (set(first.members), first.llr) == ({"A", "B"}, pytest.approx(BOTH))
        assert [(s.name, s.cases) for s in first.data_sets] == [("official", 55), ("reports", 26)]
        assert found.basis.account.balance().startswith("Rows: 10 read, 10 used")


def test_reports_with_positions_join_official_cases_by_area():
    official = five_places().drop(columns=["lon", "lat"]).rename(columns={"id": "area"})
    people = reports().loc[np.repeat(range(5), 50)].reset_index(drop=True)
    status = np.where(people.index % 50 < people["cases"], "confirmed", "discarded")
    people = people[["lon", "lat"]].add(people.index % 7 / 1e4, axis=0).assign(status=status)
    people.loc[250] = [None, -8.28, "confirmed"]
    sets = DataSets(others={"reports": people})
    found = scan(official, areas=blocks(five_places()), area_key="code", data_sets=sets)
    first = found.clusters[0]
    assert (set(first.members), first.llr) == ({"A", "B"}, pytest.approx(BOTH))
    assert [one.row for one in found.basis.account.refused] == ["reports 250"]


def test_layers_of_polygons_share_their_areas():
    layer = blocks(five_places())
    one, other = (layer.assign(**t[["cases", "controls"]]) for t in (five_places(), reports()))
    found = scan(one, data_sets=DataSets(others={"reports": other[::-1]}))
    assert found.clusters[0].llr == pytest.approx(BOTH)
    assert found.clusters[0].geometry.area == pytest.approx(2 * 0.008**2)


def test_the_study_and_its_lag_follow_the_data_set_that_ends_last():
    def cases(days):
        dates = pd.DataFrame({"date": [date(2024, 3, day) for day in range(1, days + 1)]})
        return five_places()[["lon", "lat"]].merge(dates, how="cross")

    period = Period(time="prospective", lag_days=2)
    assert scan(cases(10), period=period, data_sets=DataSets(others={"b": cases(20)})).cases == 140
    found = scan(
        cases(10), period=Period(time="prospective"), data_sets=DataSets(others={"b": cases(20)})
    )
    assert "'table': Its dates run only from 2024-03-01 to 2024-03-10" in " ".join(found.notes)


def test_data_sets_that_do_not_fit_are_refused(tmp_path):
    residents = reports().rename(columns={"controls": "population"})
    five_places().to_csv(file := tmp_path / "a.csv", index=False)
    for table, sets, message in [
        (file, DataSets(others={"b": residents}), r"same model.*'a': bernoulli, 'b': poisson"),
        (file, DataSets(others={"b": file}), "its own file"),
        (file, DataSets(others={"b": reports().assign(cases=0)}), "b: there are no cases"),
        (file, DataSets(column="source"), "no column 'source'"),
        (reports().assign(source="x"), DataSets(column="source"), "and it names 1"),
    ]:
        with pytest.raises(InputError, match=message):
            scan(table, data_sets=sets)
    with pytest.raises(InputError, match="either --set-column or --with"):
        DataSets(combine="adjustment")


def patients(**columns):
    """Six people in each of five places."""
    places = five_places().loc[np.repeat(range(5), 6), ["lon", "lat"]]
    return places.reset_index(drop=True).assign(**columns)


def test_the_normal_model_by_area():
    grams = np.random.default_rng(2).normal(3200, 100, 30) - 500 * (np.arange(30) < 12)
    table = pd.DataFrame({"area": np.repeat(list("ABCDE"), 6), "peso": grams, "idade": range(30)})
    options = {"areas": blocks(five_places()), "area_key": "code", "rates": "low"}
    first = scan(table, model="normal", value="peso", **options).clusters[0]
    t = stats.ttest_ind(grams[:12], grams[12:]).statistic
    assert (set(first.members), first.llr) == (
        {"A", "B"},
        pytest.approx(15 * math.log1p(t**2 / 28)),
    )
    assert first.values[0].inside == pytest.approx(grams[:12].mean())


def test_the_exponential_model_counts_censored_times_but_not_as_events():
    table = patients(days=[2] * 12 + [30] * 18, alive=["no"] * 11 + ["sim", "0"] * 9 + ["1"])
    first = scan(table, model="exponential", value="days", censored="alive").clusters[0]
    expected = 11 * math.log(11 / 24) + 9 * math.log(9 / 540) - 20 * math.log(20 / 564)
    assert (first.cases, first.population, first.llr) == (11, 12, pytest.approx(expected))


@pytest.mark.parametrize("model", ["multinomial", "ordinal"])
def test_categories_from_people_or_from_counts(model):
    grades = ["Severe"] * 8 + ["moderate"] * 3 + ["mild"] + ["moderate"] * 2 + ["mild"] * 14
    people = patients(grade=[*grades, "severe", "unknown"])
    counts = people.value_counts().reset_index(name="cases")
    options = {"model": model, "value": "grade", "categories": ["mild", "moderate", "severe"]}
    for table in people, counts:
        first = scan(table, **options).clusters[0]
        assert first.llr == pytest.approx(g_test([1, 3, 8], [14, 2, 1]))
        shares = {one.category: round(12 * one.inside) for one in first.values}
        assert list(shares.items()) == [("mild", 1), ("moderate", 3), ("severe", 8)]


def test_numbers_order_themselves_and_signs_tell_categories_apart():
    def names(model, cells):
        first = scan(patients(value=cells), model=model).clusters[0]
        return [one.category for one in first.values]

    assert names("ordinal", ["10"] * 12 + ["9", "-1"] * 9) == ["-1", "9", "10"]
    assert names("multinomial", ["A-"] * 12 + ["A+"] * 18) == ["A+", "A-"]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["a", "b"], {"model": "ordinal"}, "needs the order"),
        (["a", "b"], {"model": "ordinal", "categories": ["a", "c"]}, "No row has the category 'c'"),
        (["a", "b"], {"model": "ordinal", "categories": ["a", "A"]}, "each category once"),
        (["a", "b"], {"model": "normal"}, "value is not a number"),
        ([3, 3], {"model": "normal"}, "same value"),
        ([0, -1], {"model": "exponential"}, "must be above 0"),
        ([1, 2], {"model": "exponential", "censored": "lon"}, "lon"),
        ([1, 2], {"model": "normal", "value": "weight"}, "no column 'weight'"),
    ],
)
def test_bad_values_are_refused(cells, options, message):
    with pytest.raises(InputError, match=message):
        scan(patients(value=cells * 15), **options)

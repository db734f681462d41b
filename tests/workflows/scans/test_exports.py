"""The questions that an epidemiologist asks of a generated SINAN export."""

from datetime import date, timedelta

import pandas as pd
import pytest

from atalaia import (
    DataSets,
    InputError,
    Period,
    Reading,
    ScanWindows,
    SecondaryClusters,
    scan_table,
)
from atalaia.report.scan.summary import summarise
from tests.samples import blocks, five_places

FIRST = date(2024, 3, 3)


def export(classes, days=20):
    """`classes` gives the classifications that a neighbourhood notifies on a day."""
    rows = [
        ("A90", str(FIRST + timedelta(day)), area, code)
        for day in range(days)
        for area in "ABCDE"
        for code in classes(area, day)
    ]
    table = pd.DataFrame(rows, columns=["ID_AGRAVO", "DT_NOTIFIC", "NM_BAIRRO", "CLASSI_FIN"])
    return table.assign(DT_SIN_PRI=table["DT_NOTIFIC"])


def scan(table, **options):
    return scan_table(table, areas=blocks(five_places()), area_key="code", replicates=99, **options)


def said(result):
    return " ".join(result.notes)


def test_a_temporal_scan_says_when_it_compares_shares_and_not_cases():
    table = export(lambda area, day: ["10"] * 3 + ["5"] * 9 if day < 10 else ["10"])
    options = {"period": Period(time="retrospective"), "windows": ScanWindows(shape="temporal")}
    shares = scan(table, **options)
    assert shares.clusters[0].start == FIRST + timedelta(10)
    assert "not the number of cases" in said(shares)
    alone = scan(table, model="poisson", **options)
    assert (alone.clusters[0].start, alone.clusters[0].cases) == (FIRST, 150)
    residents = pd.DataFrame({"area": list("ABCDE"), "population": 1000})
    cases = scan(table, population=residents, **options)
    assert (cases.clusters[0].start, cases.clusters[0].cases) == (FIRST, 150)
    assert "not the number of cases" not in said(cases)


def test_a_low_scan_of_shares_names_the_model_that_finds_a_silent_place():
    table = export(lambda area, day: [] if area == "E" and day > 11 else ["10", "5"] * 4)
    options = {"period": Period(time="prospective"), "rates": "low"}
    shares = scan(table, **options)
    assert not any(one.significant for one in shares.clusters)
    assert "--model permutation" in said(shares)
    first = scan(table, model="permutation", **options).clusters[0]
    assert (first.members, first.cases, first.significant) == (("E",), 0, True)


def classified():
    return export(lambda area, day: ["10", "5", "5", "8", ""] + ["11"] * (area == "A"), days=6)


def test_discarded_rows_are_no_data_set_and_unclassified_rows_are_suspected():
    sets = DataSets(column="classi_fin")
    result = scan(classified(), data_sets=sets, period=Period(time="retrospective"))
    rows = result.basis.locations.rows
    totals = {name: rows.cases[rows.sets == at].sum() for at, name in enumerate(rows.set_names)}
    assert totals == {"10": 30, "11": 6, "not settled": 60}
    assert "Left out 60 rows: they are discarded" in said(result)
    with pytest.raises(InputError, match=r"have no controls\. Give --model permutation"):
        scan(classified(), data_sets=sets)


def test_data_sets_need_two_places_between_them():
    table = export(lambda area, day: ["10", "11"] * (area == "A"))
    with pytest.raises(InputError, match="same place"):
        scan(table, data_sets=DataSets(column="classi_fin"), period=Period(time="retrospective"))


def test_discarded_rows_that_were_listed_as_cases_are_not_called_confirmed():
    reading = Reading(case_values=["5", "10"])
    result = scan(classified(), reading=reading, period=Period(time="prospective"))
    assert "Cases: 90 whose status is in --case-values." in result.notes


def test_a_case_that_was_later_discarded_is_in_no_data_set():
    table = classified().assign(NU_NOTIFIC=lambda one: one.index + 1, ID_MUNICIP="261160")
    table = pd.concat([table, table.head(1).assign(CLASSI_FIN="5")], ignore_index=True)
    result = scan(
        table, data_sets=DataSets(column="classi_fin"), period=Period(time="retrospective")
    )
    assert result.basis.locations.rows.cases.sum() == 95


def test_discarded_rows_are_no_category():
    result = scan(classified(), model="multinomial", value="classi_fin")
    assert result.basis.locations.rows.categories == ("8", "10", "11")
    assert "CLASSI_FIN is empty" in said(result)
    assert [one for one in result.notes if one.startswith("Cases:")] == [
        "Cases: 36 confirmed or positive, and 30 not yet settled."
    ]
    assert "no final classification" not in said(result)
    with pytest.raises(InputError, match="take that category out of the list"):
        scan(classified(), model="ordinal", value="classi_fin", categories=["10", "11", "12"])


@pytest.mark.parametrize(("old", "young"), [(4070, 3006), (70, 0.5)])
def test_sinan_ages_are_years(old, young):
    table = export(lambda area, day: ["10"], days=6)
    table["NU_IDADE_N"] = [old if area == "A" else young for area in table["NM_BAIRRO"]]
    table.loc[0, "NU_IDADE_N"] += 6
    mean = scan(table, model="normal", value="nu_idade_n").clusters[0].values[0]
    assert (mean.inside, mean.outside) == pytest.approx((71, 0.5))


def test_an_iterative_scan_says_when_its_limit_stopped_it():
    for iterations, is_said in (1, True), (4, False):
        secondary = SecondaryClusters(method="iterative", iterations=iterations)
        result = scan_table(five_places(), secondary=secondary, replicates=99)
        assert ("raise --iterations" in said(result)) == is_said


def test_needless_options_are_explained():
    with pytest.raises(InputError, match="--value has no effect"):
        scan(classified(), value="classi_fin")
    with pytest.raises(InputError, match="permutation model needs none"):
        scan(classified(), model="permutation", period=Period(time="prospective", adjust_time=True))


def test_the_figures_of_a_strong_cluster_do_not_mislead():
    table = export(lambda area, day: ["10"] * (20 if area == "A" and day > 16 else 1) + ["5"] * 4)
    period = Period(time="prospective")
    usual = "\n".join(summarise(scan(table, period=period)))
    assert "60 cases from 2024-03-20" in usual
    assert "every 100 days, or less often." in usual
    ellipses = scan(table, period=period, windows=ScanWindows(shape="ellipse"))
    assert "can reach beyond the region" in summarise(ellipses)[-1]

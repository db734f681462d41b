"""Weeks, months and days without separators."""

from datetime import date, timedelta

import pandas as pd
import pytest

from atalaia.core.errors import InputError
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.reading import Reading
from atalaia.ingest.values.days import Days


def days(header, cells, today=None, periods=True, **others):
    frame = pd.DataFrame({header: cells, **others})
    table = read_table(frame, Reading(columns={"date": header}))
    found = Days(None, today, lambda: [table], periods).column(table, "date", needed=True)
    return [str(one) for one in found]


@pytest.mark.parametrize(
    "cell",
    [
        *(202407, 202407.0, "202407", "2024-07", "2024/7", "07/2024", "7-2024", "2024_07"),
        *("SE 07/2024", "SE07-2024", "2024-SE07", "2024SE7", "Semana 7 de 2024", "7ª SE 2024"),
        *("2024-W07", "2024W07", "Week 7 2024", "EW202407"),
    ],
)
def test_a_week_is_its_saturday(cell):
    assert days("semana_epidemiologica", [cell]) == ["2024-02-17"]


def test_weeks_at_the_turn_of_a_year():
    assert days("SE", [202053, 202101, 202501]) == ["2021-01-02", "2021-01-09", "2025-01-04"]
    assert days("semana", [52, 1], ano=[2023, 2024]) == ["2023-12-30", "2024-01-06"]


def test_a_w_means_iso_weeks_unless_the_header_says_otherwise():
    # 2015 began on a Thursday, so the two systems number its weeks differently.
    saturday = date.fromisocalendar(2015, 10, 6)
    assert days("date", ["2015-W10"]) == days("iso_week", [201510]) == [str(saturday)]
    assert days("epiweek", ["2015-W10"]) == [str(saturday + timedelta(7))]


def test_a_week_that_has_begun_is_not_in_the_future():
    assert days("SE", [202407], today=date(2024, 2, 11)) == ["2024-02-17"]
    with pytest.raises(InputError, match="future"):
        days("SE", [202408], today=date(2024, 2, 17))


def test_months_and_years_are_their_last_days():
    assert days("mes", [202402]) == days("date", ["2024/Fev"]) == ["2024-02-29"]
    assert days("ano", [2023]) == ["2023-12-31"]
    assert days("date", [202402, 202413]) == ["2024-01-13", "2024-03-30"]


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("date", [202401, 202402], "weeks or months"),
        ("date", [200324, 200325], "weeks or months"),  # or days of March 2020
        ("SE", [7, 8], "without their year"),
        ("SE", [202352, 202353], "row 1.*week 53 of 2023"),
        ("SE", [202401, 202402, "2024-01-20"], "row 2.*not a week"),
        ("date", ["2024-01-20", "2024-01-21", "2024-W07"], "row 2.*not a day"),
        ("date", ["05032021", "6032021"], "--date-order"),
    ],
)
def test_doubtful_periods(header, cells, message):
    with pytest.raises(InputError, match=message):
        days(header, cells)


def test_weeks_are_refused_where_days_are_needed():
    with pytest.raises(InputError, match="days are needed"):
        days("SE", [202407], periods=False)


@pytest.mark.parametrize(
    "cells",
    [
        ["05032021", "20121999"],
        [5032021, 20121999],
        ["5032021.0", "20121999.0"],
        ["03052021", "12201999"],
        ["20210305", "19991220"],
        ["5 marzo 2021", "20-dic-1999"],
    ],
)
def test_days_without_separators(cells):
    assert days("when", cells) == ["2021-03-05", "1999-12-20"]

from datetime import date, timedelta

import pytest

from atalaia.core.weeks import week_of, week_start

FIRST, LAST = date(2000, 1, 1), date(2040, 12, 31)
DAYS = [FIRST + timedelta(n) for n in range((LAST - FIRST).days + 1)]


def first_sunday(year):
    """By definition, week 1 ends on the first Saturday that is at least four days into January."""
    saturday = next(day for n in range(4, 11) if (day := date(year, 1, n)).isoweekday() == 6)
    return saturday - timedelta(6)


def test_epidemiological_weeks_follow_their_definition_from_2000_to_2040():
    calendar = {}
    for year in range(1999, 2042):
        start = first_sunday(year)
        for n in range((first_sunday(year + 1) - start).days):
            calendar[start + timedelta(n)] = (year, n // 7 + 1, start + timedelta(n // 7 * 7))
    for day in DAYS:
        week = week_of(day)
        assert (week.year, week.number, week.first) == calendar[day]
        assert week_start(day.toordinal()) == week.first.toordinal()


def test_iso_weeks_match_pythons_calendar_from_2000_to_2040():
    for day in DAYS:
        week, (year, number, _) = week_of(day, "iso"), day.isocalendar()
        assert (week.year, week.number) == (year, number)
        assert week.first == date.fromisocalendar(year, number, 1)
        assert week.last == date.fromisocalendar(year, number, 7)
        assert week_start(day.toordinal(), "iso") == week.first.toordinal()


@pytest.mark.parametrize(
    ("year", "number", "first", "last"),
    [
        # Ministério da Saúde, Boletim Epidemiológico 50(22): weeks 1 to 34 of 2019.
        (2019, 1, date(2018, 12, 30), date(2019, 1, 5)),
        (2019, 34, date(2019, 8, 18), date(2019, 8, 24)),
        # The headings of CDC's FluView, which give the day on which each MMWR week ends.
        (2020, 51, date(2020, 12, 13), date(2020, 12, 19)),
        (2021, 1, date(2021, 1, 3), date(2021, 1, 9)),
        (2021, 52, date(2021, 12, 26), date(2022, 1, 1)),
        (2025, 53, date(2025, 12, 28), date(2026, 1, 3)),
    ],
)
def test_weeks_match_published_dates(year, number, first, last):
    for day in (first, last):
        week = week_of(day)
        assert (week.year, week.number, week.first, week.last) == (year, number, first, last)

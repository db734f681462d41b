"""Epidemiological weeks, from Sunday to Saturday, and ISO weeks, from Monday to Sunday."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import epiweeks

WeekSystem = Literal["epidemiological", "iso"]


@dataclass(frozen=True, order=True)
class Week:
    """Week 1 is the first week that has at least four days in its year. Some years have 53."""

    year: int
    number: int
    first: date

    @property
    def last(self) -> date:
        return self.first + timedelta(6)


def week_of(day: date, system: WeekSystem = "epidemiological") -> Week:
    """
    >>> week_of(date(2021, 1, 2))
    Week(year=2020, number=53, first=datetime.date(2020, 12, 27))
    """
    week = epiweeks.Week.fromdate(day, "iso" if system == "iso" else "cdc")
    return Week(week.year, week.week, week.startdate())


def week_start(day: int, system: WeekSystem = "epidemiological") -> int:
    """The first day of a day's week, as ordinals. The ordinal of a Sunday is a multiple of 7.

    >>> date.fromordinal(week_start(date(2024, 5, 4).toordinal(), "iso"))
    datetime.date(2024, 4, 29)
    """
    return day - (day - (system == "iso")) % 7

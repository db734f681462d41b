"""Dates as SaTScan reads and writes them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from enum import IntEnum

from atalaia.core.errors import InputError
from atalaia.ingest.satscan.parameters import Parameters
from atalaia.ingest.satscan.text import shown

GENERIC_ZERO = date(2000, 1, 1)
UNSPECIFIED = "unspecified"
_FIRST_YEAR = 1753
_YEAR_LAST = re.compile(r"\d\d?\D\d\d?\D\d{4}")
_EARLIEST, _LATEST = date(1800, 1, 1), date(9998, 12, 31)
_LEAST_GENERIC, _MOST_GENERIC = ((day - GENERIC_ZERO).days for day in (_EARLIEST, _LATEST))
_GENERIC_RULE = f"a whole number from {_LEAST_GENERIC:,} to {_MOST_GENERIC:,}"
_PARTS = re.compile(r"(\d{1,4})(?:[-/.*](\d{1,4}))?(?:[-/.*](\d{1,4})(?:[T ]\d\d?:.*)?)?", re.ASCII)


class Unit(IntEnum):
    """SaTScan's codes for a precision or an interval."""

    NONE = 0
    YEAR = 1
    MONTH = 2
    DAY = 3
    GENERIC = 4


@dataclass(frozen=True)
class Calendar:
    """The study period. A unit of generic time is held as a day."""

    precision: Unit
    start: date
    end: date

    def case_day(self, text: str) -> date:
        """A year or a month stands for its first day."""
        day, precision = self._read(text)
        if precision < self.precision:
            raise InputError(
                f"the date {shown(text)} has no {self.precision.name.lower()}, "
                "which PrecisionCaseTimes calls for."
            )
        return day

    def census_day(self, text: str) -> tuple[date, bool]:
        """The day, and whether the count is of its first instant and not of the whole day."""
        if text == UNSPECIFIED:
            return self.start, self.precision == Unit.GENERIC
        day, precision = self._read(text)
        middles = {Unit.YEAR: day.replace(month=7), Unit.MONTH: day.replace(day=15)}
        return middles.get(precision, day), precision != Unit.DAY

    def written(self, day: date) -> str:
        if self.precision == Unit.GENERIC:
            return str((day - GENERIC_ZERO).days)
        return f"{day.year}/{day.month}/{day.day}"

    def _read(self, text: str) -> tuple[date, Unit]:
        if self.precision == Unit.GENERIC:
            if day := _generic(text):
                return day, Unit.GENERIC
            raise InputError(f"the time {shown(text)} is not {_GENERIC_RULE}.")
        found = _PARTS.fullmatch(text)
        if parts := [int(part) for part in found.groups() if part] if found else []:
            year, *rest = [parts[-1], *parts[:-1]] if parts[-1] > 999 else parts
            day = _day(self._century(year) if year < 100 else year, *rest)
            if day and day.year >= _FIRST_YEAR:
                return day, Unit(len(parts))
        raise InputError(
            f"the date {shown(text)} is not one that SaTScan reads. "
            "Write year/month/day or month/day/year, with four digits in the year."
        )

    def _century(self, year: int) -> int:
        """SaTScan takes the century of StartDate, even where the study runs on into the next."""
        year += self.start.year // 100 * 100
        if year + 100 <= self.end.year:
            raise InputError("this year of two digits could be in either century. Write four.")
        return year


def read_calendar(prm: Parameters) -> Calendar:
    """The period must hold whole years or months, if the cases are dated no more finely."""
    precision = Unit(prm.whole("PrecisionCaseTimes", most=Unit.GENERIC))
    start, end = (_bound(prm, key, precision) for key in ("StartDate", "EndDate"))
    if end < start:
        raise prm.fault("EndDate", "must not be before StartDate")
    if precision in (Unit.YEAR, Unit.MONTH):
        for key, day, which in (
            ("StartDate", start, "first"),
            ("EndDate", end + timedelta(1), "last"),
        ):
            if day.day != 1 or (precision == Unit.YEAR and day.month != 1):
                unit = precision.name.lower()
                raise prm.fault(
                    key, f"must be the {which} day of a {unit} (see PrecisionCaseTimes)"
                )
    return Calendar(precision, start, end)


def could_be_day_first(days: Mapping[str, date]) -> bool:
    """Whether dates, by how they were written, would all be valid but others with the day first."""
    doubtful = [day for text, day in days.items() if _YEAR_LAST.match(text)]
    return all(day.day <= 12 for day in doubtful) and any(d.day != d.month for d in doubtful)


def _bound(prm: Parameters, key: str, precision: Unit) -> date:
    if precision == Unit.GENERIC:
        if day := _generic(prm.word(key)):
            return day
        raise prm.fault(key, f"in generic time must be {_GENERIC_RULE}")
    found = re.fullmatch(r"(\d{4})[-/](\d\d?)[-/](\d\d?)", prm.word(key))
    if found and (day := _day(*map(int, found.groups()))) and _EARLIEST <= day <= _LATEST:
        return day
    raise prm.fault(key, "must be a day from 1800 on, written as 2024/12/31")


def _day(year: int, month: int = 1, day: int = 1) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _generic(text: str) -> date | None:
    if re.fullmatch(r"[+-]?\d{1,8}", text) and _LEAST_GENERIC <= int(text) <= _MOST_GENERIC:
        return GENERIC_ZERO + timedelta(int(text))
    return None

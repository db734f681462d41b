"""Dates as SaTScan reads and writes them."""

import re
from calendar import monthrange
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from enum import IntEnum

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.satscan.parameters import Parameters
from atalaia.ingest.satscan.text import safely_quoted

GENERIC_ZERO = date(2000, 1, 1)
UNSPECIFIED = "unspecified"
_FIRST_YEAR = 1753
_YEAR_LAST = re.compile(r"\d\d?\D\d\d?\D\d{4}")
_EARLIEST, _LATEST = date(1800, 1, 1), date(9998, 12, 31)
_LEAST_GENERIC, _MOST_GENERIC = ((day - GENERIC_ZERO).days for day in (_EARLIEST, _LATEST))
_GENERIC_RULE = Message(
    "satscan.generic_range",
    "a whole number from {least} to {most}",
    least=_LEAST_GENERIC,
    most=_MOST_GENERIC,
)
_PARTS = re.compile(r"(\d{1,4})(?:[-/.*](\d{1,4}))?(?:[-/.*](\d{1,4})(?:[T ]\d\d?:.*)?)?", re.ASCII)


class Unit(IntEnum):
    """SaTScan's codes for a precision or an interval."""

    NONE = 0
    YEAR = 1
    MONTH = 2
    DAY = 3
    GENERIC = 4


_UNIT_NAMES = {
    Unit.YEAR: Message("satscan.unit.year", "year"),
    Unit.MONTH: Message("satscan.unit.month", "month"),
    Unit.DAY: Message("satscan.unit.day", "day"),
}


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
                Message(
                    "satscan.date_too_coarse",
                    "the date {cell} has no {unit}, which PrecisionCaseTimes calls for.",
                    cell=safely_quoted(text),
                    unit=_UNIT_NAMES[self.precision],
                )
            )
        return day

    def census_day(self, text: str) -> tuple[date, bool]:
        """The day, and whether the count is of its first instant and not of the whole day."""
        if text == UNSPECIFIED:
            return self.start, self.precision == Unit.GENERIC
        day, precision = self._read(text)
        middles = {Unit.YEAR: day.replace(month=7), Unit.MONTH: day.replace(day=15)}
        return middles.get(precision, day), precision != Unit.DAY

    def days_of(self, text: str) -> tuple[date, date]:
        """The first and the last day of a year, a month or a day."""
        day, precision = self._read(text)
        lasts = {
            Unit.YEAR: day.replace(month=12, day=31),
            Unit.MONTH: day.replace(day=monthrange(day.year, day.month)[1]),
        }
        return day, lasts.get(precision, day)

    def written(self, day: date) -> str:
        if self.precision == Unit.GENERIC:
            return str((day - GENERIC_ZERO).days)
        return f"{day.year}/{day.month}/{day.day}"

    def _read(self, text: str) -> tuple[date, Unit]:
        if self.precision == Unit.GENERIC:
            if day := _generic(text):
                return day, Unit.GENERIC
            raise InputError(
                Message(
                    "satscan.bad_generic_time",
                    "the time {cell} is not {rule}.",
                    cell=safely_quoted(text),
                    rule=_GENERIC_RULE,
                )
            )
        found = _PARTS.fullmatch(text)
        if parts := [int(part) for part in found.groups() if part] if found else []:
            year, *rest = [parts[-1], *parts[:-1]] if parts[-1] > 999 else parts
            day = _day(self._century(year) if year < 100 else year, *rest)
            if day and day.year >= _FIRST_YEAR:
                return day, Unit(len(parts))
        raise InputError(
            Message(
                "satscan.bad_date",
                "the date {cell} is not one that SaTScan reads. Write year/month/day or "
                "month/day/year, with four digits in the year.",
                cell=safely_quoted(text),
            )
        )

    def _century(self, year: int) -> int:
        """SaTScan takes the century of StartDate, even where the study runs on into the next."""
        year += self.start.year // 100 * 100
        if year + 100 <= self.end.year:
            raise InputError(
                Message(
                    "satscan.which_century",
                    "this year of two digits could be in either century. Write four.",
                )
            )
        return year


def read_calendar(prm: Parameters) -> Calendar:
    """The period must hold whole years or months, if the cases are dated no more finely."""
    precision = Unit(prm.whole("PrecisionCaseTimes", most=Unit.GENERIC))
    start, end = (_bound(prm, key, precision) for key in ("StartDate", "EndDate"))
    if end < start:
        raise prm.fault("EndDate", Message("satscan.rule.end", "must not be before StartDate"))
    if precision in (Unit.YEAR, Unit.MONTH):
        unit = _UNIT_NAMES[precision]
        if not _starts_unit(start, precision):
            raise prm.fault(
                "StartDate",
                Message(
                    "satscan.rule.first_day",
                    "must be the first day of a {unit} (see PrecisionCaseTimes)",
                    unit=unit,
                ),
            )
        if not _starts_unit(end + timedelta(1), precision):
            raise prm.fault(
                "EndDate",
                Message(
                    "satscan.rule.last_day",
                    "must be the last day of a {unit} (see PrecisionCaseTimes)",
                    unit=unit,
                ),
            )
    return Calendar(precision, start, end)


def could_be_day_first(days: Mapping[str, date]) -> bool:
    """Whether the dates that end with the year could all be read with the day first.

    It matters only if that changes some date. "3/4/2024" would change, and "4/4/2024" would not.
    """
    doubtful = [day for text, day in days.items() if _YEAR_LAST.match(text)]
    return all(day.day <= 12 for day in doubtful) and any(d.day != d.month for d in doubtful)


def _starts_unit(day: date, unit: Unit) -> bool:
    return day.day == 1 and (unit == Unit.MONTH or day.month == 1)


def _bound(prm: Parameters, key: str, precision: Unit) -> date:
    if precision == Unit.GENERIC:
        if day := _generic(prm.word(key)):
            return day
        raise prm.fault(
            key,
            Message("satscan.rule.generic", "in generic time must be {rule}", rule=_GENERIC_RULE),
        )
    found = re.fullmatch(r"(\d{4})[-/](\d\d?)[-/](\d\d?)", prm.word(key))
    if found and (day := _day(*map(int, found.groups()))) and _EARLIEST <= day <= _LATEST:
        return day
    raise prm.fault(
        key, Message("satscan.rule.day", "must be a day from 1800 on, written as 2024/12/31")
    )


def _day(year: int, month: int = 1, day: int = 1) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _generic(text: str) -> date | None:
    if re.fullmatch(r"[+-]?\d{1,8}", text) and _LEAST_GENERIC <= int(text) <= _MOST_GENERIC:
        return GENERIC_ZERO + timedelta(int(text))
    return None

"""Weeks, months and years, as tables of counts write them in place of a day."""

import calendar
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

import epiweeks

from atalaia.core.messages import Message
from atalaia.ingest.values.dates import DoubtError, month_number
from atalaia.ingest.values.text import plain, squeezed

Unit = Literal["week", "month", "year"]

_YEAR = r"(?P<year>(?:19|20)\d\d)"
_NUMBER = r"(?P<number>\d\d?)"
_WEEK = r"(?P<word>se|s|w|wk|ew|sem|(?:semana|week)(?: epi[a-z]*)?|epi ?week)"
_NAME = r"(?P<name>[a-z]{3,9})"
_FORMS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"(?:ano |year )?{_YEAR}",
        _NUMBER,
        rf"(?:{_WEEK} ?)?{_YEAR}(?P<number>\d\d)",
        rf"(?:{_WEEK} ?)?{_YEAR} {_NUMBER}",
        rf"(?:{_WEEK} ?)?{_NUMBER} (?:de )?{_YEAR}",
        rf"{_YEAR} ?{_WEEK} ?{_NUMBER}",
        rf"{_WEEK} ?{_NUMBER}",
        rf"{_NUMBER}[ao]? {_WEEK}(?: (?:de )?{_YEAR})?",
        rf"{_NAME}(?:(?: de | )?{_YEAR})?",
        rf"{_YEAR} {_NAME}",
    )
]
_SHORT_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEK_HEADER = re.compile(
    r"^(?:ano)?(?:se|sem|ew)(?:$|not|pri|sin|ini|epi|ano)|^(?!dia|day).*(?:semana|week)(?!s$|l|day)"
)
_MONTH_HEADER = re.compile(r"(?:^|[\W_]|ano|year)(?:mes|month)(?:$|[\W_]|ano)|competencia")
_NO_YEAR = Message(
    "periods.no_year",
    "has weeks or months without their year. Add a column year. From TabNet, export one year at a "
    "time, as it adds up the same week of different years.",
)
_WEEK_OR_MONTH = Message(
    "periods.week_or_month",
    "has numbers that could be weeks or months. Call the column week or month.",
)
_NOT_A = {
    "week": Message("periods.not_a_week", "is not a week such as 202407, as the others are."),
    "month": Message("periods.not_a_month", "is not a month such as 2024-07, as the others are."),
    "year": Message("populations.not_a_year", "is not a year such as 2022."),
}
FORMS = {
    "week": Message("periods.weeks", "weeks, each dated by its end"),
    "month": Message("periods.months", "months, each dated by its end"),
    "year": Message("periods.years", "years, each dated by its end"),
}


@dataclass(frozen=True)
class PeriodLabel:
    """A week, a month or a year. What the label does not tell is None.

    `is_iso` if it is written with a W, as ISO 8601 writes its weeks from Monday to Sunday.
    """

    unit: Unit | None
    year: int | None
    number: int | None = None
    is_iso: bool = False

    def __str__(self) -> str:
        """A spelling that `period_label` reads back."""
        parts = [str(self.year)] if self.year else []
        if self.unit == "month" and self.number and self.number <= 12:
            parts.append(_SHORT_MONTHS[self.number - 1])
        elif self.number is not None:
            word = ("W" if self.is_iso else "SE") if self.unit == "week" else ""
            parts.append(f"{word}{self.number:02}")
        return "-".join(parts)

    def days(self) -> tuple[date, date]:
        """The first and the last. Raises ValueError if its year has no such week or month."""
        year, number = self.year or 0, self.number or 0
        if self.unit == "week":
            week = epiweeks.Week(year, number, "iso" if self.is_iso else "cdc")
            return week.startdate(), week.enddate()
        if self.unit == "month":
            return date(year, number, 1), date(year, number, calendar.monthrange(year, number)[1])
        return date(year, 1, 1), date(year, 12, 31)


def period_label(text: str) -> PeriodLabel | None:
    """
    >>> [str(period_label(one)) for one in ("SE 7/2024", "Semana 07", "2024/Fev", "7/2/24")]
    ['2024-SE07', 'SE07', '2024-feb', 'None']
    """
    if len(text) > 40 or re.fullmatch(r"[-+]\d+|\d+[.,]\d*[1-9]\d*", text):
        return None  # a spreadsheet makes week 10, written 2024.10, into 2024.1
    words = re.sub(r"[\W_]+", " ", plain(text.removesuffix(".0"))).strip()
    for found in filter(None, (form.fullmatch(words) for form in _FORMS)):
        part = found.groupdict()
        year = int(part["year"]) if part.get("year") else None
        if part.get("name"):
            month = month_number(part["name"])
            return PeriodLabel("month", year, month) if month else None
        if not part.get("number"):
            return PeriodLabel("year", year)
        word = part.get("word")
        return PeriodLabel("week" if word else None, year, int(part["number"]), word == "w")
    return None


def unit_named(header: str) -> Unit | None:
    """
    >>> [unit_named(one) for one in ("SE", "SEM_PRI", "Mês notificação", "Ano do óbito", "exames")]
    ['week', 'week', 'month', 'year', None]
    """
    if "gest" in (name := squeezed(header)):  # weeks of gestation
        return None
    if _WEEK_HEADER.search(name):
        return "week"
    if _MONTH_HEADER.search(plain(header)):
        return "month"
    return "year" if re.match(r"(?:ano|year)(?:_|$)", plain(header)) else None


def unit_shown(labels: Collection[PeriodLabel]) -> Unit | None:
    """The unit that the labels state, or weeks if they have numbers that no month has."""
    if stated := [one.unit for one in labels if one.unit]:
        return max(sorted(set(stated)), key=stated.count)
    # 200324 could also be 24 March 2020, but 202413 and 200345 are no days.
    sure = any((one.number or 0) > (12 if (one.year or 0) % 100 > 12 else 31) for one in labels)
    return "week" if sure and all((one.number or 0) <= 53 for one in labels) else None


@dataclass(frozen=True)
class PeriodReader:
    """Reads a column of periods. `is_iso` is None where each label tells its system of weeks."""

    unit: Unit | None
    is_iso: bool | None

    @classmethod
    def of(cls, header: str, cells: Collection[str]) -> "PeriodReader | None":
        """A reader, if most of these cells are periods. One among days is only a faulty day."""
        labels = list(filter(None, map(period_label, cells)))
        if 2 * len(labels) <= len(cells):
            return None
        named, name = unit_named(header), squeezed(header)
        stated = any(one.unit for one in labels)
        is_epi = bool(re.search(r"epi|mmwr|cdc|^se$|^sem", name))
        is_iso = True if "iso" in name else False if is_epi else None
        if named in ("week", "month") and not stated:
            return cls(named, is_iso)
        return cls(unit_shown(labels), is_iso)

    def read(self, text: str, year: str = "") -> tuple[date, date]:
        """The first and last day. Raises ValueError with the cause, or DoubtError."""
        if self.unit is None:
            raise DoubtError(_WEEK_OR_MONTH)
        label = period_label(text)
        if label is None or label.unit not in (self.unit, None if label.number else self.unit):
            raise ValueError(_NOT_A[self.unit])
        if label.year is None:
            if not (given := period_label(year)) or given.unit != "year":
                raise DoubtError(_NO_YEAR)
            label = replace(label, year=given.year)
        is_iso = label.is_iso if self.is_iso is None else self.is_iso
        try:
            return replace(label, unit=self.unit, is_iso=is_iso).days()
        except ValueError:
            if self.unit != "week":
                raise ValueError(_NOT_A[self.unit]) from None
            raise ValueError(
                Message(
                    "periods.no_such_week",
                    "is week {week:d} of {year:d}, and that year has no such week.",
                    week=label.number or 0,
                    year=label.year,
                )
            ) from None


def saturday_of(first: date) -> date:
    """The Saturday of a week, which is the last day that both systems of weeks put in it."""
    return first + timedelta((5 - first.weekday()) % 7)

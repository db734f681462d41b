"""The day that each row of a table belongs to."""

from collections.abc import Callable, Collection, Iterable
from datetime import date, time
from functools import cached_property, partial
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from atalaia.core.errors import RowError
from atalaia.core.messages import Message, joined
from atalaia.core.types import Column
from atalaia.ingest.table import Table, in_words
from atalaia.ingest.values.cells import by_value
from atalaia.ingest.values.dates import DayReader
from atalaia.ingest.values.periods import FORMS, PeriodReader, period_label, saturday_of
from atalaia.ingest.values.text import MISSING, as_text, quoted

EARLIEST_DAY = date(1900, 1, 1)
# Earlier than this, an onset is nearly always a date of birth or a slip in the year.
LONGEST_DELAY_DAYS = 180
_DATES = ("date", "onset", "notified", "settled")
_FUTURE = Message("days.future", "is in the future.")
_TOO_EARLY = Message("days.too_early", "is before {year:d}.", year=EARLIEST_DAY.year)
_SAMPLE = 50
_NOT_DAYS = Message(
    "days.not_days",
    "is not a day but a week, a month or a year, and days are needed here. You can give such a "
    "file to scan, plan and situation.",
)
NO_ONSET = Message(
    "days.no_onset", "Dated by notification, as onset is missing or no day: {n}.", n=0
)
ABSURD_ONSET = Message(
    "days.absurd_onset",
    "Dated by notification, as onset is after it or over {days} days before: {n}.",
    days=LONGEST_DELAY_DAYS,
    n=0,
)


def check_day(day: date, today: date | None) -> date:
    """A day that could be a record's. Raises ValueError with the cause."""
    if today is not None and day > today:
        raise ValueError(_FUTURE)
    if day < EARLIEST_DAY:
        raise ValueError(_TOO_EARLY)
    return day


def period_reader(table: Table, name: str) -> PeriodReader | None:
    """The reader of a column of weeks, months or years. Cells from all along it are looked at."""
    if not table.has(name):
        return None
    column = table.frame[name]
    cells = set(map(as_text, column.iloc[:: len(column) // _SAMPLE + 1].tolist())) - MISSING
    if not any(map(period_label, cells)):
        return None
    cells = set(map(as_text, column.unique().tolist())) - MISSING
    return PeriodReader.of(table.header(name), cells)


_TOPIC = Message("days.topic", "Days")


def narrow_span(table: Table, first: date, last: date) -> None:
    """Correct the days that a dry run shows, once some rows have been left out for their dates."""
    if isinstance(span := table.account.understood.get(_TOPIC), Message):
        table.account.understood[_TOPIC] = span.with_values(first=first, last=last)


class Days:
    """Reads the dates of one file. `whole` gives its parts afresh, to settle day and month.

    With `periods`, a column may hold weeks, months or years. A month or a year is read as its last
    day, and a week as its Saturday. The dates of all the `columns` are taken to be written alike.
    """

    def __init__(
        self,
        zone: ZoneInfo | None,
        today: date | None,
        whole: Callable[[], Iterable[Table]],
        periods: bool = False,
        columns: Collection[str] = _DATES,
    ) -> None:
        self._columns = columns
        self._periods = periods
        self._period_readers: dict[str, PeriodReader | None] = {}
        self._zone = zone
        self._today = today
        self._whole = whole
        self._readers: dict[str, DayReader] = {}
        self._span: list[date] = []

    def with_future(self) -> "Days":
        """A reader of the same file that also takes days that have not begun."""
        return Days(self._zone, None, self._whole, self._periods, self._columns)

    def column(self, table: Table, name: str, needed: bool = False, lax: bool = False) -> Column:
        """Each row's date, or None. With `lax`, None also stands for what is not a day."""
        if name not in self._period_readers:
            self._period_readers[name] = period_reader(table, name)
        if by_period := self._period_readers[name]:
            if self._periods:
                return self._last_days(table, name, by_period, needed, lax)
            if by_period.unit and not lax:
                table.fail(joined([quoted(table.header(name)), _NOT_DAYS]))
        if name not in self._readers:
            usual = table.layout.system.date_order if table.layout.system else None
            self._readers[name] = DayReader(
                self._zone, lambda: self._evidence(name), table.reading.date_order, usual
            )
        reader = self._readers[name]

        def read(text: str) -> date | None:
            try:
                return check_day(reader.read(text), self._today)
            except ValueError:
                if lax:
                    return None
                raise

        days = by_value(table, name, read, needed)
        if reader.forms:
            topic = Message("days.forms", "Dates in {name}", name=in_words(name))
            table.account.understood[topic] = joined(reader.forms, "; ")
        return days

    def _last_days(
        self, table: Table, name: str, reader: PeriodReader, needed: bool, lax: bool
    ) -> Column:
        def read(year: str, text: str) -> date | None:
            try:
                first, last = reader.read(text, year)
                check_day(first, self._today)  # this week has begun, though it has not ended
            except ValueError:
                if lax:
                    return None
                raise
            return saturday_of(first) if reader.unit == "week" else last

        days = np.full(len(table.rows), None)
        codes, years = np.zeros(len(days), np.intp), [""]
        if table.has("year"):
            codes, years = table.distinct("year")
        for code, year in enumerate(years):
            rows = codes == code
            days[rows] = by_value(table.only(rows), name, partial(read, year), needed)
        if reader.unit:
            topic = Message("days.forms", "Dates in {name}", name=in_words(name))
            table.account.understood[topic] = FORMS[reader.unit]
        return days

    def entered(self, table: Table) -> Column:
        """The day that each row was typed into its system, or None. It never refuses a row."""
        try:
            return self.column(table, "entered", lax=True)
        except RowError:
            table.account.warn(
                Message(
                    "days.entry_unread",
                    "The days of entry in {header} are not used, as they could be read in more "
                    "than one way. Write them as 2020-05-31.",
                    header=quoted(table.header("entered")),
                )
            )
            return np.full(len(table.rows), None)

    def of_cases(self, table: Table) -> tuple[Column, Column]:
        """The day of each case, which is its onset where that is credible, and of its notice."""
        name = next(filter(table.has, _DATES[:3]), "date")
        if name == "notified" or not table.has("notified"):
            days = self.column(table, name, needed=True)
            notified = days if name == "notified" else np.full(len(days), None)
        else:
            days, notified = self._with_fallback(table, name)
        if len(days):
            self._span = [
                min(*self._span, days.min(), date.max),
                max(*self._span, days.max(), date.min),
            ]
            table.account.understood[_TOPIC] = Message(
                "days.span",
                "{first} to {last}, from {name}",
                first=self._span[0],
                last=self._span[1],
                name=in_words(name),
            )
        return days, notified

    def warnings(self) -> list[Message]:
        """What shows only once the whole file is read."""
        return [
            Message(
                "days.midnight",
                "Every time in {name} is midnight UTC, which may be the day before in {zone}. If "
                "they are plain dates, save them without a time.",
                name=name,
                zone=self._zone,
            )
            for name, reader in self._readers.items()
            if reader.utc_times == {time()} and str(self._zone) != "UTC"
        ]

    def with_notified(self, table: Table, name: str) -> tuple[Column, Column]:
        """The days in the column `name`, and those of notification. A row needs one of the two."""
        onset, notified = (self.column(table, one, lax=True) for one in (name, "notified"))
        table.refuse(
            pd.isna(onset) & pd.isna(notified),
            Message(
                "days.no_day",
                "neither {name} nor notified is a day such as 2020-05-31 that has begun.",
                name=name,
            ),
            name,
        )
        return onset, notified

    def _with_fallback(self, table: Table, name: str) -> tuple[Column, Column]:
        onset, notified = self.with_notified(table, name)
        missing = pd.isna(onset)
        delay = (notified.astype("M8[D]") - onset.astype("M8[D]")) / np.timedelta64(1, "D")
        absurd = (delay < 0) | (delay > LONGEST_DELAY_DAYS)
        table.account.remarks[NO_ONSET] += int(missing.sum())
        table.account.remarks[ABSURD_ONSET] += int(absurd.sum())
        return np.where(missing | absurd, notified, onset), notified

    def _evidence(self, name: str) -> list[Collection[object]]:
        others = (self._cells[other] for other in self._columns if other != name)
        return [self._cells[name], *others]

    @cached_property
    def _cells(self) -> dict[str, set[object]]:
        cells: dict[str, set[object]] = {name: set() for name in (*self._columns, "entered")}
        for part in self._whole():
            for name in filter(part.has, cells):
                cells[name].update(part.frame[name].dropna().tolist())
        return cells

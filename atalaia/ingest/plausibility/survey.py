"""A first look at a table: its places, days and counts as arrays, for the checks to judge."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import NoReturn
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.core.types import Floats, Ints
from atalaia.ingest.columns import KNOWN_COLUMNS
from atalaia.ingest.reading import CheckName
from atalaia.ingest.table import Table, read_valid_rows
from atalaia.ingest.values.days import LONGEST_DELAY_DAYS, Days
from atalaia.ingest.values.numbers import read_numbers
from atalaia.ingest.values.text import as_text, quoted, squeezed

COUNTS = ("cases", "positive", "tested", "controls")
NAMED_PLACES = ("area", "neighbourhood", "municipality", "postcode", "name")
POSITIONS = ("lon", "lat", "x", "y", "geometry")
_GROUPS = ("status", "result", "disease", "syndrome", "age_band")
_DATES = ("date", "onset", "notified")


@dataclass(frozen=True)
class DateUse:
    """What a command does with a table's dates.

    `start` and `end` are whether the user fixed them. With `drops_strays`, the command itself
    leaves out a few rows that lie far from the others, and says so. With `expects_growth`, counts
    that only rise are warned of, and do not stop the command.
    """

    matters: bool = True
    start: bool = False
    end: bool = False
    drops_strays: bool = True
    expects_growth: bool = False


@dataclass(frozen=True, eq=False)
class Survey:
    """Each array is made when a check first asks for it.

    A cell that cannot be read is passed over here, as the table's own reader will report it.
    """

    table: Table
    dates: DateUse = field(default_factory=DateUse)
    _codes: dict[str, Ints] = field(default_factory=dict)
    _numbers: dict[str, Floats] = field(default_factory=dict)

    @cached_property
    def counts(self) -> list[str]:
        """The columns of counts, the cases first. A line list has none."""
        return list(filter(self.table.has, COUNTS))

    @cached_property
    def people(self) -> str | None:
        """The column that the cases are compared with."""
        return next(filter(self.table.has, ("population", "tested", "controls")), None)

    @cached_property
    def date_column(self) -> str | None:
        return next(filter(self.table.has, _DATES), None)

    @cached_property
    def labels(self) -> list[str]:
        """The columns that name places or groups. An id is one unless it only numbers the rows."""
        layout = self.table.layout
        extra = layout.found.keys() - KNOWN_COLUMNS - layout.details - set(POSITIONS)
        names = [*filter(self.table.has, (*NAMED_PLACES, *_GROUPS)), *sorted(extra)]
        if self.counts and self.table.has("id"):
            is_unique = self.codes("id").max() + 1 == len(self.table.rows)
            if not (is_unique and self.date_column):
                names.append("id")
        return names

    @cached_property
    def series(self) -> Ints:
        """Numbers each combination of a place and a group.

        Where positions tell the places apart, a change in a place's name starts no new series.
        """
        positions = [one for one in POSITIONS if one in self.table.frame]
        names = [one for one in self.labels if one not in NAMED_PLACES] + positions
        if self.date_column != "notified" and self.table.has("notified"):
            names.append("notified")
        nameless = self.combined(map(self.codes, names))
        named = self.combined([nameless, *map(self._spelt, filter(self.table.has, NAMED_PLACES))])
        if not (positions and self.date_column and self.counts):
            return named
        slots = [self.combined([one, self.date_codes]).max() for one in (nameless, named)]
        return nameless if slots[0] == slots[1] else named

    @cached_property
    def slot(self) -> Ints:
        """Numbers each combination of a series and a date."""
        return self.combined([self.series, self.date_codes])

    @cached_property
    def date_codes(self) -> Ints:
        return self._date_codes(self.date_column)

    @cached_property
    def written_day(self) -> Ints:
        """Each row's day as an ordinal, or 0."""
        return self._days(self.date_column)

    @cached_property
    def day(self) -> Ints:
        """The same, but the day of notification where the onset is not credible."""
        onset = self.written_day
        if self.date_column == "notified" or not self.table.has("notified"):
            return onset
        notified = self._days("notified")
        credible = (onset <= notified) & (notified - onset <= LONGEST_DELAY_DAYS)
        return np.where(credible | (notified == 0), onset, notified)

    def codes(self, name: str) -> Ints:
        """Numbers a column's distinct cells, in the order that they first appear."""
        if name not in self._codes:
            cells = self.table.frame[name].to_numpy(object)
            codes = pd.factorize(cells)[0]
            self._codes[name] = pd.factorize(codes)[0] if (codes < 0).any() else codes
        return self._codes[name]

    def combined(self, columns: Iterable[Ints]) -> Ints:
        """Numbers the combinations of several columns of codes, in the same way."""
        columns = iter(columns)
        codes = next(columns, np.zeros(len(self.table.rows), np.int64))
        for column in columns:
            codes = pd.factorize(codes * (column.max(initial=0) + 1) + column)[0]
        return codes

    def numbers(self, name: str) -> Floats:
        """A column's values, with NaN where there is none."""
        if name not in self._numbers:
            cells = self._distinct(self.codes(name))
            values = pd.Series(np.nan, cells.frame.index)

            def read(part: Table) -> None:
                values[part.frame.index] = read_numbers(part, name, "count", blank_ok=True)

            try:
                read_valid_rows(cells, read, refuse=True)
            except InputError:
                values[:] = np.nan
            self._numbers[name] = np.asarray(values, np.float64)[self.codes(name)]
        return self._numbers[name]

    def header(self, name: str) -> str:
        return quoted(self.table.header(name))

    def row(self, position: int) -> str:
        return str(self.table.rows[position])

    def stop(self, check: CheckName, cause: Message, position: int, column: str | None) -> NoReturn:
        way_out = Message(
            "survey.accept", "If the file is right as it is, give --accept {check}.", check=check
        )
        self.table.fail(joined([cause, way_out]), position, column)

    def warn(self, doubt: Message) -> None:
        self.table.account.warn(doubt)

    def _spelt(self, name: str) -> Ints:
        """A column's codes, with one code for SAO JOSE and São José in a table of counts."""
        codes = self.codes(name)
        if not self.counts:
            return codes
        cells = self.table.frame[name].iloc[first_rows(codes)]
        return pd.factorize(np.array([squeezed(as_text(one)) for one in cells], object))[0][codes]

    def _date_codes(self, name: str | None) -> Ints:
        """A week's number needs the column year beside it."""
        return self.combined(map(self.codes, filter(self.table.has, [name or "date", "year"])))

    def _distinct(self, codes: Ints) -> Table:
        """The first row with each code. Reading these rows leaves no trace in the account."""
        at = first_rows(codes)
        frame, rows = self.table.frame.iloc[at], at.tolist()
        return replace(self.table, frame=frame, rows=rows, account=RowAccount(), broken={})

    def _days(self, name: str | None) -> Ints:
        if name is None:
            return np.zeros(len(self.table.rows), np.int64)
        zone = ZoneInfo(self.table.reading.timezone or "UTC")
        cells = self._distinct(codes := self._date_codes(name))
        days: Iterable[date | None]
        try:
            days = Days(zone, None, lambda: [self.table], periods=True).column(
                cells, name, lax=True
            )
        except InputError:
            days = [None] * len(cells.rows)
        return np.array([one.toordinal() if one else 0 for one in days], np.int64)[codes]


def first_rows(codes: Ints) -> Ints:
    """Where each code first appears, given that they are numbered in that order.

    >>> first_rows(np.array([0, 1, 0, 2, 1]))
    array([0, 1, 3])
    """
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))

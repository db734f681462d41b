"""Each person's category, measurement or survival time, for the models of values."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.ingest.headers import column_name
from atalaia.ingest.profiles import SINAN
from atalaia.ingest.records.selection import is_line_list
from atalaia.ingest.scans.counts import TableCounts
from atalaia.ingest.table import Table, is_empty
from atalaia.ingest.values.cells import by_value, yes_or_no
from atalaia.ingest.values.numbers import read_numbers
from atalaia.ingest.values.text import MISSING, as_text, listing, plain, quoted
from atalaia.scan.rows import Rows
from atalaia.scan.settings import Model

VALUE, CENSORED = "value", "censored"
OF_CATEGORIES: tuple[Model, ...] = ("multinomial", "ordinal")
MOST_CATEGORIES = 50
_UNLISTED = Message("values.unlisted", "their category is not among --categories.")


class ValueColumn:
    """Reads the values of one or more tables. Categories are numbered alike in all of them."""

    def __init__(self, model: Model, order: Sequence[str] = ()) -> None:
        self._model = model
        self._order = [as_text(one) for one in order]
        self._numbers = {_key(one): number for number, one in enumerate(self._order)}
        self._names = list(self._order)
        self._has_unlisted = False
        if isinstance(order, str) or "" in self._numbers or len(self._numbers) < len(order):
            raise InputError(
                Message(
                    "values.order",
                    "categories is a list that names each category once, from the lowest to the "
                    "highest.",
                )
            )

    def prepared(self, table: Table) -> Table:
        """In a line list, a measurement is a detail of its row, and does not name a group."""
        if not table.has(VALUE):
            table.missing(Message("values.column", "the column value (give --value COLUMN)"))
        if self._model in OF_CATEGORIES or not is_line_list(table):
            return table
        details = table.layout.details | {VALUE, CENSORED}
        return replace(table, layout=replace(table.layout, details=details))

    def listed(self, table: Table) -> Table:
        """The rows whose category was asked for."""
        if not self._order:
            return table
        codes, cells = table.distinct(VALUE)
        unlisted = [cell not in MISSING and _key(cell) not in self._numbers for cell in cells]
        self._has_unlisted |= any(unlisted)
        return table.leave_out(np.array(unlisted, bool)[codes], _UNLISTED)

    def read(self, table: Table, counts: TableCounts) -> TableCounts:
        """A row's cases become the people who share its value. The censored are not cases."""
        people, cases = counts.cases.astype(float), counts.cases
        codes, cells = table.distinct(VALUE)
        table.refuse((np.array(cells, object) == "")[codes], is_empty(table.header(VALUE)))
        if self._model in OF_CATEGORIES:
            values = by_value(table, VALUE, self._number, needed=True).astype(float)
        else:
            values = self._measurements(table)
        if self._model == "exponential" and table.has(CENSORED):
            cases = cases * ~by_value(table, CENSORED, yes_or_no, needed=True).astype(bool)
        return replace(counts, cases=cases, population=people, values=values)

    def concluded(self, rows: Rows) -> tuple[Rows, list[Message]]:
        """Once every table is read: the rows with their categories in order, and notes on them."""
        assert rows.values is not None
        present = np.unique(rows.values[rows.population > 0])
        if self._model == "exponential":
            note = Message(
                "values.censored_count",
                "Times that end in the event: {events}. Censored times: {censored}.",
                events=int(rows.cases.sum()),
                censored=int(rows.population.sum() - rows.cases.sum()),
            )
            return rows, [note]
        absent = [one for number, one in enumerate(self._order) if number not in present]
        if absent and self._has_unlisted:
            raise InputError(
                Message(
                    "values.absent",
                    "No row has the category {name}, and some rows have a category that is not "
                    "listed. Check the spelling in --categories. If it is right, take that "
                    "category out of the list.",
                    name=quoted(absent[0]),
                )
            )
        if len(present) < 2:
            raise InputError(
                Message("values.alike", "Everyone has the same value, so none can be compared.")
            )
        if self._model not in OF_CATEGORIES:
            return rows, []
        order = self._in_order(present.astype(int).tolist())
        rank = np.zeros(len(self._names))
        rank[order] = np.arange(len(order))
        names = tuple(self._names[number] for number in order)
        rows = replace(rows, values=rank[rows.values.astype(int)], categories=names)
        note = Message(
            "values.in_order",
            "The categories, from the lowest to the highest, are {names}.",
            names=listing(names),
        )
        return rows, [note] * (self._model == "ordinal")

    def _number(self, cell: str) -> int:
        if (name := _key(cell)) not in self._numbers:
            self._numbers[name] = len(self._names)
            self._names.append(cell)
        return self._numbers[name]

    def _measurements(self, table: Table) -> Floats:
        values = read_numbers(table, VALUE, "projected")
        table.refuse(
            np.abs(values) > 1e15, Message("values.too_large", "value is too large."), VALUE
        )
        if self._model == "exponential":
            cause = Message(
                "values.not_a_time",
                "a survival time must be above 0. For an event on the first day, write 0.5.",
            )
            table.refuse(values <= 0, cause, VALUE)
        elif table.layout.system is SINAN and column_name(table.header(VALUE)) == "nu_idade_n":
            return _sinan_years(table, values)
        return values

    def _in_order(self, present: list[int]) -> list[int]:
        if len(present) > MOST_CATEGORIES:
            raise InputError(
                Message(
                    "values.too_many_categories",
                    "The column of values has {n} categories, and the limit is {most}. Group "
                    "them, or use --model normal for a measurement.",
                    n=len(present),
                    most=MOST_CATEGORIES,
                )
            )
        if self._order:
            return present
        numbers = {at: _as_number(self._names[at]) for at in present}
        if all(map(math.isfinite, numbers.values())):
            return sorted(present, key=numbers.__getitem__)
        if self._model == "ordinal":
            raise InputError(
                Message(
                    "values.needs_order",
                    "The ordinal model needs the order of the categories. Give them from the "
                    "lowest to the highest, as in --categories mild,moderate,severe.",
                )
            )
        return sorted(present, key=lambda at: plain(self._names[at]))


def _sinan_years(table: Table, ages: Floats) -> Floats:
    """SINAN's first digit is the unit: 1 for hours, 2 for days, 3 for months and 4 for years."""
    if not (ages >= 1000).any():
        return ages  # someone has already turned them into years
    unit, number = np.divmod(ages, 1000)
    cause = Message("values.not_an_age", "its age is not one of SINAN's codes, such as 4025.")
    table.refuse((unit < 1) | (unit > 4), cause, VALUE)
    table.account.warn(
        Message(
            "values.sinan_ages",
            "SINAN's coded ages were turned into years. For example, 4025 is 25 years, and 3006 "
            "is 6 months.",
        )
    )
    return np.asarray(number / np.array([24 * 365.25, 365.25, 12, 1])[unit.astype(int) - 1])


def _key(name: str) -> str:
    """Signs are kept, as the blood group A+ is not A-."""
    return plain(name).rstrip(".")


def _as_number(name: str) -> float:
    try:
        return float(name.replace(",", "."))
    except ValueError:
        return math.nan

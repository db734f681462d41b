"""A user's table, with the means to say which rows of it are wrong."""

import re
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import TYPE_CHECKING, Any, NoReturn, TypeGuard, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from atalaia.core.account import Refusal, RowAccount
from atalaia.core.errors import InputError, RowError
from atalaia.core.messages import Message, joined
from atalaia.core.types import Bools, Column
from atalaia.ingest.columns import KNOWN_COLUMNS, Layout, Wanted, column_name
from atalaia.ingest.hints import (
    SAMPLE_ROWS,
    Hint,
    find_hints,
    with_evident_diseases,
    with_evident_status,
)
from atalaia.ingest.late_hints import LateHints
from atalaia.ingest.phrases import all_of, at_row
from atalaia.ingest.places.position_headers import with_evident_position
from atalaia.ingest.reading import Reading
from atalaia.ingest.values.text import as_text, as_texts, listing, quoted

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

Value = TypeVar("Value")

# In a shifted row any cell could be a name, a document's number or a coordinate.
_HARMLESS = re.compile(r".{0,3}|[-+]?\d{1,7}(?:[.,]\d\d?)?|#[A-Z/0]+[!?]?")

_NO_COLUMNS = Message("table.none", "none")
NO_ROWS = Message("table.no_rows", "there are no rows under the header.")


def has_geometry(frame: object) -> TypeGuard["GeoDataFrame"]:
    """Whether it is a GeoDataFrame with shapes. This is told without importing GeoPandas."""
    return getattr(frame, "active_geometry_name", None) is not None


class FaultyRowsError(RowError):
    """Rows with a fault of their own, so that the file could be read without them."""

    labels: pd.Index
    refusals: list[Refusal]


@dataclass(frozen=True, eq=False)
class Table:
    """Cells as they were given, under our names, in a frame whose index never changes.

    `rows` numbers them as a spreadsheet or the user's frame does. `broken` gives, by that index,
    why a row could not be split into cells.
    """

    source: str
    frame: pd.DataFrame
    rows: Sequence[Hashable]
    layout: Layout
    reading: Reading
    account: RowAccount
    delimiter: str | None = None
    broken: Mapping[int, str] = field(default_factory=dict)
    hints: Mapping[Hint, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        source: str,
        given: pd.DataFrame,
        rows: Sequence[Hashable],
        reading: Reading | None = None,
        extra: Collection[str] = (),
    ) -> "Table":
        """A table from a DataFrame or a GeoDataFrame."""
        reading = reading or Reading()
        given = given.reset_index(drop=True)
        sample = given.head(SAMPLE_ROWS).to_numpy(object).tolist()
        layout = Wanted(reading, extra).layout(source, list(given.columns))
        layout = with_evident_diseases(with_evident_position(layout, sample), sample)
        layout = with_evident_status(layout, sample)
        columns = {name: given.iloc[:, at[0]] for name, at in layout.found.items()}
        frame = pd.DataFrame(columns, index=given.index)
        if has_geometry(given):
            from geopandas import GeoDataFrame

            frame = GeoDataFrame(frame).set_geometry(given.geometry.rename("geometry"))
        hints = find_hints(layout, sample)
        late = LateHints(layout, sample, hints)
        late.look([given.iloc[SAMPLE_ROWS:, at].to_numpy(object) for at in late.positions])
        return cls(source, frame, rows, layout, reading, RowAccount(read=len(given)), hints=hints)

    def has(self, *names: str) -> bool:
        """Whether all these columns are there."""
        return set(names) <= self.layout.found.keys()

    def header(self, name: str) -> str:
        """What the file calls one of our columns."""
        return self.layout.headers[self.layout.found[name][0]]

    def is_guess(self, name: str) -> bool:
        """Whether a column is there only by a synonym, and not by our name or the user's word."""
        said = [*self.reading.columns, self.header(name)] if self.has(name) else [name]
        return name not in map(column_name, said)

    def column(self, name: str) -> "pd.Series[Any]":
        """The one column with this name."""
        if not self.has(name):
            self.missing(the_column(name))
        if len(found := self.layout.found[name]) > 1:
            headers = all_of(quoted(self.layout.headers[at]) for at in found)
            self.fail(
                Message(
                    "table.two_columns",
                    "the columns {headers} both mean {name}. Remove or rename one.",
                    headers=headers,
                    name=name,
                )
            )
        self.account.columns_used.add(name)
        return self.frame[name]

    def text(self, name: str) -> list[str]:
        """A column of ids or labels."""
        return as_texts(self.column(name).tolist())

    def distinct(self, name: str) -> tuple[NDArray[np.intp], list[str]]:
        """Each row's place among a column's distinct cells, and those cells as text."""
        column = self.column(name).to_numpy(object)
        codes, cells = pd.factorize(column)
        if (codes < 0).any():  # looking for missing cells is slow, and text files have none
            codes, cells = pd.factorize(column, use_na_sentinel=False)
        return codes, as_texts(cells.tolist())

    def ask_about(self, hint: Hint, doubt: Message) -> None:
        """Stop if an unknown column seems to be this one of ours."""
        if header := self.hints.get(hint):
            self.fail(
                Message(
                    "table.unknown_column",
                    "the column {header} seems to {doubt}. Give --column {mapping}, or else "
                    "--ignore {header}.",
                    header=quoted(header),
                    doubt=doubt,
                    mapping=quoted(f"{hint}={header}"),
                )
            )

    def unused(self) -> list[str]:
        """The headers of the columns that nothing has read."""
        used = {self.layout.found[name][0] for name in self.account.columns_used}
        return [one for at, one in enumerate(self.layout.headers) if one and at not in used]

    def describe(self, profile: bool = True) -> tuple[Message, ...]:
        """How the file was understood, once it has been read. The profile can be left out."""
        used = [name for name in self.layout.found if name in self.account.columns_used]
        lines = dict(self.account.understood)
        if profile:
            title = (
                self.layout.system.title
                if self.layout.system
                else Message("table.no_profile", "none")
            )
            lines[Message("table.profile", "Profile")] = title
        lines[Message("table.columns", "Columns")] = ", ".join(
            f"{name} = {quoted(self.header(name))}" for name in used
        )
        lines[Message("table.columns_not_used", "Columns not used")] = (
            listing(self.unused()) or _NO_COLUMNS
        )
        return tuple(
            Message("table.understood", "{topic}: {text}", topic=topic, text=text)
            for topic, text in lines.items()
        )

    def missing(self, what: Message, *advice: Message) -> NoReturn:
        """Refuse a table that lacks columns, saying which of ours it has."""
        # Other headers are not shown: in a file with no header row they are someone's record.
        known = ", ".join(name for name in self.layout.found if name in KNOWN_COLUMNS)
        cause = Message(
            "table.missing",
            "the header row lacks {what}. Recognised columns: {known}. "
            "Name any other with --column OURS=THEIRS.",
            what=what,
            known=known or _NO_COLUMNS,
        )
        self.fail(joined([cause, *advice]) if advice else cause)

    def only(self, keep: Bools) -> "Table":
        """Some of the rows, under their own numbers."""
        if keep.all():
            return self
        rows = list(compress(self.rows, keep.tolist()))
        return replace(self, frame=self.frame[keep], rows=rows)

    def leave_out(self, unwanted: Bools, cause: Message) -> "Table":
        """The other rows. These are sound, but of no use here, and are counted."""
        self.account.left_out[cause] += int(unwanted.sum())
        return self.only(~unwanted)

    def fail(
        self, cause: Message, position: int | None = None, column: str | None = None
    ) -> NoReturn:
        """Refuse the whole table, perhaps for what one row shows."""
        if position is None:
            raise InputError(joined([self.source, cause], ": "))
        row = self.rows[position]
        raise RowError(at_row(self.source, row), cause, row, column)

    def refuse(self, bad: Bools, cause: Message, column: str | None = None) -> None:
        """Refuse the bad rows, if any.

        The cause may have a field `{cell}`, made with `cell="…"`. The error then shows the first
        bad row's cell in `column`, if it is harmless. The list of refused rows never shows a cell.
        """
        if not bad.any():
            return
        first = cause
        if column is not None and "cell" in cause.values:
            cell = as_text(self.column(column).iloc[int(bad.argmax())])
            if column == "id" or _HARMLESS.fullmatch(cell):
                first = cause.with_values(cell=quoted(cell))
        causes = np.array(["", cause], object)
        self.refuse_each(causes[np.asarray(bad, np.intp)], column, first)

    def refuse_empty(self, empty: Bools, column: str) -> None:
        """Refuse the rows that have nothing in a column."""
        self.refuse(empty, is_empty(column), column)

    def refuse_each(
        self, causes: Column, column: str | None = None, first: Message | None = None
    ) -> None:
        """Refuse the rows that have a cause. `causes` is an array of objects, with "" for no cause.

        The error gives the first row's cause, or else `first`, which may say more about that row.
        """
        if not len(at := np.flatnonzero(causes != "")):
            return
        cause = first or causes[at[0]]
        if len(at) > 1:
            others = Message(
                "table.same_fault", "{n} more {n|row has|rows have} the same fault.", n=len(at) - 1
            )
            cause = joined([cause, others])
        row = self.rows[at[0]]
        header = self.header(column) if column in self.layout.found else ""
        shared = {one: one for one in causes[at].tolist()}  # equal causes are kept in memory once
        error = FaultyRowsError(at_row(self.source, row), cause, row, column)
        error.labels = self.frame.index[at]
        error.refusals = [Refusal(self.rows[i], header, shared[causes[i]]) for i in at.tolist()]
        raise error


def in_words(column: str) -> str:
    """One of our columns in a sentence, where its English name would puzzle other readers.

    >>> from atalaia.core.language import shown, speaking
    >>> with speaking("pt"):
    ...     [shown(in_words(one)) for one in ("neighbourhood", "onset", "lon")]
    ['bairro', 'início dos sintomas', 'lon']
    """
    words = {
        "neighbourhood": Message("area_names.neighbourhood", "neighbourhood"),
        "onset": Message("table.onset", "onset"),
        "notified": Message("table.notified", "notified"),
    }
    return words.get(column, column)


def the_column(name: str) -> Message:
    return Message("table.the_column", "the column {name}", name=name)


def is_empty(column: str) -> Message:
    return Message("table.empty", "{column} is empty.", column=column)


def read_valid_rows(table: Table, read: Callable[[Table], Value], refuse: bool) -> Value:
    """Read a table. With `refuse`, faulty rows go into its account and the rest are read afresh.

    Each check finds all its rows at once, so the number of tries does not grow with the table.
    """
    account = table.account
    while True:
        before = account.left_out.copy(), account.remarks.copy(), account.duplicated
        try:
            if table.broken:
                causes = [table.broken.get(label, "") for label in table.frame.index]
                table.refuse_each(np.array(causes, object))
            return read(table)
        except FaultyRowsError as error:
            if not refuse:
                raise
            account.left_out, account.remarks, account.duplicated = before
            account.refused += error.refusals
            table = table.only(~table.frame.index.isin(error.labels))


def check_enough(table: Table) -> None:
    """A file with more faulty rows than sound ones has probably been misunderstood."""
    account = table.account
    refused = len(account.refused) - account.misspelt
    sound = account.read - refused
    if refused > sound and (table.reading.bad_rows is None or not sound):
        sentences = [
            Message(
                "table.too_many_refused",
                "{refused} of its {read} rows cannot be used.",
                refused=refused,
                read=account.read,
            ),
            account.reasons()[0],
        ]
        if sound:
            sentences.append(
                Message("table.use_the_rest", "To use the rest, add --bad-rows refuse.")
            )
        table.fail(joined(sentences))
    if account.left_out.total() and not account.used + account.duplicated + account.misspelt:
        table.fail(
            Message(
                "table.none_used",
                "none of its rows is used. {notes}",
                notes=joined(account.notes()),
            )
        )

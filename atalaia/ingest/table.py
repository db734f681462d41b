"""A user's table, with the means to say which row of it is wrong."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import compress
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from atalaia.errors import InputError, RowError

_ALIASES = {
    "longitude": "lon",
    "long": "lon",
    "lng": "lon",
    "latitude": "lat",
    "casos": "cases",
    "controles": "controls",
    "populacao": "population",
    "testados": "tested",
    "positivos": "positive",
    "nome": "name",
    "data": "date",
    "sintomas": "symptoms",
    "participante": "participant",
    "resultado": "result",
}
KNOWN_COLUMNS = frozenset({"id", "x", "y", "area", "status", *_ALIASES.values()})


def plain(text: object) -> str:
    """Text without its case and accents, and with "_" for its spaces."""
    letters = unicodedata.normalize("NFKD", str(text)).casefold()
    kept = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return "_".join(kept.split())


def column_name(header: object) -> str:
    """A header without its case, accents and spacing, and in English where it is one of ours.

    >>> column_name(" População ")
    'population'
    """
    name = plain(header)
    return _ALIASES.get(name, name)


def as_text(value: object) -> str:
    """A cell as an id or a label: trimmed, with one spelling of each accent, and 7.0 as 7."""
    if not isinstance(value, str):
        if value is None or value is pd.NA or value != value:
            return ""
        whole = isinstance(value, float | np.floating) and float(value).is_integer()
        value = str(int(value) if whole else value)  # type: ignore[call-overload]
    return value.strip() if value.isascii() else unicodedata.normalize("NFC", value).strip()


def quoted(value: object) -> str:
    """A user's text fit for a message: short, on one line, and with no control characters."""
    text = re.sub(r"\s+", " ", str(value))
    return repr(text if len(text) <= 40 else text[:39] + "…")


def suggestion(given: str, known: Iterable[str]) -> str:
    """
    >>> suggestion("SAO JOAO", ["Centro", "São João"])
    "Did you mean 'São João'?"
    """
    names = {plain(name): name for name in known}
    near = get_close_matches(plain(given), list(names), n=1)
    return f"Did you mean {quoted(names[near[0]])}?" if near else ""


@dataclass(frozen=True, eq=False)
class Table:
    """Cells as they were given. `rows` numbers them as a spreadsheet or the frame's index does."""

    source: str
    frame: pd.DataFrame
    rows: Sequence[Hashable]
    delimiter: str | None = None
    notes: tuple[str, ...] = ()

    def has(self, *names: str) -> bool:
        """Whether all these columns are there."""
        return set(names) <= set(map(column_name, self.frame.columns))

    def column(self, name: str) -> "pd.Series[Any]":
        """The one column with this name."""
        found = [i for i, header in enumerate(self.frame.columns) if column_name(header) == name]
        if len(found) > 1:
            headers = " and ".join(quoted(self.frame.columns[i]) for i in found)
            self.fail(f"the columns {headers} both mean {name}. Remove or rename one.")
        if not found:
            self.missing(f"the column {name}")
        return self.frame.iloc[:, found[0]]

    def text(self, name: str) -> list[str]:
        """A column of ids or labels."""
        return [as_text(value) for value in self.column(name).tolist()]

    def missing(self, what: str) -> NoReturn:
        """Refuse a table that lacks columns, saying which of ours it has."""
        # Other headers are not shown: in a file with no header row they are someone's record.
        known = [name for name in map(column_name, self.frame.columns) if name in KNOWN_COLUMNS]
        self.fail(f"the header row lacks {what}. Recognised columns: {', '.join(known) or 'none'}.")

    def only(self, keep: Any) -> "Table":
        """Some of the rows, under their own numbers."""
        if keep.all():
            return self
        return replace(self, frame=self.frame[keep], rows=list(compress(self.rows, keep)))

    def fail(self, cause: str, position: int | None = None, column: str | None = None) -> NoReturn:
        """Refuse the table, or one row of it."""
        if position is None:
            raise InputError(f"{self.source}: {cause}")
        row = self.rows[position]
        raise RowError(f"{self.source}, row {row}", cause, row, column)

    def refuse(self, bad: Any, cause: str, show: str | None = None) -> None:
        """Refuse the first bad row, if any. Its cell in column `show` takes the place of {}."""
        if count := int(bad.sum()):
            position = int(bad.argmax())
            if show is not None and "{}" in cause:
                cause = cause.replace("{}", quoted(as_text(self.column(show).iloc[position])), 1)
            others = "1 more row has" if count == 2 else f"{count - 1:,} more rows have"
            self.fail(cause + (f" {others} the same fault." if count > 1 else ""), position, show)

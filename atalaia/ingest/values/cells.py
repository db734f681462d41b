"""Reading a column of words, each distinct cell once."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from atalaia.core.types import Column
from atalaia.ingest.table import Table
from atalaia.ingest.values.dates import DoubtError
from atalaia.ingest.values.text import MISSING, plain

Value = TypeVar("Value")

YES_NO = dict.fromkeys(("yes", "y", "true", "1", "sim", "s", "verdadeiro"), True)
YES_NO |= dict.fromkeys(("no", "n", "false", "0", "nao", "falso"), False)


def by_value(
    table: Table,
    name: str,
    read: Callable[[str], Any],
    needed: bool = False,
    discreet: str | None = None,
) -> Column:
    """An empty cell, NA or NULL, or an absent column, gives None. `read` raises ValueError.

    `discreet` is the cause to keep where `read`'s quotes the cell. Such a column is free text,
    in which only an empty cell is empty.
    """
    if not needed and not table.has(name):
        return np.full(len(table.rows), None)
    codes, cells = table.distinct(name)
    values, causes = np.full(len(cells), None), np.full(len(cells), "", object)
    first = ""
    for code, text in enumerate(cells):
        try:
            if text and (discreet or text not in MISSING):
                values[code] = read(text)
            elif needed:
                raise ValueError("is empty.")
        except DoubtError as error:
            table.fail(f"{name} {error}", int((codes == code).argmax()), name)
        except ValueError as error:
            causes[code], first = f"{name} {discreet or error}", first or f"{name} {error}"
    if first:
        table.refuse_each(causes[codes], name, first)
    return values[codes]


def one_of(meanings: Mapping[str, Value]) -> Callable[[str], Value]:
    """A reader for a column with a few known words."""

    def read(text: str) -> Value:
        if plain(text) not in meanings:
            raise ValueError(f"must be one of {', '.join(meanings)}, or empty.")
        return meanings[plain(text)]

    return read


yes_or_no = one_of(YES_NO)

"""Reading a column of words, each distinct cell once."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import TypeVar

import numpy as np

from atalaia.core.errors import message_of
from atalaia.core.messages import Message, joined
from atalaia.core.types import Column
from atalaia.ingest.table import Table
from atalaia.ingest.values.dates import DoubtError
from atalaia.ingest.values.text import MISSING, plain

Value = TypeVar("Value")

YES_NO = dict.fromkeys(("yes", "y", "true", "1", "sim", "s", "verdadeiro"), True)
YES_NO |= dict.fromkeys(("no", "n", "false", "0", "nao", "falso"), False)
_EMPTY = Message("cells.empty", "is empty.")


def by_value(
    table: Table,
    name: str,
    read: Callable[[str], object],
    needed: bool = False,
    discreet: Message | None = None,
) -> Column:
    """Read a column with `read`, which raises ValueError with a Message for a bad cell.

    That message is a phrase that follows the column's name, such as "is in the future.". An empty
    cell, NA, NULL or an absent column gives None.

    Give `discreet` for a column of free text, where the message of `read` quotes the cell. The list
    of refused rows then gives `discreet` as the cause. In such a column NA and NULL are not empty.
    """
    if not needed and not table.has(name):
        return np.full(len(table.rows), None)
    codes, cells = table.distinct(name)
    values = np.full(len(cells), None)
    causes = np.full(len(cells), "", object)
    named = cache(lambda phrase: of_column(name, phrase))  # many cells may have the same fault
    first = None
    for code, text in enumerate(cells):
        try:
            if text and (discreet or text not in MISSING):
                values[code] = read(text)
            elif needed:
                raise ValueError(_EMPTY)
        except DoubtError as error:
            table.fail(named(message_of(error)), int((codes == code).argmax()), name)
        except ValueError as error:
            causes[code] = named(discreet or message_of(error))
            first = first or named(message_of(error))
    if first:
        table.refuse_each(causes[codes], name, first)
    return values[codes]


def of_column(name: str, phrase: str) -> Message:
    """A sentence whose subject is a column.

    >>> of_column("date", "is in the future.")
    'date is in the future.'
    """
    return joined([name, phrase])


def one_of(meanings: Mapping[str, Value]) -> Callable[[str], Value]:
    """A reader for a column with a few known words."""
    unknown = Message(
        "cells.not_one_of", "must be one of {words}, or empty.", words=", ".join(meanings)
    )

    def read(text: str) -> Value:
        if plain(text) not in meanings:
            raise ValueError(unknown)
        return meanings[plain(text)]

    return read


yes_or_no = one_of(YES_NO)

"""The columns in which a system marks a row as one that must not be counted."""

from collections.abc import Iterable, Iterator
from itertools import compress
from typing import Literal

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Bools
from atalaia.ingest.headers import header_key
from atalaia.ingest.profile_columns import numbered
from atalaia.ingest.profiles import SINAN
from atalaia.ingest.records.codes import code_of, codes_of, meaning_of
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import quoted

Mark = Literal["withdrawn", "duplicate"]

_SHORTEST_STEM = 5


def marks(table: Table, mark: Mark) -> Iterator[tuple[str, Bools]]:
    """The header of each such column, and the rows that it marks."""
    system = table.layout.system or SINAN
    listed = system.withdrawn if mark == "withdrawn" else {**SINAN.duplicates, **system.duplicates}
    values = {header_key(header): codes_of(words, True) for header, words in listed.items()}
    for name in numbered(mark, table.layout.found):
        places, cells = table.distinct(name)
        own = values[header_key(table.header(name))]
        is_marked = np.array([meaning_of(cell, own) for cell in cells], bool)
        if system.needed:
            _doubt_spellings(table, name, own, compress(cells, ~is_marked))
        yield table.header(name), is_marked[places]


def marked(table: Table, mark: Mark) -> Bools:
    found = np.zeros(len(table.rows), bool)
    for _, rows in marks(table, mark):
        found |= rows
    return found


def _doubt_spellings(table: Table, name: str, listed: Iterable[str], others: Iterable[str]) -> None:
    """A user's profile that lists Cancelada would count the rows that say Cancelado."""
    if near := [cell for cell in others if any(_begins_as(code_of(cell), one) for one in listed)]:
        table.account.warn(
            Message(
                "marks.nearly_listed",
                "The column {header} has the value {value}, which is nearly one that the profile "
                "leaves out. Its rows are counted. If they should not be, add it to the profile.",
                header=quoted(table.header(name)),
                value=quoted(min(near, key=len)),
            )
        )


def _begins_as(code: str, listed: str) -> bool:
    """
    >>> [_begins_as(one, "cancelada") for one in ("cancelado", "canceladapelolab", "naocancelada")]
    [True, True, False]
    """
    stem = listed[: max(_SHORTEST_STEM, len(listed) - 2)]
    return len(stem) >= _SHORTEST_STEM and stem.isalpha() and code.startswith(stem)

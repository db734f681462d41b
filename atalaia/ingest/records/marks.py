"""The columns in which a system marks a row as one that must not be counted."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from atalaia.core.types import Bools
from atalaia.ingest.headers import header_key
from atalaia.ingest.profile_columns import numbered
from atalaia.ingest.profiles import SINAN
from atalaia.ingest.records.codes import codes_of, meaning_of
from atalaia.ingest.table import Table

Mark = Literal["withdrawn", "duplicate"]


def marks(table: Table, mark: Mark) -> Iterator[tuple[str, Bools]]:
    """The header of each such column, and the rows that it marks."""
    system = table.layout.system or SINAN
    listed = system.withdrawn if mark == "withdrawn" else {**SINAN.duplicates, **system.duplicates}
    values = {header_key(header): codes_of(words, True) for header, words in listed.items()}
    for name in numbered(mark, table.layout.found):
        places, cells = table.distinct(name)
        own = values[header_key(table.header(name))]
        yield table.header(name), np.array([meaning_of(c, own) for c in cells], bool)[places]


def marked(table: Table, mark: Mark) -> Bools:
    found = np.zeros(len(table.rows), bool)
    for _, rows in marks(table, mark):
        found |= rows
    return found

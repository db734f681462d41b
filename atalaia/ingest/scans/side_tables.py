"""The small tables that come beside a scan's cases: links, centres and known risks."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable

import pandas as pd

from atalaia.core.messages import Message
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.satscan.text import safely_quoted
from atalaia.ingest.table import NO_ROWS, Table, read_valid_rows
from atalaia.ingest.values.text import plain, quoted


def read_side_table(
    given: pd.DataFrame | File, reading: Reading, extra: Collection[str] = ()
) -> Table:
    """Every row must be whole. Of the cases' `reading`, only the form of cells applies."""
    own = Reading(profile="none", decimal=reading.decimal, date_order=reading.date_order)
    table = read_table(given, own, extra)
    if not table.rows:
        table.fail(NO_ROWS)
    return read_valid_rows(table, lambda whole: whole, refuse=False)


def first_column(table: Table, names: Iterable[str]) -> str | None:
    return next(filter(table.has, names), None)


def id_finder(ids: Iterable[str]) -> Callable[[str], str | None]:
    """Finds an id as it is written. Case, accents and spacing may differ if only one id fits.

    >>> find = id_finder(["São José", "a", "A"])
    >>> find("SAO  JOSE"), find("a"), find("á")
    ('São José', 'a', None)
    """
    spelt = {one: plain(one) for one in set(ids)}
    counts = Counter(spelt.values())
    loose = {spelling: one for one, spelling in spelt.items() if counts[spelling] == 1}
    return lambda name: name if name in spelt else loose.get(plain(name))


def shown_name(name: str) -> str:
    """The subject of a sentence. A cell that may be a coordinate is not quoted."""
    is_safe = safely_quoted(name) == quoted(name)
    return quoted(name) if is_safe else Message("side_tables.name_given", "the name given")

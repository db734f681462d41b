"""What tells one record from another."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Column
from atalaia.ingest.places.gazetteer import ibge_code
from atalaia.ingest.records.diseases import disease_name
from atalaia.ingest.table import Table
from atalaia.ingest.values.cells import by_value
from atalaia.ingest.values.days import Days
from atalaia.ingest.values.text import squeezed

_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d\d?", re.ASCII)
_WITH_DECIMAL = re.compile(r"([a-z]\d\d)(_?)(\d)", re.ASCII)


def read_ids(table: Table, name: str, needed: bool = False) -> Column:
    """A column of ids as text, with their leading zeros, and None where there is none."""
    if not (needed or table.has(name)):
        return np.full(len(table.rows), None)
    cells = table.column(name).to_numpy(object, copy=True)
    if _are_digits(cells):
        return cells
    ids = by_value(table, name, str if needed else _unless_placeholder, needed)
    for position, one in enumerate(ids.tolist()):
        if one and "E+" in one and _ROUNDED.fullmatch(one):
            table.fail(
                Message(
                    "identities.rounded",
                    "a spreadsheet has rounded {name} to a form such as 2,6E+11, so different "
                    "people would be taken for one. Use the file as it was first exported.",
                    name=name,
                ),
                position,
                name,
            )
    return ids


def _are_digits(cells: Column) -> bool:
    """Most ids are plain numbers, which need no cleaning one by one."""
    if pd.api.types.infer_dtype(cells, skipna=False) != "string":
        return False
    texts = cells.tolist()
    return all(texts) and (digits := "".join(texts)).isascii() and digits.isdigit()


def _unless_placeholder(text: str) -> str | None:
    is_none = not text[-1].isdigit() and squeezed(text) in ("", "sn", "semnumero", "ignorado")
    return None if is_none else text


def record_ids(table: Table, days: Days) -> Column:
    """Stored pseudonyms are made of these, so they must never change.

    A profile's ids are numbers, which lose their zeros in a spreadsheet and are the same without.
    SINAN's is unique only within its notifying municipality, day and disease.
    """
    return _whole_ids(table, days, read_ids(table, "id"), squeezed)


def respelt_ids(table: Table, days: Days) -> Column:
    """The id that each row would have if its disease's code were spelt the other way, or None.

    SINAN's exports write Zika as A92.8 or as A928, and a stored id keeps the spelling that it had.
    """
    respelt = np.full(len(table.rows), None)
    if _is_local(table) and table.has("disease"):
        places, cells = table.distinct("disease")
        rows = np.array([_respelt(cell) != squeezed(cell) for cell in cells], bool)[places]
        if rows.any():
            part = table.only(rows)
            respelt[rows] = _whole_ids(part, days, read_ids(part, "id"), _respelt)
    return respelt


def repeated_ids(table: Table, days: Days) -> Bools:
    """The rows whose record comes again in a later row, however its disease's code is spelt."""
    again = np.zeros(len(table.rows), bool)
    if not table.has("id"):
        return again
    ids = read_ids(table, "id")
    numbers = ids
    if table.layout.profile and table.layout.profile.id_prefix:
        numbers = np.array([one and one.lstrip("0") for one in ids.tolist()], object)
    # Only the rows that share a number need their whole ids.
    places, _ = pd.factorize(numbers)
    shared = (places >= 0) & (np.bincount(places + 1)[places + 1] > 1)
    part = table.only(shared)
    keys = [places[shared], *(pd.factorize(one)[0] for one in _scope(part, days, disease_name))]
    again[shared] = pd.DataFrame(np.column_stack(keys)).duplicated(keep="last")
    return again


def _whole_ids(table: Table, days: Days, ids: Column, spell: Callable[[str], str]) -> Column:
    profile = table.layout.profile
    if profile is None or profile.id_prefix is None or not table.has("id"):
        return ids
    tails = np.full(len(ids), "", object)
    for part in _scope(table, days, spell):
        places, distinct = pd.factorize(part)
        tails += np.array([f" {one}" for one in (*distinct, None)], object)[places]
    pairs = zip(ids.tolist(), tails.tolist(), strict=True)
    return np.array([n and f"{profile.id_prefix} {n.lstrip('0')}{t}" for n, t in pairs], object)


def _is_local(table: Table) -> bool:
    """Whether each municipality numbers its own notifications."""
    profile = table.layout.profile
    return bool(profile and profile.id_prefix and "notifier" in profile.columns and table.has("id"))


def _scope(table: Table, days: Days, spell: Callable[[str], str]) -> list[Column]:
    if not _is_local(table):
        return []
    return [
        by_value(table, "notifier", lambda text: ibge_code(text) or text),
        days.column(table, "notified", lax=True),
        by_value(table, "disease", spell),
    ]


def _respelt(code: str) -> str:
    """
    >>> _respelt("A92.8"), _respelt("A928"), _respelt("A90")
    ('a928', 'a92_8', 'a90')
    """
    parts = _WITH_DECIMAL.fullmatch(squeezed(code))
    return f"{parts[1]}{'' if parts[2] else '_'}{parts[3]}" if parts else squeezed(code)

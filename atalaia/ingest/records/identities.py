"""What tells one record from another."""

import re

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Column
from atalaia.ingest.places.gazetteer import ibge_code
from atalaia.ingest.profiles import SINAN
from atalaia.ingest.table import Table
from atalaia.ingest.values.cells import by_value
from atalaia.ingest.values.days import Days
from atalaia.ingest.values.text import squeezed

_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d\d?", re.ASCII)


def read_ids(table: Table, name: str, needed: bool = False) -> Column:
    """A column of ids as text, with their leading zeros, and None where there is none."""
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


def _unless_placeholder(text: str) -> str | None:
    is_none = not text[-1].isdigit() and squeezed(text) in ("", "sn", "semnumero", "ignorado")
    return None if is_none else text


def record_ids(table: Table, days: Days) -> Column:
    """Stored pseudonyms are made of these, so they must never change.

    A profile's ids are numbers, which lose their zeros in a spreadsheet and are the same without.
    SINAN's is unique only within its notifying municipality, day and disease.
    """
    ids = read_ids(table, "id")
    profile = table.layout.profile
    if profile is None or not table.has("id"):
        return ids
    parts = []
    if profile is SINAN:
        parts = [
            by_value(table, "notifier", lambda text: ibge_code(text) or text),
            days.column(table, "notified", lax=True),
            by_value(table, "disease", squeezed),
        ]
    whole = [
        number and " ".join([profile.name, number.lstrip("0"), *map(str, rest)])
        for number, *rest in zip(ids, *parts, strict=True)
    ]
    return np.array(whole, object)

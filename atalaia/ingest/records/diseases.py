"""Which disease each row is of."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from atalaia.core.types import Bools, Ints, Objects
from atalaia.ingest.profiles import SINAN, DiseaseCodes
from atalaia.ingest.records.codes import code_of, codes_of, meaning_of
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import MISSING, plain, squeezed

_FILLERS = frozenset(
    [
        "febre",
        "fever",
        "fiebre",
        "doenca",
        "disease",
        "enfermedad",
        "infeccao",
        "infection",
        "aguda",
        "virus",
        "classico",
        "de",
        "do",
        "da",
        "por",
        "pelo",
    ]
)


@dataclass(frozen=True, eq=False)
class RowDiseases:
    """`notified` and `final` give each row's place in `names`, where "" stands for no disease.

    The two differ where a notification of one disease was confirmed as another. A disease that
    the profile does not know has its cell for a `label`.
    """

    names: list[str]
    labels: list[str]
    notified: Ints
    final: Ints

    def are(self, name: str) -> Bools:
        return np.asarray(np.array([one == name for one in self.names], bool)[self.final])


def known_diseases(table: Table) -> Mapping[str, DiseaseCodes]:
    system = table.layout.system
    return system.diseases if system and system.diseases else SINAN.diseases


def disease_name(text: str, known: Mapping[str, DiseaseCodes] = SINAN.diseases) -> str:
    """
    >>> [disease_name(one) for one in ("A92.0", "A90 - Dengue", "Vírus Zika", "Covid_19")]
    ['chikungunya', 'dengue', 'zika', 'covid19']
    """
    return _named(text, _codes(known))


def _codes(known: Mapping[str, DiseaseCodes]) -> dict[str, str]:
    return {code_of(code): name for name, own in known.items() for code in (name, *own.codes)}


def _named(text: str, codes: Mapping[str, str]) -> str:
    if text in MISSING:
        return ""
    if name := meaning_of(text, codes):
        return name
    # "Febre de chikungunya" names that disease. "Dengue ou Zika" and "dengue-like" name others.
    words = "_".join(one for one in re.split(r"[\W_]+", plain(text)) if one not in _FILLERS)
    return words if words in codes.values() else squeezed(text)


def forms(table: Table) -> tuple[Ints, list[str]]:
    """Each row's place among the diseases that were notified, and their names."""
    if not table.has("disease"):
        return np.zeros(len(table.rows), np.int64), [""]
    known = known_diseases(table)
    cut = {code_of(code): name for name, own in known.items() for code in own.cut_codes}
    codes = _codes(known) | cut
    places, cells = table.distinct("disease")
    return places, [_named(cell, codes) for cell in cells]


def read_diseases(table: Table, column: str = "disease") -> RowDiseases:
    """A row's disease is the one that it was confirmed as, or else the one notified.

    With the column "status", only the rows that are confirmed as some disease have one.
    """
    known = known_diseases(table)
    places, cells = np.zeros(len(table.rows), np.int64), [""]
    if column != "status" and table.has(column):
        places, cells = table.distinct(column)
    confirmed = _confirmed(table, known)
    codes = _codes(known)
    given = [_named(cell, codes) for cell in cells]
    for number, (name, own) in enumerate(known.items()):
        # A code that has lost its last digit is taken for the disease that its rows confirm.
        cut = np.isin(given, list(map(code_of, own.cut_codes)))
        if cut.any() and (confirmed[cut[places]] == number).any():
            given = [name if is_cut else one for one, is_cut in zip(given, cut, strict=True)]
    numbers, names = pd.factorize(np.array([*known, *given], object))
    labels = dict(zip(given, cells, strict=True)) | {name: name for name in known}
    notified = numbers[len(known) :][places]
    may_change = (notified < len(known)) | (column == "status")
    final = np.where((confirmed >= 0) & may_change, confirmed, notified)
    return RowDiseases(list(names), [labels[name] for name in names], notified, final)


def _confirmed(table: Table, known: Mapping[str, DiseaseCodes]) -> Ints:
    """The number of the disease that each row's status names, or -1."""
    if not table.has("status"):
        return np.full(len(table.rows), -1)
    meanings: dict[str, int] = {}
    for number, own in enumerate(known.values()):
        meanings |= codes_of(own.confirmed_by, number)
    if not (table.layout.system and table.layout.system.diseases):
        # SINAN's labels mean the same in any file, and its numbers do not.
        meanings = {word: number for word, number in meanings.items() if not word.isdigit()}
    places, cells = table.distinct("status")
    found = [meaning_of(cell, meanings) for cell in cells]
    return np.array([-1 if one is None else one for one in found], np.int64)[places]


def diseases(table: Table) -> Objects:
    """Each row's disease by name, if the profile knows it; "other" if not; and "" if not stated."""
    found, known = read_diseases(table), known_diseases(table)
    names = [name if name in known or not name else "other" for name in found.names]
    return np.array(names, object)[found.final]

"""Who was severely ill, and who died. Nothing here refuses a row."""

import re

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Ints
from atalaia.ingest.records.codes import codes_of, meaning_of
from atalaia.ingest.records.diseases import read_diseases
from atalaia.ingest.table import Table
from atalaia.ingest.values.cells import YES_NO
from atalaia.ingest.values.text import MISSING, quoted, squeezed


def _words(yes: str, no: str) -> dict[str, bool]:
    return dict.fromkeys(yes.split(), True) | dict.fromkeys(no.split(), False)


# Brazil's forms write 1 for yes, 2 for no and 9 for unknown, as in SIVEP-Gripe's UTI.
_FLAGS = YES_NO | _words("x", "2 9 ignorado unknown")
# EVOLUCAO is 1 for a cure, 2 for death by the disease, 3 for death by other causes, and in SINAN 4
# for a death under investigation. The other words are those of e-SUS Notifica's evolucaoCaso.
_DEATHS = _words(
    "2 obito obitopeloagravo obitopordengue",
    "0 1 3 4 9 cura obitoporoutrascausas obitoeminvestigacao ignorado cancelado internado "
    "internadoemuti emtratamentodomiciliar",
)
_WHOLE = re.compile(r"(-?\d{1,7})(?:[.,]0)?", re.ASCII)


def read_severity(table: Table) -> tuple[Bools | None, Bools | None]:
    """Whether each person of a line list was a severe case, and whether they died of the disease.

    Each is None where the file does not tell.
    """
    return _severe(table), _dead(table)


def read_severity_counts(table: Table) -> tuple[Ints | None, Ints | None]:
    """The severe cases and the deaths in each row of a table of counts, or None as above."""
    return _counts(table, "severe"), _counts(table, "dead")


def _severe(table: Table) -> Bools | None:
    if table.has("severe"):
        return _flags(table, "severe", _FLAGS)
    if table.has("progress"):
        return _among(table, "progress", ("internadoemuti",))
    return _classed_as_severe(table) if table.has("status") else None


def _classed_as_severe(table: Table) -> Bools | None:
    """Only some diseases' forms have a class for severe cases."""
    system = table.layout.system
    classes = {
        n: own.severe for n, own in (system.diseases if system else {}).items() if own.severe
    }
    codes, cells = _cells(table, "status")
    if not (classes and any(cells)):
        return None
    diseases = read_diseases(table)
    severe, has_class = np.zeros((2, len(codes)), bool)
    for name, words in classes.items():
        rows, own = diseases.are(name) | diseases.are(""), codes_of(words, True)
        severe |= rows & np.array([meaning_of(cell, own) for cell in cells], bool)[codes]
        has_class |= rows
    return severe if has_class.any() else None


def _dead(table: Table) -> Bools | None:
    if table.has("dead"):
        is_evolution = squeezed(table.header("dead")).startswith("evolucao")
        return _flags(table, "dead", _DEATHS if is_evolution else _FLAGS)
    return _among(table, "progress", ("obito",)) if table.has("progress") else None


def _cells(table: Table, name: str) -> tuple[Ints, list[str]]:
    codes, cells = table.distinct(name)
    return codes, ["" if cell in MISSING else cell.removesuffix(".0") for cell in cells]


def _among(table: Table, name: str, words: tuple[str, ...]) -> Bools | None:
    codes, cells = _cells(table, name)
    return np.array([squeezed(cell) in words for cell in cells])[codes] if any(cells) else None


def _flags(table: Table, name: str, meanings: dict[str, bool]) -> Bools | None:
    codes, cells = _cells(table, name)
    found = [meanings.get(squeezed(cell), meaning_of(cell, meanings)) for cell in cells]
    if all(one is None for one in found):
        return None
    unread = [bool(cell) and one is None for cell, one in zip(cells, found, strict=True)]
    remark = Message(
        "severity.unread_flags",
        "Taken as no, as {header} is neither yes nor no: {n}.",
        header=quoted(table.header(name)),
        n=0,
    )
    table.account.remarks[remark] += int(np.array(unread)[codes].sum())
    return np.array(found, bool)[codes]


def _counts(table: Table, name: str) -> Ints | None:
    if not table.has(name):
        return None
    codes, cells = _cells(table, name)
    if not any(cells):
        return None
    found = [whole[1] for cell in cells if (whole := _WHOLE.fullmatch(cell or "0"))]
    if len(found) < len(cells):
        table.account.warn(
            Message(
                "severity.unread_counts",
                "The column {header} is not used, as it holds more than plain whole numbers.",
                header=quoted(table.header(name)),
            )
        )
        return None
    return np.array(found, np.int64)[codes]

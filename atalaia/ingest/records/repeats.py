"""Rows that repeat a case, in a file whose ids Atalaia was not told about."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Column
from atalaia.ingest.headers import column_name, likely_case_number
from atalaia.ingest.profile_columns import DATES
from atalaia.ingest.profiles import OutcomeCodes
from atalaia.ingest.records.codes import code_of, meaning_of
from atalaia.ingest.records.meanings import STATUSES, Outcome, meanings_of
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import MISSING, as_text, quoted, squeezed

Hashes = NDArray[np.uint64]

# What people type where they have no number, and what a spreadsheet makes of a long one.
_NO_NUMBER = re.compile(
    r"[0_]*|[9_]{5,}|(\d)(?:_?\1){8,}|sn|(?:sem|nao)\D*|ignorado|unknown|\d_\d+e\d\d"
)
_TELLING = ("position", "street", "number", "address", "diagnosis", "severe", "dead")
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class _Seen:
    """The hashes of a file's earlier parts."""

    def __init__(self) -> None:
        self._sorted: Hashes = np.zeros(0, np.uint64)

    def holds(self, hashes: Hashes) -> Bools:
        if not len(self._sorted):
            return np.zeros(len(hashes), bool)
        return np.asarray(
            self._sorted.take(self._sorted.searchsorted(hashes), mode="clip") == hashes
        )

    def add(self, hashes: Hashes) -> None:
        self._sorted = np.sort(np.concatenate([self._sorted, hashes]), kind="stable")

    def repeats(self, hashes: Hashes) -> Bools:
        """Which of them came before, in this part or an earlier one. They are then remembered."""
        again = self.holds(hashes) | pd.Series(hashes).duplicated().to_numpy()
        self.add(hashes)
        return np.asarray(again)


class RepeatedRows:
    """Takes the parts of one file in turn, and leaves each case in only one row."""

    def __init__(self) -> None:
        self._records, self._numbers, self._contents = _Seen(), _Seen(), _Seen()
        self._differing = self._distinct = 0

    def without_repeats(self, table: Table) -> Table:
        system = table.layout.system
        if table.has("record"):
            table = self._one_row_each(table, "record")
        elif system and system.row_per_value and table.has("id"):
            table = self._one_row_each(table, "id")
        if table.has("case_number") and not table.has("participant"):
            if likely_case_number([column_name(table.header("case_number"))], ()):
                return self._without_copies(_without_outdated(table))
            self._warn_of_copies(table)
        return table

    def _one_row_each(self, table: Table, name: str) -> Table:
        """Of a record's rows, the last is kept. Where each row is one value, it is the result's."""
        keys = _hashes(table, name)
        ranks = _ranks(table, keys)
        order = np.lexsort((-np.arange(len(keys)), ranks))
        again = np.zeros(len(keys), bool)
        again[order] = pd.Series(keys[order]).duplicated()
        # A result in a later part is let through, and replaces the stored row that has its id.
        again |= self._records.holds(keys) & ((ranks >= Outcome.OPEN) | (name != "id"))
        self._records.add(keys)
        return _counted_once(table, _numbered(table, name, again), name)

    def _without_copies(self, table: Table) -> Table:
        """Its header only suggests that the column is an id, so only exact copies are dropped."""
        name = "case_number"
        numbers = _hashes(table, name)
        again = _numbered(table, name, self._numbers.repeats(numbers))
        copies = again & self._contents.repeats(_contents(table, numbers))
        differing = again & ~copies
        # In a column of a few codes, such as 0 and 1, most rows repeat a value and differ.
        self._differing += int(differing.sum())
        self._distinct += int((~copies).sum())
        if 2 * self._differing >= self._distinct:
            copies[:] = False
        if differing.any() and self._differing == differing.sum():
            _warn_of_repeat(table, differing)
        return _counted_once(table, copies, name)

    def _warn_of_copies(self, table: Table) -> None:
        """The column may number anything. It is doubted if its repeats are copies.

        Many rows may share the code of a place, but they would not all share their date too.
        """
        numbers = _hashes(table, "case_number")
        again = _numbered(table, "case_number", self._numbers.repeats(numbers))
        copies = again & self._contents.repeats(_contents(table, numbers))
        is_few = 2 * copies.sum() > again.sum() <= len(again) / 2
        has_days = any(len(pd.unique(_cells(table, one))) > 1 for one in filter(table.has, DATES))
        if not self._differing and copies.any() and (is_few or (has_days and copies[again].all())):
            self._differing += int(again.sum())
            _warn_of_repeat(table, copies)


def _warn_of_repeat(table: Table, rows: Bools) -> None:
    header = table.header("case_number")
    table.account.warn(
        Message(
            "repeats.differing",
            "Row {row} repeats a value of the column {header}, and is counted as another "
            "case, as are any others like it. If such rows are one case, give --column "
            "{mapping}. If not, give --ignore {header}.",
            row=str(table.rows[int(rows.argmax())]),
            header=quoted(header),
            mapping=quoted(f"id={header}"),
        )
    )


def _contents(table: Table, numbers: Hashes, but: Collection[str] = ()) -> Hashes:
    """A hash of each row's number and of all else that is read from it."""
    for name in table.layout.found:
        if name not in but and (name not in table.layout.details or name in _TELLING):
            numbers = numbers * _MIXER + _hashes(table, name)
    return numbers


def _without_outdated(table: Table) -> Table:
    """A row that awaits its outcome gives way to one that differs only in having the outcome."""
    names = list(filter(table.has, ("status", "result")))
    if not names or table.reading.case_values or table.reading.control_values:
        return table
    numbers = _hashes(table, "case_number")
    shared = _numbered(table, "case_number", pd.Series(numbers).duplicated(keep=False).to_numpy())
    if not shared.any() or 2 * len(pd.unique(numbers[shared])) + (~shared).sum() < len(shared) / 2:
        return table  # with so few values, the column numbers something else
    part, system = table.only(shared), table.layout.system
    outcomes = []
    for name in names:
        meanings = STATUSES | (meanings_of(getattr(system, name)) if system else {})
        places, cells = pd.factorize(_cells(part, name), use_na_sentinel=False)
        texts = map(as_text, cells.tolist())
        found = [meaning_of(text, meanings) if code_of(text) else Outcome.OPEN for text in texts]
        outcomes.append(np.array([Outcome.OTHER if x is None else x for x in found])[places])
    waits = (np.array(outcomes) == Outcome.OPEN).all(axis=0)
    is_settled = np.isin(outcomes, [Outcome.CASE, Outcome.CONTROL, Outcome.WITHDRAWN]).any(axis=0)
    contents = _contents(part, numbers[shared], but=(*names, "settled", "severe", "dead"))
    outdated = shared.copy()
    outdated[shared] = waits & np.isin(contents, contents[is_settled])
    return _counted_once(table, outdated, "case_number")


def _cells(table: Table, name: str) -> Column:
    return table.frame[name].to_numpy(object)


def _hashes(table: Table, name: str) -> Hashes:
    places, cells = pd.factorize(_cells(table, name), use_na_sentinel=False)
    texts = np.array(list(map(as_text, cells.tolist())), object)
    return np.asarray(pd.util.hash_array(texts, categorize=False)[places])


def _numbered(table: Table, name: str, rows: Bools) -> Bools:
    """Those of the rows whose cell is a real number or code."""
    places, cells = pd.factorize(_cells(table, name)[rows], use_na_sentinel=False)
    texts = map(as_text, cells.tolist())
    real = [not (text in MISSING or _is_no_number(text)) for text in texts]
    found = rows.copy()
    found[rows] = np.array(real, bool)[places]
    return found


def _is_no_number(text: str) -> bool:
    return bool(_NO_NUMBER.fullmatch(text if text.isdigit() else squeezed(text[:100])))


def _ranks(table: Table, keys: Hashes) -> NDArray[np.int64]:
    system = table.layout.system
    name = next(filter(table.has, ("status", "result")), None)
    if not (system and system.row_per_value and name and _varies(table, name, keys)):
        return np.full(len(table.rows), Outcome.OPEN)
    reading = table.reading
    codes = system.status if name == "status" else system.result
    if reading.case_values:
        codes = OutcomeCodes(reading.case_values, reading.control_values)
    if not codes.case:
        # The usual words would take a "yes" to any other question for a positive test.
        table.fail(
            Message(
                "repeats.which_values",
                "the column {header} holds the answers to several questions. Give --case-values "
                "and --control-values with the answers that are a test's result.",
                header=quoted(table.header(name)),
            )
        )
    meanings = meanings_of(codes)
    places, cells = table.distinct(name)
    found = [meaning_of(cell, meanings) for cell in cells]
    return np.array([Outcome.OTHER if one is None else one for one in found], np.int64)[places]


def _varies(table: Table, name: str, keys: Hashes) -> bool:
    """Whether the rows of one record differ in this column."""
    return len(pd.unique(keys * _MIXER + _hashes(table, name))) > len(pd.unique(keys))


def _counted_once(table: Table, again: Bools, name: str) -> Table:
    remark = Message(
        "repeats.counted_once",
        "Not counted again, as they repeat a case of the column {header}: {n}.",
        header=quoted(table.header(name)),
        n=0,
    )
    table.account.remarks[remark] += int(again.sum())
    table.account.duplicated += int(again.sum())
    return table.only(~again)

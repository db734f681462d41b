"""Cells with bytes that are not text in their file's encoding.

A reader keeps each such byte as a lone surrogate. It then matters only in a column that is used.
"""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from atalaia.core.account import RowAccount
from atalaia.core.messages import Message
from atalaia.core.types import Column
from atalaia.ingest.columns import Layout
from atalaia.ingest.files.blocks import CellBlock
from atalaia.ingest.values.text import quoted

_STRAY = re.compile("[\0\ud800-\udfff]")
_AS_WINDOWS = {
    0xDC00 + byte: letter
    for byte in range(0x80, 0x100)
    if (letter := bytes([byte]).decode("cp1252", "ignore"))
}


def mended(text: str) -> str:
    """Text with its stray bytes read as Windows-1252, or else shown as the replacement character.

    >>> mended(b"S\\xe3o Jo\\xc3\\xa3o".decode("utf-8", "surrogateescape"))
    'São João'
    """
    return _STRAY.sub("\ufffd", _as_windows(text))


def mended_text(text: str) -> tuple[str, tuple[Message, ...]]:
    """A whole file that has no rows to name, and a warning if it needed mending."""
    if not _has_strays(text):
        return text, ()
    warning = Message(
        "stray_bytes.mended_file",
        "Some letters in the file are badly encoded, and were read as Windows-1252. Check the "
        "accents in names.",
    )
    return mended(text), (warning,)


class StrayBytes:
    """Mends the blocks of one file, and tells its account which rows needed that."""

    def __init__(self, layout: Layout, account: RowAccount) -> None:
        self._layout, self._account = layout, account
        self._counts: Counter[str] = Counter()
        self._first_rows: dict[str, int] = {}

    def mend(self, block: CellBlock) -> CellBlock:
        """A byte that is no letter at all breaks its row only in an id, which nothing can check."""
        broken = dict(block.broken)
        for name, column in zip(self._layout.found, block.columns, strict=True):
            for position in _with_strays(column):
                row, cell = block.numbers[position], column[position]
                column[position] = mended(cell)
                if name in ("id", "participant") and _STRAY.search(_as_windows(cell)):
                    broken.setdefault(row, self._unreadable(name))
                elif column[position] != cell.strip("\0"):
                    self._counts[name] += 1
                    self._first_rows.setdefault(name, row)
        self._account.column_notes |= {name: self._note(name) for name in self._counts}
        if len(broken) > len(block.broken):
            is_broken = np.isin(block.numbers, list(broken))
            for column in block.columns:
                column[is_broken] = None
        return replace(block, broken=broken)

    def _header(self, name: str) -> str:
        return quoted(self._layout.headers[self._layout.found[name][0]])

    def _unreadable(self, name: str) -> Message:
        return Message(
            "stray_bytes.unreadable",
            "{header} has a character that cannot be read. Type that cell again, or give "
            "--encoding.",
            header=self._header(name),
        )

    def _note(self, name: str) -> Message:
        return Message(
            "stray_bytes.mended",
            "In {header}, {n} {n|cell is|cells are} badly encoded (first: row {row:d}). Atalaia "
            "read {n|it|them} as Windows-1252, as far as it could. Check the accents there.",
            header=self._header(name),
            row=self._first_rows[name],
            n=self._counts[name],
        )


def _as_windows(text: str) -> str:
    return text.strip("\0").translate(_AS_WINDOWS)  # zeros at the ends are a database's padding


def _with_strays(column: Column) -> list[int]:
    cells = column.tolist()
    try:
        text = "".join(cells)
    except TypeError:
        cells = [cell if isinstance(cell, str) else "" for cell in cells]
        text = "".join(cells)
    return [at for at, cell in enumerate(cells) if _STRAY.search(cell)] if _has_strays(text) else []


def _has_strays(text: str) -> bool:
    return "\0" in text or (not text.isascii() and bool(_STRAY.search(text)))

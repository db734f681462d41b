"""Cells with bytes that are not text in their file's encoding.

A reader keeps each such byte as a lone surrogate. It then matters only in a column that is used.
"""

import re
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


class StrayBytes:
    """Mends the blocks of one file, and tells its account which rows needed that."""

    def __init__(self, layout: Layout, account: RowAccount) -> None:
        self._layout, self._account = layout, account
        self._remarks: dict[str, Message] = {}

    def mend(self, block: CellBlock) -> CellBlock:
        """A row is broken if a cell that it needs has a byte that is no letter at all."""
        broken = dict(block.broken)
        for name, column in zip(self._layout.found, block.columns, strict=True):
            # A fault in a detail or in a label refuses nothing.
            is_needed = name not in {*self._layout.details, "name"}
            for position in _with_strays(column):
                row, cell = block.numbers[position], column[position]
                column[position] = mended(cell)
                if is_needed and _STRAY.search(_as_windows(cell)):
                    broken.setdefault(row, self._unreadable(name))
                elif column[position] != cell.strip("\0"):
                    self._account.remarks[self._remark(name, row)] += 1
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

    def _remark(self, name: str, row: int) -> Message:
        if name not in self._remarks:
            self._remarks[name] = Message(
                "stray_bytes.mended",
                "In {header}, {n} {n|cell is|cells are} badly encoded (first: row {row:d}). "
                "Atalaia read {n|it|them} as Windows-1252. Check the accents there.",
                header=self._header(name),
                row=row,
                n=0,
            )
        return self._remarks[name]


def _as_windows(text: str) -> str:
    return text.strip("\0").translate(_AS_WINDOWS)  # zeros at the ends are a database's padding


def _with_strays(column: Column) -> list[int]:
    cells = column.tolist()
    try:
        text = "".join(cells)
    except TypeError:
        cells = [cell if isinstance(cell, str) else "" for cell in cells]
        text = "".join(cells)
    if "\0" not in text and (text.isascii() or not _STRAY.search(text)):
        return []
    return list(np.flatnonzero(list(map(_STRAY.search, cells))))

"""XLS workbooks, of Excel 95 to 2003, read with calamine."""

import pickle
import re
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files.apart import run_apart
from atalaia.ingest.files.refused import LOCKED_WORKBOOK
from atalaia.ingest.files.sheet import Cells, Sheet, typed_number
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.tabs import Tab, Traps, chosen_sheet

Corner = tuple[int, int]

_LOCKED_XLSX = "EncryptedPackage".encode("utf-16-le")  # which is stored in the same kind of file
# The records BoolErr and Formula of Microsoft's [MS-XLS], when their value is an error.
_ERROR_CELL = re.compile(
    rb"\x05\x02\x08\0(...\0)..[\0\x07\x0f\x17\x1d\x24\x2a]\x01"
    rb"|\x06\0..(...\0)..\x02\0[\0\x07\x0f\x17\x1d\x24\x2a]\0\0\0\xff\xff",
    re.DOTALL,
)
# calamine takes 64 bytes for every cell up to the last, so one stray cell can cost 1.1 GB.
_LEAST_MEMORY, _MEMORY_A_BYTE = 1500 * 10**6, 20
_LEAST_SECONDS, _BYTES_A_SECOND = 5, 10**6


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    content = source.whole()
    if _LOCKED_XLSX in content:
        raise source.error(LOCKED_WORKBOOK)
    memory_bytes = _LEAST_MEMORY + _MEMORY_A_BYTE * len(content)
    seconds = _LEAST_SECONDS + len(content) // _BYTES_A_SECOND
    sheets = pickle.loads(run_apart(source, "xls", content, memory_bytes, seconds))
    yield chosen_sheet(source, [_tab(*sheet) for sheet in sheets], wanted, _errors(content))


def _errors(content: bytes) -> tuple[Message, ...]:
    """calamine gives an error as a blank, so the file's own bytes are searched for one."""
    if not (found := _ERROR_CELL.search(content)):
        return ()
    row, column = struct.unpack("<HH", found[1] or found[2])
    note = Message(
        "old_workbook.errors",
        "A sheet of this XLS has cells with an error such as #N/A (first: row {row:d}, column "
        "{column:d}). They were read as empty. To have them checked, save the file as XLSX.",
        row=row + 1,
        column=column + 1,
    )
    return (note,)


def _tab(
    title: str,
    is_visible: bool,
    cells: Sequence[tuple[int, Sequence[object]]],
    merged: Sequence[tuple[Corner, Corner]],
) -> Tab:
    def rows() -> Cells:
        for number, row in cells:
            yield number, [_value(cell) for cell in row]

    traps = Traps()
    for (top, left), (bottom, right) in merged:
        traps.merges[top + 1].add((left, right, bottom + 1))
    return Tab(title, is_visible, rows, lambda: traps)


def _value(cell: object) -> object:
    if isinstance(cell, float):
        return typed_number(cell)
    return None if cell == "" else cell

"""The rows of delimited text, one at a time or many at once."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import IO

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.ingest.files import limits
from atalaia.ingest.files.blocks import CellBlock, as_blocks
from atalaia.ingest.files.regular_text import regular_columns
from atalaia.ingest.files.sheet import Rows, is_footnote
from atalaia.ingest.phrases import at_row

BLOCK_CHARACTERS = 1 << 20


class TextRows:
    """Reads a file once, from its start. Each call goes on from where the last one stopped."""

    def __init__(self, file: IO[str], delimiter: str, name: str) -> None:
        self._file, self._delimiter, self._name = file, delimiter, name
        self._number = 0  # of the last row read
        self._width = 0

    def header(self, skip: int) -> tuple[int, list[str]]:
        """The number and the cells of the first row after `skip` rows, if there is one."""
        for cells in self._records():
            if self._number > skip:
                self._width = max(at for at, cell in enumerate(cells, 1) if cell.strip())
                return self._number, cells[: self._width]
        return 0, []

    def __call__(self, picks: Sequence[int]) -> Rows:
        return self._rows(self._records(), picks)

    def blocks(self, picks: Sequence[int]) -> Iterator[CellBlock]:
        """The same rows as a call gives. Only a block with something odd is read row by row."""
        while text := self._file.read(BLOCK_CHARACTERS):
            text += self._file.readline(limits.LONGEST_ROW + 1)
            if columns := regular_columns(text, self._delimiter, self._width, picks):
                first = self._number + 1
                self._number += len(columns[0])
                yield CellBlock(list(range(first, self._number + 1)), columns, {})
            else:
                yield from as_blocks(self._rows(self._records(text), picks), len(picks))

    def _rows(self, records: Iterator[list[str]], picks: Sequence[int]) -> Rows:
        width = self._width
        too_wide = Message(
            "delimited.too_wide",
            "it has more cells than the header's {width:d}. A name or number with {delimiter} in "
            "it must be in quotes.",
            width=width,
            delimiter=repr(self._delimiter),
        )
        for cells in records:
            if len(cells) > width and "".join(cells[width:]).strip():
                yield self._number, too_wide
            elif (len(cells) > 1 and cells[-1]) or not is_footnote(cells):
                cells += [""] * (width - len(cells))
                yield self._number, [cells[at] for at in picks]

    def _records(self, text: str = "") -> Iterator[list[str]]:
        """The rows that are not blank. Given text that was read ahead, only those begun in it."""
        ahead = io.StringIO(text, newline="")
        length, most = 0, limits.LONGEST_ROW

        def lines() -> Iterator[str]:
            nonlocal length
            while line := ahead.readline() or ((length or not text) and read(most + 1)):
                if (length := length + len(line)) > most:
                    where = at_row(self._name, self._number + 1)
                    limits.check(where, length, most, limits.CHARACTERS)
                yield line

        read = self._file.readline
        # Strict, because an unclosed quote would otherwise swallow the rows after it.
        reader = csv.reader(lines(), delimiter=self._delimiter, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                self._number, length = self._number + 1, 0
                if "".join(cells).strip().strip("\0") not in ("", "\x1a"):  # 1a ends DOS files
                    yield cells
        except csv.Error as error:
            where = at_row(self._name, self._number + 1)
            raise InputError(joined([where, _cause(error)], ": ")) from error


def _cause(error: csv.Error) -> Message:
    cause = Message("delimited.bad_quotes", "a quotation mark is out of place or never closed.")
    if "limit" not in str(error):
        return cause
    return Message(
        "delimited.long_cell",
        "a cell is over the limit of {most} characters, or {cause}",
        most=limits.LONGEST_CELL,
        cause=cause,
    )

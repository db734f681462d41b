"""A table as it lies in its file, with the titles above it and the notes below."""

import codecs
import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import keeping_strays, table_encoding
from atalaia.ingest.files.sheet import Sheet
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.stray_bytes import mended
from atalaia.ingest.phrases import at_row
from atalaia.ingest.values.text import as_text

GridRows = Iterable[tuple[int, Sequence[object]]]

_START_BYTES = 200_000
_CELLS = Message("layouts.cells", "cells")
_BAD_QUOTES = Message("delimited.bad_quotes", "a quotation mark is out of place or never closed.")


@dataclass(frozen=True)
class GridLine:
    """A row that is not blank, without its last blank cells. `cells` keep a workbook's types."""

    number: int
    cells: Sequence[object]
    texts: list[str]

    def text(self, at: int) -> str:
        return self.texts[at] if at < len(self.texts) else ""

    def cell(self, at: int) -> object:
        return self.cells[at] if at < len(self.texts) else ""

    @property
    def filled(self) -> int:
        return len(self.texts) - self.texts.count("")


@dataclass(frozen=True)
class CellGrid:
    """`start` is enough to tell the layout by. `rows` reads the whole table afresh."""

    source: str
    start: list[GridLine]
    rows: Callable[[], GridRows]
    delimiter: str | None = None

    @classmethod
    def of(cls, source: str, rows: Callable[[], GridRows]) -> "CellGrid":
        return cls(source, _start(rows()), rows)

    def lines(self) -> list[GridLine]:
        lines, cells = [], 0
        for line in _lines(self.rows()):
            limits.check(self.source, cells := cells + len(line.texts), limits.MOST_ROWS, _CELLS)
            lines.append(line)
        return lines


def grids(source: Source, sheet: Sheet, encoding: str | None) -> Iterator[CellGrid]:
    """The ways to see a file. A text's notes may hide its delimiter, so each is tried."""
    if sheet.delimiter is not None:
        text = _first_text(source, encoding)
        for delimiter in dict.fromkeys(f"{sheet.delimiter};\t,"):
            reader = csv.reader(text.splitlines(), delimiter=delimiter, skipinitialspace=True)
            try:
                start = _start(enumerate(reader, 1))
            except csv.Error:
                continue
            rows = partial(_text_rows, source, encoding, delimiter)
            yield CellGrid(source.name, start, rows, delimiter)
    elif sheet.grid is not None:
        yield CellGrid.of(source.name, sheet.grid)
    elif sheet.restarts:
        yield grid_of(source.name, sheet)


def grid_of(source: str, sheet: Sheet) -> CellGrid:
    """The grid of a table that can have nothing above its header."""
    every = range(len(sheet.headers))
    return CellGrid.of(source, lambda: chain([(0, sheet.headers)], sheet.rows(every)))


def _start(rows: GridRows) -> list[GridLine]:
    return list(_lines(islice(rows, limits.TITLE_ROWS)))


def _lines(rows: GridRows) -> Iterator[GridLine]:
    for number, cells in rows:
        if isinstance(cells, str):  # why a row of a typed file could not be read
            cells = ["?", cells]
        texts = [as_text(cell) if _is_flat(cell) else "?" for cell in cells]
        while texts and texts[-1] in ("", "\x1a"):
            texts.pop()
        if texts:
            yield GridLine(number, cells, texts)


def _is_flat(cell: object) -> bool:
    return isinstance(cell, str) or not hasattr(cell, "__len__")


def _first_text(source: Source, encoding: str | None) -> str:
    """The encoding is only guessed, as it takes the whole file to settle it."""
    with source.open() as file:
        start = file.read(_START_BYTES)
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return start.decode("utf-16", "replace")
    if encoding:
        return start.decode(encoding, "replace")
    return mended(start.decode("utf-8-sig", "surrogateescape"))


def _text_rows(source: Source, given: str | None, delimiter: str) -> GridRows:
    """Not strict, as the notes of TabNet have quotation marks anywhere."""
    encoding = table_encoding(source, given)
    number, errors = 0, keeping_strays(encoding)
    with source.open() as raw, io.TextIOWrapper(raw, encoding, errors, newline="") as file:
        lines = map(mended, iter(partial(file.readline, limits.LONGEST_ROW), ""))
        try:
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
            for number, cells in enumerate(reader, 1):
                if any(cell.count(delimiter) > 1 and "\n" in cell for cell in cells[:-1] or cells):
                    _refuse_quotes(source, number)
                yield number, cells
        except csv.Error:
            _refuse_quotes(source, number + 1)


def _refuse_quotes(source: Source, number: int) -> None:
    raise InputError(joined([at_row(source.name, number), _BAD_QUOTES], ": "))

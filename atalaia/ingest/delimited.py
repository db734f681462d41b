"""CSV and TSV files, however a spreadsheet saved them."""

import codecs
import csv
import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

from atalaia.errors import InputError
from atalaia.ingest.table import KNOWN_COLUMNS, Table, column_name

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 50
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WINDOWS_NOTE = "The file is not UTF-8 and was read as Windows-1252: check the accents in names."


def read_table(path: Path) -> Table:
    """Read every cell as text. Title rows and empty rows are passed over."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    text, notes = _decode(raw, path)
    delimiter, skip = _find_header(text)
    records = [
        (number, cells)
        for number, cells in islice(_records(text, delimiter, path), skip, None)
        if "".join(cells).strip()
    ]
    if not records:
        raise InputError(f"{path}: the file is empty.")
    (_, header), *body = records
    while not header[-1].strip():
        header.pop()
    width = len(header)
    for number, cells in body:
        if len(cells) != width:
            if "".join(cells[width:]).strip():
                raise InputError(
                    f"{path}, row {number}: it has more cells than the header's {width}. "
                    f"A name or number with {delimiter!r} in it must be in quotes."
                )
            cells[:] = cells[:width] + [""] * (width - len(cells))
    frame = pd.DataFrame([cells for _, cells in body], columns=header, dtype=object)
    return Table(str(path), frame, [number for number, _ in body], delimiter, notes)


def _decode(raw: bytes, path: Path) -> tuple[str, tuple[str, ...]]:
    encodings = [name for mark, name in _MARKS if raw.startswith(mark)][:1]
    if not encodings and raw[:200].count(0) > len(raw[:200]) / 3:
        encodings = ["utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = raw.decode(encoding).rstrip("\x1a")  # DOS programs end a file so
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text, (_WINDOWS_NOTE,) if encoding == "cp1252" else ()
    raise InputError(f"{path}: this is not a text table that can be read. Save it as CSV UTF-8.")


def _find_header(text: str) -> tuple[str, int]:
    """The delimiter and the row that give the most column names that we know."""
    best, most = (",", 0), 0
    for delimiter in _DELIMITERS:
        reader = csv.reader(
            io.StringIO(text[:100_000], newline=""), delimiter=delimiter, skipinitialspace=True
        )
        for row, cells in enumerate(islice(reader, _TITLE_ROWS)):
            if (known := len(KNOWN_COLUMNS.intersection(map(column_name, cells)))) > most:
                best, most = (delimiter, row), known
    return best


def _records(text: str, delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    # Strict, because an unclosed quote would otherwise swallow the rows after it.
    lines = io.StringIO(text, newline="")
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 0
    try:
        for number, cells in enumerate(reader, 1):
            yield number, cells
    except csv.Error as error:
        raise InputError(
            f"{path}, row {number + 1}: a quotation mark is out of place or never closed, "
            "or a cell is far too long."
        ) from error

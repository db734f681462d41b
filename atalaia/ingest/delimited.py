"""CSV and TSV files, however a spreadsheet saved them."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

from atalaia.errors import InputError
from atalaia.ingest.encodings import WINDOWS, detect_encoding
from atalaia.ingest.table import KNOWN_COLUMNS, Table, column_name

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 50
_WINDOWS_NOTE = "The file is not UTF-8 and was read as Windows-1252: check the accents in names."


def read_table(path: Path) -> Table:
    """Read every cell as text. Title rows and empty rows are passed over."""
    (table,) = read_parts(path, None)
    return table


def read_parts(path: Path, rows_a_part: int | None) -> Iterator[Table]:
    """The same, a part at a time. A file with only a header gives one empty part."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file.")
        encoding = detect_encoding(path)
        with path.open(encoding=encoding, newline="") as file:
            delimiter, skip = _find_header(file.read(100_000))
            file.seek(0)
            records = _records(file, delimiter, skip, path)
            if (header := next(records, (0, None))[1]) is None:
                raise InputError(f"{path}: the file is empty.")
            notes = (_WINDOWS_NOTE,) if encoding == WINDOWS else ()
            body = list(islice(records, rows_a_part))
            while True:
                frame = pd.DataFrame([cells for _, cells in body], columns=header, dtype=object)
                yield Table(str(path), frame, [number for number, _ in body], delimiter, notes)
                if not (body := list(islice(records, rows_a_part))):
                    return
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error


def _find_header(start: str) -> tuple[str, int]:
    """The delimiter and the row that give the most column names that we know."""
    best, most = (",", 0), 0
    for delimiter in _DELIMITERS:
        lines = io.StringIO(start, newline="")
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        for row, cells in enumerate(islice(reader, _TITLE_ROWS)):
            if (known := len(KNOWN_COLUMNS.intersection(map(column_name, cells)))) > most:
                best, most = (delimiter, row), known
    return best


def _records(
    lines: Iterable[str], delimiter: str, skip: int, path: Path
) -> Iterator[tuple[int, list[str]]]:
    """The header and the rows that are not blank, numbered, and all of one width."""
    # Strict, because an unclosed quote would otherwise swallow the rows after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = width = 0
    try:
        for number, cells in enumerate(reader, 1):
            if number <= skip or "".join(cells).strip() in ("", "\x1a"):  # 1a ends DOS files
                continue
            width = width or max(i for i, cell in enumerate(cells, 1) if cell.strip())
            if len(cells) != width:
                if "".join(cells[width:]).strip():
                    raise InputError(
                        f"{path}, row {number}: it has more cells than the header's {width}. "
                        f"A name or number with {delimiter!r} in it must be in quotes."
                    )
                cells[:] = cells[:width] + [""] * (width - len(cells))
            yield number, cells
    except csv.Error as error:
        raise InputError(
            f"{path}, row {number + 1}: a quotation mark is out of place or never closed, "
            "or a cell is far too long."
        ) from error

"""CSV and TSV files, however a spreadsheet saved them."""

import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import guess_warning, keeping_strays, table_encoding
from atalaia.ingest.files.sheet import Sheet, header_row
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.stray_bytes import mended
from atalaia.ingest.files.text_rows import TextRows

_DELIMITERS = {
    ",": Message("delimited.commas", "commas"),
    ";": Message("delimited.semicolons", "semicolons"),
    "\t": Message("delimited.tabs", "tabs"),
    "|": Message("delimited.bars", "bars"),
}


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """Every cell is text. Title rows and empty rows are passed over."""
    encoding = table_encoding(source, wanted.reading.encoding)
    errors = keeping_strays(encoding)
    with source.open() as raw, io.TextIOWrapper(raw, encoding, errors, newline="") as file:
        delimiter, skip = _find_header(file.read(200_000), wanted)
        file.seek(0)
        rows = TextRows(file, delimiter, source.name)
        first, headers = rows.header(skip)
        if not headers:
            raise source.empty()
        about = Message(
            "delimited.about",
            "text in {encoding}, parted by {delimiter}, header in row {first:d}",
            encoding=encoding,
            delimiter=_DELIMITERS[delimiter],
            first=first,
        )
        warnings = guess_warning(encoding, wanted.reading.encoding)
        yield Sheet(about, list(map(mended, headers)), rows, delimiter, warnings, restarts=False)


def _find_header(start: str, wanted: Wanted) -> tuple[str, int]:
    """The delimiter and the row that give the most column names that we know."""
    best = (max(_DELIMITERS, key=start.count), 0)
    best_score = 0
    for delimiter in _DELIMITERS:
        lines = io.StringIO(start, newline="")
        rows: list[list[str]] = []
        with suppress(csv.Error):
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
            rows += islice(reader, limits.TITLE_ROWS)
        score, row = header_row(([*map(mended, row)] for row in rows), wanted.score)
        if score > best_score:
            best = (delimiter, row)
            best_score = score
    return best

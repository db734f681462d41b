"""CSV and TSV files, however a spreadsheet saved them."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import IO

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import detect_encoding, guess_warning
from atalaia.ingest.files.sheet import Rows, Sheet, header_row, is_footnote
from atalaia.ingest.files.source import Source
from atalaia.ingest.phrases import at_row

_DELIMITERS = {
    ",": Message("delimited.commas", "commas"),
    ";": Message("delimited.semicolons", "semicolons"),
    "\t": Message("delimited.tabs", "tabs"),
    "|": Message("delimited.bars", "bars"),
}


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """Every cell is text. Title rows and empty rows are passed over."""
    encoding = detect_encoding(source, wanted.reading.encoding)
    with source.open() as raw, io.TextIOWrapper(raw, encoding, newline="") as file:
        delimiter, skip = _find_header(file.read(200_000), wanted)
        file.seek(0)
        records = _records(file, delimiter, skip, source.name)
        first, headers = next(records, (0, None))
        if headers is None:
            raise source.empty()
        width = max(at for at, cell in enumerate(headers, 1) if cell.strip())
        too_wide = Message(
            "delimited.too_wide",
            "it has more cells than the header's {width:d}. A name or number with {delimiter} in "
            "it must be in quotes.",
            width=width,
            delimiter=repr(delimiter),
        )

        def rows(picks: Sequence[int]) -> Rows:
            for number, cells in records:
                if len(cells) > width and "".join(cells[width:]).strip():
                    yield number, too_wide
                elif (len(cells) > 1 and cells[-1]) or not is_footnote(cells):
                    cells += [""] * (width - len(cells))
                    yield number, [cells[at] for at in picks]

        about = Message(
            "delimited.about",
            "text in {encoding}, parted by {delimiter}, header in row {first:d}",
            encoding=encoding,
            delimiter=_DELIMITERS[delimiter],
            first=first,
        )
        warnings = guess_warning(encoding, wanted.reading.encoding)
        yield Sheet(about, headers[:width], rows, delimiter, warnings, restarts=False)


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
        score, row = header_row(rows, wanted.score)
        if score > best_score:
            best = (delimiter, row)
            best_score = score
    return best


def _records(
    file: IO[str], delimiter: str, skip: int, name: str
) -> Iterator[tuple[int, list[str]]]:
    """The header and the rows that are not blank, numbered."""
    number = length = 0

    def lines() -> Iterator[str]:
        nonlocal length
        while line := file.readline(limits.LONGEST_ROW + 1):
            if (length := length + len(line)) > limits.LONGEST_ROW:
                limits.check(
                    at_row(name, number + 1), length, limits.LONGEST_ROW, limits.CHARACTERS
                )
            yield line

    # Strict, because an unclosed quote would otherwise swallow the rows after it.
    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for number, cells in enumerate(reader, 1):
            length = 0
            if number > skip and "".join(cells).strip() not in ("", "\x1a"):  # 1a ends DOS files
                yield number, cells
    except csv.Error as error:
        cause = Message("delimited.bad_quotes", "a quotation mark is out of place or never closed.")
        if "limit" in str(error):
            cause = Message(
                "delimited.long_cell",
                "a cell is over the limit of {most} characters, or {cause}",
                most=limits.LONGEST_CELL,
                cause=cause,
            )
        raise InputError(joined([at_row(name, number + 1), cause], ": ")) from error

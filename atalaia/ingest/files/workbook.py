"""XLSX workbooks. Numbers and dates keep their types, so nothing about them is in doubt."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any

import openpyxl

from atalaia.errors import InputError
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.sheet import Rows, Sheet, header_row
from atalaia.ingest.files.source import Source, zipped_files
from atalaia.ingest.text import as_text

_MOST_ROWS = 2**20  # Excel's own
_PADDED = re.compile(r"0{2,}|0{5}\\?-0{3}")  # the formats that show an id's or a CEP's zeros


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """The sheet that was named, or the only visible one that has a header row."""
    limits.check_size(source.name, source.size, limits.MOST_BYTES_IN_MEMORY)
    with source.open() as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and charts that it skips
        content = io.BytesIO(file.read()) if source.member else file
        with zipfile.ZipFile(content) as archive:
            zipped_files(source.name, archive, limits.MOST_BYTES_IN_MEMORY)
        with _faults(source):
            book = openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            title, skip = _find_header(source, book, wanted)
            body = _cells(source, book[title], skip)
            first, cells = next(body, (0, None))
            if cells is None:
                raise InputError(f"{source.name}: the file is empty.")
            headers = [as_text(cell.value) for cell in cells]
            width = max(at for at, header in enumerate(headers, 1) if header)

            def rows(picks: Sequence[int]) -> Rows:
                for number, row in body:
                    yield number, [_value(row[at]) if at < len(row) else None for at in picks]

            yield Sheet(f"XLSX, sheet {title!r}, header in row {first}", headers[:width], rows)


def _find_header(source: Source, book: Any, wanted: Wanted) -> tuple[str, int]:
    found = {}
    with _faults(source):
        for sheet in book.worksheets:
            if source.part is not None or sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # which some programs understate, hiding rows
                start = islice(sheet.iter_rows(values_only=True), limits.TITLE_ROWS)
                found[sheet.title] = header_row(start, wanted.score)
    if not found:
        raise InputError(f"{source.name}: the file is empty.")
    least = min(max(score for score, _ in found.values()), 2) if source.part is None else 0
    titles = [title for title, (score, _) in found.items() if score >= least]
    title = source.choose(titles if least or source.part else titles[:1], "sheet")
    return title, found[title][1]


def _cells(source: Source, sheet: Any, skip: int) -> Iterator[tuple[int, Any]]:
    with _faults(source):
        for number, row in enumerate(sheet.iter_rows(), 1):
            limits.check(source.name, number, _MOST_ROWS, "rows")
            if number > skip and any(
                cell.value is not None and as_text(cell.value) for cell in row
            ):
                yield number, row


def _value(cell: Any) -> Any:
    value = cell.value
    if type(value) is int and _PADDED.fullmatch(cell.number_format):
        return str(value).zfill(cell.number_format.count("0"))
    return value


@contextmanager
def _faults(source: Source) -> Iterator[None]:
    """openpyxl raises whatever the damage leads to."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise source.damaged("XLSX") from error

"""XLSX workbooks. Numbers and dates keep their types, so nothing about them is in doubt."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EmptyCell, ReadOnlyCell

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.columns import Layout, Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.sheet import Rows, Sheet, header_row, is_footnote
from atalaia.ingest.files.source import Source, zipped_files
from atalaia.ingest.files.workbook_traps import Traps, find_traps
from atalaia.ingest.values.text import as_text, listing, quoted

Cell = ReadOnlyCell | EmptyCell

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
            title, skip, notes = _find_header(source, book, wanted)
            sheet: Any = book[title]
            with _faults(source), sheet._get_source() as xml:
                traps = find_traps(xml)
            body = _cells(source, sheet.iter_rows(), skip)
            first, cells = next(body, (0, None))
            if cells is None:
                raise source.empty()
            headers = [as_text(cell.value) for cell in cells]
            headers = headers[: max(at for at, header in enumerate(headers, 1) if header)]
            _check_columns(source, wanted.layout(source.name, headers), traps, first)
            filled = _fill_merges(body, traps, len(headers))

            def rows(picks: Sequence[int]) -> Rows:
                for number, row in filled:
                    yield number, [row[at] for at in picks]

            about = Message(
                "workbook.about",
                "XLSX, sheet {title}, header in row {first:d}",
                title=repr(title),
                first=first,
            )
            yield Sheet(about, headers, rows, warnings=notes, restarts=False)


def _find_header(
    source: Source, book: openpyxl.Workbook, wanted: Wanted
) -> tuple[str, int, tuple[Message, ...]]:
    """The sheet, the rows above its header, and a warning if others hold rows too."""
    found, full = {}, []
    with _faults(source):
        for sheet in book.worksheets:
            if source.part is not None or sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # which some programs understate, hiding rows
                start = list(islice(sheet.iter_rows(values_only=True), limits.TITLE_ROWS))
                found[sheet.title] = header_row(start, wanted.score)
                if sum(map(any, start)) > 1:
                    full.append(sheet.title)
    if not found:
        raise source.empty()
    least = min(max(score for score, _ in found.values()), 2) if source.part is None else 0
    titles = [title for title, (score, _) in found.items() if score >= least]
    title = source.choose(
        titles if least or source.part else titles[:1], Message("workbook.sheet", "sheet")
    )
    others = [other for other in full if other != title and source.part is None]
    note = Message(
        "workbook.other_sheets",
        "Only the sheet {title} was read, and not {others}.",
        title=quoted(title),
        others=listing(others),
    )
    return title, found[title][1], (note,) if others else ()


def _check_columns(source: Source, layout: Layout, traps: Traps, row: int) -> None:
    for at, *_ in layout.essential:
        header = quoted(layout.headers[at])
        if any(left == at < right for left, right, _ in traps.merges.get(row, ())):
            cause = Message(
                "workbook.merged_header",
                "the header {header} is merged over several columns. Give each its own.",
                header=header,
            )
            raise source.error(cause)
        if at in traps.unworked:
            cause = Message(
                "workbook.unsaved_formulas",
                "{header} has formulas with no saved value. Open it in a spreadsheet and save it.",
                header=header,
            )
            raise source.error(cause)


def _fill_merges(
    body: Iterator[tuple[int, Sequence[Cell]]], traps: Traps, width: int
) -> Iterator[tuple[int, list[object]]]:
    """Copy a merged word or date into each row that it covers.

    A merged number could be the sum of those rows, so the later rows get a mark that is no number.
    """
    running: dict[int, tuple[int, object]] = {}
    for number, cells in body:
        row = [*map(_value, cells[:width]), *[None] * (width - len(cells))]
        for at, (bottom, value) in running.items():
            if number <= bottom:
                row[at] = "#MERGED!" if isinstance(value, int | float) else value
        for left, _, bottom in traps.merges.get(number, ()):
            if left < width:
                running[left] = bottom, row[left]
        if not is_footnote(row):
            yield number, row


def _cells(
    source: Source, rows: Iterable[Sequence[Cell]], skip: int
) -> Iterator[tuple[int, Sequence[Cell]]]:
    with _faults(source):
        for number, row in enumerate(rows, 1):
            limits.check(source.name, number, _MOST_ROWS, limits.ROWS)
            if number > skip and any(
                cell.value is not None and as_text(cell.value) for cell in row
            ):
                yield number, row


def _value(cell: Cell) -> object:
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
        raise source.damaged() from error

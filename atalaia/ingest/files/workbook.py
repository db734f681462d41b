"""XLSX workbooks. Numbers and dates keep their types, so nothing about them is in doubt."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EmptyCell, ReadOnlyCell

from atalaia.core.errors import InputError
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.packed import zipped_files
from atalaia.ingest.files.sheet import Cells, Sheet, shown_number
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.tabs import Tab, Traps, chosen_sheet
from atalaia.ingest.files.workbook_traps import find_traps


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """The sheet that was named, or the only visible one that has a header row."""
    source.check_size(limits.MOST_BYTES_IN_MEMORY)
    with source.open() as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and charts that it skips
        content = file if source.is_on_disk else io.BytesIO(file.read())
        with zipfile.ZipFile(content) as archive:
            zipped_files(source.name, archive, limits.MOST_BYTES_IN_MEMORY)
        with _faults(source):
            book = openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            yield chosen_sheet(source, [_tab(source, one) for one in book.worksheets], wanted)


def _tab(source: Source, sheet: Any) -> Tab:
    def rows() -> Cells:
        with _faults(source):
            sheet.reset_dimensions()  # which some programs understate, hiding rows
            for number, row in enumerate(sheet.iter_rows(), 1):
                limits.check(source.name, number, limits.MOST_SHEET_ROWS, limits.ROWS)
                yield number, list(map(_value, row))

    def traps() -> Traps:
        with _faults(source), sheet._get_source() as xml:
            return find_traps(xml)

    return Tab(sheet.title, sheet.sheet_state == "visible", rows, traps)


def _value(cell: ReadOnlyCell | EmptyCell) -> object:
    return shown_number(cell.value, cell.number_format) if type(cell.value) is int else cell.value


@contextmanager
def _faults(source: Source) -> Iterator[None]:
    """openpyxl raises whatever the damage leads to."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise source.damaged() from error

"""Excel's "XML Spreadsheet 2003", which many web systems export under the name ".xls"."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files.encodings import guess_warning, table_encoding
from atalaia.ingest.files.markup import how_many, read_xml, text_blocks
from atalaia.ingest.files.sheet import Sheet, shown_number, typed_number
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.tab_builder import OpenTab, TabBuilder
from atalaia.ingest.files.tabs import chosen_sheet

_WORKBOOK = re.compile(r"<(?:\w+:)?Workbook\b")
_NOT_A_WORKBOOK = Message(
    "xml_workbook.other_xml",
    "this XML is not a spreadsheet. Ask for the table as CSV or XLSX.",
)


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """The encoding is found from the bytes, as exporters often declare one and write another."""
    if not _WORKBOOK.search(source.start_text):
        raise source.error(_NOT_A_WORKBOOK)
    encoding = table_encoding(source, wanted.reading.encoding)
    book = TabBuilder(source)
    read_xml(source, text_blocks(source, encoding), _SpreadsheetReader(book))
    yield chosen_sheet(
        source, book.tabs(), wanted, guess_warning(encoding, wanted.reading.encoding)
    )


class _SpreadsheetReader:
    def __init__(self, book: TabBuilder) -> None:
        self._book = book
        self._tab = OpenTab("", False)
        self._number_formats: dict[str | None, str] = {}
        self._last: dict[str, dict[str, str]] = {"Style": {}, "Row": {}, "Cell": {}, "Data": {}}
        self._open: str | None = None  # "Data", "Visible" or "Comment", whose text is not wanted
        self._has_data = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if self._open is not None:
            return
        given = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        if name in self._last:
            self._last[name] = given
        if name in ("Data", "Visible", "Comment"):
            self._open = name
            self._has_data |= name == "Data"
        elif name == "Cell":
            self._has_data = False
            if "Index" in given:
                self._tab.column = how_many(given["Index"], len(self._tab.cells) + 1) - 1
        elif name == "Row":
            self._tab.row = how_many(given.get("Index"), self._tab.row)
        elif name == "Worksheet":
            self._tab = self._book.start_tab(given.get("Name", ""))
        elif name == "NumberFormat":
            self._number_formats[self._last["Style"].get("ID", "")] = given.get("Format", "")

    def text(self, text: str) -> None:
        if self._open in ("Data", "Visible"):
            self._book.add_text(text)

    def end(self, name: str) -> None:
        name = name.rpartition(":")[2]
        if self._open is not None:
            self._open = None if name == self._open else self._open
            if name == "Visible":
                self._tab.is_visible = "Hidden" not in self._book.take_text()
        elif name == "Cell":
            self._end_cell(self._last["Cell"])
        elif name == "Row":
            self._book.end_row(self._tab, how_many(self._last["Row"].get("Span"), 0) + 1)

    def _end_cell(self, cell: dict[str, str]) -> None:
        book, tab = self._book, self._tab
        if "Formula" in cell and not self._has_data:
            tab.traps.unworked.add(tab.column)
        across = how_many(cell.get("MergeAcross"), 0)
        book.merge(tab, across + 1, how_many(cell.get("MergeDown"), 0) + 1)
        book.add_cell(tab, self._value(book.take_text(), cell.get("StyleID")))
        tab.column += across

    def _value(self, text: str, style: str | None) -> object:
        """A cell that is not of the type that it claims is kept as text."""
        kind = self._last["Data"].get("Type")
        with suppress(ValueError):
            if kind == "Number":
                return shown_number(typed_number(float(text)), self._number_formats.get(style, ""))
            if kind == "DateTime":
                return datetime.fromisoformat(text.strip())
        return text == "1" if kind == "Boolean" and text else text

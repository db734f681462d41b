"""ODS workbooks, as LibreOffice saves them. The tags are those of OASIS OpenDocument 1.3.

They are read here and not by calamine, which gives neither an ODS's merged cells nor its errors
nor the zeros that a cell shows, and which makes every repeated cell before it can be counted.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.markup import byte_blocks, how_many, read_xml
from atalaia.ingest.files.refused import LOCKED_WORKBOOK
from atalaia.ingest.files.sheet import Sheet, typed_number
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.tab_builder import OpenTab, TabBuilder
from atalaia.ingest.files.tabs import chosen_sheet

_PADDED = re.compile(r"0\d+|0\d{4}-\d{3}")  # an id or a CEP, shown with its zeros
_NUMBERS = ("float", "percentage", "currency")
_SPACES = {"text:tab": "\t", "text:line-break": "\n"}
_NOT_CELLS = ("office:annotation", "draw:", "table:shapes", "table:dde-links", "table:tracked-")


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """A flat ODS is the same XML with no zip around it."""
    content = source
    if source.entries:
        archive = source.as_zip()
        if "META-INF/manifest.xml" in source.entries:
            with replace(archive, member="META-INF/manifest.xml").open() as file:
                if b"encryption-data" in file.read(100_000):
                    raise source.error(LOCKED_WORKBOOK)
        if "content.xml" not in source.entries:
            raise source.error(LOCKED_WORKBOOK)  # whose whole content is one encrypted entry
        content = replace(archive, member="content.xml")
    content.check_size(limits.MOST_BYTES_IN_MEMORY)
    book = TabBuilder(source)
    with content.open() as file:
        read_xml(source, byte_blocks(file), _OpenDocumentReader(book))
    if not (tabs := book.tabs()):
        raise InputError(
            Message(
                "source.open_document",
                "{name}: this OpenDocument file has no table. Save the table as ODS, XLSX or CSV.",
                name=source.name,
            )
        )
    yield chosen_sheet(source, tabs, wanted)


class _OpenDocumentReader:
    def __init__(self, book: TabBuilder) -> None:
        self._book = book
        self._tab = OpenTab("", False)
        self._style: str | None = None
        self._hidden_styles: set[str | None] = set()
        self._cell: dict[str, str] | None = None
        self._row_repeat = 1
        self._paragraphs = self._skipped_depth = 0
        self._in_paragraph = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        get = attributes.get
        if self._skipped_depth or name.startswith(_NOT_CELLS):
            self._skipped_depth += 1
        elif name == "table:table-cell":
            self._cell, self._paragraphs = attributes, 0
        elif name == "text:p" and self._cell is not None:
            self._book.add_text("\n" if self._paragraphs else "")
            self._paragraphs, self._in_paragraph = self._paragraphs + 1, True
        elif name == "table:table-row":
            self._row_repeat = how_many(get("table:number-rows-repeated"))
        elif name == "table:covered-table-cell":
            self._book.add_cell(self._tab, None, how_many(get("table:number-columns-repeated")))
        elif name == "text:s":
            self.text(" " * min(how_many(get("text:c"), 0) or 1, limits.LONGEST_ROW + 1))
        elif name in _SPACES:
            self.text(_SPACES[name])
        elif name == "table:table":
            is_visible = get("table:style-name") not in self._hidden_styles
            self._tab = self._book.start_tab(get("table:name", ""), is_visible)
        elif name == "style:style":
            self._style = get("style:name", "")
        elif name == "style:table-properties" and get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._skipped_depth:
            self._book.add_text(text)

    def end(self, name: str) -> None:
        if self._skipped_depth:
            self._skipped_depth -= 1
        elif name == "text:p":
            self._in_paragraph = False
        elif name == "table:table-cell" and self._cell is not None:
            self._end_cell(self._cell)
            self._cell = None
        elif name == "table:table-row":
            self._book.end_row(self._tab, self._row_repeat)

    def _end_cell(self, cell: dict[str, str]) -> None:
        book, tab = self._book, self._tab
        value = _value(cell, book.take_text())
        if "table:formula" in cell and value == "" and not self._paragraphs:
            tab.traps.unworked.add(tab.column)
        columns, rows = (cell.get(f"table:number-{one}-spanned") for one in ("columns", "rows"))
        book.merge(tab, how_many(columns), how_many(rows))
        book.add_cell(tab, value, how_many(cell.get("table:number-columns-repeated")))


def _value(cell: dict[str, str], shown: str) -> object:
    kind = cell.get("office:value-type")
    if cell.get("calcext:value-type") == "error":
        return shown
    if kind in _NUMBERS and "office:value" in cell:
        number = typed_number(float(cell["office:value"]))
        digits = shown.replace("-", "")
        return digits if _PADDED.fullmatch(shown) and int(digits) == number else number
    if kind == "date" and "office:date-value" in cell:
        when = cell["office:date-value"]
        try:
            return datetime.fromisoformat(when) if "T" in when else date.fromisoformat(when)
        except ValueError:
            return when  # such as the year 20244, which is then refused with its row
    if kind == "boolean":
        return cell.get("office:boolean-value", "").lower() == "true"
    return cell.get("office:string-value") or shown

"""Tables in HTML, which many web systems export under the name ".xls". Every cell is text."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from html.parser import HTMLParser

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import guess_warning, table_encoding
from atalaia.ingest.files.markup import LONGEST_TAG, text_blocks
from atalaia.ingest.files.sheet import Sheet
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.tab_builder import OpenTab, TabBuilder
from atalaia.ingest.files.tabs import MERGED_NUMBER, Tab, chosen_sheet

_AMOUNT = re.compile(r"0|[1-9]\d{0,4}(?:[.,]\d+)?")  # too short to be a town's code or a date
_AS_TEXT = re.compile(r'="([^"]*)"')  # how exporters make Excel keep a code's zeros
_NO_TABLE = Message(
    "web_page.no_table",
    "this is a web page with no table in it. The download may have failed. Download the file "
    "again, or save the table as XLSX or CSV.",
)


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """Each table counts as a sheet, and is known by its number."""
    encoding = table_encoding(source, wanted.reading.encoding)
    if not (tabs := html_tables(source, text_blocks(source, encoding))):
        raise source.error(_NO_TABLE)
    yield chosen_sheet(source, tabs, wanted, guess_warning(encoding, wanted.reading.encoding))


def html_tables(source: Source, blocks: Iterable[str]) -> list[Tab]:
    """The tables that have any text. A page that ends within a table was cut short."""
    book = TabBuilder(source)
    parser = _TableParser(book)
    try:
        for block in blocks:
            parser.feed(block)
            if len(parser.rawdata) > LONGEST_TAG:
                raise source.damaged()
    except AssertionError:  # which is how html.parser refuses a declaration
        raise source.damaged() from None
    if parser.open_tables:
        raise source.damaged()
    return [tab for tab in book.tabs() if any(tab.rows())]


@dataclass
class _OpenTable:
    """`covered` gives, by column, the last row that a merged cell reaches, and its text."""

    tab: OpenTab
    in_row: bool = False
    spans: tuple[int, int] | None = None  # of the open cell
    covered: dict[int, tuple[int, str]] = field(default_factory=dict)


class _TableParser(HTMLParser):
    """As in a browser, a cell or a row also ends where the next one begins."""

    def __init__(self, book: TabBuilder) -> None:
        super().__init__()
        self._book = book
        self.open_tables: list[_OpenTable] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            if self.open_tables and self.open_tables[-1].spans:
                self._end_cell(self.open_tables[-1])
            elif self.open_tables:
                self.handle_endtag("table")
            self.open_tables.append(_OpenTable(self._book.start_tab()))
        elif not self.open_tables:
            return
        elif tag == "tr":
            self._end_row(self.open_tables[-1])
            self.open_tables[-1].in_row = True
        elif tag in ("td", "th"):
            self._end_cell(table := self.open_tables[-1])
            given = dict(attrs)
            table.in_row, table.spans = True, (_span(given, "colspan"), _span(given, "rowspan"))
        elif tag in ("br", "p", "div", "li"):
            self.handle_data(" ")

    def handle_data(self, data: str) -> None:
        if self.open_tables and self.open_tables[-1].spans and not self.cdata_elem:
            self._book.add_text(data)

    def handle_endtag(self, tag: str) -> None:
        if not self.open_tables:
            return
        if tag in ("td", "th"):
            self._end_cell(self.open_tables[-1])
        elif tag == "tr":
            self._end_row(self.open_tables[-1])
        elif tag in ("thead", "tbody", "tfoot"):
            self._end_row(self.open_tables[-1])
            self.open_tables[-1].covered.clear()
        elif tag == "table":
            self._end_row(self.open_tables.pop())
        elif tag in ("body", "html"):
            while self.open_tables:
                self._end_row(self.open_tables.pop())

    def _end_cell(self, table: _OpenTable) -> None:
        if table.spans is None:
            return
        (columns, rows), table.spans, tab = table.spans, None, table.tab
        text = " ".join(self._book.take_text().split())
        text = match[1] if (match := _AS_TEXT.fullmatch(text)) else text
        self._fill_covered(table)
        self._book.merge(tab, columns, 1)
        if rows > 1:
            self._book.count(columns)
            last, below = tab.row + rows - 1, MERGED_NUMBER if _AMOUNT.fullmatch(text) else text
            table.covered |= {tab.column + at: (last, "" if at else below) for at in range(columns)}
        self._book.add_cell(tab, text)
        tab.column += columns - 1

    def _fill_covered(self, table: _OpenTable) -> None:
        """HTML has no tag for a cell that is covered from above, so the next cell passes it."""
        tab = table.tab
        while (above := table.covered.get(tab.column)) and above[0] >= tab.row:
            self._book.add_cell(tab, above[1])

    def _end_row(self, table: _OpenTable) -> None:
        self._end_cell(table)
        if table.in_row:
            if table.tab.cells:
                self._fill_covered(table)
            self._book.end_row(table.tab)
            table.in_row = False


def _span(attributes: dict[str, str | None], name: str) -> int:
    digits = re.match(r"\s*(\d{1,7})", attributes.get(name) or "")
    most = limits.MOST_COLUMNS if name == "colspan" else limits.MOST_SHEET_ROWS
    return min(max(int(digits[1]), 1), most) if digits else 1

"""Gathers the tabs of a workbook that has to be read from start to end, within the limits.

A few bytes of such a file can stand for a million rows, so every repeat is counted before it is
made.
"""

from dataclasses import dataclass, field

from atalaia.ingest.files import limits
from atalaia.ingest.files.sheet import Cells
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.tabs import Tab, Traps


@dataclass
class OpenTab:
    """`row` counts from 1 and `column` from 0. They are where the next cell goes."""

    title: str
    is_visible: bool
    row: int = 1
    column: int = 0
    cells: list[object] = field(default_factory=list)
    runs: list[tuple[range, list[object]]] = field(default_factory=list)
    traps: Traps = field(default_factory=Traps)

    def rows(self) -> Cells:
        return ((number, cells) for numbers, cells in self.runs for number in numbers)


class TabBuilder:
    """`cells_seen` counts the cells of all tabs together, as all of them are held in memory."""

    def __init__(self, source: Source) -> None:
        self._name = source.name
        self._tabs: list[OpenTab] = []
        self._text: list[str] = []
        self._text_length = self._cells_seen = 0

    def tabs(self) -> list[Tab]:
        return [_closed(tab) for tab in self._tabs]

    def start_tab(self, title: str = "", is_visible: bool = True) -> OpenTab:
        """One that has no title of its own is known by its number."""
        limits.check(self._name, len(self._tabs) + 1, limits.MOST_SHEETS, limits.SHEETS)
        if not title or any(title == tab.title for tab in self._tabs):
            title = f"{title} {len(self._tabs) + 1}".lstrip()
        self._tabs.append(OpenTab(title, is_visible))
        return self._tabs[-1]

    def add_text(self, text: str) -> None:
        self._text_length += len(text)
        limits.check(self._name, self._text_length, limits.LONGEST_ROW, limits.CELL_CHARACTERS)
        self._text.append(text)

    def take_text(self) -> str:
        """What was added since the last call."""
        text, self._text, self._text_length = "".join(self._text), [], 0
        return text

    def merge(self, tab: OpenTab, columns: int, rows: int) -> None:
        """The next cell covers this many columns and rows."""
        if columns > 1 or rows > 1:
            tab.traps.merges[tab.row].add(
                (tab.column, tab.column + columns - 1, tab.row + rows - 1)
            )

    def add_cell(self, tab: OpenTab, value: object, repeat: int = 1) -> None:
        """Blank cells at the end of a row take no room, however many they are."""
        if value is not None and value != "":
            limits.check(self._name, tab.column + repeat, limits.MOST_COLUMNS, limits.COLUMNS)
            tab.cells += [None] * (tab.column - len(tab.cells))
            tab.cells += [value] * repeat
        else:
            self.count(1)
        tab.column += repeat

    def end_row(self, tab: OpenTab, repeat: int = 1) -> None:
        if tab.cells:
            limits.check(self._name, tab.row + repeat - 1, limits.MOST_SHEET_ROWS, limits.ROWS)
            tab.runs.append((range(tab.row, tab.row + repeat), tab.cells))
        self.count(len(tab.cells) * repeat or 1)
        tab.row, tab.column, tab.cells = tab.row + repeat, 0, []

    def count(self, cells: int) -> None:
        self._cells_seen += cells
        limits.check(self._name, self._cells_seen, limits.MOST_CELLS, limits.CELLS)


def _closed(tab: OpenTab) -> Tab:
    return Tab(tab.title, tab.is_visible, tab.rows, lambda: tab.traps)

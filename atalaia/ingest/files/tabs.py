"""The sheets of a workbook, whatever its format. Each is called a tab until one is chosen."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from atalaia.core.messages import Message
from atalaia.ingest.columns import Layout, Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.sheet import Cells, Rows, Sheet, header_row, is_footnote
from atalaia.ingest.files.source import Source
from atalaia.ingest.values.text import as_text, listing, quoted

MERGED_NUMBER = "#MERGED!"


@dataclass(frozen=True)
class Traps:
    """Cells that look filled in a spreadsheet, but are empty in its file.

    Columns count from 0. `merges` gives (left, right, last row) by first row. `unworked` are the
    columns that have a formula with no saved value.
    """

    merges: dict[int, set[tuple[int, int, int]]] = field(default_factory=lambda: defaultdict(set))
    unworked: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Tab:
    """`rows` starts afresh at each call. It may leave out rows that are blank."""

    title: str
    is_visible: bool
    rows: Callable[[], Cells]
    traps: Callable[[], Traps]


def chosen_sheet(
    source: Source, tabs: Sequence[Tab], wanted: Wanted, warnings: tuple[Message, ...] = ()
) -> Sheet:
    """The tab that was named, or the only visible one that has a header row."""
    tab, skip, notes = _find_header(source, tabs, wanted)
    traps = tab.traps()
    body = filter(_is_filled, islice(tab.rows(), skip, None))
    first, cells = next(body, (0, None))
    if cells is None:
        raise source.empty()
    headers = list(map(as_text, cells))
    headers = headers[: max(at for at, header in enumerate(headers, 1) if header)]
    filled = _fill_merges(body, traps, len(headers))

    def rows(picks: Sequence[int]) -> Rows:
        _check_columns(source, wanted.layout(source.name, headers), traps, first)
        for number, row in filled:
            yield number, [row[at] for at in picks]

    about = _about(source.format.name, repr(tab.title), first)
    return Sheet(about, headers, rows, warnings=warnings + notes, restarts=False, grid=tab.rows)


def _about(format_name: str, title: str, first: int) -> Message:
    if format_name == "XLSX":  # stored imports hold this code
        return Message(
            "workbook.about",
            "XLSX, sheet {title}, header in row {first:d}",
            title=title,
            first=first,
        )
    return Message(
        "tabs.about",
        "{format}, sheet {title}, header in row {first:d}",
        format=format_name,
        title=title,
        first=first,
    )


def _find_header(
    source: Source, tabs: Sequence[Tab], wanted: Wanted
) -> tuple[Tab, int, tuple[Message, ...]]:
    """The tab, how many of its rows come before its header, and a warning if others have rows."""
    found, full = {}, []
    shown = {tab.title: tab for tab in tabs if source.part is not None or tab.is_visible}
    for title, tab in shown.items():
        start = [cells for _, cells in islice(tab.rows(), limits.TITLE_ROWS)]
        found[title] = header_row(start, wanted.score)
        if sum(map(any, start)) > 1:
            full.append(title)
    if not found:
        raise source.empty()
    least = min(max(score for score, _ in found.values()), 2) if source.part is None else 0
    titles = [title for title, (score, _) in found.items() if score >= least]
    title = source.choose(
        titles if least or source.part else (full or titles)[:1], Message("workbook.sheet", "sheet")
    )
    others = [other for other in full if other != title and source.part is None]
    note = Message(
        "workbook.other_sheets",
        "Only the sheet {title} was read, and not {others}.",
        title=quoted(title),
        others=listing(others),
    )
    return shown[title], found[title][1], (note,) if others else ()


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


def _fill_merges(body: Cells, traps: Traps, width: int) -> Iterator[tuple[int, list[object]]]:
    """Copy a merged word or date into each row that it covers.

    A merged number could be the sum of those rows, so the later rows get a mark that is no number.
    """
    running: dict[int, tuple[int, object]] = {}
    for number, cells in body:
        row = [*cells[:width], *[None] * (width - len(cells))]
        for at, (bottom, value) in running.items():
            if number <= bottom:
                row[at] = MERGED_NUMBER if isinstance(value, int | float) else value
        for left, _, bottom in traps.merges.get(number, ()):
            if left < width:
                running[left] = bottom, row[left]
        if not is_footnote(row):
            yield number, row


def _is_filled(row: tuple[int, Sequence[object]]) -> bool:
    return any(cell is not None and as_text(cell) for cell in row[1])

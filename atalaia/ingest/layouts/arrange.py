"""The one way into this package: any sheet goes in, and one with a row a count comes out."""

from collections.abc import Iterable, Sequence

import pandas as pd

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files.sheet import Rows, Sheet
from atalaia.ingest.files.source import Source
from atalaia.ingest.layouts.body import ZEROS, own_rows
from atalaia.ingest.layouts.crosstab import Crosstab, find_crosstab
from atalaia.ingest.layouts.grid import CellGrid, GridLine, grid_of, grids
from atalaia.ingest.layouts.long_form import LongForm
from atalaia.ingest.layouts.sidra import find_sidra
from atalaia.ingest.layouts.sidra_list import find_sidra_list
from atalaia.ingest.layouts.week_columns import with_periods
from atalaia.ingest.table import Table, has_geometry


def arranged(source: Source, sheet: Sheet, wanted: Wanted) -> tuple[Sheet, Wanted]:
    """The sheet to read, and what to look for in it. An ordinary sheet is passed on untouched."""
    views = grids(source, sheet, wanted.reading.encoding)
    return _arranged(source.name, source.format.name, views, sheet, wanted)


def arranged_frame(source: str, given: pd.DataFrame, wanted: Wanted) -> Table:
    """The same for a DataFrame. Its rows keep their own labels."""
    labels = given.index.tolist()
    if has_geometry(given):
        return Table.of(source, given, labels, wanted.reading, wanted.extra)

    def rows(picks: Sequence[int]) -> Rows:
        return enumerate(given.iloc[:, list(picks)].itertuples(index=False, name=None), 1)

    whole = Sheet("", list(given.columns), rows)
    sheet, wanted = _arranged(source, "DataFrame", [grid_of(source, whole)], whole, wanted)
    if sheet.rows is not rows:
        body = list(sheet.rows(range(len(sheet.headers))))
        labels = [labels[number - 1] for number, _ in body]
        cells = [list(one) for _, one in body]
        given = pd.DataFrame(cells, columns=list(sheet.headers), dtype=object)
    table = Table.of(source, given, labels, wanted.reading, wanted.extra)
    table.account.warn(*sheet.warnings)
    return table


def _arranged(
    source: str, format_name: str, views: Iterable[CellGrid], sheet: Sheet, wanted: Wanted
) -> tuple[Sheet, Wanted]:
    start: list[GridLine] = []
    for grid in views:
        start = start or grid.start
        if table := find_sidra(grid) or find_sidra_list(grid) or find_crosstab(grid, wanted):
            about = _about(table, format_name)
            if table.system and _has_shares(table, wanted):
                return _without_notes(table, about), wanted
            sheet, wanted = LongForm(table, wanted).result(about, sheet.warnings)
            return with_periods(source, sheet, wanted, grid.start)
    return with_periods(source, sheet, wanted, start)


def _has_shares(table: Crosstab, wanted: Wanted) -> bool:
    found = wanted.layout(table.grid.source, table.header.texts).found
    return "prevalence" in found and found.keys().isdisjoint(("cases", "positive", "population"))


def _without_notes(table: Crosstab, about: Message) -> Sheet:
    """A table of shares keeps its columns, and loses its total and its footnotes."""
    lines = own_rows(table, [0])[0]

    def rows(picks: Sequence[int]) -> Rows:
        for line in lines:
            yield (
                line.number,
                ["0" if at and line.text(at) in ZEROS else line.text(at) for at in picks],
            )

    return Sheet(about, table.header.texts, rows, table.grid.delimiter)


def _about(table: Crosstab, format_name: str) -> Message:
    if table.system:
        return Message(
            "layouts.about_export",
            "{format} from {system}, header in row {first:d}, read without its totals and notes",
            format=format_name,
            system=table.system,
            first=table.header.number,
        )
    return Message(
        "layouts.about_wide",
        "{format}, header in row {first:d}, with a count in each of {n} columns",
        format=format_name,
        first=table.header.number,
        n=len(table.across or table.towns),
    )

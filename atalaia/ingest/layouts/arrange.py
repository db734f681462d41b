"""The one way into this package: any sheet goes in, and one with a row a count comes out."""

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files.sheet import Sheet
from atalaia.ingest.files.source import Source
from atalaia.ingest.layouts.crosstab import Crosstab, find_crosstab
from atalaia.ingest.layouts.grid import Grid, grids
from atalaia.ingest.layouts.long_form import LongForm
from atalaia.ingest.layouts.sidra import find_sidra
from atalaia.ingest.layouts.week_columns import with_periods


def arranged(source: Source, sheet: Sheet, wanted: Wanted) -> tuple[Sheet, Wanted]:
    """The sheet to read, and what to look for in it. An ordinary sheet is passed on untouched."""
    seen: list[Grid] = []
    for grid in grids(source, sheet, wanted.reading.encoding):
        seen.append(grid)
        if table := find_sidra(grid) or find_crosstab(grid, wanted):
            about = _about(table, source.format.name)
            sheet, wanted = LongForm(table, wanted).result(about, sheet.warnings)
            return with_periods(source.name, sheet, wanted, grid.start)
    return with_periods(source.name, sheet, wanted, seen[0].start if seen else [])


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

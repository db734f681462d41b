"""Limits on a file, far above real use, so that a wrong or hostile one is refused at once."""

from atalaia.core.errors import InputError
from atalaia.core.messages import Message

GB = 10**9
MOST_BYTES = 4 * GB  # as it is, and unzipped
MOST_BYTES_IN_MEMORY = GB  # for shapes and workbooks, which cannot be read a part at a time
MOST_ZIP_ENTRIES = 10_000
MOST_ROWS = 20_000_000
MOST_SHEETS = 10_000
MOST_SHEET_ROWS = 2**20  # Excel's own
MOST_CELLS = 50_000_000  # in a workbook whose cells are all held in memory
MOST_COLUMNS = 2_000
LONGEST_CELL = 131_072  # the csv module's own
LONGEST_ROW = 1_000_000
TITLE_ROWS = 50

ROWS = Message("limits.rows", "rows")
COLUMNS = Message("limits.columns", "columns")
CHARACTERS = Message("limits.characters", "characters")
SHEETS = Message("limits.sheets", "sheets")
CELLS = Message("limits.cells", "cells")
CELL_CHARACTERS = Message("limits.cell_characters", "characters in one cell")
FILES = Message("limits.files", "files")


def check(where: str, count: int, most: int, what: Message) -> None:
    """Refuse a count that is above its limit. `what` names the things counted, such as ROWS."""
    if count > most:
        raise InputError(
            Message(
                "limits.too_many",
                "{where}: it has more than {most} {what}, which is the limit.",
                where=where,
                most=most,
                what=what,
            )
        )


def check_size(where: str, size: int, most: int, unzipped: bool = False) -> None:
    """Refuse a size, in bytes, that is above its limit."""
    if size <= most:
        return
    if unzipped:
        raise InputError(
            Message(
                "limits.too_large_unzipped",
                "{where}: unzipped, it is over {gigabytes:g} GB, which is the limit. Export fewer "
                "rows or columns.",
                where=where,
                gigabytes=most / GB,
            )
        )
    raise InputError(
        Message(
            "limits.too_large",
            "{where}: it is over {gigabytes:g} GB, which is the limit. Export fewer rows or "
            "columns.",
            where=where,
            gigabytes=most / GB,
        )
    )

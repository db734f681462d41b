"""Limits on a file, far above real use, so that a wrong or hostile one is refused at once."""

from atalaia.core.errors import InputError

GB = 10**9
MOST_BYTES = 4 * GB  # as it is, and unzipped
MOST_BYTES_IN_MEMORY = GB  # for shapes and workbooks, which cannot be read a part at a time
MOST_ZIP_ENTRIES = 10_000
MOST_ROWS = 20_000_000
MOST_COLUMNS = 2_000
LONGEST_CELL = 131_072  # the csv module's own
LONGEST_ROW = 1_000_000
TITLE_ROWS = 50


def check(where: str, count: int, most: int, what: str) -> None:
    """Refuse more than the most."""
    if count > most:
        raise InputError(f"{where}: it has more than {most:,} {what}, which is the limit.")


def check_size(where: str, size: int, most: int, unzipped: bool = False) -> None:
    """The same, for bytes."""
    if size > most:
        raise InputError(
            f"{where}: {'unzipped, ' * unzipped}it is over {most / GB:g} GB, which is the limit. "
            "Export fewer rows or columns."
        )

"""The script that `apart.py` runs. It imports nothing of Atalaia, so that it starts at once."""

import io
import pickle
import sys
from contextlib import suppress

LOCKED, NOT_INSTALLED = 3, 4
XLS_ROWS, XLS_COLUMNS = 2**16, 2**8  # the format's own limits


def dbc(content: bytes) -> bytes:
    """The DBF that it holds."""
    from datasus_dbc import decompress_bytes

    return decompress_bytes(content)


def xls(content: bytes) -> bytes:
    """Pickled, each sheet's title, whether it is visible, its numbered rows and its merges."""
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    except calamine.PasswordError:
        sys.exit(LOCKED)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == calamine.SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            if last_row >= XLS_ROWS or last_column >= XLS_COLUMNS:
                raise ValueError("a cell lies outside the sheet")
            is_visible = about.visible == calamine.SheetVisibleEnum.Visible
            top, left = sheet.start or (0, 0)
            every = enumerate(sheet.to_python(), top + 1)
            rows = [(number, [""] * left + row) for number, row in every if {*row} != {""}]
            sheets.append((about.name, is_visible, rows, sheet.merged_cell_ranges or []))
    return pickle.dumps(sheets)


def _limit(memory_bytes: int, seconds: int) -> None:
    """A crash must leave no core file either, as that would hold people's records."""
    if sys.platform == "win32":
        return
    import resource

    for kind, soft, hard in [
        (resource.RLIMIT_CORE, 0, 0),
        (resource.RLIMIT_AS, memory_bytes, memory_bytes),
        (resource.RLIMIT_CPU, seconds, seconds + 5),
    ]:
        with suppress(ValueError, OSError):  # a lower limit is already in force
            resource.setrlimit(kind, (soft, hard))


if __name__ == "__main__":
    _limit(*map(int, sys.argv[2:]))
    try:
        sys.stdout.buffer.write({"dbc": dbc, "xls": xls}[sys.argv[1]](sys.stdin.buffer.read()))
    except ImportError:
        sys.exit(NOT_INSTALLED)

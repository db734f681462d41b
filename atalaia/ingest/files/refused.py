"""Kinds of file that are known but cannot be read, and what to do with each."""

import re
from collections.abc import Collection

from atalaia.core.messages import Message

_PACKED = Message(
    "source.other_packing",
    "this is packed in a way that Atalaia cannot read. Unpack it first, or use zip or gzip.",
)
OTHER_WORKBOOK = Message(
    "source.old_workbook",
    "Atalaia cannot read this kind of workbook. Open it in a spreadsheet and save it as XLSX or "
    "CSV.",
)
LOCKED_WORKBOOK = Message(
    "source.locked_workbook", "this workbook has a password. Save a copy that has none."
)
_BY_MARK = {
    rb"\x1f\x8b": Message("source.gzip", "this is compressed with gzip. Unpack it first."),
    rb"Rar!\x1a": Message("source.rar", "this is a RAR archive. Unpack it first."),
    rb"7z\xbc\xaf": Message("source.seven_zip", "this is a 7-Zip archive. Unpack it first."),
    rb"%PDF": Message("source.pdf", "this is a PDF. Ask for the table as CSV or XLSX."),
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar(?:\0|  \0)": _PACKED,  # bzip2, xz, zstd, tar
    # Excel 2 to 4, and Excel's "single file web page".
    rb"\x09[\0\2\4\x08].\0|MIME-Version:": OTHER_WORKBOOK,
}


def why_refused(start: bytes, entries: Collection[str]) -> Message | None:
    """By a file's first bytes, and by its entries if it is a zip."""
    if "xl/workbook.bin" in entries:  # XLSB
        return OTHER_WORKBOOK
    if start.startswith(b"\t\0") and start[1::2].count(0) > 0.9 * len(start) // 2:
        return None  # UTF-16 that begins with an empty cell
    return next((why for mark, why in _BY_MARK.items() if re.match(mark, start, re.DOTALL)), None)

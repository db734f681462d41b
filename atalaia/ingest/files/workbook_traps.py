"""Cells that look filled in a spreadsheet, but are empty in its file.

They are merged cells, and formulas that were never worked out. openpyxl reports neither when it
reads a row at a time.
"""

import re
from typing import IO

from openpyxl.utils import range_boundaries

from atalaia.ingest.files.tabs import Traps

_MERGE = re.compile(rb'<(?:\w+:)?mergeCell [^>]*?ref="([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)"')
# A formula whose value is the empty text is marked t="str".
_UNWORKED = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?r="([A-Z]{1,3})\d+"[^>]*>\s*<f[^>]*(?:/>|>[^<]*</f>)\s*'
    rb"(?:<v\s*/>|<v></v>)?\s*</c>"
)
_BLOCK, _OVERLAP = 1 << 22, 1 << 14


def find_traps(sheet: IO[bytes]) -> Traps:
    """Search a sheet's XML."""
    traps = Traps()
    tail = b""
    while block := sheet.read(_BLOCK):
        text, tail = tail + block, block[-_OVERLAP:]
        for reference in _MERGE.findall(text) if b"mergeCell" in text else ():
            left, top, right, bottom = (one or 1 for one in range_boundaries(reference.decode()))
            traps.merges[top].add((left - 1, right - 1, bottom))
        for letters in set(_UNWORKED.findall(text)) if b"<f" in text else ():
            traps.unworked.add((range_boundaries(f"{letters.decode()}1")[0] or 1) - 1)
    return traps

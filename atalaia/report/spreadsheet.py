"""CSV that is safe to open in a spreadsheet. Every table that Atalaia writes goes through here."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain

from atalaia.core.language import _, shown

_FORMULA_STARTS = ("=", "+", "-", "@")
_PLAIN = re.compile(r"[A-Za-z0-9][^;\t\r\n]*")  # most cells, which need no closer look
_LONGEST_CELL = 32_000  # a spreadsheet's cell holds 32,767 characters


def csv_text(headers: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """With a byte-order mark, without which Excel garbles accents. A tuple becomes one cell.

    >>> csv_text(["name", "change"], [["=1+1", -2]]).splitlines()[1]
    "'=1+1,-2"
    """
    text = io.StringIO()
    csv.writer(text).writerows(
        [_cell(one) if isinstance(one, (str, tuple)) else one for one in row]
        for row in chain([headers], rows)
    )
    return "\ufeff" + text.getvalue()


def _cell(value: str | tuple[str, ...]) -> str:
    if isinstance(value, tuple):
        value = " | ".join(map(shown, value))
        if len(value) > _LONGEST_CELL:
            kept = value[:_LONGEST_CELL].rpartition(" | ")[0]
            value = f"{kept} | {_('… (all are in result.json)')}"
    value = shown(value)
    if _PLAIN.fullmatch(value):
        return value
    # A reader that splits rows on ";", as in Brazil, may not honour the quotes around this cell.
    pieces = re.split(r"(?<=[;\t\r\n])", value)
    return "".join(f"'{piece}" if _could_run(piece) else piece for piece in pieces)


def _could_run(text: str) -> bool:
    return unicodedata.normalize("NFKC", text).lstrip(' "').startswith(_FORMULA_STARTS)

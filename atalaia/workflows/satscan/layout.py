"""SaTScan's fixed-width text tables."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

Value = str | float | None

_NUMBER_WIDTH = 19
# A spreadsheet may split these tables at any of these characters.
_PIECES = re.compile(r"(?<=[ ,;])")


class Column(NamedTuple):
    """Numbers have `digits`, and text has a `width`."""

    name: str
    digits: int | None = None
    width: int = _NUMBER_WIDTH


def table_text(
    columns: Sequence[Column], rows: Sequence[Mapping[str, Value]], headers: bool
) -> str:
    """Rows may hold more than the columns. Every table ends with GINI_CLUST."""
    lines = ["".join(_pad(c, c.name) for c in columns) + "GINI_CLUST"] if headers else []
    lines += [
        "".join(_pad(c, _cell(c, row[c.name])) for c in columns) + f"{row['GINI_CLUST']} "
        for row in rows
    ]
    return "".join(f"{line}\n" for line in lines)


def number_text(value: float, digits: int) -> str:
    """`digits` counts decimals. For a value below 1, it counts significant digits.

    >>> [number_text(value, 2) for value in (0, 12.345678, 0.012345, 1e-30)]
    ['0', '12.35', '0.012', '1e-30']
    """
    if value == 0:
        return "0"
    zeros = math.ceil(-math.log10(abs(value))) - 1 if abs(value) < 1 else 0
    text = f"{value:.{digits + zeros}f}"
    return text if len(text) <= _NUMBER_WIDTH else f"{value:g}"


def inert(text: str) -> str:
    """An id with no part that a spreadsheet would run as a formula.

    >>> inert("=1+1"), inert("Sul - Leste"), inert("a,@b")
    ("'=1+1", 'Sul - Leste', "a,'@b")
    """
    pieces = _PIECES.split("".join(one if one.isprintable() else " " for one in text))
    return "".join(
        f"'{piece}" if _could_run(piece, at) else piece for at, piece in enumerate(pieces)
    )


def _could_run(piece: str, at: int) -> bool:
    is_dash = at > 0 and piece == "- "
    return not is_dash and unicodedata.normalize("NFKC", piece).lstrip('"').startswith(
        tuple("=+-@")
    )


def _cell(column: Column, value: Value) -> str:
    if isinstance(value, str):
        return value
    if value is None or not math.isfinite(value):
        return "n/a"
    return number_text(value, column.digits or 0)


def _pad(column: Column, text: str) -> str:
    width = column.width + 1 if column.digits is None else column.width
    return text.ljust(width) + " "

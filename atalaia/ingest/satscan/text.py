"""Lines and numbers, as SaTScan's text files hold them."""

import io
import math
import re
from collections.abc import Iterator

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import WINDOWS, detect_encoding
from atalaia.ingest.files.source import Source
from atalaia.ingest.values.text import quoted

_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_LIKE_A_COORDINATE = re.compile(r"\d[.,]\d{3}")


def read_lines(source: Source, account: RowAccount) -> Iterator[tuple[int, str]]:
    """Each line and its number, whatever the encoding and the line ends."""
    try:
        encoding = detect_encoding(source)
    except InputError as error:
        cause = "this is not text in one encoding. Save it as plain text in UTF-8."
        raise InputError(f"{source.name}: {cause}") from error
    if encoding == WINDOWS:
        account.warn(f"{source.path.name} is not UTF-8 and was read as Windows-1252.")
    with source.open() as raw, io.TextIOWrapper(raw, encoding) as file:
        for number, line in enumerate(iter(lambda: file.readline(limits.LONGEST_ROW + 1), ""), 1):
            if len(line) > limits.LONGEST_ROW or number > limits.MOST_ROWS:
                limits.check(source.name, number, limits.MOST_ROWS, "lines")
                where = f"{source.name}, line {number}"
                limits.check(where, len(line), limits.LONGEST_ROW, "characters")
            # 1a ends a DOS file, and files that were joined keep their byte-order marks.
            yield number, line.strip("\n\x1a\ufeff")


def as_number(text: str) -> float | None:
    """
    >>> as_number("-8.5"), as_number("1e+05"), as_number("8,5"), as_number("nan")
    (-8.5, 100000.0, None, None)
    """
    return value if _NUMBER.fullmatch(text) and math.isfinite(value := float(text)) else None


def shown(cell: str) -> str:
    """A cell for a message. With files or columns mixed up, any cell could be a coordinate."""
    return "given" if _LIKE_A_COORDINATE.search(cell) else quoted(cell)

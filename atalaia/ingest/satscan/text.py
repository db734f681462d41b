"""Lines and numbers, as SaTScan's text files hold them."""

import io
import math
import re
from collections.abc import Iterator

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import WINDOWS, detect_encoding
from atalaia.ingest.files.source import Source
from atalaia.ingest.values.text import quoted

_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_LIKE_A_COORDINATE = re.compile(r"\d[.,]\d{3}")
_LINES = Message("satscan.lines", "lines")
# Stands in for a cell, as in "the count given is not a whole number".
_WITHHELD = Message("satscan.cell_withheld", "given")


def read_lines(source: Source, account: RowAccount) -> Iterator[tuple[int, str]]:
    """Each line and its number, whatever the encoding and the line ends."""
    try:
        encoding = detect_encoding(source)
    except InputError as error:
        raise InputError(
            Message(
                "satscan.not_text",
                "{file}: this is not text in one encoding. Save it as plain text in UTF-8.",
                file=source.name,
            )
        ) from error
    if encoding == WINDOWS:
        account.warn(
            Message(
                "satscan.windows_encoding",
                "{file} is not UTF-8 and was read as Windows-1252.",
                file=source.path.name,
            )
        )
    with source.open() as raw, io.TextIOWrapper(raw, encoding) as file:
        for number, line in enumerate(iter(lambda: file.readline(limits.LONGEST_ROW + 1), ""), 1):
            if len(line) > limits.LONGEST_ROW or number > limits.MOST_ROWS:
                limits.check(source.name, number, limits.MOST_ROWS, _LINES)
                where = at_line(source.name, number)
                limits.check(where, len(line), limits.LONGEST_ROW, limits.CHARACTERS)
            # 1a ends a DOS file, and files that were joined keep their byte-order marks.
            yield number, line.strip("\n\x1a\ufeff")


def at_line(file: object, line: int) -> Message:
    return Message("satscan.at_line", "{file}, line {line:d}", file=file, line=line)


def as_number(text: str) -> float | None:
    """
    >>> as_number("-8.5"), as_number("1e+05"), as_number("8,5"), as_number("nan")
    (-8.5, 100000.0, None, None)
    """
    return value if _NUMBER.fullmatch(text) and math.isfinite(value := float(text)) else None


def safely_quoted(cell: str) -> str:
    """Quote a cell for a message, unless it looks like a coordinate, which could locate a home.

    Any cell could be a coordinate if the user has mixed up the files or the columns.
    """
    return _WITHHELD if _LIKE_A_COORDINATE.search(cell) else quoted(cell)

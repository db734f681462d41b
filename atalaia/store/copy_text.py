"""Columns as the text that PostgreSQL's COPY takes. psycopg's own way costs a call for each row."""

from collections.abc import Iterable
from contextlib import suppress

from atalaia.core.types import Column

_ESCAPES = {"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"}
_ESCAPED = str.maketrans(_ESCAPES)


def copy_text(columns: Iterable[Column], first_line: int) -> str:
    r"""Rows of text, numbers, dates, booleans and None, each after its line's number.

    >>> import numpy as np
    >>> copy_text([np.array(["a\tb", None]), np.array([0.1, 2])], first_line=7)
    '7\ta\\tb\t0.1\n8\t\\N\t2.0\n'
    """
    texts = list(map(_texts, columns))
    lines = map(str, range(first_line, first_line + len(texts[0])))
    return "\n".join([*map("\t".join, zip(lines, *texts, strict=True)), ""])


def _texts(column: Column) -> list[str]:
    cells = column.tolist()
    with suppress(TypeError):  # unless it is all text
        whole = "".join(cells)
        if not any(mark in whole for mark in _ESCAPES):
            return list(cells)
    texts = {cell: _text(cell) for cell in set(cells)}
    return list(map(texts.__getitem__, cells))


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.translate(_ESCAPED)
    return "\\N" if cell is None else str(cell)

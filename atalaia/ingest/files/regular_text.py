"""Parses delimited text with pandas, wherever that is sure to give what the csv module gives.

pandas is many times quicker, but it forgives stray quotes and rows of the wrong length in silence.
"""

import io
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from atalaia.core.types import Column
from atalaia.ingest.files import limits

_QUOTE, _RETURN, _NEWLINE = b'"\r\n'


def regular_columns(
    text: str, delimiter: str, width: int, picks: Sequence[int]
) -> list[Column] | None:
    """Some columns of whole lines, or None unless every row is plainly a row of `width` cells."""
    if not any(picks) or not text.endswith("\n") or text.startswith("\ufeff") or "\0" in text:
        return None
    content = text.encode("utf-8", "surrogatepass")
    if not (cells := _cells_a_row(np.frombuffer(content, np.uint8), ord(delimiter), width)):
        return None
    beyond = list(range(width, cells))  # some programs end each row with a delimiter
    frame = pd.read_csv(
        io.BytesIO(content),
        sep=delimiter,
        header=None,
        usecols=sorted({*picks, *beyond}),
        dtype=object,
        na_filter=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        low_memory=False,
        encoding_errors="surrogatepass",
    )
    if any("".join(frame[at].tolist()).strip() for at in beyond):
        return None
    columns = [frame[at].to_numpy() for at in picks]
    # A row with nothing after its first cell may be blank, or a footnote.
    bare = np.arange(len(frame))
    for at, column in zip(picks, columns, strict=True):
        if at and len(bare):
            stripped = np.array(list(map(str.strip, column[bare].tolist())), object)
            bare = bare[(stripped == "") | (stripped == "\x1a")]
    return None if len(bare) else columns


def _cells_a_row(content: NDArray[np.uint8], delimiter: int, width: int) -> int:
    """The number of cells that every row has, which is at least `width`, or else 0."""
    if (content[np.flatnonzero(content == _RETURN) + 1] != _NEWLINE).any():
        return 0
    parts, ends = content == delimiter, content == _NEWLINE
    if (quotes := content == _QUOTE).any():
        at = np.flatnonzero(quotes)
        if len(at) % 2:
            return 0
        # A quote must open a cell, close one, or be doubled. Before the first byte comes the last.
        edges = parts | ends | quotes
        after = at[1::2] + 1
        if not (edges[at[::2] - 1].all() and (edges[after] | (content[after] == _RETURN)).all()):
            return 0
        outside = ~np.logical_xor.accumulate(quotes)
        parts &= outside
        ends &= outside
    starts = np.concatenate([[0], np.flatnonzero(ends) + 1])
    if np.diff(starts).max() > min(limits.LONGEST_CELL, limits.LONGEST_ROW):
        return 0
    counts = np.add.reduceat(parts, starts[:-1], dtype=np.int32) + 1
    return int(counts[0]) if width <= counts.min() == counts.max() <= width + 1 else 0

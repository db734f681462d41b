"""Many rows of a table at once, by column, which is far quicker than a row at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Protocol, runtime_checkable

import numpy as np

from atalaia.core.types import Column
from atalaia.ingest.files.sheet import Rows

_ROWS_A_BLOCK = 2000


@dataclass(frozen=True, eq=False)
class CellBlock:
    """Rows, with their numbers in the file. `broken` says, by number, why a row has no cells."""

    numbers: list[int]
    columns: list[Column]
    broken: Mapping[int, str]

    def cut(self, start: int, stop: int) -> "CellBlock":
        """The rows from one position up to another."""
        numbers = self.numbers[start:stop]
        broken = {n: self.broken[n] for n in numbers if n in self.broken} if self.broken else {}
        return CellBlock(numbers, [column[start:stop] for column in self.columns], broken)


@runtime_checkable
class ReadsBlocks(Protocol):
    """A sheet's `rows` that can also give the rows that remain as blocks."""

    def blocks(self, picks: Sequence[int]) -> Iterator[CellBlock]: ...


def as_blocks(rows: Rows, width: int) -> Iterator[CellBlock]:
    """Gather rows that each have `width` cells."""
    blank = [None] * width
    while body := list(islice(rows, _ROWS_A_BLOCK)):
        broken = {number: one for number, one in body if isinstance(one, str)}
        cells = (blank if isinstance(one, str) else one for _, one in body)
        columns = [np.fromiter(column, object, len(body)) for column in zip(*cells, strict=True)]
        yield CellBlock([number for number, _ in body], columns, broken)


def in_parts(blocks: Iterable[CellBlock], width: int, size: int) -> Iterator[CellBlock]:
    """The same rows in blocks of `size`, and then the rest. There is always at least one block."""
    held: list[CellBlock] = []
    count, is_first = 0, True
    for block in blocks:
        start = 0
        while (stop := start + size - count) <= len(block.numbers):
            yield _joined([*held, block.cut(start, stop)], width)
            held, count, start, is_first = [], 0, stop, False
        held.append(block.cut(start, len(block.numbers)) if start else block)
        count += len(block.numbers) - start
    if count or is_first:
        last = _joined(held, width)
        held.clear()
        yield last


def _joined(blocks: Sequence[CellBlock], width: int) -> CellBlock:
    none = np.empty(0, object)
    return CellBlock(
        list(chain.from_iterable(block.numbers for block in blocks)),
        [np.concatenate([none, *(block.columns[at] for block in blocks)]) for at in range(width)],
        {number: cause for block in blocks for number, cause in block.broken.items()},
    )

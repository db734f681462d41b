"""What every format of table is read as."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from atalaia.core.messages import Message

_FOOTNOTE = re.compile(r"\s*(?:fonte|source|notas?|notes?|obs\.?)\s*:", re.IGNORECASE)

Rows = Iterator[tuple[int, Sequence[object] | str]]


@dataclass(frozen=True)
class Sheet:
    """An open table.

    `about` says, for a dry run, how the file is being read. `rows` takes the positions of the
    columns to keep, so that no other column is ever held in memory. For each row it gives the row's
    number and its cells, or in place of the cells a Message that says why there are none.

    `rows` is called twice: first for a sample, and then for the whole table. If the second call
    goes on from where the first one stopped, `restarts` must be False.
    """

    about: str
    headers: Sequence[object]
    rows: Callable[[Sequence[int]], Rows]
    delimiter: str | None = None
    warnings: tuple[Message, ...] = ()
    restarts: bool = True


def is_footnote(cells: Sequence[object]) -> bool:
    """Whether a row only credits a source, as under a table from TabNet."""
    first = cells[0]
    return isinstance(first, str) and bool(_FOOTNOTE.match(first)) and not any(cells[1:])


def header_row(
    rows: Iterable[Sequence[object]], score: Callable[[Sequence[object]], int]
) -> tuple[int, int]:
    """The best score among the first rows, and the position of the first row that has it."""
    scores = [*map(score, rows), 0]
    return max(scores), scores.index(max(scores))

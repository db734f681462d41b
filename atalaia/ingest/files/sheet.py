"""What every format of table is read as."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

_FOOTNOTE = re.compile(r"\s*(?:fonte|source|notas?|notes?|obs\.?)\s*:", re.IGNORECASE)

Rows = Iterator[tuple[int, Sequence[Any] | str]]


@dataclass(frozen=True)
class Sheet:
    """`rows` takes the positions of the columns to keep, so that no other is ever held.

    It gives each row's number and its cells, or why it has none. A second call goes
    on from where the first stopped, unless the sheet `restarts`.
    """

    about: str
    headers: Sequence[Any]
    rows: Callable[[Sequence[int]], Rows]
    delimiter: str | None = None
    warnings: tuple[str, ...] = ()
    restarts: bool = True


def is_footnote(cells: Sequence[Any]) -> bool:
    """Whether a row only credits a source, as under a table from TabNet."""
    first = cells[0]
    return isinstance(first, str) and bool(_FOOTNOTE.match(first)) and not any(cells[1:])


def header_row(
    rows: Iterable[Sequence[Any]], score: Callable[[Sequence[Any]], int]
) -> tuple[int, int]:
    """The best score among the first rows, and the position of the first row that has it."""
    scores = [*map(score, rows), 0]
    return max(scores), scores.index(max(scores))

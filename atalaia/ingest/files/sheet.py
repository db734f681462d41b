"""What every format of table is read as."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from atalaia.core.messages import Message

_FOOTNOTE = re.compile(r"\s*(?:fonte|source|notas?|notes?|obs\.?)\s*:", re.IGNORECASE)
_PADDED = re.compile(r"0{2,}|0{5}\\?-0{3}")  # the formats that show an id's or a CEP's zeros

Cells = Iterator[tuple[int, Sequence[object]]]
Rows = Iterator[tuple[int, Sequence[object] | str]]


@dataclass(frozen=True)
class Sheet:
    """An open table.

    `about` says, for a dry run, how the file is being read. `rows` takes the positions of the
    columns to keep, so that no other column is ever held in memory. For each row it gives the row's
    number and its cells, or in place of the cells a Message that says why there are none.

    `rows` is called twice: first for a sample, and then for the whole table. If the second call
    goes on from where the first one stopped, `restarts` must be False.

    A workbook also has `grid`, which gives the whole sheet afresh, with the rows above the header
    and with no merged cell filled in. It may leave out rows that are blank.
    """

    about: str
    headers: Sequence[object]
    rows: Callable[[Sequence[int]], Rows]
    delimiter: str | None = None
    warnings: tuple[Message, ...] = ()
    restarts: bool = True
    grid: Callable[[], Cells] | None = None


def typed_number(number: float) -> int | float:
    """A whole number as an int, where the format stores every number as a float."""
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def shown_number(value: object, number_format: str) -> object:
    """A whole number with the zeros that Excel's format shows before it.

    >>> shown_number(7, "000"), shown_number(7, "0.00")
    ('007', 7)
    """
    if type(value) is int and _PADDED.fullmatch(number_format):
        return str(value).zfill(number_format.count("0"))
    return value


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

"""A row whose area is given by a spelling that is no area's name."""

from dataclasses import dataclass
from datetime import date

Cell = str | int | bool | None


@dataclass(frozen=True)
class SpeltRow:
    """It holds only what a stored record holds. `spelling` is a keyed hash of the text.

    `key` tells it from the other rows with its spelling, and is the same in a later file. For a
    case with an id it is that id. A case with none has the `content` that its id will be made
    from, once its area is known. `changes` says whether a later file may give it a "result", or
    also another "status".
    """

    spelling: str
    row_number: str
    key: str
    person: str
    day: date
    record: dict[str, Cell]
    content: list[str] | None = None
    changes: str | None = None

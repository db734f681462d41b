"""The spellings that are no area's name, and what staff have said that they mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from atalaia.store.database import Connection, execute, scalar


@dataclass(frozen=True)
class StoredSpelling:
    """`suggested` has the ids of the likely areas."""

    number: int
    text: str | None
    area_id: int | None
    area: str | None
    suggested: list[int]
    answered_at: datetime | None
    answered_by: str | None
    rows: int
    example_row: str | None
    example_file: str | None


def hold_still(connection: Connection) -> None:
    """Until the transaction ends, no answer changes."""
    execute(connection, "share_spellings")


def lock(connection: Connection) -> None:
    """Wait for the loads that are running, and hold off others until the transaction ends."""
    execute(connection, "lock_spellings")


def answers(connection: Connection) -> dict[str, int | None]:
    """Each alias's area, or None for a place outside the city."""
    return {row["id"].hex: row["area_id"] for row in execute(connection, "spelling_answers")}


def note(connection: Connection, key: str, suggested: Sequence[int]) -> None:
    execute(connection, "note_spelling", id=key, suggested=list(suggested))


def people_if_unnamed(connection: Connection, key: str) -> int:
    """How many people have a spelling whose text is not kept. It is 0 if the text is kept."""
    return int(scalar(connection, "people_with_spelling", id=key))


def keep_text(connection: Connection, key: str, text: str) -> None:
    execute(connection, "name_spelling", id=key, text=text)


def number_of(connection: Connection, key: str) -> int | None:
    number: int | None = scalar(connection, "number_of_spelling", id=key)
    return number


def set_answer(connection: Connection, number: int, area: int | None, who: str | None) -> None:
    """With no `who`, the spelling has no answer again."""
    execute(connection, "answer_spelling", number=number, area=area, who=who)


def listing(connection: Connection, number: int | None = None) -> list[StoredSpelling]:
    """Those with no answer come first, from the one with most rows."""
    return [StoredSpelling(**row) for row in execute(connection, "list_spellings", number=number)]


def waiting_rows(connection: Connection) -> int:
    return sum(one.rows for one in listing(connection) if one.answered_at is None)

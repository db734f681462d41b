"""The record of every load: who loaded what, and which versions of records it gave."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from operator import itemgetter

import numpy as np

from atalaia.core.errors import InputError, NotFoundError
from atalaia.core.messages import Message
from atalaia.core.types import Ints
from atalaia.store import access
from atalaia.store.database import Connection, execute, scalar
from atalaia.store.texts import messages_column, with_messages

UNDOABLE = ("cases", "reports", "sites", "results")


@dataclass(frozen=True)
class Load:
    """A file that was loaded, or results that were typed in, which have no `name`.

    `erased` counts the people whom it withdrew. `refusing_upload` is the number of its upload, if
    that refused any row.
    """

    id: int
    at: datetime
    who: str
    kind: str
    source: str
    name: str
    summary: str
    erased: int
    undone_at: datetime | None
    undone_by: str | None
    refusing_upload: int | None

    @property
    def can_be_undone(self) -> bool:
        return self.kind in UNDOABLE and self.undone_at is None


@dataclass(frozen=True)
class Reversal:
    """What an undo does to the records, and the days of those that it changes.

    `restored` records go back to an earlier version. `returned` ones count again, after the load
    had discarded them or had filled their person's two reports of the day.
    """

    removed: int = 0
    restored: int = 0
    returned: int = 0
    first_day: date | None = None
    last_day: date | None = None


@dataclass(frozen=True)
class LoadTally:
    """The people in a load's rows of one syndrome. In reports, the cases have symptoms.

    Rows that name no syndrome have None if they give symptoms, and "" if they give none.
    """

    syndrome: str | None
    cases: int
    controls: int
    first_day: date
    last_day: date


@dataclass
class LoadEntry:
    """A load while it is being stored. Whatever stores its rows fills in the last fields."""

    kind: str = ""
    source: str = ""
    name: str = ""
    who: str | None = None
    dry_run: bool = False
    from_feed: bool = False
    id: int | None = None
    erased: int = 0
    tallies: list[LoadTally] = field(default_factory=list)

    def number(self, connection: Connection) -> int:
        """Ask first under the lock on the load's records, so that numbers give the order."""
        if self.id is None and self.from_feed:
            self.id = scalar(connection, "todays_feed_load", kind=self.kind, source=self.source)
        if self.id is None:
            name = self.name.encode("utf-8", "replace").decode()
            values = vars(self) | {"who": access.actor(self.who), "name": name}
            self.id = int(scalar(connection, "add_load", **values))
        return self.id

    def describe(self, connection: Connection, summary: str) -> None:
        values = {"summary": summary, "messages": messages_column(summary), "erased": self.erased}
        execute(connection, "describe_load", load=self.number(connection), **values)


def listing(connection: Connection, limit: int | None, newest: int | None = None) -> list[Load]:
    """The latest first, from the load `newest` if that is given."""
    rows = execute(connection, "list_loads", limit=limit, newest=newest, with_undone=True)
    return [Load(**with_messages(row, "summary")) for row in rows]


def find(connection: Connection, number: int | None) -> Load:
    """The load with this number, or else the latest that has not been undone."""
    newest = None if number is None else min(max(number, 0), 2**31)
    values = {"limit": 1, "newest": newest, "with_undone": number is not None}
    row = execute(connection, "list_loads", **values).fetchone()
    if row is not None and number in (None, row["id"]):
        return Load(**with_messages(row, "summary"))
    if number is None:
        raise NotFoundError(Message("loads.none", "There is no load to undo."))
    raise NotFoundError(Message("loads.not_found", "There is no load {n:d}.", n=number))


def mark_undone(connection: Connection, number: int, who: str | None) -> None:
    """Of two people who undo a load at once, the second waits here and is then refused."""
    if not execute(connection, "mark_undone", load=number, who=access.actor(who)).rowcount:
        raise InputError(
            Message("loads.already_undone", "Load {n:d} has already been undone.", n=number)
        )


def add_part(connection: Connection, load: int, versions: bytes | None) -> None:
    """Note versions that the load gave, which come as PostgreSQL's 8-byte integers.

    Their numbers mostly follow one another, so the steps between them compress to almost nothing.
    """
    if versions:
        steps = np.diff(np.frombuffer(versions, ">i8"), prepend=0).astype("<i8")
        execute(connection, "add_load_part", load=load, versions=zlib.compress(steps.tobytes()))


def remove_parts(connection: Connection, load: int, only: Sequence[int] | None = None) -> list[int]:
    """Forget the versions that the load gave, or only some of them, and return those."""
    removed: list[int] = []
    for row in sorted(execute(connection, "remove_load_parts", load=load), key=itemgetter("id")):
        given = _unpacked(row["versions"])
        goes = np.ones(len(given), bool) if only is None else np.isin(given, only)
        add_part(connection, load, given[~goes].astype(">i8").tobytes())
        removed += given[goes].tolist()
    return removed


def mentions(
    connection: Connection, kind: str, source: str, versions: Ints, only: int | None = None
) -> Iterator[tuple[int, Ints]]:
    """Each load, or `only` one, with the places in the sorted `versions` of those that it gave."""
    if not len(versions):
        return
    for row in execute(connection, "load_parts", kind=kind, source=source, only=only):
        given = _unpacked(row["versions"])
        places = np.searchsorted(versions, given).clip(max=len(versions) - 1)
        yield row["load_id"], places[versions[places] == given]


def _unpacked(packed: bytes) -> Ints:
    return np.frombuffer(zlib.decompress(packed), "<i8").cumsum()

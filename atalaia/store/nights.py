"""Any published night, as the dashboard reads it."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from atalaia.store.database import Connection, execute


@dataclass(frozen=True)
class Run:
    """`earlier` and `later` are the nearest nights. `followed` is whether it has its changes."""

    id: int
    day: date
    published_at: datetime
    earlier: date | None
    later: date | None
    followed: bool


@dataclass(frozen=True)
class Heading:
    """One of a run's analyses."""

    id: int
    key: str
    syndrome: str
    name: str
    title: str
    outcome: str
    message: str
    has_zones: bool


@dataclass(frozen=True)
class Change:
    """A followed cluster on one night. `before` are its cases at its signal before that."""

    id: int
    syndrome: str
    analysis: str
    status: str
    places: list[str]
    cases: int
    state: str
    ranks: list[int]
    before: int | None


def find(connection: Connection, run: int | None, day: date | None) -> Run | None:
    """By its number, or else the last one up to a day, or else the one that is up."""
    row = execute(connection, "night", run=run, day=day).fetchone()
    return Run(**row) if row else None


def headings(connection: Connection, run: Run) -> list[Heading]:
    return [Heading(**row) for row in execute(connection, "analyses_of_run", run=run.id)]


def foremost(among: list[Heading]) -> Heading:
    """The first that has zones, or else the first that was scanned."""
    return max(among, key=lambda one: (one.has_zones, one.outcome == "scanned"))


def changes(connection: Connection, run: Run) -> list[Change]:
    rows = (
        execute(connection, "changes", run=run.id, day=run.day, earlier=run.earlier)
        if run.followed
        else ()
    )
    return [Change(**row) for row in rows]


def freshness(connection: Connection) -> dict[str, date | None]:
    """The days of the `last_case` and the `last_report`."""
    (row,) = execute(connection, "freshness")
    return row


def cluster_finding(connection: Connection, cluster: int) -> dict[str, Any]:
    (row,) = execute(connection, "cluster_finding", cluster=cluster)
    return row

"""Any published night, as the dashboard reads it."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import TypedDict, cast

from atalaia.store.database import Connection, execute, scalar
from atalaia.store.texts import with_messages


@dataclass(frozen=True)
class Run:
    """A published run. `earlier` and `later` are the nearest nights that had data.

    `followed` is whether this run followed the clusters, so that its changes can be listed.
    An `as_known` run read only what had been notified by its day. A `historical` one looks back at
    an old day, with no alert and no public zones. An `empty` one had next to no records.
    """

    id: int
    day: date
    published_at: datetime
    earlier: date | None
    later: date | None
    followed: bool
    as_known: bool = False
    historical: bool = False
    empty: bool = False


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
    makes_zones: bool = True


@dataclass(frozen=True)
class Change:
    """A followed cluster on one night. `before` are its cases at its signal before that.

    One that has ended keeps the `evidence` and `alarm` of its last signal. `alarm_before` is
    whether its signal before this night had an alarm. One that is `dismissed` now has neither.
    """

    id: int
    syndrome: str
    analysis: str
    status: str
    places: list[str]
    cases: int
    state: str
    ranks: list[int]
    before: int | None
    evidence: str = "unchecked"
    alarm: bool = True
    dismissed: bool = False
    alarm_before: bool = False

    @property
    def lost_alarm(self) -> bool:
        """Whether an alarm stopped on this night, because it ended or its evidence weakened."""
        return self.alarm if self.state == "ended" else self.alarm_before and not self.alarm


class ClusterFinding(TypedDict):
    """A cluster as its last signal found it. `title` and `key` are its analysis's."""

    warnings: list[str]
    population_check: str | None
    relative_risk: float | None
    title: str
    key: str
    shape: bytes


def find(connection: Connection, run: int | None, day: date | None) -> Run | None:
    """By its number, or else a day's, or else the latest that had data."""
    row = execute(connection, "night", run=run, day=day).fetchone()
    return Run(**row) if row else None


def around(connection: Connection, day: date) -> tuple[date | None, date | None]:
    """The nearest nights before and after a day that had data."""
    (row,) = execute(connection, "nights_around", day=day)
    return row["earlier"], row["later"]


def last_day_run(connection: Connection) -> date | None:
    """The latest day that has a published run, even an empty one."""
    day: date | None = scalar(connection, "last_day_run")
    return day


def last_day_with_data(connection: Connection) -> date | None:
    """The last day of the official records, or else of the reports. None if there are neither."""
    day: date | None = scalar(connection, "last_day_with_data")
    return day


def headings(connection: Connection, run: Run) -> list[Heading]:
    rows = execute(connection, "analyses_of_run", run=run.id)
    return [Heading(**with_messages(row, "title", "message")) for row in rows]


def foremost(among: list[Heading]) -> Heading:
    """The first that has zones, or else the first that could have had some and was scanned."""
    return max(among, key=lambda one: (one.has_zones, one.makes_zones, one.outcome == "scanned"))


def changes(connection: Connection, run: Run) -> list[Change]:
    if not run.followed:
        return []
    rows = execute(connection, "changes", run=run.id, day=run.day, earlier=run.earlier)
    return [Change(**row) for row in rows]


def freshness(connection: Connection) -> dict[str, date | None]:
    """The days of the `last_case` and the `last_report`."""
    (row,) = execute(connection, "freshness")
    return row


def cluster_finding(connection: Connection, cluster: int) -> ClusterFinding:
    (row,) = execute(connection, "cluster_finding", cluster=cluster)
    return cast(ClusterFinding, with_messages(row, "title", "warnings"))

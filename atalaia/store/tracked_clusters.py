"""Clusters as they are followed from night to night, with what staff say of them."""

from collections.abc import Hashable, Sequence
from datetime import date
from typing import NotRequired, TypedDict, cast, get_args

from psycopg.types.json import Jsonb

from atalaia.core.errors import InputError, NotFoundError
from atalaia.core.messages import Message
from atalaia.monitor.dossier import Dossier, Status, Tracked
from atalaia.monitor.tracking import Curve, Signal, Step, Track
from atalaia.store import access
from atalaia.store.database import Connection, execute, scalar

LONGEST_NOTE = 4000
LINE_LIST = (
    *("pseudonym", "source", "day", "notified", "area", "outcome", "cases", "symptoms"),
    *("first_signal", "last_signal"),
)


class LineListEntry(TypedDict):
    """One person in a cluster. `row` is their row in the imported file, if that was asked for."""

    pseudonym: str
    source: str
    day: date | None
    notified: date | None
    area: str | None
    outcome: str
    cases: int
    symptoms: str | None
    first_signal: date
    last_signal: date
    row: NotRequired[Hashable]


def is_latest_night(connection: Connection, day: date) -> bool:
    return not scalar(connection, "later_night_exists", day=day)


def tracks(
    connection: Connection, syndrome: str, analysis: str, day: date, signals: Sequence[Signal]
) -> list[Track]:
    """The clusters that share cases with these signals, oldest first."""
    people = [person for signal in signals for person in signal.people.values()]
    rows = execute(
        connection, "tracks", syndrome=syndrome, analysis=analysis, day=day, people=people
    )
    return [Track(row["id"], set(row["people"]), row["cases"], row["alerted"]) for row in rows]


def record(
    connection: Connection, run: int, day: date, syndrome: str, analysis: str, step: Step
) -> int:
    """Store a cluster's night, in place of any earlier run's for that day. Returns its number."""
    cluster = step.track.id or scalar(
        connection, "add_cluster", syndrome=syndrome, analysis=analysis
    )
    first = step.signals[0]
    values = {"cluster": cluster, "day": day, "state": step.state}
    alerted = first.cases if step.alert and step.state == "growing" else None
    execute(connection, "move_cluster", alerted=alerted, **values)
    execute(connection, "drop_signal", **values)
    curve = Jsonb(vars(first.curve) | {"first_day": str(first.curve.first_day)})
    figures = vars(first) | {"places": list(first.places), "curve": curve}
    ranks = [signal.rank for signal in step.signals]
    execute(connection, "add_signal", run=run, ranks=ranks, **values, **figures)
    records = list({one for signal in step.signals for one in signal.people})
    execute(connection, "add_cluster_cases", records=records, **values)
    return int(cluster)


def end_others(connection: Connection, live: list[int]) -> list[int]:
    """End the clusters that gave no signal tonight, and return them."""
    return [row["id"] for row in execute(connection, "end_clusters", live=live)]


def listing(connection: Connection, ended: bool, limit: int | None = None) -> list[Tracked]:
    """The live clusters, strongest first. With `ended`, those that have ended come after them."""
    rows = execute(connection, "list_clusters", cluster=None, ended=ended, limit=limit)
    return [Tracked(**row) for row in rows]


def find(connection: Connection, cluster: int) -> Tracked:
    values = {"cluster": cluster, "ended": True, "limit": 1}
    row = execute(connection, "list_clusters", **values).fetchone() if 0 < cluster < 2**31 else None
    if row is None:
        raise NotFoundError(
            Message("tracked.not_found", "There is no cluster {cluster:d}.", cluster=cluster)
        )
    return Tracked(**row)


def dossier(connection: Connection, cluster: int) -> Dossier:
    found = find(connection, cluster)
    curve = scalar(connection, "cluster_curve", cluster=cluster)
    return Dossier(
        **vars(found),
        curve=Curve(
            first_day=date.fromisoformat(curve["first_day"]),
            observed=tuple(curve["observed"]),
            expected=tuple(curve["expected"]),
        ),
        signals=execute(connection, "cluster_signals", cluster=cluster).fetchall(),
        notes=execute(connection, "cluster_notes", cluster=cluster).fetchall(),
    )


def review(
    connection: Connection, cluster: int, status: Status | None, note: str | None, who: str | None
) -> None:
    """Set a status, add a note, or both. `who` is as for the audit trail."""
    if status is None and note is None:
        raise InputError(Message("tracked.empty_review", "Give a status, a note, or both."))
    if status not in (None, *get_args(Status)):
        raise InputError(
            Message(
                "tracked.unknown_status",
                "status must be one of {names}.",
                names=", ".join(get_args(Status)),
            )
        )
    if note is not None and not (note.strip() and len(note) <= LONGEST_NOTE and "\0" not in note):
        raise InputError(
            Message(
                "tracked.bad_note",
                "A note is text of 1 to {longest} characters.",
                longest=LONGEST_NOTE,
            )
        )
    with connection.transaction():
        find(connection, cluster)
        if status is not None:
            execute(connection, "set_cluster_status", cluster=cluster, status=status)
        if note is not None:
            text = note.encode("utf-8", "replace").decode()
            execute(
                connection, "add_cluster_note", cluster=cluster, who=access.actor(who), text=text
            )
        access.audit(connection, "review", f"cluster {cluster} {status or 'note'}", who)


def line_list(connection: Connection, cluster: int, who: str | None) -> list[LineListEntry]:
    """Everyone who has been in the cluster, under `LINE_LIST`. Reading it is audited."""
    find(connection, cluster)
    access.audit(connection, "export", f"cluster {cluster} line list", who)
    return cast(list[LineListEntry], execute(connection, "line_list", cluster=cluster).fetchall())

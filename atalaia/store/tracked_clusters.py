"""Clusters as they are followed from night to night, with what staff say of them."""

from collections.abc import Hashable, Sequence
from datetime import date, timedelta
from typing import NotRequired, TypedDict, cast, get_args

from psycopg.rows import DictRow
from psycopg.types.json import Jsonb

from atalaia.core.errors import InputError, NotFoundError
from atalaia.core.messages import Message
from atalaia.monitor.dossier import Dossier, Status, Tracked
from atalaia.monitor.tracking import EXPIRY_DAYS, Curve, Dismissal, Memory, Signal, Step, Track
from atalaia.store import access
from atalaia.store.database import Connection, execute, scalar
from atalaia.store.evidence import evidence_columns, stored_checks
from atalaia.store.texts import messages_column, with_messages

LONGEST_NOTE = 4000
_OWN_NAME = "Atalaia"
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
    """The recent clusters that share cases or dropped places with these signals, oldest first."""
    rows = execute(
        connection,
        "drop_tracks" if any(one.is_drop for one in signals) else "tracks",
        syndrome=syndrome,
        analysis=analysis,
        day=day,
        since=day - timedelta(EXPIRY_DAYS),
        people=list({person for signal in signals for person in signal.persons}),
    )
    return [_track(row) for row in rows]


def _track(row: DictRow) -> Track:
    last = dismissal = None
    if row["day"] is not None:
        last = Memory(**{name: row[name] for name in ("day", "cases", "told_on", "alerted_cases")})
    if row["dismissed_cases"] is not None:
        dismissal = Dismissal(row["dismissed_cases"], set(row["dismissed_people"]))
    return Track(
        id=row["id"],
        people=set(row["people"]),
        last=last,
        ended=row["ended"],
        dismissal=dismissal,
        people_tonight=set(row["people_tonight"]),
        reopened=row["reopened"],
    )


def record(connection: Connection, run: int, syndrome: str, analysis: str, step: Step) -> int:
    """Store a cluster's night, in place of any earlier run's for that day. Returns its number."""
    cluster = step.track.id or scalar(
        connection, "add_cluster", syndrome=syndrome, analysis=analysis
    )
    first = step.signals[0]
    values = {"cluster": cluster, "day": step.day, "state": step.state}
    execute(connection, "move_cluster", **values)
    execute(connection, "drop_signal", **values)
    curve = Jsonb(vars(first.curve) | {"first_day": str(first.curve.first_day)})
    figures = vars(first) | vars(step.memory) | evidence_columns(first) | values
    figures |= {"places": list(first.places), "curve": curve}
    ranks = [signal.rank for signal in step.signals]
    execute(connection, "add_signal", run=run, ranks=ranks, **figures)
    records = list({one for signal in step.signals for one in signal.people})
    execute(connection, "add_cluster_cases", records=records, **values)
    return int(cluster)


def reopen(connection: Connection, cluster: int, day: date, note: Message) -> None:
    """Put a dismissed cluster back before the analysts, unless one of them has just done so."""
    if scalar(connection, "reopen_cluster", cluster=cluster, day=day):
        values = {"who": _OWN_NAME, "text": str(note), "messages": messages_column(note)}
        execute(connection, "add_cluster_note", cluster=cluster, **values)


def reopenings(connection: Connection, cluster: int) -> int:
    return int(scalar(connection, "cluster_reopenings", cluster=cluster))


def end_others(connection: Connection, live: list[int], day: date) -> list[int]:
    """End the clusters that gave no signal tonight, and return them."""
    return [row["id"] for row in execute(connection, "end_clusters", live=live, day=day)]


def dismissed_zones(connection: Connection, analysis_id: int) -> set[int]:
    """The ranks of an analysis's zones that have a signal of a cluster that is dismissed now."""
    return {row["rank"] for row in execute(connection, "dismissed_zones", analysis=analysis_id)}


def listing(connection: Connection, ended: bool, limit: int | None = None) -> list[Tracked]:
    """The live clusters, strongest first. With `ended`, those that have ended come after them."""
    rows = execute(connection, "list_clusters", cluster=None, ended=ended, limit=limit)
    return [Tracked(**with_messages(row, "reason")) for row in rows]


def find(connection: Connection, cluster: int) -> Tracked:
    values = {"cluster": cluster, "ended": True, "limit": 1}
    row = execute(connection, "list_clusters", **values).fetchone() if 0 < cluster < 2**31 else None
    if row is None:
        raise NotFoundError(
            Message("tracked.not_found", "There is no cluster {cluster:d}.", cluster=cluster)
        )
    return Tracked(**with_messages(row, "reason"))


def dossier(connection: Connection, cluster: int) -> Dossier:
    found = find(connection, cluster)
    (last,) = execute(connection, "cluster_details", cluster=cluster)
    first_day = date.fromisoformat(last["curve"].pop("first_day"))
    series = {name: tuple(values) for name, values in last["curve"].items()}
    signals = execute(connection, "cluster_signals", cluster=cluster)
    notes = execute(connection, "cluster_notes", cluster=cluster)
    return Dossier(
        **vars(found),
        curve=Curve(first_day=first_day, **series),
        signals=[with_messages(row, "reason") for row in signals],
        notes=[with_messages(row, "text") for row in notes],
        checks=stored_checks(last["checks"], last["messages"]),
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
        changed = status and scalar(
            connection, "set_cluster_status", cluster=cluster, status=status
        )
        # Saving the same status again, as with a later note, must not move the bar for growth.
        if changed and status == "dismissed":
            execute(connection, "remember_dismissal", cluster=cluster)
        if note is not None:
            text = note.encode("utf-8", "replace").decode()
            values = {"who": access.actor(who), "text": text, "messages": None}
            execute(connection, "add_cluster_note", cluster=cluster, **values)
        access.audit(connection, "review", f"cluster {cluster} {status or 'note'}", who)


def line_list(connection: Connection, cluster: int, who: str | None) -> list[LineListEntry]:
    """Everyone who has been in the cluster, under `LINE_LIST`. Reading it is audited."""
    find(connection, cluster)
    access.audit(connection, "export", f"cluster {cluster} line list", who)
    return cast(list[LineListEntry], execute(connection, "line_list", cluster=cluster).fetchall())

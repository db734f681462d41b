"""The outbox. An alert is stored with its cause, and stays until each receiver has taken it."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from typing import TypedDict, cast

from psycopg.types.json import Jsonb

from atalaia.core.stored_messages import recalled
from atalaia.core.types import JsonObject
from atalaia.store import runs
from atalaia.store.database import Connection, execute
from atalaia.store.texts import messages_column


class AlertSummary(TypedDict):
    """`sent` and `waiting` count receivers, and `errors` say why the alert has not reached some."""

    id: int
    at: datetime
    kind: str
    subject: str
    sent: int
    waiting: int
    errors: list[str]


def add(
    connection: Connection, cause: str, content: Mapping[str, object], targets: Sequence[str]
) -> None:
    """Nothing happens if this cause has had its alert."""
    execute(connection, "add_alert", cause=cause, content=Jsonb(content), targets=list(targets))


def deliver(
    connection: Connection,
    targets: Sequence[str],
    send: Callable[[str, JsonObject], str | None],
    at_once: bool = False,
) -> list[str]:
    """Send what is due, or with `at_once` all that waits. `send` returns an error, or None.

    A receiver that fails is not tried again in this pass. Returns the errors.
    """
    left = list(targets)
    errors = []
    while left:
        with connection.transaction():
            row = execute(connection, "next_delivery", targets=left, at_once=at_once).fetchone()
            if row is None:
                break
            content = {"id": row["id"], "at": row["at"].isoformat(), **row["content"]}
            error = send(row["target"], content)
            if error:
                execute(
                    connection, "mark_unsent", error=error, messages=messages_column(error), **row
                )
            else:
                execute(connection, "mark_sent", **row)
        if error:
            left.remove(row["target"])
            errors.append(error)
    return errors


def failing_since(connection: Connection) -> tuple[int, date] | None:
    """The number of the published run, and the day of the first run that has failed since.

    It is None if no run has failed since. A run that was killed counts as failed.
    """
    live = runs.in_progress(connection)
    rows = execute(connection, "runs_since_the_good_one").fetchall()
    if not live and not runs.in_progress(connection):
        # No run holds the lock, so a row that says "running" is of a run that was killed. But a
        # whole run may have begun and ended between the two checks, so the rows are read again.
        rows = [row for row in execute(connection, "runs_since_the_good_one") if row in rows]
    else:
        rows = [row for row in rows if row["status"] == "failed"]
    return (rows[0]["good"], rows[0]["day"]) if rows else None


def quiet_sources(
    connection: Connection, hours: float, named: Sequence[str]
) -> dict[str, datetime]:
    """The feeds with a token, and the named sources, that have sent nothing for so long."""
    rows = execute(connection, "quiet_sources", seconds=hours * 3600, named=list(named))
    return {row["name"]: row["heard_at"] for row in rows}


def recent(connection: Connection, limit: int) -> list[AlertSummary]:
    rows = execute(connection, "list_alerts", limit=limit).fetchall()
    for row in rows:
        records = row.pop("messages_by_error")
        row["errors"] = [recalled(error, records[error]) for error in row["errors"]]
    return cast(list[AlertSummary], rows)

"""The outbox. An alert is stored with its cause, and stays until each receiver has taken it."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from psycopg.types.json import Jsonb

from atalaia.store import runs
from atalaia.store.database import Connection, execute


def add(
    connection: Connection, cause: str, content: Mapping[str, Any], targets: Sequence[str]
) -> None:
    """Nothing happens if this cause has had its alert."""
    execute(connection, "add_alert", cause=cause, content=Jsonb(content), targets=list(targets))


def deliver(
    connection: Connection,
    targets: Sequence[str],
    send: Callable[[str, dict[str, Any]], str | None],
    at_once: bool = False,
) -> list[str]:
    """Send what is due, or with `at_once` all that waits. `send` returns an error, or None.

    A receiver that fails is not tried again in this pass. Returns the errors.
    """
    left, errors = list(targets), []
    while left:
        with connection.transaction():
            row = execute(connection, "next_delivery", targets=left, at_once=at_once).fetchone()
            if row is None:
                break
            content = {"id": row["id"], "at": row["at"].isoformat(), **row["content"]}
            error = send(row["target"], content)
            execute(connection, "mark_unsent" if error else "mark_sent", error=error, **row)
        if error:
            left.remove(row["target"])
            errors.append(error)
    return errors


def failing_since(connection: Connection) -> tuple[int, date] | None:
    """If a run has failed since the one that is up: that one's number, and the failed run's day."""
    live = runs.in_progress(connection)
    rows = execute(connection, "runs_since_the_good_one").fetchall()
    if not live and not runs.in_progress(connection):
        # Read again: one that was running may have begun and been published between the looks.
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


def recent(connection: Connection, limit: int) -> list[dict[str, Any]]:
    return execute(connection, "list_alerts", limit=limit).fetchall()

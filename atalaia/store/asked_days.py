"""The days that staff have asked to have run. They are stored, so they outlast a restart."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from atalaia.store import access
from atalaia.store.database import Connection, execute, scalar
from atalaia.store.texts import with_messages


@dataclass(frozen=True, kw_only=True)
class AskedDay:
    """`run` is the number of its run, once published. `progress` is the share of its scans done."""

    day: date
    state: Literal["waiting", "running", "done", "failed", "stopped"]
    run: int | None
    progress: float
    empty: bool
    zones: int
    error: str | None

    @property
    def is_pending(self) -> bool:
        return self.state in ("waiting", "running")


def add(connection: Connection, days: Sequence[date], who: str | None) -> None:
    with connection.transaction():
        execute(connection, "lock_asked_days")
        execute(connection, "clear_asked_days")
        execute(connection, "ask_days", days=list(days))
        access.audit(connection, "run_days", f"{len(days)} from {min(days)} to {max(days)}", who)


def stop(connection: Connection, who: str | None) -> None:
    """Give up the days that have not been run. Those that have stay published."""
    with connection.transaction():
        if count := execute(connection, "stop_asked_days").rowcount:
            access.audit(connection, "stop_runs", f"{count} not run", who)


def listing(connection: Connection) -> list[AskedDay]:
    return [AskedDay(**with_messages(row, "error")) for row in execute(connection, "asked_days")]


def take_next(connection: Connection) -> date | None:
    """The earliest day that waits, which is then marked as running."""
    day: date | None = scalar(connection, "take_asked_day")
    return day


def is_wanted(connection: Connection, day: date) -> bool:
    """Whether a day's run should go on. It should not if it was stopped, or asked for anew."""
    return bool(scalar(connection, "asked_day_is_wanted", day=day))


def finish(connection: Connection, day: date, succeeded: bool) -> None:
    execute(connection, "finish_asked_day", day=day, state="done" if succeeded else "failed")


def forget_run(connection: Connection, day: date) -> None:
    """Remove the record of a run that was ended on purpose, so that it is not taken as failed."""
    execute(connection, "drop_unfinished_run", day=day)

"""The records of a run's window of days, each assigned to its area."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from atalaia.store.database import Connection, execute

_TYPES = {"lon": float, "lat": float, "area_id": float, "inside": bool}


@dataclass(frozen=True, eq=False)
class WindowRecords:
    """The columns are those of sql/window.sql."""

    participants: pd.DataFrame
    cases: pd.DataFrame


def read_window(
    connection: Connection,
    first: date,
    last: date,
    with_reports: bool = True,
    as_of: date | None = None,
) -> WindowRecords:
    """Both tables as they stood at one moment, or with only what had been reported by `as_of`."""
    frames = []
    values = {"first": first, "last": last, "with_reports": with_reports, "as_of": as_of}
    with connection.transaction():
        execute(connection, "one_snapshot")
        execute(connection, "allow_bulk_work")
        for query in ("participants_in_window", "cases_in_window"):
            found = execute(connection, query, **values)
            names = [column.name for column in found.description or []]
            frames.append(pd.DataFrame(found.fetchall(), columns=names).astype(_TYPES))
    return WindowRecords(*frames)


def hindsight(connection: Connection, first: date, last: date) -> tuple[int, int]:
    """How many records from files lack their day of notification, and of closing."""
    (row,) = execute(connection, "hindsight", first=first, last=last)
    return row["not_notified"], row["not_settled"]

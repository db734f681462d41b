"""The records of a run's window of days, each assigned to its area."""

from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from atalaia.store.database import Connection, execute

_TYPES = {"lon": float, "lat": float, "area_id": float, "inside": bool}


@dataclass(frozen=True, eq=False)
class WindowRecords:
    """The columns are those of sql/window.sql. `history` has the cases and those before them."""

    participants: pd.DataFrame
    cases: pd.DataFrame
    history: pd.DataFrame


def read_window(
    connection: Connection,
    first: date,
    last: date,
    with_reports: bool = True,
    as_of: date | None = None,
    past_days: int = 0,
) -> WindowRecords:
    """Both tables as they stood at one moment, or with only what had been reported by `as_of`.

    The history begins `past_days` before the window.
    """
    frames = []
    values = {"first": first, "last": last, "with_reports": with_reports, "as_of": as_of}
    with connection.transaction():
        execute(connection, "one_snapshot")
        execute(connection, "allow_bulk_work")
        for query, start in (
            ("participants_in_window", first),
            ("cases_in_window", first - timedelta(past_days)),
        ):
            found = execute(connection, query, **values | {"first": start})
            names = [column.name for column in found.description or []]
            frames.append(pd.DataFrame(found.fetchall(), columns=names).astype(_TYPES))
    participants, history = frames
    cases = history[history["day"] >= first.toordinal()].reset_index(drop=True)
    return WindowRecords(participants, cases, history)


def hindsight(connection: Connection, first: date, last: date) -> tuple[int, int]:
    """How many records from files lack their day of notification, and of closing."""
    (row,) = execute(connection, "hindsight", first=first, last=last)
    return row["not_notified"], row["not_settled"]

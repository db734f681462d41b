"""The records of a run's window of days, each assigned to its area."""

from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from atalaia.store.database import Connection, execute
from atalaia.store.participants import BURST_PROBATION, USUAL_PROBATION

_TYPES = {"lon": float, "lat": float, "area_id": float, "inside": bool}
_PROBATIONS = {
    f"{kind}_{name}": days
    for kind, probation in (("usual", USUAL_PROBATION), ("burst", BURST_PROBATION))
    for name, days in vars(probation).items()
}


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
    night: date | None = None,
) -> WindowRecords:
    """Both tables as they stood at one moment, or with only what had been reported by `as_of`.

    The history begins `past_days` before the window. Participants are established or not as on
    `night`, which by default is `as_of`, or else the window's last day.
    """
    frames = []
    values: dict[str, object] = {
        "first": first,
        "last": last,
        "with_reports": with_reports,
        "as_of": as_of,
    }
    values |= {"night": night or as_of or last, **_PROBATIONS}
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


def read_notifications(
    connection: Connection, first: date, last: date, as_of: date | None = None
) -> pd.DataFrame:
    """The notifications of these days, or only those that had arrived by `as_of`."""
    found = execute(connection, "notifications", first=first, last=last, as_of=as_of)
    names = [column.name for column in found.description or []]
    types = dict.fromkeys(("day", "arrived", "cases"), int) | {"area_id": float}
    return pd.DataFrame(found.fetchall(), columns=names).astype(types)


def hindsight(connection: Connection, first: date, last: date) -> tuple[int, int]:
    """How many records from files lack their day of notification, and of closing."""
    (row,) = execute(connection, "hindsight", first=first, last=last)
    return row["not_notified"], row["not_settled"]

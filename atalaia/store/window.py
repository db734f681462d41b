"""The records of a run's window of days, each assigned to its area."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from atalaia.store.database import Connection, execute

_TYPES = {"lon": float, "lat": float, "area_id": float, "inside": bool}


@dataclass(frozen=True, eq=False)
class Window:
    """The columns are those of sql/window.sql."""

    participants: pd.DataFrame
    cases: pd.DataFrame


def read_window(connection: Connection, first: date, last: date) -> Window:
    """Both tables as they stood at one moment."""
    frames = []
    with connection.transaction():
        execute(connection, "one_snapshot")
        execute(connection, "allow_bulk_work")
        for query in ("participants_in_window", "cases_in_window"):
            found = execute(connection, query, first=first, last=last)
            names = [column.name for column in found.description or []]
            frames.append(pd.DataFrame(found.fetchall(), columns=names).astype(_TYPES))
    return Window(*frames)

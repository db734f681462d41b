"""Years of a syndrome's official cases, added up by area, by day and by the day they were known."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from atalaia.core.types import Ints
from atalaia.store.database import Connection, execute, scalar

# A person's record within this many days of their last one is of the same illness.
EPISODE_DAYS = 30


@dataclass(frozen=True, kw_only=True, eq=False)
class CaseSums:
    """Days are ordinals. `known` is 0 where no record says, and `area` is -1 outside every area.

    Of the `records` in a sum, so many are `closed`, and so many tell of the severe and the dead.
    `last_known` and `loaded_at` are of the records of every syndrome.
    """

    area: Ints
    day: Ints
    known: Ints
    notified: Ints
    probable: Ints
    confirmed: Ints
    severe: Ints
    dead: Ints
    records: Ints
    closed: Ints
    telling_severe: Ints
    telling_dead: Ints
    last_known: date | None
    loaded_at: datetime | None


def read_case_sums(
    connection: Connection,
    syndrome: str,
    is_of: Callable[[str], bool],
    first: date,
    last: date,
    as_of: date | None,
) -> CaseSums:
    """The records as they stand, or with only what was known by `as_of`.

    `is_of` says whether a record that names no syndrome counts, given its symptoms.
    """
    days = {"first": first, "last": last, "as_of": as_of}
    with connection.transaction():
        execute(connection, "one_snapshot")
        execute(connection, "allow_bulk_work")
        kinds = execute(connection, "kinds_of_case", **days).fetchall()
        lists = [one["symptoms"] for one in kinds if not one["syndrome"] and is_of(one["symptoms"])]
        (columns,) = execute(
            connection,
            "case_sums",
            syndrome=syndrome,
            lists=lists,
            episode_days=EPISODE_DAYS,
            **days,
        )
        loaded_at = scalar(connection, "last_load_of_cases", **days)
    return CaseSums(
        **{name: np.array(values or [], np.int64) for name, values in columns.items()},
        last_known=max((one["last_known"] for one in kinds), default=None),
        loaded_at=loaded_at,
    )

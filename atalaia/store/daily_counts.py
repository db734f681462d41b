"""Both sources added up by day, and the participants by area and age."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from atalaia.store.database import Connection, execute


@dataclass(frozen=True)
class Sums:
    """The rows of sql/trends.sql."""

    reports: list[dict[str, Any]]
    cases: list[dict[str, Any]]
    participants: list[dict[str, Any]]


def first_common_day(connection: Connection) -> date | None:
    """The day from which every source that has begun was there."""
    (row,) = execute(connection, "first_record_days")
    return max(filter(None, row.values()), default=None)


def read_sums(connection: Connection, first: date, last: date) -> Sums:
    with connection.transaction():
        execute(connection, "one_snapshot")
        execute(connection, "allow_bulk_work")
        queries = ("reports_by_day", "cases_by_day", "participants_by_area_and_age")
        return Sums(
            *(execute(connection, one, first=first, last=last).fetchall() for one in queries)
        )


def read_participants(connection: Connection, first: date, last: date) -> list[dict[str, Any]]:
    with connection.transaction():
        execute(connection, "allow_bulk_work")
        return execute(
            connection, "participants_by_area_and_age", first=first, last=last
        ).fetchall()

"""Both sources added up by day, and the participants by area and age."""

from dataclasses import dataclass
from datetime import date
from typing import TypedDict, cast

from atalaia.store.database import Connection, execute


class ReportsOfDay(TypedDict):
    """The people who gave the same symptoms on one day.

    In `lists`, ";" separates the symptoms of one report, and "|" separates the reports.
    """

    day: date
    lists: str
    people: int
    reports: int


class CasesOfDay(TypedDict):
    """The official cases of one day that have the same syndrome and the same symptoms."""

    day: date
    syndrome: str | None
    symptoms: str
    cases: int


class ParticipantGroup(TypedDict):
    """The participants of one area and age band. `days` adds up the days that they took part."""

    area_id: int | None
    age_band: str | None
    people: int
    days: int


@dataclass(frozen=True)
class Sums:
    """The rows of sql/trends.sql."""

    reports: list[ReportsOfDay]
    cases: list[CasesOfDay]
    participants: list[ParticipantGroup]


def first_common_day(connection: Connection) -> date | None:
    """The later of the first report's day and the first case's. An empty source is ignored."""
    (row,) = execute(connection, "first_record_days")
    return max(filter(None, row.values()), default=None)


def read_sums(connection: Connection, first: date, last: date) -> Sums:
    with connection.transaction():
        execute(connection, "one_snapshot")
        execute(connection, "allow_bulk_work")
        reports, cases, participants = (
            execute(connection, query, first=first, last=last).fetchall()
            for query in ("reports_by_day", "cases_by_day", "participants_by_area_and_age")
        )
    return Sums(
        cast(list[ReportsOfDay], reports),
        cast(list[CasesOfDay], cases),
        cast(list[ParticipantGroup], participants),
    )


def read_participants(connection: Connection, first: date, last: date) -> list[ParticipantGroup]:
    with connection.transaction():
        execute(connection, "allow_bulk_work")
        rows = execute(connection, "participants_by_area_and_age", first=first, last=last)
        return cast(list[ParticipantGroup], rows.fetchall())

"""Citizens who report through this service."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Literal

from atalaia.store.database import Connection, execute

Outcome = Literal["stored", "repeated", "limit", "unknown"]


@dataclass(frozen=True)
class Probation:
    """What it takes for someone who enrolled here to be established.

    Each waits from `least_days` to `most_days`, as their pseudonym fixes, so a day's enrolments
    gain their weight little by little. They must also have reported on `reporting_days` days.
    """

    least_days: int
    most_days: int
    reporting_days: int = 0


USUAL_PROBATION = Probation(4, 14)
BURST_PROBATION = Probation(30, 60, reporting_days=10)


@dataclass(frozen=True)
class BurstDay:
    """A day's enrolments, and how many of them were beyond their source's cap."""

    day: date
    enrolments: int
    in_bursts: int


@dataclass(frozen=True, kw_only=True)
class MaskedReport:
    """A checked report. Its position is a masked one."""

    participant: str
    day: date
    idempotency_key: str | None
    symptoms: str
    onset: date | None
    contact_with_case: bool | None
    sought_care: bool | None
    elderly_at_home: bool | None
    age_band: str | None
    area_id: int | None
    lon: float | None = None
    lat: float | None = None


def enrol(
    connection: Connection, participant: str, consent_version: str, day: date, *, in_burst: bool
) -> None:
    """`day` is the city's, which is not always the database's."""
    execute(
        connection,
        "enrol",
        id=participant,
        consent_version=consent_version,
        day=day,
        in_burst=in_burst,
    )


def bursts_since(connection: Connection, first: date) -> list[BurstDay]:
    """The days that had a burst, the latest first. Those who have withdrawn are not counted."""
    return [BurstDay(**row) for row in execute(connection, "days_with_bursts", first=first)]


def submit(connection: Connection, reports: list[MaskedReport]) -> list[Outcome]:
    """Store each report, unless it is a retry, the day's third, or nobody's. One commit."""
    rows = [vars(report) | {"line": line} for line, report in enumerate(reports)]
    rows.sort(key=lambda row: row["participant"])  # every process takes their locks in one order
    found = execute(connection, "submit_reports", reports=json.dumps(rows, default=str))
    return [row["outcome"] for row in sorted(found, key=lambda row: row["line"])]


def withdraw(connection: Connection, participant: str) -> bool:
    """Erase a participant and all their reports. False if there was no such participant."""
    return execute(connection, "withdraw", ids=[participant]).rowcount > 0


def expire(connection: Connection, keep_days: int) -> None:
    """Erase the reports received too long ago, and those who have sent none since."""
    execute(connection, "expire_reports", keep_days=keep_days)
    execute(connection, "expire_spelt_reports", keep_days=keep_days)
    execute(connection, "forget_unused_spellings")
    execute(connection, "expire_cluster_participants")
    with connection.transaction():
        idle = execute(connection, "lock_idle_participants", keep_days=keep_days).fetchall()
        execute(connection, "expire_participants", ids=[row["id"] for row in idle])

"""Citizens who report through this service."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, cast

from atalaia.store.database import Connection, execute, scalar

Outcome = Literal["stored", "repeated", "limit", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Report:
    """A report after masking."""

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
    lon: float | None
    lat: float | None


def enrol(connection: Connection, participant: str, consent_version: str) -> None:
    execute(connection, "enrol", id=participant, consent_version=consent_version)


def submit(connection: Connection, report: Report) -> Outcome:
    """Store a report, unless it is a retry, the day's third, or nobody's."""
    return cast(Outcome, scalar(connection, "submit_report", **vars(report)))


def withdraw(connection: Connection, participants: list[str]) -> int:
    """Erase participants and all their reports. Returns how many there were."""
    return execute(connection, "withdraw", ids=participants).rowcount


def expire(connection: Connection, keep_days: int) -> None:
    """Erase the reports received too long ago, and those who have sent none since."""
    execute(connection, "expire_reports", keep_days=keep_days)
    with connection.transaction():
        idle = execute(connection, "lock_idle_participants", keep_days=keep_days).fetchall()
        execute(connection, "expire_participants", ids=[row["id"] for row in idle])

"""Citizens who report through this service."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Literal

from atalaia.store.database import Connection, execute

Outcome = Literal["stored", "repeated", "limit", "unknown"]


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


def enrol(connection: Connection, participant: str, consent_version: str) -> None:
    execute(connection, "enrol", id=participant, consent_version=consent_version)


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
    execute(connection, "expire_cluster_participants")
    with connection.transaction():
        idle = execute(connection, "lock_idle_participants", keep_days=keep_days).fetchall()
        execute(connection, "expire_participants", ids=[row["id"] for row in idle])

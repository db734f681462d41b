"""Runs: their lock, their record, and their publication."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Literal

from psycopg.types.json import Jsonb

from atalaia._version import __version__
from atalaia.core.errors import AtalaiaError
from atalaia.store.database import Connection, execute, scalar

INTERRUPTED = "It was stopped before it finished."
_STALE_AFTER_S = 26 * 3600


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """One analysis of a syndrome. `result` is a `ScanResult`, or None with too little data.

    `key` names it among the night's: the syndrome for its first, and else syndrome.name.
    """

    syndrome: str
    name: str
    key: str
    title: str
    outcome: Literal["scanned", "too_little_data"]
    message: str
    inputs: Mapping[str, Any]
    result: Any
    files: Mapping[str, str] = field(repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Published:
    """The last good run. It is stale once a night is overdue, or a later run has failed."""

    id: int
    day: date
    published_at: datetime
    age_seconds: float
    stale: bool
    outcomes: dict[str, str]
    zones: list[dict[str, Any]]


def start(connection: Connection, day: date, seed: int, settings: Mapping[str, Any]) -> int:
    """Become the only run, for as long as this connection lives."""
    if not scalar(connection, "try_run_lock"):
        raise AtalaiaError("Another run is in progress. Wait for it to finish.")
    fail(connection, INTERRUPTED)
    values = {"day": day, "version": __version__, "seed": seed, "settings": Jsonb(settings)}
    return int(scalar(connection, "start_run", **values))


def fail(connection: Connection, error: str) -> None:
    """Record why the run did not finish. Only the holder of the lock may."""
    execute(connection, "fail_unfinished_runs", error=error)


def publish(connection: Connection, run: int, analyses: Sequence[Analysis]) -> None:
    """Everything appears in one commit."""
    with connection.transaction():
        for analysis in analyses:
            values = vars(analysis) | {"run": run, "inputs": Jsonb(analysis.inputs)}
            number = scalar(connection, "add_analysis", **values)
            for name, content in analysis.files.items():
                execute(connection, "add_file", analysis=number, name=name, content=content)
            if analysis.result is not None:
                _add_findings(connection, number, "cluster", analysis.result.clusters)
                _add_findings(connection, number, "zone", analysis.result.zones)
        execute(connection, "publish_run", run=run)


def _add_findings(connection: Connection, analysis: int, layer: str, parts: Sequence[Any]) -> None:
    for part in parts:
        values = {"kind": None, "llr": None, "significant": True, "recurrence_days": None} | vars(
            part
        )
        values |= {"places": list(part.places), "warnings": list(part.warnings)}
        values |= {"analysis": analysis, "layer": layer, "shape": part.geometry.wkb}
        execute(connection, "add_finding", **values)


def in_progress(connection: Connection) -> bool:
    return bool(scalar(connection, "run_in_progress"))


def history(connection: Connection, limit: int, newest: int | None = None) -> list[dict[str, Any]]:
    """Runs from the newest back. One that was killed could not say so, and is shown as failed."""
    live = in_progress(connection)
    rows = execute(connection, "list_runs", limit=limit, newest=newest).fetchall()
    live = live or in_progress(connection)  # it may have ended, or begun, in between
    failed = {"status": "failed", "error": INTERRUPTED}
    return [row | failed if row["status"] == "running" and not live else row for row in rows]


def published(connection: Connection, with_zones: bool = False) -> Published | None:
    """The run that is up, with its public zones as GeoJSON features if they are asked for."""
    if (row := execute(connection, "published", with_zones=with_zones).fetchone()) is None:
        return None
    later = row.pop("later")
    failed = "failed" in later or ("running" in later and not in_progress(connection))
    return Published(**row, stale=failed or row["age_seconds"] > _STALE_AFTER_S)


def published_since(connection: Connection, day: date) -> dict[date, datetime]:
    """When each day's last good run began."""
    return {r["day"]: r["started_at"] for r in execute(connection, "published_since", day=day)}


def file(connection: Connection, run: int, key: str, name: str) -> str | None:
    content: str | None = scalar(connection, "file", run=run, key=key, name=name)
    return content

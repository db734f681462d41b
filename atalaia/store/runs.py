"""Runs: their lock, their record, and their publication."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, Literal, NotRequired, TypedDict, cast

from psycopg.types.json import Jsonb

from atalaia._version import __version__
from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.core.types import JsonObject
from atalaia.store.database import Connection, execute, scalar
from atalaia.store.evidence import evidence_columns
from atalaia.store.texts import messages_column, with_messages

if TYPE_CHECKING:
    from atalaia.monitor.tracking import Signal
    from atalaia.scan.clusters import Cluster
    from atalaia.scan.result import ScanResult
    from atalaia.scan.zones import Zone

INTERRUPTED = Message("run.interrupted", "It was stopped before it finished.")
_STALE_AFTER_S = 26 * 3600
_FEWEST_RECORDS = 5


class Inputs(TypedDict):
    """The records that an analysis read, and what became of the people in them."""

    reports: int
    participants: int
    official_records: int
    official_records_of_other_syndromes: int
    negative_tests: int
    cases: int
    controls: int
    outside_the_city: int
    outside_every_area: int
    precision: Literal["areas", "points"]
    participants_with_only_an_area: NotRequired[int]
    records_given_a_point: NotRequired[int]


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """One analysis of a syndrome. `result` is None when there was too little data.

    `key` names it among the night's analyses. A syndrome's first analysis has the syndrome's name
    for its key, and each of the others has syndrome.name. An analysis of low rates or of values
    never `makes_zones`.
    """

    syndrome: str
    name: str
    key: str
    title: str
    outcome: Literal["scanned", "too_little_data"]
    message: str
    inputs: Inputs
    result: "ScanResult | None"
    files: Mapping[str, str] = field(repr=False, compare=False)
    makes_zones: bool = True


@dataclass(frozen=True, kw_only=True)
class Published:
    """The last good run that had data.

    It is stale once a night is overdue, or a later run has failed or had no data. A `historical`
    run looks back at an old day, so it is stale from the start, and has no public zones.
    """

    id: int
    day: date
    published_at: datetime
    age_seconds: float
    stale: bool
    outcomes: dict[str, str]
    zones: list[JsonObject]
    historical: bool = False


@dataclass(frozen=True)
class StaleRun:
    """A run whose records have changed since it read them, and whose day has not been run again."""

    id: int
    day: date
    reasons: list[str]


class AnalysisSummary(TypedDict):
    """An analysis as the history of runs lists it. `files` are the names of its files."""

    syndrome: str
    title: str
    outcome: str
    message: str
    name: str
    key: str
    inputs: Inputs
    files: list[str]


class RunSummary(TypedDict):
    id: int
    day: date
    status: Literal["running", "published", "failed"]
    started_at: datetime
    finished_at: datetime | None
    error: str | None
    version: str
    seed: int
    settings: JsonObject
    as_known: bool
    historical: bool
    empty: bool
    progress: float
    edition: int
    analyses: list[AnalysisSummary]


def start(
    connection: Connection,
    day: date,
    seed: int,
    settings: Mapping[str, object],
    *,
    as_known: bool = False,
    historical: bool = False,
) -> int:
    """Become the only run, for as long as this connection lives."""
    if not scalar(connection, "try_run_lock"):
        raise AtalaiaError(
            Message("run.in_progress", "Another run is in progress. Wait for it to finish.")
        )
    fail(connection, INTERRUPTED)
    values = {"day": day, "version": __version__, "seed": seed, "settings": Jsonb(settings)}
    return int(scalar(connection, "start_run", as_known=as_known, historical=historical, **values))


def note_progress(connection: Connection, run: int, share: float) -> None:
    execute(connection, "note_run_progress", run=run, share=share)


def is_empty(analyses: Sequence[Analysis]) -> bool:
    """Whether a run had next to no records, as when its days' file has not been loaded.

    A watch for drops reads months of earlier days, so it has no say beside an analysis of zones.
    """
    return all(
        one.result is None
        and max(one.inputs["official_records"], one.inputs["cases"]) < _FEWEST_RECORDS
        for one in [one for one in analyses if one.makes_zones] or analyses
    )


def fail(connection: Connection, error: str) -> None:
    """Record why the run did not finish. Only the holder of the lock may."""
    execute(connection, "fail_unfinished_runs", error=error, messages=messages_column(error))


def publish(
    connection: Connection,
    run: int,
    analyses: Sequence[Analysis],
    signals: Sequence[Sequence["Signal"]],
) -> None:
    """Everything appears in one commit. `signals` are each analysis's, most trustworthy first."""
    with connection.transaction():
        for analysis, own in zip(analyses, signals, strict=True):
            values = vars(analysis) | {"run": run, "inputs": Jsonb(analysis.inputs)}
            values["messages"] = messages_column(analysis.title, analysis.message)
            number = scalar(connection, "add_analysis", **values)
            for name, content in analysis.files.items():
                execute(connection, "add_file", analysis=number, name=name, content=content)
            if analysis.result is not None:
                _add_findings(connection, number, analysis.result, own)
        execute(connection, "publish_run", run=run, empty=is_empty(analyses))


def _add_findings(
    connection: Connection, analysis: int, result: "ScanResult", signals: Sequence["Signal"]
) -> None:
    def add(layer: str, part: "Cluster | Zone", ranks: Sequence[int], reason: str | None) -> None:
        own = [signal for signal in signals if signal.rank in ranks]
        # An overlap has the evidence of its weakest cluster, which its reason identifies.
        signal = next((one for one in reversed(own) if reason in (None, one.reason)), None)
        # Clusters and zones share one table, and each lacks some of the other's fields.
        absent = {"kind": None, "significant": True, "recurrence_days": None, "rate": "high"}
        columns = {
            "analysis": analysis,
            "layer": layer,
            "places": list(part.places),
            "warnings": [str(warning) for warning in part.warnings],
            "shape": part.geometry.wkb,
            "window_shape": vars(part).get("shape"),
            "signal_ranks": list(ranks),
        }
        values = absent | vars(part) | columns | evidence_columns(signal, part.warnings)
        execute(connection, "add_finding", **values)

    for cluster in result.clusters:
        add("cluster", cluster, [cluster.rank] if cluster.significant else [], None)
    for zone in result.zones:
        add("zone", zone, zone.signal_ranks, zone.reason)


def in_progress(connection: Connection) -> bool:
    return bool(scalar(connection, "run_in_progress"))


def history(connection: Connection, limit: int, newest: int | None = None) -> list[RunSummary]:
    """Runs from the newest back. One that was killed could not say so, and is shown as failed."""
    live = in_progress(connection)
    rows = execute(connection, "list_runs", limit=limit, newest=newest).fetchall()
    live = live or in_progress(connection)  # it may have ended, or begun, in between
    found = [with_messages(row, "error") for row in rows]
    for run in found:
        run["analyses"] = [with_messages(one, "title", "message") for one in run["analyses"]]
        if run["status"] == "running" and not live:
            run.update(status="failed", error=INTERRUPTED)
    return cast(list[RunSummary], found)


def published(connection: Connection, with_zones: bool = False) -> Published | None:
    """The last good run, with its public zones as GeoJSON features if they are asked for."""
    if (row := execute(connection, "published", with_zones=with_zones).fetchone()) is None:
        return None
    for zone in row["zones"]:
        zone["properties"] = with_messages(zone["properties"], "warnings")
    later = row.pop("later")
    failed = "failed" in later or ("running" in later and not in_progress(connection))
    is_old = row["historical"] or "empty" in later or row["age_seconds"] > _STALE_AFTER_S
    return Published(**row, stale=failed or is_old)


def published_since(connection: Connection, day: date) -> dict[date, datetime]:
    """When each day's last good run began."""
    return {r["day"]: r["started_at"] for r in execute(connection, "published_since", day=day)}


def file(connection: Connection, run: int, key: str, name: str) -> str | None:
    content: str | None = scalar(connection, "file", run=run, key=key, name=name)
    return content


def mark_stale(
    connection: Connection, first_day: date | None, last_day: date | None, reason: str
) -> int:
    """Mark the runs that read records of these days, which have changed. Returns how many days.

    A day that is None leaves that end open. `reason` is a sentence for staff.
    """
    values = {"reason": str(reason), "messages": messages_column(reason)}
    execute(connection, "mark_runs_stale", first=first_day, last=last_day, **values)
    return sum(str(reason) in one.reasons for one in stale_runs(connection))


def stale_runs(connection: Connection) -> list[StaleRun]:
    """From the earliest day on."""
    found: dict[int, StaleRun] = {}
    for row in execute(connection, "stale_runs"):
        run = found.setdefault(row["id"], StaleRun(row["id"], row["day"], []))
        run.reasons.append(with_messages(row, "reason")["reason"])
    return list(found.values())


def stale_reasons(connection: Connection, run: int) -> list[str]:
    rows = execute(connection, "changes_of_run", run=run)
    return [with_messages(row, "reason")["reason"] for row in rows]

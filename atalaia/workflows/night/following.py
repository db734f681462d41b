"""A night's signals, joined to the clusters of earlier nights, and the alerts that follow."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from atalaia.core.messages import Message
from atalaia.monitor.dossier import Tracked
from atalaia.monitor.tracking import Step, follow
from atalaia.report import alert_text
from atalaia.store import alerts
from atalaia.store import tracked_clusters as clusters
from atalaia.store.database import Connection
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.outcome import AnalysisOutcome


def find_steps(
    connection: Connection, job: AnalysisJob, outcome: AnalysisOutcome, silent: bool = False
) -> list[Step]:
    """The cluster that each signal belongs to. An earlier night's signals belong to none."""
    if not outcome.signals or not clusters.is_latest_night(connection, job.night):
        return []
    known = clusters.tracks(connection, job.syndrome, job.name, job.night, outcome.signals)
    return [replace(step, silent=silent) for step in follow(known, outcome.signals, job.night)]


def with_dismissals(outcome: AnalysisOutcome, steps: Sequence[Step]) -> AnalysisOutcome:
    """The zones of dismissed clusters lose their alarm, and go after the others."""
    ranks = {signal.rank for step in steps if step.dismissed for signal in step.signals}
    if outcome.result is None or not ranks:
        return outcome
    zones = [
        replace(zone, dismissed=True, alarm=False) if ranks & set(zone.signal_ranks) else zone
        for zone in outcome.result.zones
    ]
    zones.sort(key=lambda zone: zone.dismissed)
    ranked = tuple(replace(zone, rank=rank) for rank, zone in enumerate(zones, 1))
    return replace(outcome, result=replace(outcome.result, zones=ranked))


def follow_clusters(
    connection: Connection,
    run: int,
    day: date,
    jobs: Sequence[AnalysisJob],
    steps: Sequence[Sequence[Step]],
) -> tuple[Tracked, ...]:
    """Store each job's steps, with their alerts.

    Returns the clusters that are alive or have just ended. An earlier night changes none.
    """
    if not clusters.is_latest_night(connection, day):
        return ()
    live = [
        _record(connection, run, job, step)
        for job, own in zip(jobs, steps, strict=True)
        for step in own
    ]
    ended = clusters.end_others(connection, live, day)
    return tuple(clusters.find(connection, number) for number in [*live, *ended])


def _record(connection: Connection, run: int, job: AnalysisJob, step: Step) -> int:
    settings, names = job.city.settings, (job.syndrome, job.name)
    number = clusters.record(connection, run, *names, step)
    if step.grows_anew:
        clusters.reopen(connection, number, step.day, _reopening_note(step))
    if step.news:
        # A cause has one alert, so running the night again sends no second one.
        occasion = clusters.reopenings(connection, number) if step.news == "reopened" else step.day
        cause = f"cluster {number} {step.news} {occasion}"
        content = alert_text.cluster(settings, *names, number, step)
        alerts.add(connection, cause, content, settings.alerts.targets)
    return number


def _reopening_note(step: Step) -> Message:
    return Message(
        "tracked.reopened",
        "The run for {day} reopened this cluster. Since it was dismissed, it has grown much larger "
        "or is mostly of new people. It now has {n} {n|case|cases}.",
        day=step.day,
        n=step.signals[0].cases,
    )

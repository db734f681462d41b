"""A night's signals, joined to the clusters of earlier nights, and the alerts that follow."""

from collections.abc import Sequence
from datetime import date

from atalaia.monitor.dossier import Tracked
from atalaia.monitor.tracking import follow
from atalaia.report import alert_text
from atalaia.store import alerts
from atalaia.store import tracked_clusters as clusters
from atalaia.store.database import Connection
from atalaia.workflows.night.analysis import AnalysisOutcome
from atalaia.workflows.night.job import AnalysisJob


def follow_clusters(
    connection: Connection, run: int, day: date, done: Sequence[tuple[AnalysisJob, AnalysisOutcome]]
) -> tuple[Tracked, ...]:
    """The clusters that are alive or have just ended. An earlier night changes none."""
    if not clusters.is_latest_night(connection, day):
        return ()
    live = []
    for job, outcome in done:
        settings = job.city.settings
        names = job.syndrome, job.name
        known = clusters.tracks(connection, *names, day, outcome.signals)
        for step in follow(known, outcome.signals):
            number = clusters.record(connection, run, day, *names, step)
            live.append(number)
            if step.alert:
                content = alert_text.cluster(settings, day, *names, number, step)
                cause = f"cluster {number} {step.state} {day}"
                alerts.add(connection, cause, content, settings.alerts.targets)
    ended = clusters.end_others(connection, live)
    return tuple(clusters.find(connection, number) for number in [*live, *ended])

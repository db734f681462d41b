"""The nightly run."""

import logging
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from pathlib import Path

from atalaia.core.errors import UnavailableError, explain
from atalaia.core.language import speaking
from atalaia.core.runner import Runner, open_runner
from atalaia.monitor.dossier import Tracked
from atalaia.plan.model import RiskMap
from atalaia.report.folder import check_destination, write_together
from atalaia.report.risk.surface import SURFACE_FILES, surface_files
from atalaia.settings.home import Folder, Home
from atalaia.store import access, nights, participants, retention, runs, surfaces
from atalaia.store.database import Connection
from atalaia.store.layers import Layer
from atalaia.store.runs import Analysis
from atalaia.store.window import WindowRecords, read_window
from atalaia.workflows.alerts.watch import attend
from atalaia.workflows.city import City, open_city
from atalaia.workflows.night.analysis import analyse
from atalaia.workflows.night.drops import watch_drops
from atalaia.workflows.night.following import find_steps, follow_clusters, with_dismissals
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.layers import make_layers, write_layers
from atalaia.workflows.night.outcome import AnalysisOutcome
from atalaia.workflows.night.pictures import NightPicture, make_pictures, write_pictures
from atalaia.workflows.night.presenting import present
from atalaia.workflows.night.surface import HISTORY_DAYS, night_surface
from atalaia.workflows.steady import steady_areas

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Night:
    """A published run: the analyses of each syndrome that is watched, and the clusters followed.

    `unsent` says why any alert could not be sent yet. `layers` are the simulations and the NNE.
    `pictures` has each syndrome's weekly `picture`, or else a `message` that says why not.
    A `historical` run looked back at an old day, so it sent no alert and showed the public nothing.
    An `empty` run had next to no records, so the last run that had data is still the one shown.
    """

    id: int
    day: date
    analyses: tuple[Analysis, ...]
    clusters: tuple[Tracked, ...] = ()
    unsent: tuple[str, ...] = ()
    layers: tuple[Layer, ...] = ()
    pictures: tuple[NightPicture, ...] = ()
    historical: bool = False
    empty: bool = False


def run_night(
    home: Folder = None,
    *,
    day: date | None = None,
    as_known: bool = False,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Night:
    """Scan the window that ends on `day` (today, by default), publish its zones, and send alerts.

    With `as_known`, a past day is run with only what had been notified by then. If that day is
    before yesterday, no alert is sent and the public is shown no zones.
    `out` also gets the first analysis's files, with its risk surface, and a folder for each other
    analysis and each layer. The weekly pictures go into its folder `situation`.
    Maps and tables are in the city's language, unless one other than English is being spoken.
    """
    if out is not None:
        check_destination(Path(out))
    with open_city(Home.find(home)) as city, steady_areas(city):
        unsent: list[str] = []
        day = day or city.settings.today()
        # The database dates an arrival by its own clock, which can be a day ahead of the city's.
        as_known = as_known and day < city.settings.today()
        try:
            night, risks = _run(city, day, as_known, scheduler, progress)
        finally:
            with suppress(UnavailableError):  # they wait in the outbox
                unsent = attend(city)
        if out is not None:
            with city.database.connect() as connection:
                access.audit(connection, "export", f"run {night.id} to {Path(out).absolute()}")
            with speaking(city.file_language()):
                _write_analyses(Path(out), night.analyses, risks)
        pictures = make_pictures(city, night.id, night.day, night.historical)
        if any(one.alerted for one in pictures):
            with suppress(UnavailableError):
                unsent = list(dict.fromkeys([*unsent, *attend(city)]))
        scheduler = scheduler or city.settings.nightly.scheduler
        layers = make_layers(city, night.id, night.day, scheduler, as_known)
        if out is not None:
            with speaking(city.file_language()):
                write_layers(city, layers, Path(out, "layers"))
                write_pictures(city, pictures, Path(out, "situation"))
    return replace(night, unsent=tuple(unsent), layers=layers, pictures=pictures)


def _write_analyses(
    out: Path, analyses: Sequence[Analysis], risks: Sequence[RiskMap | None]
) -> None:
    for number, (analysis, risk) in enumerate(zip(analyses, risks, strict=True)):
        folder = out / analysis.key if number else out
        write_together(folder, {**analysis.files, **(surface_files(risk) if risk else {})})
        if risk is None:  # an earlier night's surface must not pass for this night's
            for name in SURFACE_FILES:
                (folder / name).unlink(missing_ok=True)


def _run(
    city: City,
    day: date,
    as_known: bool,
    scheduler: str | None,
    progress: Callable[[float], None] | None,
) -> tuple[Night, list[RiskMap | None]]:
    """The night, and each analysis's risk surface."""
    settings, nightly = city.settings, city.settings.nightly
    city.intake.night(day)
    jobs = [
        AnalysisJob(city, day, syndrome, name, method, as_known)
        for syndrome in nightly.watch
        for name, method in settings.methods(syndrome).items()
    ]
    record = {
        **nightly.model_dump(mode="json", exclude={"scheduler"}),
        "timezone": settings.timezone,
        "mask_radius_m": city.stored.mask_radius_m,
        "mask_people": city.stored.mask_people,
        "definitions": {name: settings.definitions[name].model_dump() for name in nightly.watch},
        "methods": {job.name: job.method.model_dump(mode="json") for job in jobs},
    }
    # One connection holds the lock and publishes, so a run that has lost its lock cannot publish.
    with city.database.connect() as connection:
        historical = _is_historical(connection, day, settings.today(), as_known)
        run = runs.start(
            connection, day, nightly.seed, record, as_known=as_known, historical=historical
        )
        try:
            participants.expire(connection, settings.reports.keep_days)
            retention.expire_cases(connection, settings.cases.keep_days, settings.today())
            window = cache(partial(read_window, connection))
            outcomes = []
            risks: list[RiskMap | None] = []
            made: dict[str, RiskMap] = {}
            with open_runner(scheduler or nightly.scheduler) as runner:
                for done, job in enumerate(jobs):
                    noted = _noting(connection, run, done, len(jobs), progress)
                    if job.method.drops:
                        outcomes.append(watch_drops(job, connection, runner, noted))
                        risks.append(None)
                        continue
                    records = window(
                        *job.method.days(day),
                        job.method.uses_reports,
                        day if as_known else None,
                        HISTORY_DAYS,
                        night=day,
                    )
                    outcomes.append(analyse(job, records, runner, noted))
                    risks.append(_surface(job, records, runner, outcomes[-1], made))
            steps = [
                find_steps(connection, *one, historical) for one in zip(jobs, outcomes, strict=True)
            ]
            with speaking(city.file_language()):
                analyses = tuple(map(present, jobs, map(with_dismissals, outcomes, steps)))
            empty = runs.is_empty(analyses)
            with connection.transaction():
                # A missing file is no sign that a cluster has ended. Records taken back are.
                follows = not empty or _replaces_stale_zones(connection, day)
                followed = follow_clusters(connection, run, day, jobs, steps) if follows else ()
                runs.publish(connection, run, analyses, [one.signals for one in outcomes])
                for analysis, risk in zip(analyses, risks, strict=True):
                    if risk is not None:
                        surfaces.add(connection, run, analysis.key, risk)
        except BaseException as error:
            with suppress(Exception):  # the connection may be what failed
                runs.fail(
                    connection, explain(error) if isinstance(error, Exception) else runs.INTERRUPTED
                )
            raise
    night = Night(
        id=run, day=day, analyses=analyses, clusters=followed, historical=historical, empty=empty
    )
    return night, risks


def _is_historical(connection: Connection, day: date, today: date, as_known: bool) -> bool:
    """Whether a run looks back: its day is old, and is run as known then or after a later day."""
    has_later = day < (nights.last_day_run(connection) or day)
    return (today - day).days > 1 and (as_known or has_later)


def _replaces_stale_zones(connection: Connection, day: date) -> bool:
    before = nights.find(connection, None, day)
    return bool(before and not before.empty and runs.stale_reasons(connection, before.id))


def _noting(
    connection: Connection, run: int, done: int, jobs: int, progress: Callable[[float], None] | None
) -> Callable[[float], None]:
    """Pass on a scan's progress, and store each tenth of it for the pages."""

    @cache
    def store(tenths: int) -> None:
        runs.note_progress(connection, run, (done + tenths / 10) / jobs)

    def note(share: float) -> None:
        store(int(10 * share))
        if progress:
            progress(share)

    return note


def _surface(
    job: AnalysisJob,
    records: WindowRecords,
    runner: Runner,
    outcome: AnalysisOutcome,
    made: dict[str, RiskMap],
) -> RiskMap | None:
    """A failure here must not hold back the zones. Plans then use the scan's own counts."""
    if not job.method.makes_zones:
        return None
    zones = outcome.result.zones if outcome.result else ()
    try:
        return night_surface(job, records, runner, zones, made)
    except Exception:
        log.exception("The risk surface failed.")
        return None

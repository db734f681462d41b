"""Past nights run again on what was known at the time. Nothing is stored, and nobody is alerted."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from itertools import count
from pathlib import Path

from atalaia.core.errors import InputError
from atalaia.core.language import speaking
from atalaia.core.messages import Message, joined
from atalaia.core.runner import Runner, open_runner
from atalaia.monitor.evidence.checks import Artefact
from atalaia.monitor.evidence.records import PAST_DAYS
from atalaia.monitor.tracking import SignalEvidence, State, Step, Track, follow, tracks_after
from atalaia.report import charts, evidence, wording
from atalaia.report.folder import check_destination, write_together
from atalaia.report.pages import render_page
from atalaia.report.spreadsheet import csv_text
from atalaia.report.weeks import week_code
from atalaia.settings.home import Folder, Home
from atalaia.store import access
from atalaia.store.database import Connection
from atalaia.store.window import hindsight, read_window
from atalaia.workflows.city import City, open_city
from atalaia.workflows.night.analysis import analyse
from atalaia.workflows.night.drops import watch_drops
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.outcome import AnalysisOutcome

MOST_NIGHTS = 3660


@dataclass(frozen=True, kw_only=True)
class Sighting:
    """A cluster on one night of a replay. `alarm` is whether an alert would have been sent.

    It is `alarmed` on every night on which its evidence gave an alarm, with or without an alert.
    `artefact` is the one that explains it, if any does.
    """

    day: date
    syndrome: str
    analysis: str
    cluster: int
    state: State
    alarm: bool
    start: date
    end: date
    cases: int
    expected: float
    p_value: float
    recurrence_days: float | None
    places: tuple[str, ...]
    evidence: SignalEvidence = "unchecked"
    reason: str = ""
    alarmed: bool = True
    artefact: Artefact | None = None


@dataclass(frozen=True, kw_only=True)
class Replay:
    """What the nights would have shown. `notes` say where hindsight could not be avoided."""

    nights: int
    sightings: tuple[Sighting, ...]
    notes: tuple[str, ...]


def replay_nights(
    home: Folder = None,
    *,
    start: date,
    end: date,
    syndrome: str | None = None,
    analysis: str | None = None,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Replay:
    """Replay each night from `start` to `end`: by default, every analysis that is watched.

    `out` gets replay.csv and replay.html.
    """
    if out is not None:
        check_destination(Path(out))
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        nights = _nights(city, start, end)
        chosen = _chosen(city, syndrome, analysis)
        sightings: list[Sighting] = []
        numbers = count(1)
        empty = 0
        tracks: dict[tuple[str, str], list[Track]] = {names: [] for names in chosen}
        with open_runner(scheduler or city.settings.nightly.scheduler) as runner:
            for done, night in enumerate(nights, 1):
                for names, known in tracks.items():
                    job = AnalysisJob(city, night, *names, city.settings.method(names[1]), True)
                    outcome = _as_known(job, connection, runner)
                    if outcome.result is None:
                        empty += 1
                    steps = [
                        _numbered(step, numbers) for step in follow(known, outcome.signals, night)
                    ]
                    sightings += [_sighting(job, step) for step in steps]
                    tracks[names] = tracks_after(known, steps, night)
                if progress:
                    progress(done / len(nights))
        first = min(city.settings.method(name).days(start)[0] for _, name in chosen)
        notes = _notes(empty, len(nights) * len(chosen), *hindsight(connection, first, end))
        replay = Replay(nights=len(nights), sightings=tuple(sightings), notes=notes)
        if out is not None:
            access.audit(connection, "export", f"replay to {Path(out).absolute()}")
            with speaking(city.file_language()):
                write_together(Path(out), _files(city, replay, nights, chosen))
    return replay


def _as_known(job: AnalysisJob, connection: Connection, runner: Runner) -> AnalysisOutcome:
    method, night = job.method, job.night
    if method.drops:
        return watch_drops(job, connection, runner)
    window = read_window(connection, *method.days(night), method.uses_reports, night, PAST_DAYS)
    return analyse(job, window, runner)


def by_evidence(sightings: Sequence[Sighting]) -> Message:
    """How many signals there were of each grade."""
    counts = Counter(evidence.grade(one.evidence, one.alarmed) for one in sightings)
    parts = [
        Message("replay.grade_count", "{grade}: {n}", grade=name, n=counts[grade])
        for grade, name in evidence.GRADES.items()
        if counts[grade]
    ]
    return Message(
        "replay.by_evidence", "Signals by evidence. {counts}.", counts=joined(parts, "; ")
    )


def _nights(city: City, start: date, end: date) -> list[date]:
    city.intake.night(start)
    city.intake.night(end)
    if not 0 <= (end - start).days < MOST_NIGHTS:
        raise InputError(
            Message(
                "replay.nights",
                "A replay takes from 1 to {most} nights, from start to end.",
                most=MOST_NIGHTS,
            )
        )
    return [start + timedelta(offset) for offset in range((end - start).days + 1)]


def _chosen(city: City, syndrome: str | None, analysis: str | None) -> list[tuple[str, str]]:
    settings = city.settings
    for what, name, known in (
        ("syndrome", syndrome, settings.definitions),
        ("analysis", analysis, settings.analysis_names),
    ):
        if name is not None and name not in known:
            raise InputError(
                Message(
                    "replay.unknown_name",
                    "{option} must be one of {names}.",
                    option=what,
                    names=", ".join(known),
                )
            )
    syndromes = [syndrome] if syndrome else settings.nightly.watch
    return [
        (s, name) for s in syndromes for name in ([analysis] if analysis else settings.methods(s))
    ]


def _numbered(step: Step, numbers: Iterator[int]) -> Step:
    return step if step.track.id else replace(step, track=Track(id=next(numbers)))


def _sighting(job: AnalysisJob, step: Step) -> Sighting:
    signal = step.signals[0]
    assert step.track.id is not None
    return Sighting(
        day=step.day,
        syndrome=job.syndrome,
        analysis=job.name,
        cluster=step.track.id,
        state=step.state,
        alarm=step.news is not None,
        start=signal.start,
        end=signal.end,
        cases=signal.cases,
        expected=signal.expected,
        p_value=signal.p_value,
        recurrence_days=signal.recurrence_days,
        places=signal.places,
        evidence=signal.evidence,
        reason=signal.reason,
        alarmed=signal.alarm,
        artefact=next((one.artefact for one in signal.checks if one.outcome == "explains"), None),
    )


def _notes(empty: int, scans: int, not_notified: int, not_settled: int) -> tuple[Message, ...]:
    notes = []
    if empty:
        notes.append(
            Message(
                "replay.empty_scans",
                "Scans with too little data: {n} of {scans}.",
                n=empty,
                scans=scans,
            )
        )
    if not_notified:
        notes.append(
            Message(
                "replay.not_notified",
                "Records with no day of notification, taken as known on their own day: {n}. "
                "Real alarms would have come later.",
                n=not_notified,
            )
        )
    if not_settled:
        notes.append(
            Message(
                "replay.not_settled",
                "Records with no day of closing, whose final classification was used: {n}. "
                "At the time, those later discarded would have been cases.",
                n=not_settled,
            )
        )
    return tuple(notes)


def _files(
    city: City, replay: Replay, nights: Sequence[date], chosen: list[tuple[str, str]]
) -> dict[str, str]:
    parts = []
    for names in chosen:
        own = [one for one in replay.sightings if (one.syndrome, one.analysis) == names]
        marks = [(one.day, one.cluster, one.alarm) for one in own]
        chart = charts.as_image(charts.alarm_chart(nights[0], nights[-1], marks)) if own else None
        parts.append((city.settings.title(*names), chart, own))
    page = render_page(
        "replay.html",
        title=city.settings.name,
        nights=nights,
        replay=replay,
        parts=parts,
        say=wording,
        judged=evidence,
        by_evidence=by_evidence,
    )
    rows = (
        [*vars(one).values(), *map(week_code, (one.day, one.start, one.end))]
        for one in replay.sightings
    )
    columns = [*(one.name for one in fields(Sighting)), "week", "start_week", "end_week"]
    return {
        "replay.csv": csv_text(columns, rows),
        "replay.html": page,
    }

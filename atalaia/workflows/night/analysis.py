"""One analysis of one syndrome: from the window's records to what is published."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from atalaia.core.runner import Progress, Runner
from atalaia.monitor.tracking import Signal
from atalaia.report import wording
from atalaia.report.folder import render_files, render_no_result
from atalaia.scan.clusters import find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.result import ScanBasis, ScanResult, conclude
from atalaia.settings.methods import Method
from atalaia.store.runs import Analysis
from atalaia.store.window import WindowRecords
from atalaia.workflows.city import City
from atalaia.workflows.night.blur import blur
from atalaia.workflows.night.crosscheck import CrossCheck
from atalaia.workflows.night.population import ScannedPeople, choose
from atalaia.workflows.night.signals import find_signals

FEWEST = 5
_COMPARISONS = {
    "official": "Official cases against participants without symptoms",
    "official_and_symptomatic": "Official and self-reported cases against well participants",
    "tests": "Positive against negative tests",
}
_CASES_ALONE = {
    "official": "Official cases",
    "official_and_symptomatic": "Official and self-reported cases",
    "tests": "Positive tests",
}


@dataclass(frozen=True, eq=False)
class AnalysisJob:
    """What is to be scanned on one night."""

    city: City
    night: date
    syndrome: str
    name: str
    method: Method


@dataclass(frozen=True, eq=False)
class AnalysisOutcome:
    """A result with its signals, or else why there is too little to scan."""

    people: ScannedPeople
    result: ScanResult | None
    lack: str
    signals: list[Signal]


def analyse(
    job: AnalysisJob, window: WindowRecords, runner: Runner, progress: Progress | None = None
) -> AnalysisOutcome:
    """Scan the window, if it holds enough."""
    city, method = job.city, job.method
    people = choose(window, city.stored.territory, city.settings, job.syndrome, method, job.night)
    if lack := _lack(people, method):
        return AnalysisOutcome(people, None, lack, [])
    result = _scan(job, people, runner, progress)
    return AnalysisOutcome(people, result, "", find_signals(result, people, method.days(job.night)))


def present(job: AnalysisJob, outcome: AnalysisOutcome) -> Analysis:
    """The outcome with its map and tables."""
    settings, method, result = job.city.settings, job.method, outcome.result
    title, (first, last) = settings.title(job.syndrome, job.name), method.days(job.night)
    heading, radius_m = f"{settings.name}: {title}", job.city.stored.mask_radius_m
    who = (_COMPARISONS if method.model == "bernoulli" else _CASES_ALONE)[method.comparison]
    credit = (
        f"{who}{', discarded ones too' * method.count_discarded}, {first} to {last}. "
        f"Positions are masked by up to {wording.length(radius_m, True)}."
    )
    details = {
        "day": str(job.night),
        "first_day": str(first),
        "syndrome": job.syndrome,
        "analysis": job.name,
        "comparison": method.comparison,
        "mask_radius_m": radius_m,
        "inputs": outcome.people.inputs,
    }
    if result is not None:
        files = render_files(result, heading, credit, {"run": details, "outcome": "scanned"})
    else:
        files = render_no_result(outcome.lack, heading, credit, {"run": details})
    is_first = job.name == next(iter(settings.methods(job.syndrome)))
    return Analysis(
        syndrome=job.syndrome,
        name=job.name,
        key=job.syndrome if is_first else f"{job.syndrome}.{job.name}",
        title=title,
        outcome="too_little_data" if result is None else "scanned",
        message=outcome.lack if result is None else wording.verdict(result),
        inputs=outcome.people.inputs,
        result=result,
        files=files,
    )


def _lack(people: ScannedPeople, method: Method) -> str:
    cases, controls = people.inputs["cases"], people.inputs["controls"]
    if method.model == "bernoulli" and min(cases, controls) < FEWEST:
        found = f"{wording.plural(cases, 'case')} and {wording.plural(controls, 'control')}"
        lack = f"Too little data: {found}, and a scan needs {FEWEST} of each."
        return " ".join([lack, *_unused(people, method)])
    if method.model == "poisson" and not people.rows.population.any():
        return "Too little data: the Poisson model needs areas with populations."
    if cases < FEWEST:
        lack = f"Too little data: {wording.plural(cases, 'case')}, and a scan needs {FEWEST}."
        return " ".join([lack, *_unused(people, method)])
    if (people.rows.xy == people.rows.xy[0]).all():
        return "Too little data: everyone is in one place, so there are no places to compare."
    if method.trend == "auto" and not np.ptp(people.days[people.rows.cases > 0]):
        return "Too little data: every case is of one day, so no trend can be fitted."
    return ""


def _unused(people: ScannedPeople, method: Method) -> tuple[str, ...]:
    """Sentences on records that the reader may have expected to count."""
    inputs, sentences = people.inputs, []
    if others := inputs["official_records_of_other_syndromes"]:
        sentences.append(f"Official records that are not of this syndrome: {others:,}.")
    if method.model == "bernoulli" and inputs["controls"] < FEWEST <= inputs["negative_tests"]:
        sentences.append(
            'To use negative tests as controls, set comparison = "tests" in atalaia.toml.'
        )
    return tuple(sentences)


def _scan(
    job: AnalysisJob, people: ScannedPeople, runner: Runner, progress: Progress | None
) -> ScanResult:
    method, settings, locations = job.method, job.method.scan(), Locations(people.rows)
    clusters = find_clusters(locations, settings, runner, progress)
    if method.model == "bernoulli" and method.time is None:
        check = CrossCheck(people, job.city.stored.territory, settings, runner)
        clusters = [check.mark(cluster, locations) for cluster in clusters]
    notes = _unused(people, method)
    if not people.by_area:
        clusters = [blur(cluster) for cluster in clusters]
    elif method.model != "poisson":
        notes += ("Some records name only an area, so everyone was scanned by area.",)
    if vague := people.inputs.get("participants_with_only_an_area"):
        notes += (f"Participants left out for giving only an area: {vague:,}.",)
    if left_out := people.inputs["outside_the_city"] + people.inputs["outside_every_area"]:
        who = wording.plural(left_out, "person", "people")
        notes += (f"Left out for being outside the city or its areas: {who}.",)
    return conclude(ScanBasis(locations, settings), clusters, notes)

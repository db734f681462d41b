"""One analysis of one syndrome: from the window's records to its zones and signals."""

from collections.abc import Callable
from dataclasses import replace

from atalaia.core.errors import InputError, message_of
from atalaia.core.messages import Message
from atalaia.core.runner import Progress, Runner
from atalaia.monitor.evidence.verdicts import judge_night
from atalaia.monitor.evidence.zones import with_evidence
from atalaia.scan.blur import blur
from atalaia.scan.clusters import find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanBasis, ScanResult, conclude
from atalaia.store.window import WindowRecords
from atalaia.workflows.night.comparisons import scan_comparisons, stand_in_result
from atalaia.workflows.night.crosscheck import CrossCheck
from atalaia.workflows.night.extras import unknown_areas
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.lacks import lack_of, unused
from atalaia.workflows.night.outcome import AnalysisOutcome
from atalaia.workflows.night.population import ScannedPeople, choose
from atalaia.workflows.night.signals import find_signals
from atalaia.workflows.night.vague import with_points
from atalaia.workflows.night.windows import NO_AREAS, shaped

_CIRCLES = {"window": "circle", "grid_m": None}


def analyse(
    job: AnalysisJob, window: WindowRecords, runner: Runner, progress: Progress | None = None
) -> AnalysisOutcome:
    """Run the analysis's own scan and the other comparisons, as far as the records allow."""
    return or_in_circles(job, lambda one: _analyse(one, window, runner, progress))


def or_in_circles(
    job: AnalysisJob, run: Callable[[AnalysisJob], AnalysisOutcome]
) -> AnalysisOutcome:
    """If a job's windows cannot be made, circles are scanned, so that the city is still watched."""
    try:
        return run(job)
    except InputError as error:
        if job.method.window == "circle" and job.method.grid_m is None:
            raise
        outcome = run(replace(job, method=job.method.model_copy(update=_CIRCLES)))
        note = Message(
            "analysis.circles_instead",
            "Circles were scanned, because the chosen windows could not be. {reason}",
            reason=message_of(error),
        )
        result = outcome.result and replace(outcome.result, notes=(note, *outcome.result.notes))
        return replace(outcome, result=result)


def _analyse(
    job: AnalysisJob, window: WindowRecords, runner: Runner, progress: Progress | None
) -> AnalysisOutcome:
    city, method = job.city, job.method
    if method.joins_areas and city.stored.territory.areas is None:
        raise InputError(NO_AREAS)
    window, drawn = with_points(job, window)
    people = choose(window, city.stored.territory, city.settings, job.syndrome, method, job.night)
    if drawn:
        people.inputs["records_given_a_point"] = drawn
    lack = lack_of(people, method) or ""
    own = None if lack else _scan(job, people, runner, progress)
    if not method.makes_zones:
        return AnalysisOutcome(people.inputs, own and replace(own, zones=()), lack, [], people)
    scans = scan_comparisons(job, window, people, own, runner)
    if own is None and not scans.others:
        return AnalysisOutcome(people.inputs, None, lack, [], people)
    candidates = judge_night(scans)
    result = with_evidence(own or stand_in_result(scans, method, lack), scans, candidates)
    signals = find_signals(result, scans, candidates)
    return AnalysisOutcome(people.inputs, result, lack, signals, people)


def _scan(
    job: AnalysisJob, people: ScannedPeople, runner: Runner, progress: Progress | None
) -> ScanResult:
    method = job.method
    settings = method.scan()
    locations = Locations(shaped(people.rows, job))
    clusters = find_clusters(locations, settings, runner, progress)
    if MODELS[method.model].has_controls and method.time is None and method.makes_zones:
        check = CrossCheck(people, job, runner)
        clusters = [check.mark(cluster, locations) for cluster in clusters]
    notes = unused(people, method)
    if not people.by_area:
        clusters = [blur(cluster, locations) for cluster in clusters]
    elif not method.is_by_area:
        notes.append(
            Message(
                "analysis.scanned_by_area",
                "Some records name only an area, so everyone was scanned by area.",
            )
        )
    if not people.by_area and (drawn := people.inputs.get("records_given_a_point")):
        notes.append(
            Message(
                "analysis.given_a_point",
                "Official records that have only an area, and were each put at a dwelling drawn "
                "from it: {n}.",
                n=drawn,
            )
        )
    if method.combine and people.rows.sets is None:
        notes.append(
            Message(
                "analysis.one_data_set",
                "Official cases and ill participants were scanned as one data set, because there "
                "were too few for two.",
            )
        )
    if unknown := unknown_areas(method.known_risks, job.city.stored.territory.areas):
        notes.append(unknown)
    if vague := people.inputs.get("participants_with_only_an_area"):
        notes.append(
            Message(
                "analysis.only_an_area",
                "Participants left out for giving only an area: {n}.",
                n=vague,
            )
        )
    if left_out := people.inputs["outside_the_city"] + people.inputs["outside_every_area"]:
        notes.append(
            Message(
                "analysis.outside",
                "Left out for being outside the city or its areas: {n} {n|person|people}.",
                n=left_out,
            )
        )
    return conclude(ScanBasis(locations, settings), clusters, tuple(notes))

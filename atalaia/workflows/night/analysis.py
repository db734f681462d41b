"""One analysis of one syndrome: from the window's records to what is published."""

from dataclasses import dataclass

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.core.runner import Progress, Runner
from atalaia.monitor.evidence.verdicts import judge_night
from atalaia.monitor.evidence.zones import with_evidence
from atalaia.monitor.tracking import Signal
from atalaia.report import wording
from atalaia.report.folder import render_files, render_no_result
from atalaia.scan.blur import blur
from atalaia.scan.clusters import find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.result import ScanBasis, ScanResult, conclude
from atalaia.settings.methods import Method
from atalaia.store.runs import Analysis
from atalaia.store.window import WindowRecords
from atalaia.workflows.night.comparisons import scan_comparisons, stand_in_result
from atalaia.workflows.night.crosscheck import CrossCheck
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.population import FEWEST, ScannedPeople, choose
from atalaia.workflows.night.signals import find_signals
from atalaia.workflows.night.vague import with_points

_COMPARISONS = {
    "official": Message(
        "analysis.official_against_well", "Official cases against participants without symptoms"
    ),
    "official_and_symptomatic": Message(
        "analysis.all_against_well", "Official and self-reported cases against well participants"
    ),
    "tests": Message("analysis.positive_against_negative", "Positive against negative tests"),
}
_CASES_ALONE = {
    "official": Message("analysis.official_cases", "Official cases"),
    "official_and_symptomatic": Message("analysis.all_cases", "Official and self-reported cases"),
    "tests": Message("analysis.positive_tests", "Positive tests"),
}


@dataclass(frozen=True, eq=False)
class AnalysisOutcome:
    """A result with its signals. `lack` says why the analysis's own scan could not run."""

    people: ScannedPeople
    result: ScanResult | None
    lack: str
    signals: list[Signal]


def analyse(
    job: AnalysisJob, window: WindowRecords, runner: Runner, progress: Progress | None = None
) -> AnalysisOutcome:
    """Run the analysis's own scan and the other comparisons, as far as the records allow."""
    city, method = job.city, job.method
    window, drawn = with_points(job, window)
    people = choose(window, city.stored.territory, city.settings, job.syndrome, method, job.night)
    if drawn:
        people.inputs["records_given_a_point"] = drawn
    lack = _lack(people, method)
    own = None if lack else _scan(job, people, runner, progress)
    scans = scan_comparisons(job, window, people, own, runner)
    if own is None and not scans.others:
        return AnalysisOutcome(people, None, lack or "", [])
    candidates = judge_night(scans)
    result = with_evidence(own or stand_in_result(scans, method, lack or ""), scans, candidates)
    return AnalysisOutcome(people, result, lack or "", find_signals(result, scans, candidates))


def present(job: AnalysisJob, outcome: AnalysisOutcome) -> Analysis:
    """The outcome with its map and tables."""
    settings, method, result = job.city.settings, job.method, outcome.result
    title = settings.title(job.syndrome, job.name)
    heading = joined([settings.name, title], ": ")
    credit = _credit(job, outcome)
    details = {
        "day": str(job.night),
        "first_day": str(method.days(job.night)[0]),
        "last_day": str(method.days(job.night)[1]),
        "syndrome": job.syndrome,
        "analysis": job.name,
        "comparison": method.comparison,
        "mask_radius_m": job.city.stored.mask_radius_m,
        "mask_people": job.city.stored.mask_people,
        "inputs": outcome.people.inputs,
        "as_known": job.as_known,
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


def _credit(job: AnalysisJob, outcome: AnalysisOutcome) -> Message:
    """Who was scanned, on which days, and how far their positions were moved."""
    method = job.method
    first, last = method.days(job.night)
    # Where another comparison stood in for the scan, a note says what the cases were held to.
    has_controls = method.model == "bernoulli" and not (outcome.result and outcome.lack)
    who = (_COMPARISONS if has_controls else _CASES_ALONE)[method.comparison]
    if method.count_discarded:
        scope = Message(
            "analysis.scope_with_discarded",
            "{who}, discarded ones too, {first} to {last}.",
            who=who,
            first=first,
            last=last,
        )
    else:
        scope = Message(
            "analysis.scope", "{who}, {first} to {last}.", who=who, first=first, last=last
        )
    stored = job.city.stored
    if stored.mask_people:
        mask = Message(
            "analysis.mask_by_people",
            "Each home is hidden among at least {n} residents.",
            n=stored.mask_people,
        )
    else:
        mask = Message(
            "analysis.mask",
            "Positions are masked by up to {length}.",
            length=wording.length(stored.mask_radius_m, True),
        )
    known = Message(
        "analysis.as_known", "Only what had been notified by {day} counts.", day=job.night
    )
    return joined([scope, known if job.as_known else "", mask])


def _lack(people: ScannedPeople, method: Method) -> Message | None:
    """Why there is too little to scan, or None if there is enough."""
    cases, controls = people.inputs["cases"], people.inputs["controls"]
    if method.model == "bernoulli" and min(cases, controls) < FEWEST:
        lack = Message(
            "analysis.too_few_cases_or_controls",
            "Too little data: {cases} {cases|case|cases} and {controls} "
            "{controls|control|controls}, and a scan needs {fewest} of each.",
            cases=cases,
            controls=controls,
            fewest=FEWEST,
        )
        return joined([lack, *_unused(people, method)])
    if method.model == "poisson" and not people.rows.population.any():
        return Message(
            "analysis.no_populations",
            "Too little data: the Poisson model needs areas with populations.",
        )
    if cases < FEWEST:
        lack = Message(
            "analysis.too_few_cases",
            "Too little data: {cases} {cases|case|cases}, and a scan needs {fewest}.",
            cases=cases,
            fewest=FEWEST,
        )
        return joined([lack, *_unused(people, method)])
    if (people.rows.xy == people.rows.xy[0]).all():
        return Message(
            "analysis.one_place",
            "Too little data: everyone is in one place, so there are no places to compare.",
        )
    if method.trend == "auto" and not np.ptp(people.days[people.rows.cases > 0]):
        return Message(
            "analysis.one_day",
            "Too little data: every case is of one day, so no trend can be fitted.",
        )
    return None


def _unused(people: ScannedPeople, method: Method) -> list[Message]:
    """Sentences on records that the reader may have expected to count."""
    inputs = people.inputs
    sentences = []
    if others := inputs["official_records_of_other_syndromes"]:
        sentences.append(
            Message(
                "analysis.other_syndromes",
                "Official records that are not of this syndrome: {n}.",
                n=others,
            )
        )
    if method.model == "bernoulli" and inputs["controls"] < FEWEST <= inputs["negative_tests"]:
        sentences.append(
            Message(
                "analysis.use_negative_tests",
                'To use negative tests as controls, set comparison = "tests" in atalaia.toml.',
            )
        )
    return sentences


def _scan(
    job: AnalysisJob, people: ScannedPeople, runner: Runner, progress: Progress | None
) -> ScanResult:
    method = job.method
    settings = method.scan()
    locations = Locations(people.rows)
    clusters = find_clusters(locations, settings, runner, progress)
    if method.model == "bernoulli" and method.time is None:
        check = CrossCheck(people, job.city.stored.territory, settings, runner)
        clusters = [check.mark(cluster, locations) for cluster in clusters]
    notes = _unused(people, method)
    if not people.by_area:
        clusters = [blur(cluster, locations) for cluster in clusters]
    elif method.model != "poisson":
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

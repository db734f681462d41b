"""An analysis as it is published: its title, its verdict, its map and its tables."""

from atalaia.core.messages import Message, joined
from atalaia.report import drop_text, wording
from atalaia.report.folder import render_files, render_no_result
from atalaia.scan.models import MODELS
from atalaia.settings.methods import Method
from atalaia.store.runs import Analysis
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.outcome import AnalysisOutcome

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


def present(job: AnalysisJob, outcome: AnalysisOutcome) -> Analysis:
    """The outcome with its map and tables."""
    settings, method, result = job.city.settings, job.method, outcome.result
    title = settings.title(job.syndrome, job.name)
    heading = joined([settings.name, title], ": ")
    credit = _credit(job, outcome)
    details: dict[str, object] = {
        "day": str(job.night),
        "first_day": str(method.days(job.night)[0]),
        "last_day": str(method.days(job.night)[1]),
        "syndrome": job.syndrome,
        "analysis": job.name,
        "comparison": method.comparison,
        "mask_radius_m": job.city.stored.mask_radius_m,
        "mask_people": job.city.stored.mask_people,
        "inputs": outcome.inputs,
        "as_known": job.as_known,
    }
    if method.drops:
        details["drops"] = method.drops
    if method.values:
        details["values"] = method.values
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
        message=_verdict(method, outcome),
        inputs=outcome.inputs,
        result=result,
        files=files,
        makes_zones=method.makes_zones,
    )


def _verdict(method: Method, outcome: AnalysisOutcome) -> str:
    if outcome.result is None:
        return outcome.lack
    if method.drops:
        return drop_text.verdict([place for one in outcome.signals for place in one.places])
    return wording.verdict(outcome.result)


def _credit(job: AnalysisJob, outcome: AnalysisOutcome) -> Message:
    """Who was scanned, on which days, and how far their positions were moved."""
    method = job.method
    first, last = method.days(job.night)
    if method.drops:
        return Message(
            "analysis.scope_of_drops",
            "All notifications made from {first} to {last}. Later days are left out, because "
            "their reports may still be on the way.",
            first=first,
            last=last,
        )
    # Where another comparison stood in for the scan, a note says what the cases were held to.
    has_controls = MODELS[method.model].has_controls and not (outcome.result and outcome.lack)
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

"""A plan and its results in plain words."""

import math

from atalaia.plan.evidence import Estimate, Evaluation, Positivity, ZoneCheck
from atalaia.plan.model import OUTSIDE, Line, Plan
from atalaia.web.wording import p_text, places, plural

_SIGNIFICANT = 0.05


def zone_name(plan: Plan, zone: int) -> str:
    if zone == OUTSIDE:
        return "Outside the zones" if len(plan.forecasts) > 1 else "Everywhere"
    named = places(plan.forecast(zone))
    return f"Zone {zone} ({named})" if named else f"Zone {zone}"


def site_name(line: Line) -> str:
    if line.kind == "unit":
        return line.name
    kind = "Mobile unit" if line.kind == "mobile" else "Meeting point"
    return f"{kind} {line.site}, in {line.name}" if line.name else f"{kind} {line.site}"


def reason(plan: Plan, line: Line) -> str:
    """Why these tests go here, in one sentence."""
    if line.zone == OUTSIDE:
        if len(plan.forecasts) == 1:
            return "No place stands out, so these go by population."
        return "Drawn by population outside the zones, so that the plan can be judged."
    zone = plan.forecast(line.zone)
    clauses = [
        "Two clusters meet here" if zone.overlap else "It is a significant cluster",
        f"it had {plural(zone.cases, 'case')} where {zone.expected:,.1f} were expected",
        f"its risk is put at {zone.ratio:,.1f} times the rest, "
        f"down from the {zone.raw_ratio:,.1f} observed",
    ]
    if zone.doubted:
        clauses.append("uneven participation may explain some of that")
    if zone.field_tested:
        clauses.append(
            f"{zone.field_positive:,} of {zone.field_tested:,} earlier tests here were positive"
        )
    return "; ".join(clauses) + "."


def headline(plan: Plan) -> str:
    expected, sites = sum(line.positives for line in plan.lines), {line.site for line in plan.lines}
    tests, where = plural(plan.tests, "test"), plural(len(sites), "site")
    return f"{tests} at {where}, with about {expected:,.0f} positive."


def quality(plan: Plan) -> str:
    """What the choice of sites achieves."""
    if all(line.zone == OUTSIDE for line in plan.lines):
        return ""
    return (
        f"{plan.covered:.0%} of the cases in the zones that get tests are within a walk of a site. "
        f"The solver's gap is {plan.gap:.2%}."
    )


def expectation(line: Line) -> str:
    return f"{line.positives:,.1f} ({line.low:,} to {line.high:,})"


def summarise_plan(plan: Plan) -> list[str]:
    lines = [f"Plan {plan.id}: {headline(plan)}" if plan.id else headline(plan)]
    lines += [*filter(None, [quality(plan)]), *(f"Note: {note}" for note in plan.notes)]
    for zone in dict.fromkeys(line.zone for line in plan.lines):
        own = [line for line in plan.lines if line.zone == zone]
        lines += ["", f"{zone_name(plan, zone)}: {plural(sum(one.tests for one in own), 'test')}"]
        lines.append(f"  {reason(plan, own[0])}")
        lines += [
            f"  {one.tests:>6,} at {site_name(one)}; expect {expectation(one)} positive"
            for one in own
        ]
    return lines


def share(estimate: Estimate) -> str:
    return f"{estimate.value:.1%} ({estimate.low:.1%} to {estimate.high:.1%})"


def ratio(estimate: Estimate) -> str:
    if math.isinf(estimate.value):
        return f"at least {estimate.low:,.2f}"
    return f"{estimate.value:,.1f} ({estimate.low:,.2f} to {estimate.high:,.2f})"


def positivity(found: Positivity) -> str:
    text = f"{found.positive:,} of {found.tested:,} positive, {share(found.share)}"
    return f"{text}; corrected for the test, {share(found.corrected)}" if found.corrected else text


def prediction(check: ZoneCheck) -> str:
    return (
        f"{check.predicted.value:,.1f} ({check.predicted.low:,.0f} to {check.predicted.high:,.0f})"
    )


def judgement(found: Evaluation) -> str:
    """Whether the plan beat the comparison."""
    if not (found.inside and found.outside) or found.p_value is None:
        return "The plan can be judged once there are results both inside and outside the zones."
    if found.p_value >= _SIGNIFICANT:
        return "These results cannot tell the zones from the rest of the city."
    if found.inside.share.value > found.outside.share.value:
        return "The plan beat the comparison: more tests were positive in the zones."
    return "The plan did worse than the comparison: fewer tests were positive in the zones."


def comparison(found: Evaluation) -> list[str]:
    """The figures behind the judgement, with 95% intervals."""
    lines = [f"Inside the zones: {positivity(found.inside)}."] if found.inside else []
    lines += [f"Outside: {positivity(found.outside)}."] if found.outside else []
    if found.ratio and found.p_value is not None:
        lines.append(f"Ratio {ratio(found.ratio)}; Fisher's exact p = {p_text(found.p_value)}.")
    if found.corrected_ratio:
        lines.append(f"Corrected for the test, the ratio is {ratio(found.corrected_ratio)}.")
    return lines


def summarise_evaluation(plan: Plan, found: Evaluation) -> list[str]:
    checks = [
        f"{zone_name(plan, one.zone)}: {one.found.positive:,} positive of {one.found.tested:,}, "
        f"where the plan predicted {prediction(one)}."
        for one in found.zones
    ]
    return [judgement(found), *comparison(found), "", *checks]

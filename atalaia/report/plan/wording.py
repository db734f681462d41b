"""A plan and its results in plain words."""

import math

from atalaia.core.language import _, counted, marks, number, percent, spanned
from atalaia.plan.evaluation import Evaluation, Interval, Positivity, ZoneCheck
from atalaia.plan.model import OUTSIDE, Line, Plan
from atalaia.report.wording import p_text, places

_SIGNIFICANT = 0.05


def title(plan: Plan) -> str:
    return _("Test plan {n}", n=plan.id) if plan.id else _("Test plan")


def zone_name(plan: Plan, zone: int) -> str:
    if zone == OUTSIDE:
        return _("Outside the zones") if len(plan.forecasts) > 1 else _("Everywhere")
    named = places(plan.forecast(zone))
    return _("Zone {n}", n=zone) + f" ({named})" * bool(named)


def site_name(line: Line) -> str:
    if line.kind == "unit":
        return line.name
    kind = _("Mobile unit {id}" if line.kind == "mobile" else "Meeting point {id}", id=line.site)
    return _("{site}, in {area}", site=kind, area=line.name) if line.name else kind


def reason(plan: Plan, line: Line) -> str:
    """Why these tests go here, in one sentence."""
    if line.zone == OUTSIDE:
        if len(plan.forecasts) == 1:
            return _("There are no zones, so these go by population.")
        return _("Drawn by population outside the zones, so that the plan can be judged.")
    zone = plan.forecast(line.zone)
    clauses = [
        _("Significant clusters meet here") if zone.overlap else _("It is a significant cluster"),
        _(
            "it had {cases} where {n} were expected",
            cases=counted(zone.cases, "{n} case", "{n} cases"),
            n=number(zone.expected, 1),
        ),
        _(
            "its odds ratio to outside the zones is put at {n}, down from the {n2} observed"
            if zone.of_odds
            else "its rate ratio to outside the zones is put at {n}, down from the {n2} observed",
            n=number(zone.ratio, 1),
            n2=number(zone.raw_ratio, 1),
        ),
    ]
    if zone.doubted:
        clauses.append(_("uneven participation may explain some of that"))
    if zone.field_tested:
        clauses.append(
            _(
                "{n} of {n2} earlier tests here were positive",
                n=zone.field_positive,
                n2=zone.field_tested,
            )
        )
    return "; ".join(clauses) + "."


def headline(plan: Plan) -> str:
    return _(
        "{tests} at {sites}, with about {n} positive.",
        tests=tests(plan.tests),
        sites=counted(len({line.site for line in plan.lines}), "{n} site", "{n} sites"),
        n=sum(line.positives for line in plan.lines),
    )


def quality(plan: Plan) -> str:
    """What the choice of sites achieves."""
    if plan.covered is None or all(line.zone == OUTSIDE for line in plan.lines):
        return ""
    return _(
        "{share} of the cases in the zones that get tests are within a walk of a site.",
        share=percent(plan.covered),
    )


def expectation(line: Line) -> str:
    return spanned(number(line.positives, 1), line.low, line.high)


def summarise_plan(plan: Plan) -> list[str]:
    lines = [f"Plan {plan.id}: {headline(plan)}" if plan.id else headline(plan)]
    lines += [f"{quality(plan)} The solver's gap is {plan.gap:.2%}."] * bool(quality(plan))
    lines += [*(f"Note: {note}" for note in plan.notes)]
    for zone in dict.fromkeys(line.zone for line in plan.lines):
        own = [line for line in plan.lines if line.zone == zone]
        lines += ["", f"{zone_name(plan, zone)}: {tests(sum(one.tests for one in own))}"]
        lines.append(f"  {reason(plan, own[0])}")
        lines += [
            f"  {one.tests:>6,} at {site_name(one)}; expect {expectation(one)} positive"
            for one in own
        ]
    return lines


def share(estimate: Interval) -> str:
    return spanned(*(percent(part, 1) for part in vars(estimate).values()))


def ratio(estimate: Interval) -> str:
    if math.isinf(estimate.value):
        return _("at least {n}", n=number(estimate.low, 2))
    return spanned(number(estimate.value, 1), number(estimate.low, 2), number(estimate.high, 2))


def positivity(found: Positivity) -> str:
    text = _(
        "{n} of {n2} positive, {share}", n=found.positive, n2=found.tested, share=share(found.share)
    )
    if found.corrected:
        text += "; " + _("corrected for the test, {share}", share=share(found.corrected))
    return text


def prediction(check: ZoneCheck) -> str:
    return spanned(number(check.predicted.value, 1), check.predicted.low, check.predicted.high)


def judgement(found: Evaluation) -> str:
    """Whether the plan beat the comparison."""
    if not (found.inside and found.outside) or found.p_value is None:
        return _("The plan can be judged once there are results both inside and outside the zones.")
    if found.p_value >= _SIGNIFICANT:
        return _("These results cannot tell the zones from the rest of the city.")
    if found.inside.share.value > found.outside.share.value:
        return _("The plan beat the comparison: more tests were positive in the zones.")
    return _("The plan did worse than the comparison: fewer tests were positive in the zones.")


def comparison(found: Evaluation) -> list[str]:
    """The figures behind the judgement, with 95% intervals."""
    lines = [f"{_('Inside the zones')}: {positivity(found.inside)}."] if found.inside else []
    lines += [f"{_('Outside')}: {positivity(found.outside)}."] if found.outside else []
    if found.ratio and found.p_value is not None:
        lines.append(
            _(
                "Ratio {ratio}; Fisher's exact p = {p}.",
                ratio=ratio(found.ratio),
                p=marks(p_text(found.p_value)),
            )
        )
    if found.corrected_ratio:
        lines.append(
            _("Corrected for the test, the ratio is {ratio}.", ratio=ratio(found.corrected_ratio))
        )
    return lines


def summarise_evaluation(plan: Plan, found: Evaluation) -> list[str]:
    checks = [
        f"{zone_name(plan, one.zone)}: {one.found.positive:,} positive of {one.found.tested:,}, "
        f"where the plan predicted {prediction(one)}."
        for one in found.zones
    ]
    return [judgement(found), *comparison(found), "", *checks]


def tests(count: int) -> str:
    return counted(count, "{n} test", "{n} tests")

"""A plan and its results in plain words.

A line's reason is a message, since plan.geojson keeps it in English. Everything else is shown at
once, and so is in the language that is being spoken.
"""

import math
from collections.abc import Iterator

from atalaia.core.language import _, number, percent, shown, spanned
from atalaia.core.messages import Message, joined
from atalaia.plan.evaluation import Evaluation, Interval, Positivity, ZoneCheck
from atalaia.plan.model import OUTSIDE, Forecast, Line, Plan
from atalaia.report.wording import p_text, places

_SIGNIFICANT = 0.05


def title(plan: Plan) -> str:
    return _("Test plan {n}", n=plan.id) if plan.id else _("Test plan")


def zone_name(plan: Plan, zone: int) -> str:
    if zone == OUTSIDE:
        return _("Outside the zones") if len(plan.forecasts) > 1 else _("Everywhere")
    name = _("Zone {n}", n=zone)
    named = shown(places(plan.forecast(zone)))
    return f"{name} ({named})" if named else name


def site_name(line: Line) -> str:
    if line.kind == "unit":
        return line.name
    if line.kind == "mobile":
        site = _("Mobile unit {id}", id=line.site)
    else:
        site = _("Meeting point {id}", id=line.site)
    return _("{site}, in {area}", site=site, area=line.name) if line.name else site


def reason(plan: Plan, line: Line) -> Message:
    """Why these tests go here, in one sentence."""
    if line.zone != OUTSIDE:
        return joined([joined(_reason_clauses(plan.forecast(line.zone)), "; "), "."], "")
    if len(plan.forecasts) == 1:
        return Message("plan_reason.no_zones", "There are no zones, so these go by population.")
    return Message(
        "plan_reason.comparison",
        "Drawn by population outside the zones, so that the plan can be judged.",
    )


def _reason_clauses(zone: Forecast) -> Iterator[Message]:
    if zone.overlap:
        yield Message("plan_reason.overlap", "Significant clusters meet here")
    else:
        yield Message("plan_reason.cluster", "It is a significant cluster")
    yield Message(
        "plan_reason.counts",
        "it had {n} {n|case|cases} where {expected:,.1f} were expected",
        n=zone.cases,
        expected=zone.expected,
    )
    if zone.of_odds:
        yield Message(
            "plan_reason.odds_ratio",
            "its odds ratio to outside the zones is put at {ratio:,.1f}, "
            "down from the {observed:,.1f} observed",
            ratio=zone.ratio,
            observed=zone.raw_ratio,
        )
    else:
        yield Message(
            "plan_reason.rate_ratio",
            "its rate ratio to outside the zones is put at {ratio:,.1f}, "
            "down from the {observed:,.1f} observed",
            ratio=zone.ratio,
            observed=zone.raw_ratio,
        )
    if zone.doubted:
        yield Message("plan_reason.participation", "uneven participation may explain some of that")
    if zone.field_tested:
        yield Message(
            "plan_reason.earlier_tests",
            "{positive} of {tested} earlier tests here were positive",
            positive=zone.field_positive,
            tested=zone.field_tested,
        )


def headline(plan: Plan) -> str:
    return _(
        "{tests} at {sites} {sites|site|sites}, with about {n} positive.",
        tests=tests(plan.tests),
        sites=len({line.site for line in plan.lines}),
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
    lines = [headline(plan)]
    if plan.id:
        lines = [_("Plan {id:d}: {headline}", id=plan.id, headline=headline(plan))]
    if achieved := quality(plan):
        lines.append(_("{quality} The solver's gap is {gap:.2%}.", quality=achieved, gap=plan.gap))
    lines += [_("Note: {note}", note=note) for note in plan.notes]
    for zone in dict.fromkeys(line.zone for line in plan.lines):
        own = [line for line in plan.lines if line.zone == zone]
        lines += ["", f"{zone_name(plan, zone)}: {tests(sum(one.tests for one in own))}"]
        lines.append(f"  {shown(reason(plan, own[0]))}")
        for one in own:
            where = _(
                "at {site}; expect {range} positive", site=site_name(one), range=expectation(one)
            )
            lines.append(f"  {number(one.tests):>6} {where}")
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
                p=p_text(found.p_value),
            )
        )
    if found.corrected_ratio:
        lines.append(
            _("Corrected for the test, the ratio is {ratio}.", ratio=ratio(found.corrected_ratio))
        )
    return lines


def summarise_evaluation(plan: Plan, found: Evaluation) -> list[str]:
    checks = [
        _(
            "{zone}: {positive} positive of {tested}, where the plan predicted {range}.",
            zone=zone_name(plan, one.zone),
            positive=one.found.positive,
            tested=one.found.tested,
            range=prediction(one),
        )
        for one in found.zones
    ]
    return [judgement(found), *comparison(found), "", *checks]


def tests(count: int) -> str:
    return _("{n} {n|test|tests}", n=count)

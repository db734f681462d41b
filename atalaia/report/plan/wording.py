"""A plan and its results in plain words. They are shown at once, in the language being spoken."""

import math
from collections.abc import Iterable, Iterator

from atalaia.core.language import _, number, percent, shown, spanned
from atalaia.plan.evaluation import Evaluation, Interval, Positivity, ZoneCheck
from atalaia.plan.model import NO_ZONE, OUTSIDE, Line, Plan
from atalaia.report.plan.reasons import invitation, zone_reason
from atalaia.report.plan.reasons import reason as reason
from atalaia.report.plan.units import amount, assumed_share
from atalaia.report.plan.units import labels as labels
from atalaia.report.plan.units import notes as notes
from atalaia.report.wording import p_text, places

_SIGNIFICANT = 0.05
_MOST_LISTED = 20


def title(plan: Plan) -> str:
    return numbered_title(plan.id, plan.planning.unit)


def numbered_title(plan: int | None, unit: str) -> str:
    if unit and plan:
        return _("Plan {n} of {unit}", n=plan, unit=unit)
    if unit:
        return _("Plan of {unit}", unit=unit)
    return _("Test plan {n}", n=plan) if plan else _("Test plan")


def zone_label(plan: Plan, zone: int) -> str:
    if zone == NO_ZONE:
        return _("By risk alone")
    if zone == OUTSIDE and plan.planning.rule == "surface":
        return _("Comparison") if _aims(plan) else _("Everywhere")
    if zone == OUTSIDE:
        return _("Outside the zones") if plan.zones else _("Everywhere")
    return _("Zone {n}", n=zone)


def zone_name(plan: Plan, zone: int) -> str:
    """Its label, with the first of its places."""
    label, named = zone_label(plan, zone), shown(places(plan.forecast(zone)))
    return f"{label} ({named})" if named else label


def people(plan: Plan, line: Line) -> str:
    """Whom a line is for. A surface plan's line is for its own places, and not for a whole zone."""
    if plan.planning.rule == "study":
        return zone_name(plan, line.zone)
    if len(line.invite) > _MOST_LISTED or not line.invite:
        return _("The area on the map")
    return ", ".join(line.invite)


def _aims(plan: Plan) -> bool:
    return any(line.zone != OUTSIDE for line in plan.lines)


def _in_order(zones: Iterable[int]) -> list[int]:
    """The scan's zones by rank, then what is aimed by risk alone, and last the comparison."""
    return sorted(set(zones), key=lambda zone: (zone == OUTSIDE, zone == NO_ZONE, zone))


def by_zone(plan: Plan) -> dict[int, list[tuple[int, Line]]]:
    """Each zone's lines, with their positions in the plan."""
    return {
        zone: [(at, line) for at, line in enumerate(plan.lines) if line.zone == zone]
        for zone in _in_order(line.zone for line in plan.lines)
    }


def site_name(line: Line) -> str:
    if line.kind == "unit":
        return line.name
    if line.kind == "mobile":
        site = _("Mobile unit {id}", id=line.site)
    else:
        site = _("Meeting point {id}", id=line.site)
    return _("{site}, in {area}", site=site, area=line.name) if line.name else site


def headline(plan: Plan) -> str:
    planned, sites = amount(plan, plan.tests), len({line.site for line in plan.lines})
    found = sum(line.positives for line in plan.lines)
    if not plan.planning.unit:
        return _(
            "{tests} at {sites} {sites|site|sites}, with about {n} positive.",
            tests=planned,
            sites=sites,
            n=found,
        )
    if assumed := assumed_share(plan):
        return _(
            "{amount} at {sites} {sites|site|sites}. About {n} would find a case, "
            "if {share} do so outside the zones.",
            amount=planned,
            sites=sites,
            n=found,
            share=percent(assumed),
        )
    return _(
        "{amount} at {sites} {sites|site|sites}. About {n} should find a case.",
        amount=planned,
        sites=sites,
        n=found,
    )


def quality(plan: Plan) -> str:
    """What the choice of sites achieves."""
    if plan.covered is None or not _aims(plan):
        return ""
    if unit := plan.planning.unit:
        return _(
            "{share} of the cases in the zones that get {unit} are within a walk of a site.",
            share=percent(plan.covered),
            unit=unit,
        )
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
    lines += [_("Note: {note}", note=note) for note in notes(plan)]
    for zone, own in by_zone(plan).items():
        lines += [
            "",
            f"{zone_name(plan, zone)}: {amount(plan, sum(one.tests for _at, one in own))}",
        ]
        lines.append(f"  {shown(zone_reason(plan, zone))}")
        for _at, line in own:
            lines += _line_summary(plan, line)
    return lines


def _line_summary(plan: Plan, line: Line) -> Iterator[str]:
    site = f"{site_name(line)} ({line.address})" if line.address else site_name(line)
    if not plan.planning.unit:
        where = _("at {site}; expect {range} positive", site=site, range=expectation(line))
    elif assumed_share(plan):
        where = _(
            "at {site}; {range} finds if the assumption holds", site=site, range=expectation(line)
        )
    else:
        where = _("at {site}; expect {range} finds", site=site, range=expectation(line))
    yield f"  {number(line.tests):>6} {where}"
    if plan.planning.rule == "surface":
        yield f"{'':9}{shown(invitation(line, plan.planning.unit))}"


def share(estimate: Interval) -> str:
    return spanned(*(percent(part, 1) for part in vars(estimate).values()))


def ratio(estimate: Interval) -> str:
    if math.isinf(estimate.value):
        return _("at least {n}", n=number(estimate.low, 2))
    return spanned(number(estimate.value, 1), number(estimate.low, 2), number(estimate.high, 2))


def prediction(check: ZoneCheck) -> str:
    return spanned(number(check.predicted.value, 1), check.predicted.low, check.predicted.high)


def checks(found: Evaluation) -> list[ZoneCheck]:
    of_zone = {one.zone: one for one in found.zones}
    return [of_zone[zone] for zone in _in_order(of_zone)]


def judgement(plan: Plan, found: Evaluation) -> str:
    """Whether the plan beat the comparison."""
    is_study = plan.planning.rule == "study"
    if not (found.inside and found.outside) or found.p_value is None:
        if is_study:
            return _(
                "The plan can be judged once there are results both inside and outside the zones."
            )
        return _("The plan can be judged once both its aimed part and its comparison have results.")
    if found.p_value >= _SIGNIFICANT:
        if is_study:
            return _("These results cannot tell the zones from the rest of the city.")
        return _("These results cannot tell the aimed part of the plan from the comparison.")
    is_better = found.inside.share.value > found.outside.share.value
    if unit := plan.planning.unit:
        if is_better:
            return _(
                "The plan beat the comparison: its aimed {unit} made a find more often.", unit=unit
            )
        return _(
            "The plan did worse than the comparison: its aimed {unit} made a find less often.",
            unit=unit,
        )
    if is_study and is_better:
        return _("The plan beat the comparison: more tests were positive in the zones.")
    if is_study:
        return _("The plan did worse than the comparison: fewer tests were positive in the zones.")
    if is_better:
        return _("The plan beat the comparison: its aimed tests were positive more often.")
    return _("The plan did worse than the comparison: its aimed tests were positive less often.")


def _results(plan: Plan, found: Positivity) -> str:
    seen = share(found.share)
    if plan.planning.unit:
        text = _("{n} of {n2} made a find, {share}", n=found.positive, n2=found.tested, share=seen)
    else:
        text = _("{n} of {n2} positive, {share}", n=found.positive, n2=found.tested, share=seen)
    if found.corrected and plan.planning.unit:
        text += "; " + _("corrected for errors, {share}", share=share(found.corrected))
    elif found.corrected:
        text += "; " + _("corrected for the test, {share}", share=share(found.corrected))
    return text


def comparison(plan: Plan, found: Evaluation) -> list[str]:
    """The figures behind the judgement, with 95% intervals."""
    names = _("Aimed by risk"), _("Comparison")
    if plan.planning.rule == "study":
        names = _("Inside the zones"), _("Outside")
    sides = zip(names, (found.inside, found.outside), strict=True)
    lines = [f"{name}: {_results(plan, side)}." for name, side in sides if side]
    if found.ratio and found.p_value is not None:
        lines.append(
            _(
                "Ratio {ratio}; Fisher's exact p = {p}.",
                ratio=ratio(found.ratio),
                p=p_text(found.p_value),
            )
        )
    if found.corrected_ratio:
        corrected = ratio(found.corrected_ratio)
        lines.append(
            _("Corrected for errors, the ratio is {ratio}.", ratio=corrected)
            if plan.planning.unit
            else _("Corrected for the test, the ratio is {ratio}.", ratio=corrected)
        )
    return lines


def _check_summary(plan: Plan, check: ZoneCheck) -> str:
    zone, found = zone_name(plan, check.zone), check.found
    if plan.planning.unit:
        return _(
            "{zone}: {found} of {done} made a find, where the plan predicted {range}.",
            zone=zone,
            found=found.positive,
            done=found.tested,
            range=prediction(check),
        )
    return _(
        "{zone}: {positive} positive of {tested}, where the plan predicted {range}.",
        zone=zone,
        positive=found.positive,
        tested=found.tested,
        range=prediction(check),
    )


def summarise_evaluation(plan: Plan, found: Evaluation) -> list[str]:
    by_zones = [_check_summary(plan, one) for one in checks(found)]
    return [judgement(plan, found), *comparison(plan, found), "", *by_zones]

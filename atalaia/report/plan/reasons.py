"""Why each line of a plan is there. These are messages, as plan.geojson keeps their English."""

from collections.abc import Iterator

from atalaia.core.messages import Message, joined
from atalaia.plan.model import NO_ZONE, OUTSIDE, Forecast, Line, Plan
from atalaia.report.wording import named

_NOT_PUBLIC = Message(
    "plan_reason.not_public", "The public may not come to this site, so the team must go to them."
)


def reason(plan: Plan, line: Line) -> Message:
    """By the study's rule a zone's lines share one reason. By the surface each has its own."""
    if plan.planning.rule == "study":
        return zone_reason(plan, line.zone)
    return joined([invitation(line, plan.planning.unit), zone_reason(plan, line.zone)])


def invitation(line: Line, unit: str = "") -> Message:
    """Whose residents a line of a surface plan is for, and how their risk stands.

    People are invited to tests. Any other `unit`, such as house visits, may go to them.
    """
    where = named(line.invite) or Message(
        "plan_reason.marked_area", "the area that is marked on the sheet's map"
    )
    if unit:
        whom = Message(
            "plan_reason.for_residents", "These are for residents of {places}", places=where
        )
    else:
        whom = Message("plan_reason.invite_residents", "Invite residents of {places}", places=where)
    if line.zone == OUTSIDE:
        sentence = Message(
            "plan_reason.whom_any", "{whom}, in proportion to population.", whom=whom
        )
    else:
        sentence = Message(
            "plan_reason.whom",
            "{whom}. Their risk is put at {ratio:,.1f} times the city's, and they had {n} recent "
            "{n|case|cases}.",
            whom=whom,
            ratio=line.relative_risk,
            n=line.recent_cases,
        )
    return sentence if line.public else joined([sentence, _NOT_PUBLIC])


def zone_reason(plan: Plan, zone: int) -> Message:
    """What holds for all the lines of a zone."""
    if plan.planning.rule == "surface":
        return _surface_reason(plan, zone)
    if zone != OUTSIDE:
        clauses = _study_clauses(plan.forecast(zone), plan.planning.unit)
        return joined([joined(clauses, "; "), "."], "")
    if not plan.zones:
        return Message("plan_reason.no_zones", "There are no zones, so these go by population.")
    return Message(
        "plan_reason.comparison",
        "Drawn by population outside the zones, so that the plan can be judged.",
    )


def _surface_reason(plan: Plan, zone: int) -> Message:
    if all(line.zone == OUTSIDE for line in plan.lines):
        return Message("plan_reason.all_by_population", "The whole plan goes by population.")
    if zone == OUTSIDE:
        return Message(
            "plan_reason.fair_sample",
            "These are drawn by population and not by risk, so that the plan can be judged.",
        )
    if zone == NO_ZONE:
        return Message(
            "plan_reason.no_alarm", "No zone has an alarm there, so these follow the risk alone."
        )
    clauses = _evidence_clauses(plan.forecast(zone), plan.planning.unit)
    return joined([joined(clauses, "; "), "."], "")


def _evidence_clauses(zone: Forecast, unit: str) -> Iterator[Message]:
    if zone.evidence == "rising":
        yield Message(
            "plan_reason.rising",
            "Zone {n} is rising: it has more cases than its own past suggests",
            n=zone.zone,
        )
    elif zone.evidence == "high" and not zone.alarm:
        yield Message("plan_reason.usual", "Zone {n} is high, and has no alarm", n=zone.zone)
    elif zone.evidence == "high":
        yield Message(
            "plan_reason.high", "Zone {n} is high, and is not known to be rising", n=zone.zone
        )
    elif zone.evidence == "doubtful":
        yield Message("plan_reason.doubtful", "The evidence for zone {n} is doubtful", n=zone.zone)
    else:
        yield Message(
            "plan_reason.unchecked",
            "Zone {n} is a significant cluster, which no second comparison has checked",
            n=zone.zone,
        )
    if zone.doubted and zone.evidence != "rising":
        yield _PARTICIPATION
    yield from _earlier_results(zone, unit)


_PARTICIPATION = Message(
    "plan_reason.participation", "uneven participation may explain some of that"
)


def _earlier_results(zone: Forecast, unit: str) -> Iterator[Message]:
    if zone.field_tested and unit:
        yield Message(
            "plan_reason.earlier_finds",
            "{found} of {done} earlier {unit} here made a find",
            found=zone.field_positive,
            done=zone.field_tested,
            unit=unit,
        )
    elif zone.field_tested:
        yield Message(
            "plan_reason.earlier_tests",
            "{positive} of {tested} earlier tests here were positive",
            positive=zone.field_positive,
            tested=zone.field_tested,
        )


def _study_clauses(zone: Forecast, unit: str) -> Iterator[Message]:
    if zone.overlap:
        yield Message("plan_reason.overlap", "Significant clusters meet here")
    else:
        yield Message("plan_reason.cluster", "It is a significant cluster")
    if zone.of_values:
        yield Message(
            "plan_reason.values",
            "it stands out by its people's values, and not by its number of cases",
        )
    else:
        yield from _count_clauses(zone)
    if zone.doubted:
        yield _PARTICIPATION
    yield from _earlier_results(zone, unit)


def _count_clauses(zone: Forecast) -> Iterator[Message]:
    yield Message(
        "plan_reason.counts",
        "it had {n} {n|case|cases} where {expected:,.1f} were expected",
        n=zone.cases,
        expected=zone.expected,
    )
    if zone.raw_ratio < 1:  # a cluster may be high in only one of several data sets
        return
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

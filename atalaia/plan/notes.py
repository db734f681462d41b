"""What the reader of a plan should know about its limits and its assumptions."""

from collections import Counter
from collections.abc import Iterator, Sequence

from atalaia.core.messages import Message, joined
from atalaia.plan import allocation, siting
from atalaia.plan.aiming import ZoneNeed
from atalaia.plan.model import OUTSIDE, Findings, Plan, RiskMap, Site
from atalaia.plan.positivity import STUDY_POSITIVITY
from atalaia.plan.surface.model import Surface
from atalaia.scan.models import MODELS

_WEEKS_TO_LEARN, _HEAVY_LOAD = 4, 60
NO_CLUSTER = Message(
    "plan.no_cluster", "There is no significant cluster, so the tests are spread by population."
)
_NO_ZONE = Message(
    "plan.no_zone", "No significant cluster is a priority zone, so the plan goes by population."
)


def scan_notes(findings: Findings) -> Iterator[Message]:
    """Where the scan asked another question than where the cases are too many."""
    if not findings.sought_zones:
        yield Message(
            "plan.zones_not_sought",
            "This scan looked only for low clusters, or only for unusual days, so it has no zones. "
            "To find zones, scan for places with high rates.",
        )
    if MODELS[findings.model].has_values:
        yield Message(
            "plan.scan_of_values",
            "This scan compared people's values, and not the number of cases. The plan does not "
            "assume that more people are ill in its zones than elsewhere.",
        )
    if findings.data_sets > 1:
        yield Message(
            "plan.data_sets_added",
            "The plan adds up the cases and the people of the scan's {n} data sets. People who "
            "are in several of them count more than once.",
            n=findings.data_sets,
        )


def allocation_notes(
    plan: Plan, findings: Findings, aimed: int, out_of_reach: Sequence[int]
) -> Iterator[Message]:
    """Where the plan differs from what was asked. `aimed` tests were meant for the zones."""
    asked = plan.planning.tests
    inside = sum(line.tests for line in plan.lines if line.zone != OUTSIDE)
    compared = plan.tests - inside
    if not findings.zones:
        yield _NO_ZONE if findings.has_other_clusters else NO_CLUSTER
    yield from _unused_tests(plan)
    if findings.zones and inside < aimed:
        yield Message(
            "plan.zones_take_fewer",
            "The zones take {n} tests and not {aimed}, as the people within reach, the sites' "
            "capacities and their number allow no more.",
            n=inside,
            aimed=aimed,
        )
    if findings.zones and compared < asked - aimed:
        yield _comparison_takes_fewer(compared, asked - aimed)
    if out_of_reach:
        yield Message(
            "plan.zones_out_of_reach",
            "Zones with no site within a walk: {zones}. Add mobile units, or a longer walk.",
            zones=joined(map(str, out_of_reach), ", "),
        )
    accounted_for = {*out_of_reach, *(line.zone for line in plan.lines)}
    passed_over = [zone.rank for zone in findings.zones if zone.rank not in accounted_for]
    if passed_over and inside == aimed > 0:
        yield Message(
            "plan.zones_passed_over",
            "Zones with no tests, as others come before them: {zones}.",
            zones=joined(map(str, passed_over), ", "),
        )


def surface_notes(
    plan: Plan, surface: Surface, needs: Sequence[ZoneNeed], compared: int, is_flat: bool
) -> Iterator[Message]:
    """The same for the surface rule. `compared` tests were meant to go by population."""
    if is_flat:
        yield Message(
            "plan.flat",
            "No place stands out in the records, so the tests are spread by population.",
        )
    elif surface.weeks < _WEEKS_TO_LEARN:
        yield Message(
            "plan.short_past",
            "The risk surface had too few earlier weeks to learn from, so it borrows from "
            "neighbours by its usual rule. It improves with {n} weeks of records.",
            n=_WEEKS_TO_LEARN,
        )
    yield from _unused_tests(plan)
    if (
        drawn := sum(one.tests for one in plan.lines if one.zone == OUTSIDE)
    ) < compared and not is_flat:
        yield _comparison_takes_fewer(drawn, compared)
    for zone in plan.zones:
        if zone.alarm and zone.zone not in {need.zone for need in needs}:
            yield Message(
                "plan.zone_within_others",
                "Zone {zone} shares all its places with earlier zones, and is served with them.",
                zone=zone.zone,
            )
    for need in needs:
        given = sum(line.tests for line in plan.lines if line.zone == need.zone)
        if need.needed is None or given < need.needed:
            yield _why_unconfirmed(need, given)


def _why_unconfirmed(need: ZoneNeed, given: int) -> Message:
    if not need.possible:
        return Message(
            "plan.zone_out_of_reach",
            "Zone {zone} gets no tests, as no site with room is within a walk of it. Add mobile "
            "units, or a longer walk.",
            zone=need.zone,
        )
    if need.needed is None:
        return Message(
            "plan.zone_not_testable",
            "Tests cannot confirm or dismiss zone {zone}, as its positivity is expected to be "
            "about that of the rest of the city, or less. Look into its cases instead.",
            zone=need.zone,
        )
    if need.possible < need.needed:
        return Message(
            "plan.zone_lacks_room",
            "Zone {zone} gets {given} of the {needed} tests that would confirm or dismiss it. Its "
            "sites and people allow {possible} at most.",
            zone=need.zone,
            given=given,
            needed=need.needed,
            possible=need.possible,
        )
    return Message(
        "plan.zone_lacks_tests",
        "Zone {zone} gets {given} tests. It would take about {needed} to confirm or dismiss it. "
        "Other places should have more positives, so the plan does not move that many.",
        zone=need.zone,
        given=given,
        needed=need.needed,
    )


def _unused_tests(plan: Plan) -> Iterator[Message]:
    if unused := plan.planning.tests - plan.tests:
        yield Message(
            "plan.tests_unused",
            "{unused} of the {asked} tests are not used, as the people within reach, the sites' "
            "capacities and their number allow no more.",
            unused=unused,
            asked=plan.planning.tests,
        )


def _comparison_takes_fewer(drawn: int, aimed: int) -> Message:
    return Message(
        "plan.comparison_takes_fewer",
        "The comparison takes {n} tests and not {aimed}, "
        "as there are too few people or sites outside the zones.",
        n=drawn,
        aimed=aimed,
    )


def load_notes(plan: Plan, sites: Sequence[Site]) -> Iterator[Message]:
    """With no capacity stated, nothing keeps a plan from giving one team more than it can do."""
    limited, loads = {one.id for one in sites if one.capacity is not None}, Counter[str]()
    for line in plan.lines:
        loads[line.site] += 0 if line.site in limited else line.tests
    if plan.planning.capacity is None and (most := max(loads.values(), default=0)) > _HEAVY_LOAD:
        yield Message(
            "plan.heavy_load",
            "One team gets {n}, as its site states no capacity. To limit that, give --capacity.",
            n=most,
        )


def site_notes(sites: Sequence[Site]) -> Iterator[Message]:
    if placeholders := sum(one.doubt == "placeholder" for one in sites):
        yield Message(
            "plan.placeholder_sites",
            "Sites left out for being on a placeholder point: {n}.",
            n=placeholders,
        )
    if off := sum(one.doubt != "placeholder" and not one.testing for one in sites):
        yield Message("plan.sites_off", "Sites left out for being switched off: {n}.", n=off)


def assumption_notes(
    plan: Plan, findings: Findings, risk: RiskMap | None, has_field_results: bool
) -> Iterator[Message]:
    """What the plan had to assume or leave unfinished."""
    of_tests = risk.surface.among == "tests" if risk else findings.of_tests
    if not (risk.ground if risk else findings.homes or findings.ground).are_residents:
        yield Message(
            "plan.residents_unknown",
            "Residents are not known, so the people on record stand in for them.",
        )
    if plan.planning.positivity is None and not of_tests and not has_field_results:
        yield Message(
            "plan.positivity_assumed",
            "The positives to expect assume that about {share:.0%} of tests outside "
            "the zones are positive. Give the usual positivity, or enter results.",
            share=STUDY_POSITIVITY,
        )
    if plan.gap > 10 * (allocation.GAP if risk else siting.GAP):
        yield Message(
            "plan.solver_out_of_time",
            "The solver ran out of time, and the sites may be up to {gap:.1%} short of the "
            "best. Raise --time-limit.",
            gap=plan.gap,
        )

"""What the reader of a plan should know about its limits and its assumptions."""

from collections.abc import Iterator, Sequence

from atalaia.core.messages import Message, joined
from atalaia.plan import siting
from atalaia.plan.model import OUTSIDE, Findings, Plan
from atalaia.plan.positivity import STUDY_POSITIVITY

NO_CLUSTER = Message(
    "plan.no_cluster", "There is no significant cluster, so the tests are spread by population."
)


def allocation_notes(
    plan: Plan, findings: Findings, aimed: int, out_of_reach: Sequence[int]
) -> Iterator[Message]:
    """Where the plan differs from what was asked. `aimed` tests were meant for the zones."""
    asked = plan.planning.tests
    inside = sum(line.tests for line in plan.lines if line.zone != OUTSIDE)
    compared = plan.tests - inside
    if not findings.zones:
        yield NO_CLUSTER
    if unused := asked - plan.tests:
        yield Message(
            "plan.tests_unused",
            "{unused} of the {asked} tests are not used, as the people within reach, the sites' "
            "capacities and their number allow no more.",
            unused=unused,
            asked=asked,
        )
    if findings.zones and inside < aimed:
        yield Message(
            "plan.zones_take_fewer",
            "The zones take {n} tests and not {aimed}, as the people within reach, the sites' "
            "capacities and their number allow no more.",
            n=inside,
            aimed=aimed,
        )
    if findings.zones and compared < asked - aimed:
        yield Message(
            "plan.comparison_takes_fewer",
            "The comparison takes {n} tests and not {aimed}, "
            "as there are too few people or sites outside the zones.",
            n=compared,
            aimed=asked - aimed,
        )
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


def assumption_notes(
    plan: Plan, findings: Findings, placeholder_sites: int, has_field_results: bool
) -> Iterator[Message]:
    """What the plan had to leave out, assume or leave unfinished."""
    if placeholder_sites:
        yield Message(
            "plan.placeholder_sites",
            "Sites left out for being on a placeholder point: {n}.",
            n=placeholder_sites,
        )
    if not (findings.homes or findings.ground).are_residents:
        yield Message(
            "plan.residents_unknown",
            "Residents are not known, so the people on record stand in for them.",
        )
    if plan.planning.positivity is None and not findings.of_tests and not has_field_results:
        yield Message(
            "plan.positivity_assumed",
            "The positives to expect assume that about {share:.0%} of tests outside "
            "the zones are positive. Give the usual positivity, or enter results.",
            share=STUDY_POSITIVITY,
        )
    if plan.gap > 10 * siting.GAP:
        yield Message(
            "plan.solver_out_of_time",
            "The solver ran out of time, and the sites may be up to {gap:.1%} short of the "
            "best. Raise --time-limit.",
            gap=plan.gap,
        )

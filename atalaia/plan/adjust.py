"""A plan whose numbers someone has changed by hand."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.plan.model import Plan
from atalaia.plan.ranges import positives


def adjusted(plan: Plan, tests: Sequence[int], capacities: Mapping[str, int | None]) -> Plan:
    """`tests` are for each line, and `capacities` those of the health units."""
    lines = []
    load = Counter[str]()
    for line, count in zip(plan.lines, tests, strict=True):
        most = capacities.get(line.site) if line.kind == "unit" else None
        if most is None:
            most = plan.planning.capacity
        load[line.site] += count
        if most is not None and load[line.site] > most:
            raise InputError(
                Message(
                    "plan.over_capacity",
                    "{site} can do {n} tests at most.",
                    site=line.name or line.site,
                    n=most,
                )
            )
        if count:
            mean, low, high = positives(count, *plan.beta_of(line), plan.planning.rule)
            lines.append(replace(line, tests=count, positives=mean, low=low, high=high))
    return replace(
        plan,
        id=None,
        planning=replace(plan.planning, tests=sum(tests)),
        lines=tuple(lines),
        covered=None,
        notes=(
            Message(
                "plan.adjusted",
                "Adjusted by hand from plan {id}. Any notes below are of that plan.",
                id=str(plan.id),
            ),
            *plan.notes,
        ),
    )

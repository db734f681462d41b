"""The tests that follow the risk surface, with enough of them in each alarmed zone."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats
from atalaia.plan.allocation import YIELDS, Allocation, AllocationProblem, allocate
from atalaia.plan.confirming import tests_to_confirm
from atalaia.plan.options import Planning
from atalaia.plan.places import PlanPlaces

MOST_LINES = 200
# At most this share of the tests is taken from better places in order to check zones.
_MOST_DIVERTED = 1 / 3
# A site is offered its best places, until their first parts could fill it this many times.
_SPARE = 3


@dataclass(frozen=True)
class ZoneNeed:
    """`needed` tests would confirm or dismiss a zone, and its sites could give `possible`."""

    zone: int
    needed: int | None
    possible: int


def aim(
    tests: int,
    places: PlanPlaces,
    reach: sparse.coo_array,
    room: Floats,
    is_spot: Bools,
    planning: Planning,
) -> tuple[Allocation | None, list[ZoneNeed]]:
    """The allocation is None where no site can reach anyone."""
    site, place = (axis.astype(np.int64) for axis in reach.coords)
    useful = (room[site] > 0) & (places.usable[place] > 0)
    lines = planning.max_sites or max(MOST_LINES, int((~is_spot).sum()))
    whole = AllocationProblem(
        site=site[useful],
        place=place[useful],
        share=reach.data[useful],
        zone=places.zone,
        positivity=places.outlook.positivity,
        usable=places.usable,
        room=room,
        is_spot=is_spot,
        tests=tests,
        least=min(planning.least_tests, tests),
        most_spots=planning.mobile or lines,
        most_lines=lines,
    )
    needs = [_need(places, whole, zone) for zone in np.unique(places.zone[~places.usual]).tolist()]
    if not tests or not len(whole.site):
        return None, needs
    deadline = time.monotonic() + planning.time_limit_s

    def solved(
        problem: AllocationProblem, least: Mapping[int, int], use_all: bool
    ) -> Allocation | None:
        return allocate(problem, least, max((deadline - time.monotonic()) / 2, 0.2), use_all)

    # The limits are eased one at a time, until some plan meets them.
    for problem, use_all in (
        (_best_pairs(whole), True),
        (whole, True),
        (whole, False),
        (replace(whole, least=1), False),
    ):
        if free := solved(problem, {}, use_all):
            break
    else:
        if time.monotonic() > deadline:
            raise AtalaiaError(
                Message(
                    "plan.none_in_time",
                    "No plan was found in the time allowed. Raise --time-limit.",
                )
            )
        return None, needs
    given = {
        one.zone: round(free.tests[places.zone[free.place] == one.zone].sum()) for one in needs
    }
    least = _promised(needs, given, problem)
    while any(count > given[zone] for zone, count in least.items()):
        if checked := solved(problem, least, use_all):
            return checked, needs
        least.popitem()
    return free, needs


def _need(places: PlanPlaces, problem: AllocationProblem, zone: int) -> ZoneNeed:
    people, positivity = places.ground.people + 1e-9, places.outlook.positivity
    own = places.zone == zone
    elsewhere = places.usual if places.usual.any() else np.ones(len(own), bool)
    needed = tests_to_confirm(
        *(float(np.average(positivity[part], weights=people[part])) for part in (own, elsewhere))
    )
    pairs = own[problem.place]
    by_site = np.bincount(
        problem.site[pairs],
        (problem.usable[problem.place] * problem.share)[pairs],
        len(problem.room),
    )
    possible = min(np.minimum(by_site, problem.room).sum(), problem.usable[own].sum())
    return ZoneNeed(zone, needed, math.floor(possible + 1e-6))


def _promised(
    needs: Sequence[ZoneNeed], given: Mapping[int, int], problem: AllocationProblem
) -> dict[int, int]:
    """The least tests for each zone, in order: all that it needs, or else one team's."""
    least: dict[int, int] = {}
    spare = max(math.floor(_MOST_DIVERTED * problem.tests), problem.least)
    for need in (one for one in needs if one.needed):
        for count in (max(need.needed or 0, problem.least), problem.least):
            extra = max(count - given[need.zone], 0)
            if extra <= spare and count <= min(need.possible, problem.tests - sum(least.values())):
                least[need.zone] = count
                spare -= extra
                break
    return least


def _best_pairs(problem: AllocationProblem) -> AllocationProblem:
    """Each site's best places in each zone. The rest would only slow the solver."""
    zone = problem.zone[problem.place]
    order = np.lexsort([-problem.positivity[problem.place], zone, problem.site])
    site, zone = problem.site[order], zone[order]
    offered = (problem.usable[problem.place] * np.minimum(problem.share, 1 / len(YIELDS)))[order]
    before = offered.cumsum() - offered
    is_first = np.append(True, (np.diff(site) != 0) | (np.diff(zone) != 0))
    before -= np.maximum.accumulate(np.where(is_first, before, 0))
    kept = order[before < _SPARE * np.minimum(problem.room[site], problem.tests)]
    return replace(
        problem, site=problem.site[kept], place=problem.place[kept], share=problem.share[kept]
    )

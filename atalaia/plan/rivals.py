"""What a department could do with no plan: share its tests by population, or sort a spreadsheet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from atalaia.core.types import Floats, Ints
from atalaia.plan import demand
from atalaia.plan.model import Findings, Site
from atalaia.plan.options import Planning
from atalaia.plan.reach import StraightWalks, Walks, homes_in, shares_in_reach

_MOST_ROUNDS, _SLACK = 200, 1e-9


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteLimits:
    """The limits that the plan works under. A pair is a `site` and an `area` that it can serve.

    A pair can take `most` tests, a site has `room` for so many, and an area can use `usable`.
    """

    site: Ints
    area: Ints
    most: Floats
    room: Floats
    usable: Floats
    people: Floats
    planning: Planning


def limits_of(
    findings: Findings, planning: Planning, sites: Sequence[Site], walks: Walks | None
) -> SiteLimits:
    ground = findings.ground
    units = [one for one in sites if one.testing and one.doubt != "placeholder"]
    homes = homes_in(
        ground.shapes, shapely.get_coordinates(shapely.point_on_surface(ground.shapes))
    )
    walks = walks or StraightWalks(demand.metres(findings))
    reach = shares_in_reach(units, ground.shapes, homes, walks, planning.walk_m)
    site, area = (axis.astype(np.int64) for axis in reach.coords)
    usable = ground.people * demand.tests_a_person(ground, findings.model, planning)
    usual = planning.capacity or math.inf
    return SiteLimits(
        site=site,
        area=area,
        most=reach.data * usable[area],
        room=np.array([usual if one.capacity is None else one.capacity for one in units], float),
        usable=usable,
        people=ground.people,
        planning=planning,
    )


def sorted_by(rate: Floats, tests: float, limits: SiteLimits) -> Floats:
    """Each area's tests, when the areas are filled one by one from the highest rate down.

    An area takes what its sites have room for, and then a mobile unit while there is one left.
    """
    given, room, planning = np.zeros(len(rate)), limits.room.copy(), limits.planning
    mobile, opened = planning.mobile, set[int]()
    for area in np.argsort(-rate, kind="stable").tolist():
        if (wanted := min(tests - given.sum(), limits.usable[area])) <= _SLACK:
            continue
        for pair in np.flatnonzero(limits.area == area).tolist():
            site = int(limits.site[pair])
            taken = min(wanted - given[area], limits.most[pair], room[site])
            if taken > 0 and len(opened | {site}) <= (planning.max_sites or math.inf):
                opened.add(site)
                given[area] += taken
                room[site] -= taken
        if mobile and wanted - given[area] >= 1:
            given[area] += min(wanted - given[area], planning.capacity or math.inf)
            mobile -= 1
    return given


def by_population(tests: float, limits: SiteLimits) -> Floats:
    """Each area's tests. What a full site cannot take is shared again among the other areas."""
    size, site, area = len(limits.people), limits.site, limits.area
    given = np.zeros(len(site))
    for _ in range(_MOST_ROUNDS):
        room = limits.room - np.bincount(site, given, len(limits.room))
        usable = limits.usable - np.bincount(area, given, size)
        is_open = (np.minimum(room[site], usable[area]) > _SLACK) & (limits.most - given > _SLACK)
        if not is_open.any() or (left := tests - given.sum()) <= _SLACK:
            break
        ways = np.bincount(area, is_open, size).clip(1)[area]
        weights = is_open * limits.people[area] / ways
        more = np.minimum(left * weights / weights.sum(), limits.most - given)
        more = np.minimum(more, usable[area] / ways)
        asked = np.bincount(site, more, len(room)).clip(_SLACK)
        given += more * np.minimum(room / asked, 1)[site]
    # With mobile units alone there are no pairs, and the units can go anywhere.
    if not given.any():
        return np.asarray(tests * limits.people / limits.people.sum())
    return np.bincount(area, given, size).astype(float)

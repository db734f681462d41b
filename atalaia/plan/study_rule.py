"""A plan by the rule of Leal-Neto et al. (2020): overlaps first, and then the clusters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from atalaia.core.types import Floats
from atalaia.plan import demand, siting
from atalaia.plan.model import OUTSIDE, Findings, Forecast, Line, Plan, Site
from atalaia.plan.notes import allocation_notes
from atalaia.plan.options import Planning
from atalaia.plan.positivity import Evidence, forecast
from atalaia.plan.ranges import positives
from atalaia.plan.reach import positions
from atalaia.plan.spread import spread

_MOST_LINES = 200
_SPOTS_A_ZONE = 30


@dataclass(frozen=True)
class _Visit:
    """Tests at a site, which has no id yet if it is a spot that we propose."""

    zone: int
    site: Site
    tests: int


def study_plan(
    findings: Findings, planning: Planning, units: list[Site] | None, evidence: Sequence[Evidence]
) -> Plan:
    """With no list of units, every line is at a meeting point. Only alarmed zones get tests."""
    findings = replace(findings, zones=tuple(one for one in findings.zones if one.alarm))
    forecasts = forecast(findings, planning.positivity, evidence)
    allocator = _Allocator(findings, planning, units, forecasts)
    aimed = planning.tests - math.floor(planning.tests * planning.comparison_share + 0.5)
    inside, covered, gap = allocator.in_zones(aimed, [])
    outside = allocator.outside(planning.tests - _total(inside), inside)
    if _total(inside) == aimed and _total(inside + outside) < planning.tests:
        # The comparison could not all be placed, so the zones are offered the rest.
        inside, covered, gap = allocator.in_zones(planning.tests - _total(outside), outside)
    lines = _lines(inside + outside, forecasts, units is None)
    plan = Plan(
        title=findings.title,
        on_earth=findings.on_earth,
        planning=planning,
        lines=lines,
        forecasts=tuple(forecasts),
        covered=covered,
        gap=gap,
        notes=(),
    )
    return replace(
        plan, notes=tuple(allocation_notes(plan, findings, aimed, allocator.out_of_reach))
    )


class _Allocator:
    """Gives tests to sites: in the zones by the solver, and outside them by population."""

    def __init__(
        self,
        findings: Findings,
        planning: Planning,
        units: list[Site] | None,
        forecasts: list[Forecast],
    ) -> None:
        self._findings = findings
        self._planning = planning
        self._units = units
        self._forecasts = forecasts
        self._metres = demand.metres(findings)
        self._uptake = demand.tests_a_person(
            findings.homes or findings.ground, findings.model, planning
        )
        self.out_of_reach: list[int] = []

    def in_zones(self, tests: int, taken: list[_Visit]) -> tuple[list[_Visit], float, float]:
        """The visits, the share of their zones' cases within a walk, and the solver's gap."""
        planning = self._planning
        zones = self._forecasts[1:]
        if not (tests and zones):
            return [], 0, 0
        nodes = demand.zone_nodes(self._findings)
        sites = list(self._units or ())
        if self._units is None or planning.mobile:
            sites += [self._spot(xy) for zone in zones for xy in self._spots(nodes, zone.zone)]
        reach = cdist(positions(sites) * self._metres, nodes.xy * self._metres) <= planning.walk_m
        self.out_of_reach = sorted(
            set(nodes.group.tolist()) - set(nodes.group[reach.any(0)].tolist())
        )
        lines = planning.max_sites or self._site_count(tests)
        problem = siting.SitingProblem(
            zone=np.searchsorted([one.zone for one in zones], nodes.group),
            usable=nodes.people * self._uptake,
            cases=nodes.cases,
            reach=reach,
            worth=_worth(zones),
            capacity=self._room(sites, taken),
            mobile=np.array([not one.id for one in sites], bool),
            tests=tests,
            most_mobile=planning.mobile or lines,
            most_lines=lines,
        )
        found = siting.solve(problem, planning.time_limit_s)
        visits = [
            _Visit(zones[zone].zone, sites[site], int(found.tests[zone, site]))
            for zone, site in zip(*found.tests.nonzero(), strict=True)
        ]
        served = nodes.cases[np.isin(nodes.group, [one.zone for one in visits])].sum()
        return visits, float(found.covered / (served or 1)), float(found.gap)

    def outside(self, tests: int, taken: list[_Visit]) -> list[_Visit]:
        """By population: at the unit nearest to each person, or at a spot in each polygon."""
        if not tests or not len((nodes := demand.outside_nodes(self._findings)).xy):
            return []
        if self._units is None:
            polygons, nearest = np.unique(nodes.group, return_inverse=True)
            sites = [self._spot(_middle(nodes.xy[nodes.group == one])) for one in polygons]
        else:
            free = ~demand.in_a_zone(self._findings, positions(self._units))
            sites = [
                one
                for one, ok in zip(self._units, free, strict=True)
                if ok and one.doubt != "outside"
            ]
            if not sites:
                return []
            tree = KDTree(positions(sites) * self._metres)
            nearest = np.asarray(tree.query(nodes.xy * self._metres)[1])
        people = np.bincount(nearest, nodes.people, len(sites)).astype(float)
        room = np.minimum(self._room(sites, taken), people * self._uptake)
        places = self._planning.max_sites or self._site_count(tests)
        given = spread(tests, people, room, places, np.random.default_rng(self._planning.seed))
        return [_Visit(OUTSIDE, sites[at], int(given[at])) for at in np.flatnonzero(given)]

    def _site_count(self, tests: int) -> int:
        """One site for each team's least tests, or more sites if none can take so many."""
        largest = max(self._room([*(self._units or [self._spot(np.zeros(2))])], []), default=1)
        return min(math.ceil(tests / max(min(self._planning.least_tests, largest), 1)), _MOST_LINES)

    def _spots(self, nodes: demand.Nodes, zone: int) -> Floats:
        """A zone's node with most cases around it, and then others far from those chosen."""
        xy, cases = (column[nodes.group == zone] for column in (nodes.xy, nodes.cases))
        if not len(xy):
            return np.asarray(xy)
        apart = cdist(xy * self._metres, xy * self._metres)
        chosen = [int(((apart <= self._planning.walk_m / 2) @ cases).argmax())]
        while len(chosen) < min(_SPOTS_A_ZONE, len(xy)):
            chosen.append(int((apart[chosen].min(axis=0) * np.sqrt(cases + 1e-9)).argmax()))
        return np.asarray(xy[chosen])

    def _spot(self, xy: Floats) -> Site:
        name = demand.name_at(self._findings.outlines or self._findings.ground, xy)
        return Site("", name, float(xy[0]), float(xy[1]), None, None)

    def _room(self, sites: list[Site], taken: list[_Visit]) -> Floats:
        used = [_total([visit for visit in taken if visit.site == site]) for site in sites]
        return np.asarray(demand.capacities(sites, self._planning) - used)


def _worth(zones: Sequence[Forecast]) -> Floats:
    """What a test is worth in each zone: from 1 for the last zone to under 2 for the first.

    Every worth is above 0, so a test is used wherever it can be. Zones go in order of their
    positivity, but an overlap comes first until it has field results.
    """
    order = sorted(
        zones, key=lambda one: (one.overlap and not one.field_tested, one.positivity, -one.zone)
    )
    return np.array([1 + order.index(zone) / len(zones) for zone in zones])


def _middle(xy: Floats) -> Floats:
    return np.asarray(xy[np.hypot(*(xy - xy.mean(axis=0)).T).argmin()])


def _total(visits: Sequence[_Visit]) -> int:
    return sum(visit.tests for visit in visits)


def _lines(
    visits: list[_Visit], forecasts: list[Forecast], meeting_points: bool
) -> tuple[Line, ...]:
    by_zone = {one.zone: one for one in forecasts}
    worth = dict(zip(by_zone, [0, *_worth(forecasts[1:])], strict=True))
    visits.sort(key=lambda visit: (-worth[visit.zone], -visit.tests))
    taken = {visit.site.id for visit in visits}
    letter = "P" if meeting_points else "M"
    fresh = (name for name in (f"{letter}{number}" for number in count(1)) if name not in taken)
    ids = {site: site.id or next(fresh) for site in dict.fromkeys(visit.site for visit in visits)}
    lines = []
    for visit in visits:
        site = visit.site
        mean, low, high = positives(
            visit.tests, by_zone[visit.zone].alpha, by_zone[visit.zone].beta, "study"
        )
        line = Line(
            zone=visit.zone,
            site=ids[site],
            name=site.name,
            kind="unit" if site.id else "meeting point" if meeting_points else "mobile",
            lon=site.lon,
            lat=site.lat,
            tests=visit.tests,
            positives=mean,
            low=low,
            high=high,
            address=site.address,
            public=site.public,
        )
        lines.append(line)
    return tuple(lines)

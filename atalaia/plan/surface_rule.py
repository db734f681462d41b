"""A plan that follows the risk surface. docs/methods/plan.md gives the reasons for each step."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Bools
from atalaia.geo.areas import polygons_only
from atalaia.plan.aiming import MOST_LINES, aim
from atalaia.plan.allocation import YIELDS, Allocation, mean_yields
from atalaia.plan.comparison import by_population
from atalaia.plan.demand import capacities
from atalaia.plan.model import (
    NO_ZONE,
    OUTSIDE,
    Findings,
    Forecast,
    Line,
    Plan,
    RiskMap,
    Site,
    ZoneFindings,
)
from atalaia.plan.notes import surface_notes
from atalaia.plan.options import Planning
from atalaia.plan.places import PlanPlaces, plan_places
from atalaia.plan.positivity import Evidence, shrunk_ratio
from atalaia.plan.ranges import positives
from atalaia.plan.reach import StraightWalks, Walks, homes_in, shares_in_reach
from atalaia.scan.models import MODELS

_LEAST_SPOTS, _SPOTS_A_ZONE = 12, 3
_CLOSE_SHARE_OF_A_WALK = 0.6


def surface_plan(
    findings: Findings,
    risk: RiskMap,
    planning: Planning,
    units: Sequence[Site] | None,
    evidence: Sequence[Evidence],
    walks: Walks | None,
) -> Plan:
    """With no list of units, every line is at a meeting point."""
    places = plan_places(findings, risk, planning, evidence)
    homes = homes_in(places.ground.shapes, places.middles)
    # Where nothing tells one place from another, population is the best guide there is.
    is_flat = places.is_flat and bool(places.usual.all())
    compared = math.floor(planning.tests * (1 if is_flat else planning.comparison_share) + 0.5)

    # The comparison is drawn first, so that the best sites' being full cannot bias it.
    everywhere = list(units) if units is not None else _spots(places, places.usual)
    room = capacities(everywhere, planning)
    fair = by_population(compared, places, homes, everywhere, room, planning)
    left = planning.tests - round(fair.tests.sum())

    usable = np.maximum(places.usable - np.bincount(fair.place, fair.tests, len(places.zone)), 0)
    places = replace(places, usable=usable)
    sites = [one for one in units or () if one.capacity != 0]
    if units is None or planning.mobile:
        sites += _spots(places, _worth_a_spot(places, left, planning))
    taken = dict(
        zip(everywhere, np.bincount(fair.site, fair.tests, len(everywhere)).round(), strict=True)
    )
    reach = shares_in_reach(
        sites, places.ground.shapes, homes, walks or StraightWalks(places.metres), planning.walk_m
    )
    is_spot = np.array([not one.id for one in sites], bool)
    room = capacities(sites, planning) - [taken.get(one, 0) for one in sites]
    aimed, needs = aim(left, places, reach, room, is_spot, planning)

    lines = _lines(places, sites, aimed, is_comparison=False) if aimed else []
    lines += _lines(places, everywhere, fair, is_comparison=True)
    plan = Plan(
        title=findings.title,
        on_earth=findings.on_earth,
        planning=planning,
        lines=_with_ids(lines, meeting_points=units is None),
        forecasts=_forecasts(findings, places, lines, evidence),
        covered=None,
        gap=aimed.gap if aimed else 0,
        notes=(),
    )
    notes = surface_notes(plan, places.surface, needs, compared, is_flat)
    return replace(plan, notes=tuple(notes))


def _spots(places: PlanPlaces, chosen: Bools) -> list[Site]:
    """The middle of a public polygon is nobody's position."""
    return [
        Site(
            "",
            places.ground.names[at],
            float(places.middles[at, 0]),
            float(places.middles[at, 1]),
            None,
            None,
        )
        for at in np.flatnonzero(chosen).tolist()
    ]


def _worth_a_spot(places: PlanPlaces, tests: int, planning: Planning) -> Bools:
    """The best places, enough of them to take the tests twice over, and the best of each zone.

    A place needs no spot of its own if a better place's spot is close by and has room for it.
    """
    order = np.argsort(-places.outlook.positivity * (places.usable > 0), kind="stable")
    capacity, first_part = planning.capacity or math.inf, places.usable / len(YIELDS)
    enough = int(np.minimum(first_part[order], capacity).cumsum().searchsorted(2 * tests)) + 1
    best = order[: max(enough, _LEAST_SPOTS, 3 * planning.mobile)].tolist()
    for zone in np.unique(places.zone[~places.usual]):
        best += order[places.zone[order] == zone][:_SPOTS_A_ZONE].tolist()
    xy, chosen = places.middles * places.metres, np.zeros(len(order), bool)
    room = np.zeros(len(order))
    for place in dict.fromkeys(best):
        spots = np.flatnonzero(room >= max(first_part[place], 1e-9))
        close = spots[
            np.hypot(*(xy[spots] - xy[place]).T) <= _CLOSE_SHARE_OF_A_WALK * planning.walk_m
        ]
        if len(close):
            room[close[0]] -= first_part[place]
        elif chosen.sum() < MOST_LINES:
            chosen[place], room[place] = True, capacity - first_part[place]
    return chosen


def _lines(
    places: PlanPlaces, sites: Sequence[Site], given: Allocation, is_comparison: bool
) -> list[Line]:
    """The likeliest first."""
    size, lines = len(places.zone), []
    zone = np.full(len(given.place), OUTSIDE) if is_comparison else places.zone[given.place]
    by_place = np.bincount(given.place, given.tests, size).astype(float)
    yields = 1 if is_comparison else mean_yields(by_place, places.usable)
    for at, number in np.unique(np.column_stack([given.site, zone]), axis=0).tolist():
        own, site = (given.site == at) & (zone == number), sites[at]
        if not (tests := round(given.tests[own].sum())):
            continue
        weights = np.bincount(given.place[own], given.tests[own], size).astype(float)
        invited = given.place[own][np.argsort(-given.tests[own], kind="stable")]
        alpha, beta = places.outlook.beta(weights, yields)
        mean, low, high = positives(tests, alpha, beta)
        line = Line(
            zone=number,
            site=site.id,
            name=site.name,
            kind="unit",
            lon=site.lon,
            lat=site.lat,
            tests=tests,
            positives=mean,
            low=low,
            high=high,
            address=site.address,
            public=site.public,
            invite=tuple(filter(None, dict.fromkeys(places.ground.names[one] for one in invited))),
            invite_shape=_union(places.ground.shapes[invited].tolist()),
            relative_risk=float(np.average(places.surface.relative, weights=weights)),
            recent_cases=round(places.surface.recent_cases[invited].sum()),
            alpha=alpha,
            beta=beta,
        )
        lines.append(line)
    return sorted(lines, key=lambda line: -line.positives / line.tests)


def _with_ids(lines: Sequence[Line], meeting_points: bool) -> tuple[Line, ...]:
    """Spots are numbered P1, P2 … or, as mobile units, M1, M2 …"""
    taken, letter = {line.site for line in lines}, "P" if meeting_points else "M"
    fresh = (name for name in (f"{letter}{number}" for number in count(1)) if name not in taken)
    spots = dict.fromkeys((line.lon, line.lat) for line in lines if not line.site)
    ids = dict(zip(spots, fresh, strict=False))
    return tuple(
        line
        if line.site
        else replace(
            line, site=ids[line.lon, line.lat], kind="meeting point" if meeting_points else "mobile"
        )
        for line in lines
    )


def _forecasts(
    findings: Findings, places: PlanPlaces, lines: Sequence[Line], evidence: Sequence[Evidence]
) -> tuple[Forecast, ...]:
    """For the comparison, for each zone, and last for the tests that are aimed outside any zone."""
    people = places.ground.people + 1e-9

    def beta_of(own: Bools) -> tuple[float, float]:
        return places.outlook.beta(people * own if own.any() else people)

    alpha, beta = beta_of(places.usual)
    usual = alpha / (alpha + beta)

    def forecast(
        number: int, own: Bools, shape: BaseGeometry | None, zone: ZoneFindings | None
    ) -> Forecast:
        alpha, beta = beta_of(own)
        of_odds = MODELS[findings.model].has_controls
        ratio = alpha / beta * (1 - usual) / usual if of_odds else alpha / (alpha + beta) / usual
        results = [
            result
            for where, result in evidence
            if (where is None if shape is None else where is not None and _mostly_in(where, shape))
        ]
        return Forecast(
            zone=number,
            overlap=bool(zone and zone.overlap),
            places=zone.places if zone else (),
            cases=zone.cases if zone else 0,
            expected=zone.expected if zone else 0,
            raw_ratio=math.exp(shrunk_ratio(zone, findings)[0]) if zone else ratio,
            ratio=ratio,
            of_odds=of_odds,
            doubted=bool(zone and zone.doubted),
            field_tested=sum(one.tested for one in results),
            field_positive=sum(one.positive for one in results),
            alpha=alpha,
            beta=beta,
            geometry=shape,
            evidence=zone.evidence if zone else None,
            alarm=bool(zone and zone.alarm),
        )

    forecasts = [forecast(OUTSIDE, places.usual, None, None)]
    for zone in findings.zones:
        inside = np.asarray(shapely.intersects_xy(zone.geometry, places.middles))
        forecasts.append(
            forecast(zone.rank, inside | (places.zone == zone.rank), zone.geometry, zone)
        )
    if shapes := [
        line.invite_shape for line in lines if line.zone == NO_ZONE and line.invite_shape
    ]:
        shape = _union(shapes)
        forecasts.append(
            forecast(NO_ZONE, shapely.intersects_xy(shape, places.middles), shape, None)
        )
    return tuple(forecasts)


def _mostly_in(part: BaseGeometry, whole: BaseGeometry) -> bool:
    return bool(2 * part.intersection(whole).area >= min(part.area, whole.area) > 0)


def _union(shapes: Sequence[BaseGeometry]) -> BaseGeometry:
    return polygons_only(shapely.union_all(shapes))

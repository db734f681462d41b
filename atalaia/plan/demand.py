"""Where people are, as the nodes of fixed lattices. No node is anyone's position."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Bools, Floats, Ints
from atalaia.geo.space import degree_m
from atalaia.plan.model import Findings, Ground, Site
from atalaia.plan.options import Planning
from atalaia.scan.models import MODELS
from atalaia.scan.settings import Model

NODES_A_ZONE = 100
NODES_OUTSIDE = 3000
_FINEST_DEGREES = 0.0002
_PEOPLE_A_CASE = 20.0  # who could be tested, where nothing but cases is on record


@dataclass(frozen=True, eq=False)
class Nodes:
    """Each node's zone or polygon, its people, and its share of their cases."""

    xy: Floats
    group: Ints
    people: Floats
    cases: Floats


def metres(findings: Findings) -> Floats:
    """The length of a unit of x and of y, near enough for a walk."""
    if not findings.on_earth:
        return np.ones(2)
    latitude = shapely.total_bounds(findings.ground.shapes)[1::2].mean()
    return degree_m(latitude)


def tests_a_person(ground: Ground, model: Model, planning: Planning) -> float:
    """People on record are a small part of those who live there, so all of them could be tested."""
    if ground.are_residents:
        return planning.uptake
    return _PEOPLE_A_CASE if MODELS[model].cases_alone or MODELS[model].has_values else 1.0


def zone_nodes(findings: Findings) -> Nodes:
    """A place in several zones belongs to the first, so that nobody is counted twice."""
    parts = []
    above: BaseGeometry = shapely.Polygon()
    homes = findings.homes or findings.ground
    for zone in findings.zones:
        xy, cell = lattice(zone.geometry, NODES_A_ZONE, findings.on_earth)
        people = _density(homes, homes.people, xy) * cell
        seen = _density(findings.ground, findings.ground.cases, xy)
        if findings.homes is None or not people.any():
            people = _shares(people) * zone.population
        # Cases are too few to show by themselves where the risk is. So half of a zone's cases
        # are put where they were seen, and half where its people live.
        cases = (_shares(seen) + _shares(people)) / 2 * zone.cases
        own = ~shapely.intersects_xy(above, xy)
        parts.append((xy[own], np.full(own.sum(), zone.rank), people[own], cases[own]))
        above = above.union(zone.geometry)
    return Nodes(*map(np.concatenate, zip(*parts, strict=True)))


def outside_nodes(findings: Findings) -> Nodes:
    """The people of no zone, grouped by polygon."""
    homes = findings.homes or findings.ground
    parts = []
    peopled = np.flatnonzero(homes.people > 0)
    for at in peopled:
        count = min(NODES_OUTSIDE // len(peopled) + 1, NODES_A_ZONE)
        xy, _ = lattice(homes.shapes[at], count, findings.on_earth)
        parts.append((xy, np.full(len(xy), at), np.full(len(xy), homes.people[at] / len(xy))))
    xy, group, people = map(np.concatenate, zip(*parts, strict=True))
    free = ~in_a_zone(findings, xy)
    return Nodes(xy[free], group[free], people[free], np.zeros(free.sum()))


def in_a_zone(findings: Findings, xy: Floats) -> Bools:
    zones = shapely.union_all([zone.geometry for zone in findings.zones])
    return np.asarray(shapely.intersects_xy(zones, xy))


def lattice(shape: BaseGeometry, about: int, on_earth: bool) -> tuple[Floats, float]:
    """The nodes within a shape, and the area that each stands for.

    A lattice has a round spacing and does not depend on where the shape is, for a circle's own
    centre may be a home. A shape too small to hold a node takes the nearest.
    """
    bounds = np.array(shape.bounds)
    wanted = math.sqrt(max(shape.area / about, np.ptp(bounds.reshape(2, 2), axis=0).prod() / 1e5))
    finest = _FINEST_DEGREES if on_earth else max(wanted / 8, 1e-6)
    step = _round_size(max(wanted, finest))
    while True:
        axes = (np.arange(bounds[a] // step, bounds[a + 2] // step + 1) + 0.5 for a in (0, 1))
        xy = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2) * step
        inside = shapely.intersects_xy(shape, xy)
        if inside.any():
            return xy[inside].round(7), shape.area / inside.sum()
        if step <= max(finest, wanted / 8):
            nearest = shapely.distance(shape, shapely.points(xy)).argmin()
            return xy[[nearest]].round(7), shape.area
        step = _round_size(step / 2)


def _round_size(size: float) -> float:
    power = 10.0 ** math.floor(math.log10(size))
    return min((one * power for one in (1, 1.4, 2, 3, 5, 7, 10)), key=lambda one: abs(one - size))


def _density(ground: Ground, counts: Floats, xy: Floats) -> Floats:
    node, shape = shapely.STRtree(ground.shapes).query(shapely.points(xy), "intersects")
    density = np.zeros(len(xy))
    np.maximum.at(density, node, counts[shape] / shapely.area(ground.shapes[shape]))
    return density


def _shares(weights: Floats) -> Floats:
    """Shares that add up to 1. None is 0, as the ground leaves out squares with few people."""
    raised = weights + (0.02 * weights.mean() or 1)
    return np.asarray(raised / raised.sum())


def name_at(ground: Ground, xy: Floats) -> str:
    """The name of the polygon that holds a point, if any does."""
    found = np.flatnonzero(shapely.intersects_xy(ground.shapes, *xy))
    return ground.names[found[0]] if len(found) else ""


def capacities(sites: Sequence[Site], planning: Planning) -> Floats:
    """The most tests at each site: its own capacity, or else the plan's, or else no limit."""
    usual = planning.capacity or math.inf
    return np.array([usual if one.capacity is None else one.capacity for one in sites], float)

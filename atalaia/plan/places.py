"""The places of a risk surface as the planner sees them: their zones, people and positivity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Bools, Floats, Ints
from atalaia.plan import demand
from atalaia.plan.model import NO_ZONE, Findings, Ground, RiskMap, ZoneFindings
from atalaia.plan.options import Planning
from atalaia.plan.outlook import Outlook, outlook_of, with_results
from atalaia.plan.positivity import Evidence
from atalaia.plan.surface.model import Surface


@dataclass(frozen=True, kw_only=True, eq=False)
class PlanPlaces:
    """`usable` are the tests that each place can use, and `metres` the lengths of map units.

    A place is `usual` if it is in no alarmed zone. The comparison is drawn from those.
    """

    ground: Ground
    middles: Floats
    metres: Floats
    surface: Surface
    zone: Ints
    usual: Bools
    usable: Floats
    outlook: Outlook

    @property
    def is_flat(self) -> bool:
        """Whether nothing tells one place from another."""
        positivity = self.outlook.positivity[self.ground.people > 0]
        return bool(np.ptp(positivity) <= 1e-3 * positivity.max())


def plan_places(
    findings: Findings, risk: RiskMap, planning: Planning, evidence: Sequence[Evidence]
) -> PlanPlaces:
    ground, metres = risk.ground, demand.metres(findings)
    middles = _middles(ground)
    zone = np.full(len(middles), NO_ZONE)
    # A place in several zones belongs to the first, and an alarm comes before any other zone.
    for one in sorted(findings.zones, key=lambda one: (not one.alarm, one.rank), reverse=True):
        if one.alarm or one.evidence == "high":
            zone[_places_of(one.geometry, ground, middles)] = one.rank
    usual = ~np.isin(zone, [one.rank for one in findings.zones if one.alarm])
    surface = risk.surface
    for one in (one for one in findings.zones if _is_discounted(one, surface)):
        # The mask has spread its cases a little beyond its edge.
        around = one.geometry.buffer(risk.blur_m / metres.min())
        lowered = _places_of(around, ground, middles) & usual
        ordinary = min(float(np.median(surface.relative)), 1)
        relative = np.where(lowered, np.minimum(surface.relative, ordinary), surface.relative)
        surface, zone = replace(surface, relative=relative), np.where(lowered, NO_ZONE, zone)
    results = [
        (ground.people * (usual if shape is None else _places_of(shape, ground, middles)), result)
        for shape, result in evidence
    ]
    outlook = outlook_of(surface, ground.people, usual, planning.positivity)
    return PlanPlaces(
        ground=ground,
        middles=middles,
        metres=metres,
        surface=surface,
        zone=zone,
        usual=usual,
        usable=ground.people * demand.tests_a_person(ground, findings.model, planning),
        outlook=with_results(outlook, middles * metres, results),
    )


def _is_discounted(zone: ZoneFindings, surface: Surface) -> bool:
    """Whether the surface is raised there for a reason that is known to be false."""
    return zone.set_aside or (
        zone.evidence == "doubtful" and surface.among in ("controls", "expected")
    )


def _places_of(shape: BaseGeometry, ground: Ground, middles: Floats) -> Bools:
    """The places whose middles are in a shape. If there is none, the place that it is in."""
    inside = np.asarray(shapely.intersects_xy(shape, middles))
    if not inside.any():
        shared = shapely.area(shapely.intersection(ground.shapes, shape))
        inside[shared.argmax()] = shared.any()
    return inside


def _middles(ground: Ground) -> Floats:
    """Each place's centroid, or else some point inside it."""
    centroids = shapely.centroid(ground.shapes)
    is_inside = shapely.intersects(ground.shapes, centroids)
    return shapely.get_coordinates(
        np.where(is_inside, centroids, shapely.point_on_surface(ground.shapes))
    )

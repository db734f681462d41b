"""A scan's result, as the planner needs it."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats, Shapes
from atalaia.geo.areas import polygons_only
from atalaia.plan.model import Findings, Ground, ZoneFindings
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanResult
from atalaia.scan.settings import Model, Rates, WindowKind
from atalaia.scan.zones import makes_zone, outside_zones


def findings_from_scan(result: ScanResult, title: str, ground: Ground) -> Findings:
    """`ground` says where people live. `report.scan.backdrop.ground_of` makes it from the scan."""
    locations = result.basis.locations
    zones = tuple(
        ZoneFindings(
            rank=zone.rank,
            overlap=zone.kind == "overlap",
            places=zone.places,
            cases=zone.cases,
            population=float(zone.population),
            expected=zone.expected,
            llr=zone.llr,
            doubted=zone.population_check == "participation",
            geometry=valid_shape(shapely.orient_polygons(zone.geometry)),
            evidence=zone.evidence,
            alarm=zone.alarm,
            is_added=not zone.clusters,
            set_aside=zone.dismissed,
        )
        for zone in result.zones
    )
    simulated_llr = result.clusters[0].window.chance_llr if result.clusters else None
    return Findings(
        title=title,
        model=result.model,
        on_earth=locations.rows.space.on_earth,
        cases=result.cases,
        population=result.population,
        of_tests=locations.rows.of_tests,
        chance_llr=simulated_llr or rough_chance_llr(len(locations.xy)),
        zones=zones,
        outside=outside_zones(locations, result.clusters),
        ground=ground,
        sought_zones=seeks_zones(
            result.basis.settings.rates, result.basis.settings.window, result.model
        ),
        has_other_clusters=any(one.significant and not makes_zone(one) for one in result.clusters),
        data_sets=len(locations.rows.set_masks()),
    )


def seeks_zones(rates: Rates, window: WindowKind, model: Model) -> bool:
    """Whether a scan with these settings can find a zone at all."""
    return window != "temporal" and (rates != "low" or not MODELS[model].has_direction)


def rough_chance_llr(locations: int) -> float:
    """The greatest log likelihood ratio to expect by chance, where no replicates give it.

    One window's ratio has a tail like that of an exponential variable, and the greatest of n
    exponential variables is about log n.
    """
    return math.log(locations)


def valid_shape(shape: BaseGeometry) -> BaseGeometry:
    """A point as it is, and of any other shape only its polygons."""
    return shape if shape.geom_type == "Point" else polygons_only(shape)


def ground_from_counts(
    shapes: Sequence[BaseGeometry],
    names: Sequence[str],
    people: Floats,
    cases: Floats,
    model: Model,
    expected: Floats,
) -> Ground | None:
    """The ground of some areas, squares or points. It is None if they hold nobody.

    Only in the Poisson model are the people residents. In the others they are those on record.
    """
    if not people.any():
        return None
    polygons = np.array([valid_shape(shape) for shape in shapes], object)
    if polygons[0].geom_type == "Point":
        polygons = _circles_around(polygons)
    kept = np.flatnonzero(shapely.area(polygons) > 0)
    return Ground(
        shapes=polygons[kept],
        names=[names[at] for at in kept.tolist()],
        people=people[kept],
        cases=cases[kept],
        are_residents=MODELS[model].has_population,
        expected=expected[kept],
    )


def ground_of_zones(zones: Sequence[BaseGeometry]) -> Ground | None:
    """Where nothing else is known, people are taken to be spread evenly over the zones."""
    if not zones:
        return None
    return Ground(np.array([shapely.union_all(zones)]), [""], np.ones(1), np.zeros(1), False)


def _circles_around(points: Shapes) -> Shapes:
    """Each place reaches half-way to its nearest neighbour, but no further than is usual."""
    xy = shapely.get_coordinates(points)
    apart = np.asarray(KDTree(xy).query(xy, [2])[0])[:, 0]
    radii = np.minimum(apart, min(np.median(apart), 1e6)) / 2
    return np.asarray(shapely.buffer(points, radii, quad_segs=4))

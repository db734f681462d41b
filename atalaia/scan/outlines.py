"""The shapes of clusters on a map."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats, Ints
from atalaia.geo.areas import polygons_only
from atalaia.geo.chart import Ellipse, FlatChart
from atalaia.scan.bands import band_of_cells
from atalaia.scan.locations import Locations
from atalaia.scan.rows import PLACE_PEOPLE
from atalaia.scan.tree import lengths

SMALLEST_CIRCLE_M = 100.0
_TURNS = np.linspace(0, 2 * math.pi, 128, endpoint=False)
# Corners lie just outside the ellipse, so that the sides leave no member out.
_CORNER = 1.0001 / math.cos(math.pi / len(_TURNS))


def member_areas(locations: Locations, members: Ints) -> BaseGeometry | None:
    """The union of the members' polygons, or None if the rows name no areas."""
    rows = locations.rows
    if rows.areas is None or rows.area_of is None:
        return None
    shapes = rows.areas.shapes[np.unique(rows.area_of[locations.rows_at(members)])]
    return polygons_only(shapely.union_all(shapes))


def reach_m(locations: Locations, centre: Floats, members: Ints) -> float:
    """The straight distance from a centre to the farthest member."""
    space = locations.rows.space
    return space.radius_m(
        float(lengths(locations.points[members] - space.embed(centre[None])).max())
    )


def outline(
    locations: Locations, centre: Floats, members: Ints, ellipse: Ellipse | None, is_round: bool
) -> BaseGeometry:
    """The members' areas if they have any, and otherwise the window's own shape."""
    if (areas := member_areas(locations, members)) is not None:
        return areas
    radius_m = reach_m(locations, centre, members)
    if ellipse and radius_m:
        return _ellipse(locations, centre, ellipse)
    if is_round or len(members) == 1:
        return _circle(locations, centre, radius_m)
    if locations.population[members].min() < PLACE_PEOPLE:
        # A disc around each member would mark each home.
        space = locations.rows.space
        return band_of_cells(space.to_map(locations.xy[members]), space.on_earth)
    return _discs(locations, members)


def _circle(locations: Locations, centre: Floats, radius_m: float) -> BaseGeometry:
    """A single location has no radius, so its circle reaches half-way to the nearest location.

    It reaches no farther than twice the typical spacing of the locations.
    """
    space = locations.rows.space
    if radius_m == 0:
        apart = lengths(locations.points - space.embed(centre[None]))
        if len(others := apart[apart > 0]):
            spacing = float(np.median(others)) / math.sqrt(len(apart))
            radius_m = space.radius_m(min(float(others.min()) / 2, 2 * spacing))
    return space.circle(centre, max(radius_m, _smallest_m(locations)))


def _ellipse(locations: Locations, centre: Floats, ellipse: Ellipse) -> BaseGeometry:
    short_m, long_m = np.maximum([ellipse.short_m, ellipse.long_m], _smallest_m(locations))
    chart = FlatChart.of(locations.rows.space, locations.xy)
    return ellipse_on(chart, centre, Ellipse(short_m, long_m, ellipse.angle))


def ellipse_on(chart: FlatChart, centre: Floats, ellipse: Ellipse) -> BaseGeometry:
    """A polygon, in map coordinates, that covers an ellipse of the chart."""
    rim = ellipse.long_m * np.cos(_TURNS) + 1j * ellipse.short_m * np.sin(_TURNS)
    rim *= np.exp(1j * math.radians(ellipse.angle)) * _CORNER / chart.metres_a_unit
    return shapely.Polygon(
        chart.to_map(chart.flat(centre[None]) + np.column_stack([rim.real, rim.imag]))
    )


def _discs(locations: Locations, members: Ints) -> BaseGeometry:
    """The ground near the places of a window that has no regular shape.

    It reaches a little over half of the usual gap between neighbouring members.
    """
    from scipy.spatial import KDTree

    chart = FlatChart.of(locations.rows.space, locations.xy)
    flat = chart.flat(locations.xy[members])
    gap = float(np.median(np.asarray(KDTree(flat).query(flat, 2)[0])[:, 1]))
    width = max(0.6 * gap, _smallest_m(locations) / chart.metres_a_unit)
    band = shapely.union_all(shapely.buffer(shapely.points(flat), width, quad_segs=4))
    return shapely.orient_polygons(shapely.transform(band, chart.to_map))


def _smallest_m(locations: Locations) -> float:
    return SMALLEST_CIRCLE_M if locations.rows.space.on_earth else 0

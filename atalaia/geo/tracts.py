"""A census's polygons or points, made into tracts that each lie in one of the city's areas."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats, Ints, Shapes
from atalaia.geo.areas import polygons_only
from atalaia.geo.grouping import at_most, members_of
from atalaia.geo.residents import Tracts
from atalaia.geo.space import degree_m
from atalaia.geo.territory import METRES_A_DEGREE, SLIVER_M, Territory

MOST_TRACTS = 8000
_SLIVER = SLIVER_M / METRES_A_DEGREE
_SLIVER_SHARE = 0.05  # of a tract
_LEAST_SIZE = 1 / METRES_A_DEGREE**2  # a square metre
_LEAST_SIDE_M, _MOST_SIDE_M = 100, 500


def cut_polygons(
    territory: Territory, keys: list[str], shapes: Shapes, people: Floats
) -> tuple[Tracts, Ints]:
    """The pieces of valid polygons that lie in the city, and the polygon that each came from.

    Residents are shared by size. Two maps seldom draw one border alike, so a piece that is both
    thin and a small share of its polygon is dropped, and its residents stay with the rest.
    """
    grounds = _grounds(territory)
    ground, whole = shapely.STRtree(shapes).query(grounds, "intersects")
    order = np.lexsort((ground, whole))
    ground, whole = ground[order], whole[order]
    pieces = _within(grounds[ground], shapes[whole])
    sizes, full = shapely.area(pieces), shapely.area(shapes)
    is_thin = 2 * sizes < _SLIVER * shapely.length(pieces)
    kept = (sizes > _LEAST_SIZE) & ~(is_thin & (sizes < _SLIVER_SHARE * full[whole]))
    inside = np.bincount(whole, sizes, len(shapes)) / full
    inside[inside > 1 - _SLIVER_SHARE] = 1
    ground, whole, sizes = ground[kept], whole[kept], sizes[kept]
    shares = inside[whole] * sizes / np.bincount(whole, sizes)[whole]
    area_of = np.where(ground < territory.area_count, ground, -1)
    return Tracts(
        [keys[one] for one in whole], pieces[kept], people[whole] * shares, area_of
    ), whole


def around_points(territory: Territory, lonlat: Floats, people: Floats) -> tuple[Tracts, Ints]:
    """The squares that hold points of the city, and which points those are.

    A square's side is the usual distance between points, within limits. Residents stay in the
    area of their point.
    """
    ground = territory.home_cells(lonlat)
    used = np.flatnonzero(ground != territory.outside)
    if not len(used):
        return Tracts([], np.array([], object), np.zeros(0), used), used
    metres = degree_m(float(lonlat[used, 1].mean()))
    xy = lonlat[used] * metres
    tree = KDTree(np.unique(xy[:, 0] + 1j * xy[:, 1]).view(float).reshape(-1, 2))
    apart_m = np.median(tree.query(xy[:: len(xy) // 2000 + 1], [2])[0])
    side_m = float(np.clip(apart_m, _LEAST_SIDE_M, _MOST_SIDE_M))
    # The first point is in the middle of its square, and so are the rest if they form a grid.
    steps = np.column_stack([np.rint((xy - xy[0]) / side_m).astype(np.int64), ground[used]])
    squares, square_of = np.unique(steps, axis=0, return_inverse=True)
    low, high = ((xy[0] + (squares[:, :2] + half) * side_m) / metres for half in (-0.5, 0.5))
    ground, grounds = squares[:, 2], _grounds(territory)
    pieces = _within(grounds[ground], np.asarray(shapely.box(*low.T, *high.T)))
    # A point just outside its area can have a square that misses the area.
    for row in np.flatnonzero(shapely.area(pieces) <= _LEAST_SIZE):
        wider = shapely.box(*(low[row] - 3 * _SLIVER), *(high[row] + 3 * _SLIVER))
        options = _within(grounds, np.full(len(grounds), wider))
        if options[ground[row]].area <= _LEAST_SIZE:
            ground[row] = shapely.area(options).argmax()
        pieces[row] = options[ground[row]]
    kept = shapely.area(pieces) > _LEAST_SIZE
    residents = np.asarray(np.bincount(square_of, people[used]), float)
    area_of = np.where(ground < territory.area_count, ground, -1)
    tracts = Tracts([""] * int(kept.sum()), pieces[kept], residents[kept], area_of[kept])
    return tracts, used[kept[square_of]]


def gathered(tracts: Tracts, most: int = MOST_TRACTS) -> Tracts:
    """At most this many tracts, or one an area. Empty ones are dropped, and neighbours merged."""
    if len(tracts.keys) <= most:
        return tracts
    kept = np.flatnonzero(tracts.people > 0)
    shapes, people, area_of = tracts.shapes[kept], tracts.people[kept], tracts.area_of[kept]
    groups = at_most(in_metres(shapes), people, members_of(area_of), most)
    merged = [polygons_only(shapely.union_all(shapes[own])) for own in groups]
    return Tracts(
        [tracts.keys[kept[own[0]]] if len(own) == 1 else "" for own in groups],
        np.array(merged, object),
        np.array([people[own].sum() for own in groups]),
        area_of[[own[0] for own in groups]],
    )


def with_whole_areas(territory: Territory, tracts: Tracts, areas: Ints, people: Floats) -> Tracts:
    """Each of these areas becomes one tract with these residents, in place of any that it had."""
    kept = np.flatnonzero(~np.isin(tracts.area_of, areas))
    return replace(
        tracts,
        keys=[tracts.keys[one] for one in kept] + [""] * len(areas),
        shapes=np.append(tracts.shapes[kept], _grounds(territory)[areas]),
        people=np.append(tracts.people[kept], people),
        area_of=np.append(tracts.area_of[kept], areas),
    )


def outside_areas(territory: Territory) -> BaseGeometry:
    """The part of the city that is in no area, without the slivers between areas."""
    if territory.areas is None:
        return territory.boundary
    rest = territory.boundary.difference(shapely.union_all(territory.areas.shapes))
    wide = rest.buffer(-_SLIVER).buffer(_SLIVER, join_style="mitre")
    return polygons_only(rest.intersection(wide))


def in_metres(shapes: Shapes) -> Floats:
    """The shapes' centroids on a plane."""
    lonlat = shapely.get_coordinates(shapely.centroid(shapes))
    return np.asarray(lonlat * degree_m(float(lonlat[:, 1].mean())))


def _grounds(territory: Territory) -> Shapes:
    """Each area, and last the rest of the city. Where areas overlap, the first has the ground."""
    areas = territory.shapes[:-1]
    grounds = np.array([*areas, outside_areas(territory)], object)
    later, earlier = shapely.STRtree(areas).query(areas, "intersects")
    for one, other in zip(later[earlier < later], earlier[earlier < later], strict=True):
        if not areas[one].touches(areas[other]):
            grounds[one] = polygons_only(grounds[one].difference(areas[other]))
    shapely.prepare(grounds)
    return grounds


def _within(grounds: Shapes, shapes: Shapes) -> Shapes:
    """The part of each shape that is on its ground."""
    pieces, cut = shapes.copy(), ~shapely.contains_properly(grounds, shapes)
    pieces[cut] = [polygons_only(one) for one in shapely.intersection(shapes[cut], grounds[cut])]
    return pieces

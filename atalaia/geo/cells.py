"""Square cells over a city, for where its residents are not known by tract."""

import math

import numpy as np
import shapely

from atalaia.geo.areas import polygons_only
from atalaia.geo.residents import Tracts
from atalaia.geo.space import degree_m
from atalaia.geo.territory import Territory

_MOST_CELLS = 1500
_SLIVER = 0.02  # of a cell


def square_cells(territory: Territory, least_side_m: float) -> Tracts:
    """The cells are cut at the areas' borders. Their `people` are their sizes, in square metres."""
    shapes = territory.areas.shapes if territory.areas else np.array([territory.boundary])
    west, south, east, north = shapely.total_bounds(shapes)
    metres = degree_m((south + north) / 2)
    side_m = max(least_side_m, math.sqrt(shapely.area(shapes).sum() * metres.prod() / _MOST_CELLS))
    step = side_m / metres
    x, y = (
        one.ravel()
        for one in np.meshgrid(np.arange(west, east, step[0]), np.arange(south, north, step[1]))
    )
    squares = shapely.box(x, y, x + step[0], y + step[1])
    area, square = shapely.STRtree(squares).query(shapes, "intersects")
    pieces = shapely.intersection(shapes[area], squares[square])
    sizes = shapely.area(pieces) * metres.prod()
    largest = np.zeros(len(shapes))
    np.maximum.at(largest, area, sizes)
    kept = np.flatnonzero(sizes > _SLIVER * largest[area])
    return Tracts(
        keys=[""] * len(kept),
        shapes=np.array([polygons_only(one) for one in pieces[kept]], object),
        people=sizes[kept],
        area_of=area[kept] if territory.areas else np.full(len(kept), -1),
    )

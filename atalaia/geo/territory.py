"""A city's ground: its boundary and its areas."""

import threading
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Bools, Floats, Ints
from atalaia.geo.areas import Areas
from atalaia.geo.register import Register, RegisteredArea

# No degree on the WGS 84 ellipsoid is longer, so a distance reckoned with this is never too short.
METRES_A_DEGREE = 111_700.0
NEARBY_M = 5000.0
SLIVER_M = 25.0
_POINTS_A_SHAPE = 30  # with more, it is quicker to go shape by shape


class Territory:
    """Divides the world into cells: each area, the rest of the city, and everywhere else.

    `districts` has each area's health district, or "". It is None where no area has one.
    `register` also has the areas that the city once had. By default it has had only these.
    """

    def __init__(
        self,
        boundary: BaseGeometry,
        areas: Areas | None,
        populations: Floats | None,
        districts: list[str] | None = None,
        register: Register | None = None,
    ) -> None:
        self.boundary = boundary
        self.areas = areas
        self.populations = populations
        self.districts = districts if districts and any(districts) else None
        named = enumerate(zip(areas.keys, areas.names, strict=True)) if areas else ()
        self.register = register or Register(tuple(RegisteredArea(*own, n) for n, own in named))
        self.area_count = len(areas.keys) if areas else 0
        self.shapes = np.array([*(areas.shapes if areas else []), boundary], object)
        self.outside = len(self.shapes)
        shapely.prepare(self.shapes)
        self._tree = shapely.STRtree(self.shapes)
        self._lock = threading.Lock()  # GEOS builds a prepared shape's index as it is used

    @cached_property
    def _surroundings(self) -> BaseGeometry:
        margin = NEARBY_M / METRES_A_DEGREE
        rough = shapely.simplify(self.shapes, margin / 50)
        shape = shapely.union_all(shapely.buffer(rough, margin))
        shapely.prepare(shape)
        return shape

    def cells(self, lonlat: Floats) -> Ints:
        """Each point's cell. Where areas overlap the first wins, as it does in the store."""
        if len(lonlat) > _POINTS_A_SHAPE * len(self.shapes):
            return self._cells_of_many(lonlat)
        with self._lock:
            point, shape = self._tree.query(shapely.points(lonlat))
            inside = shapely.intersects_xy(self.shapes[shape], lonlat[point, 0], lonlat[point, 1])
        cells = np.full(len(lonlat), self.outside)
        np.minimum.at(cells, point[inside], shape[inside])
        return cells

    def _cells_of_many(self, lonlat: Floats) -> Ints:
        """The same cells, found without making a geometry of each point."""
        order = np.argsort(lonlat[:, 0])
        lon, lat = lonlat[order, 0], lonlat[order, 1]
        found = np.full(len(order), self.outside)
        for cell, (west, south, east, north) in enumerate(shapely.bounds(self.shapes)):
            strip = slice(np.searchsorted(lon, west), np.searchsorted(lon, east, "right"))
            free = (found[strip] == self.outside) & (lat[strip] >= south) & (lat[strip] <= north)
            at = strip.start + np.flatnonzero(free)
            with self._lock:
                found[at[shapely.intersects_xy(self.shapes[cell], lon[at], lat[at])]] = cell
        cells = np.empty_like(found)
        cells[order] = found
        return cells

    def home_cells(self, lonlat: Floats) -> Ints:
        """The cells that positions are masked within.

        Polygons seldom meet exactly, and the sliver between two would hide nobody. So a point
        just outside an area, or just outside the city, belongs to it.
        """
        cells = self.cells(lonlat)
        loose = np.flatnonzero(cells >= self.area_count)
        if len(loose):
            margin = SLIVER_M / METRES_A_DEGREE
            xy = lonlat[loose]
            with self._lock:
                point, shape = self._tree.query(shapely.box(*(xy - margin).T, *(xy + margin).T))
                better = shape < cells[loose[point]]
                point, shape = point[better], shape[better]
                near = shapely.dwithin(self.shapes[shape], shapely.points(xy[point]), margin)
            np.minimum.at(cells, loose[point[near]], shape[near])
        return cells

    def far(self, lonlat: Floats) -> Bools:
        """Whether each point is more than about `NEARBY_M` from the boundary and every area."""
        with self._lock:
            return np.asarray(~shapely.intersects_xy(self._surroundings, lonlat))

"""Hides each home among a stated number of residents. docs/methods/privacy.md gives the reasons.

The city is divided once into cells that each hold that many residents. A masked position depends
only on the person's secret seed and on the cell. It is the home of a resident drawn at random, as
nearly as the tracts tell, so it says nothing of where in the cell the person lives.
"""

import math
import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints, Shapes
from atalaia.geo.grouping import divided, groups_of_at_least, members_of, numbered
from atalaia.geo.masking import DECIMALS, Mask, Seeds, _splitmix
from atalaia.geo.residents import Tracts
from atalaia.geo.space import degree_m
from atalaia.geo.territory import Territory
from atalaia.geo.tracts import in_metres, outside_areas

OUTSIDE_RADIUS_M = 2000.0
_TRIES = 2048
_FIRST_STEP = 2**40  # beyond the steps of a seed's stream that the mask by radius uses
_ROUNDING = 1e-6  # of a resident, whom sharing by size may lose


@dataclass(frozen=True, eq=False)
class MaskCells:
    """The peopled polygons of the tracts that a city was set up with, in the order of their cells.

    Each cell has `least_people` or more. `area_of` is as for `Tracts`.
    """

    least_people: int
    shapes: Shapes
    people: Floats
    area_of: Ints
    cell_of: Ints

    @cached_property
    def residents(self) -> Floats:
        """Each cell's."""
        return np.asarray(np.bincount(self.cell_of, self.people), float)

    @cached_property
    def radii_m(self) -> Floats:
        """For each cell, the radius of a disc whose residents would be as spread out."""
        xy = in_metres(self.shapes)
        away = xy - _middles(xy, self.people, self.cell_of)[self.cell_of]
        metres = degree_m(float(shapely.total_bounds(self.shapes)[1::2].mean()))
        # The mean squared distance from the middle of a disc is half of its squared radius.
        squares = 2 * (away**2).sum(axis=1) + shapely.area(self.shapes) * metres.prod() / math.pi
        return np.sqrt(np.bincount(self.cell_of, self.people * squares) / self.residents)

    @cached_property
    def radius_m(self) -> float:
        """The radius of the median resident's cell, to the next 10 m."""
        order = np.argsort(self.radii_m)
        median = order[np.searchsorted(np.cumsum(self.residents[order]), self.people.sum() / 2)]
        return 10.0 * math.ceil(float(self.radii_m[median]) / 10)

    def small_areas(self, count: int) -> Ints:
        """Which of the city's `count` areas have too few residents for a cell of their own."""
        people = np.bincount(self.area_of + 1, self.people, count + 1)[1:]
        return np.flatnonzero(people < self.least_people - _ROUNDING)


def mask_cells(territory: Territory, tracts: Tracts, people: int) -> MaskCells:
    """Merge neighbouring tracts of one area into small cells of at least this many residents.

    An area with fewer joins a cell next to it. So does a stretch of the city that is in no area.
    """
    least = people - _ROUNDING
    if tracts.people.sum() < least:
        raise InputError(
            Message(
                "people_mask.too_few",
                "The city has {total} residents in that file, too few to hide a home among "
                "{people}. Check the file, or give a smaller --mask-people.",
                total=int(tracts.people.sum()),
                people=people,
            )
        )
    kept = np.flatnonzero(tracts.people > 0)
    shapes, residents = tracts.shapes[kept], tracts.people[kept].astype(float)
    xy, area_of = in_metres(shapes), tracts.area_of[kept]
    cells: list[Ints] = []
    for own in members_of(_regions(territory, shapes, area_of)):
        for group in members_of(groups_of_at_least(xy[own], residents[own], least)):
            cells += divided(xy, residents, own[group], least)
    cell_of = numbered(cells)
    totals = np.asarray(np.bincount(cell_of, residents), float)
    cell_of = groups_of_at_least(_middles(xy, residents, cell_of), totals, least)[cell_of]
    order = np.argsort(cell_of, kind="stable")
    parts, whole = shapely.get_parts(shapes[order], return_index=True)
    tract = order[whole]
    shares = shapely.area(parts) / shapely.area(shapes)[tract]
    return MaskCells(people, parts, residents[tract] * shares, area_of[tract], cell_of[tract])


def _regions(territory: Territory, shapes: Shapes, area_of: Ints) -> Ints:
    """Each tract's area, or else a further number for its stretch of the rest of the city."""
    regions, loose = area_of.copy(), np.flatnonzero(area_of < 0)
    if len(loose) and len(stretches := shapely.get_parts(outside_areas(territory))):
        nearest = shapely.STRtree(stretches).nearest(shapely.point_on_surface(shapes[loose]))
        regions[loose] = territory.area_count + nearest
    return regions


def _middles(xy: Floats, people: Floats, cell_of: Ints) -> Floats:
    sums = [np.bincount(cell_of, people * axis) for axis in xy.T]
    return np.asarray(np.column_stack(sums) / np.bincount(cell_of, people)[:, None], float)


class PeopleMask:
    """The one mask of a city, for cases and controls alike. Its results must never change."""

    def __init__(self, territory: Territory, cells: MaskCells) -> None:
        self.territory = territory
        self.cells = cells
        self._outside = Mask(territory, OUTSIDE_RADIUS_M)
        self._bounds = shapely.bounds(cells.shapes)
        self._people_before = np.append(0, np.cumsum(cells.people))
        self._starts = np.searchsorted(cells.cell_of, np.arange(len(cells.residents) + 1))
        self._tree = shapely.STRtree(cells.shapes)
        self._area_trees = {
            int(cells.area_of[own[0]]): (own, shapely.STRtree(cells.shapes[own]))
            for own in members_of(cells.area_of)
        }
        shapely.prepare(cells.shapes)
        self._lock = threading.Lock()  # GEOS builds a prepared shape's index as it is used

    @property
    def radius_m(self) -> float:
        """A typical cell's."""
        return self.cells.radius_m

    def apply(self, seeds: Seeds, lonlat: Floats) -> Floats:
        """Mask positions, given each person's secret seed."""
        cells = self.cells_of(lonlat)
        masked, inside = np.empty_like(lonlat), cells >= 0
        if not inside.all():
            masked[~inside] = self._outside.apply(seeds[~inside], lonlat[~inside])
        own = _splitmix(seeds[inside], (_FIRST_STEP + cells[inside]).astype(np.uint64))
        with self._lock:
            masked[inside] = self._points_in(self._polygons_in(cells[inside], own), own)
        return masked

    def cells_of(self, lonlat: Floats) -> Ints:
        """Each home's cell, or -1 outside the city.

        A home where the census found nobody belongs with the nearest residents of its area. If
        the area has none, it belongs with the nearest in the city.
        """
        areas = self.territory.home_cells(lonlat)
        inside = np.flatnonzero(areas != self.territory.outside)
        areas = np.where(areas < self.territory.area_count, areas, -1)[inside]
        xy, shapes = lonlat[inside], self.cells.shapes
        points, found = np.asarray(shapely.points(xy)), np.full(len(xy), len(shapes))
        with self._lock:
            point, shape = self._tree.query(points)
            holds = self.cells.area_of[shape] == areas[point]
            holds[holds] = shapely.intersects_xy(shapes[shape[holds]], xy[point[holds]])
            np.minimum.at(found, point[holds], shape[holds])
            loose = np.flatnonzero(found == len(shapes))
            for group in members_of(areas[loose]):
                rows, area = loose[group], int(areas[loose[group[0]]])
                own, tree = np.arange(len(shapes)), self._tree
                if area >= 0 and area in self._area_trees:
                    own, tree = self._area_trees[area]
                point, shape = tree.query_nearest(points[rows])
                np.minimum.at(found, rows[point], own[shape])
        cells = np.full(len(lonlat), -1)
        cells[inside] = self.cells.cell_of[found]
        return cells

    def _polygons_in(self, cells: Ints, seeds: Seeds) -> Ints:
        """One polygon of each cell, drawn in proportion to its residents."""
        first, end = self._starts[cells], self._starts[cells + 1]
        low, high = self._people_before[first], self._people_before[end]
        resident = low + (high - low) * ((seeds >> np.uint64(11)) / 2**53)
        drawn = np.searchsorted(self._people_before, resident, "right") - 1
        return np.asarray(np.clip(drawn, first, end - 1))

    def _points_in(self, polygons: Ints, seeds: Seeds) -> Floats:
        """The first of each seed's points in the polygon's box that is in the polygon itself."""
        points, waiting, tried = np.empty((len(seeds), 2)), np.arange(len(seeds)), 0
        while len(waiting) and tried < _TRIES:
            # Trying several points at once changes only the speed, since the first good one wins.
            count = min(max(tried // 2, 6 if len(waiting) < 100 else 1), _TRIES - tried)
            bits = _splitmix(seeds[waiting, None], np.arange(tried, tried + count, dtype=np.uint64))
            shares = np.stack([bits >> np.uint64(32), bits & np.uint64(2**32 - 1)], axis=2) / 2**32
            box = self._bounds[polygons[waiting], None]
            xy = (box[..., :2] + shares * (box[..., 2:] - box[..., :2])).round(DECIMALS)
            shapes = self.cells.shapes[polygons[waiting], None]
            good = np.asarray(shapely.contains_xy(shapes, xy[..., 0], xy[..., 1]))
            done = np.asarray(good.any(axis=1))
            points[waiting[done]] = xy[done, good[done].argmax(axis=1)]
            waiting = waiting[~done]
            tried += count
        # Every try can miss a very thin polygon. Its middle tells no more of the home.
        middles = shapely.point_on_surface(self.cells.shapes[polygons[waiting]])
        points[waiting] = shapely.get_coordinates(middles).round(DECIMALS)
        return points

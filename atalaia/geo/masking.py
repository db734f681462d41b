"""Moves each position to a random one nearby. docs/methods/privacy.md gives the reasons.

Each person has a secret sequence of grids, whose points are one mask diameter apart. Each grid
offers one point near the person. The masked position is the first of those points that is within
the radius and in the same cell of the territory. Every such place is equally likely.

The masked position does not follow small moves of the true one. A phone that wanders a few metres
gives the very same point, so averaging a person's reports reveals nothing more.
"""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from atalaia.core.types import Floats
from atalaia.geo.territory import METRES_A_DEGREE, Territory

Seeds = NDArray[np.uint64]

DECIMALS = 6
_TRIES = 256


class Mask:
    """The one mask of a city, for cases and controls alike."""

    def __init__(self, territory: Territory, radius_m: float) -> None:
        self.territory = territory
        self.radius_m = radius_m
        # The last row stands for the cell outside the city, which has no bounds.
        bounds = np.vstack([shapely.bounds(territory.shapes), [-1e3, -1e3, 1e3, 1e3]])
        latitude = min(np.abs(bounds[:-1, 1::2]).max() + 0.1, 89)
        self._reach = radius_m / METRES_A_DEGREE / np.array([math.cos(math.radians(latitude)), 1])
        # Most points of a grid would miss a cell that is narrower than the mask. Across such a
        # cell, the grid's spacing is the cell's width.
        self._corners = bounds[:, :2]
        widths = bounds[:, 2:] - bounds[:, :2]
        self._narrow = widths < 2 * self._reach
        self._spacing = np.minimum(widths, 2 * self._reach)

    def apply(self, seeds: Seeds, lonlat: Floats) -> Floats:
        """Mask positions, given each person's secret seed."""
        cells = self.territory.home_cells(lonlat)
        masked = np.empty_like(lonlat)
        waiting = np.arange(len(lonlat))
        tried = 0
        while len(waiting) and tried < _TRIES:
            # Trying several grids at once changes only the speed, since the first good one wins.
            count = min(max(tried, 6 if len(lonlat) < 100 else 1), _TRIES - tried)
            own = cells[waiting]
            points, good = self._candidates(seeds[waiting], lonlat[waiting], own, tried, count)
            good[good] = self.territory.cells(points[good]) == own[good.nonzero()[0]]
            done = good.any(axis=1)
            masked[waiting[done]] = points[done, good[done].argmax(axis=1)]
            waiting = waiting[~done]
            tried += count
        for row in waiting:
            masked[row] = self._last_resort(seeds[[row]], lonlat[[row]], int(cells[row]))
        return masked

    def _candidates(
        self, seeds: Seeds, lonlat: Floats, cells: NDArray[np.int64], first: int, count: int
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """The point near each position on `count` of its grids, and whether it is near enough."""
        steps = (cells[:, None] * _TRIES + np.arange(first, first + count)).astype(np.uint64)
        bits = _splitmix(seeds[:, None], steps)
        shift = np.stack([bits >> np.uint64(32), bits & np.uint64(2**32 - 1)], axis=2) / 2**32
        start = np.where(self._narrow[cells], self._corners[cells], lonlat - self._reach)[:, None]
        spacing = self._spacing[cells][:, None]
        points = ((shift + np.ceil(start / spacing - shift)) * spacing).round(DECIMALS)
        moved = (points - lonlat[:, None]) * METRES_A_DEGREE
        east = moved[..., 0] * np.cos(np.radians(lonlat[:, 1:]))
        return points, np.hypot(east, moved[..., 1]) <= self.radius_m

    def _last_resort(self, seed: Seeds, lonlat: Floats, cell: int) -> Floats:
        """Mask a position for which no grid gave a good point, as on a sliver or an islet.

        So small a shape would hide nobody. If the position is in an area, the area's middle is
        used, which is public. Otherwise the position is masked without regard to its cell.
        """
        if cell < self.territory.area_count:
            middle = shapely.point_on_surface(self.territory.shapes[cell])
            return np.asarray(shapely.get_coordinates(middle)[0].round(DECIMALS))
        points, near = self._candidates(seed, lonlat, np.array([self.territory.outside]), 0, _TRIES)
        return np.asarray(points[0, near[0].argmax()])


def _splitmix(seeds: Seeds, steps: Seeds) -> Seeds:
    """SplitMix64 (Steele, Lea and Flood 2014), which can jump to any step of any seed's stream."""
    bits = seeds + (steps + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))

"""Points gathered into square cells, so that a map is light and shows no home."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
import shapely
from numpy.typing import NDArray

from atalaia.core.types import Floats, Shapes
from atalaia.geo.space import EARTH_RADIUS_M

_MOST_CELLS = 3000
_SMALLEST_CELL_M = 200
_TYPICAL_PEOPLE = 15


@dataclass(frozen=True, eq=False)
class Grid:
    """The occupied cells, and the cell of each point."""

    side: float  # metres on the globe
    cells: Shapes
    cell_of: NDArray[np.intp]


def bin_points(points: Floats, people: Floats, on_earth: bool) -> Grid:
    """Choose the finest grid whose side is a round number, and which meets two conditions.

    It has few enough cells for a light map. And at least half of the people are in cells that
    hold `_TYPICAL_PEOPLE` or more, unless that would take cells over an eighth of the map's width.
    """
    unit = np.ones(2)
    if on_earth:
        latitude = math.radians(round(float(np.median(points[:, 1]))))
        unit = math.radians(EARTH_RADIUS_M) * np.array([max(math.cos(latitude), 0.01), 1])
    flat = points * unit
    extent = float(np.ptp(np.percentile(flat, [2, 98], axis=0), axis=0).max()) or 1.0
    for side in _round_sizes(max(extent / 80, _SMALLEST_CELL_M if on_earth else 0)):
        column, row = np.floor(flat / side).T
        occupied, cell_of = np.unique(column + 1j * row, return_inverse=True)
        crowded = np.bincount(cell_of, people)[cell_of] >= _TYPICAL_PEOPLE
        enough = people[crowded].sum() >= people.sum() / 2 or side > extent / 8
        if enough and len(occupied) <= _MOST_CELLS:
            break
    corner = np.column_stack([occupied.real, occupied.imag])
    low, high = corner * side / unit, (corner + 1) * side / unit
    return Grid(side, shapely.box(*low.T, *high.T), cell_of)


def _round_sizes(least: float) -> Iterator[float]:
    for power in count(math.floor(math.log10(least))):
        yield from (size for step in (1, 2, 3, 5) if (size := step * 10.0**power) >= least)

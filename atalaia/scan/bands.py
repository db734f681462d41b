"""The shape of a cluster of people that is neither a circle nor an ellipse."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats, Ints

FINEST_DEGREES = 0.001  # about 110 m
_MOST_CELLS_ACROSS = 128
_MARGIN = 0.001  # of a cell, so that a point on a cell's edge is inside


def band_of_cells(points: Floats, on_earth: bool) -> BaseGeometry:
    """The cells of a fixed grid that hold some distinct points, joined into one piece.

    The shape depends on which cells hold a point, and not on where in its cell a point is. The
    cells are doubled until they hold two points on average, or are as wide as the whole band.
    """
    if on_earth:  # a band across the meridian of 180° stays in one piece
        points = points + np.round((points[0] - points) / 360) * [360, 0]
        side = FINEST_DEGREES
    else:
        side = 2.0 ** math.floor(math.log2(np.ptp(points, axis=0).max() / _MOST_CELLS_ACROSS))
    while True:
        cells = np.unique(np.floor(points / side).astype(np.int64), axis=0)
        across = np.ptp(cells, axis=0).max()
        if across <= 1 or (2 * len(cells) <= len(points) and across <= _MOST_CELLS_ACROSS):
            break
        side *= 2
    cells = np.unique(np.vstack([cells, *(_steps(*link) for link in _links(cells))]), axis=0)
    squares = shapely.coverage_union_all(shapely.box(*cells.T, *(cells + 1).T))
    band = shapely.simplify(squares, 0).buffer(_MARGIN, join_style="mitre")
    return shapely.orient_polygons(shapely.transform(band, lambda xy: xy * side))


def _links(cells: Ints) -> Ints:
    """The pairs of cells that the shortest tree through all of them joins across a gap."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    edges = shapely.delaunay_triangles(shapely.multipoints(cells), only_edges=True)
    ends = shapely.get_coordinates(edges) @ [1, 1j]
    first, second = (cells @ [1, 1j]).searchsorted(ends).reshape(-1, 2).T
    lengths = np.abs(ends[::2] - ends[1::2])
    tree = minimum_spanning_tree(coo_array((lengths, (first, second)), (len(cells),) * 2)).tocoo()
    return np.stack([cells[tree.row], cells[tree.col]], axis=1)[tree.data > 1]


def _steps(start: Ints, end: Ints) -> Ints:
    """The cells from one to another, of which each shares a side with the next."""
    line = np.rint(np.linspace(start, end, np.abs(end - start).max() + 1)).astype(np.int64)
    return np.vstack([line, np.column_stack([line[1:, 0], line[:-1, 1]])])

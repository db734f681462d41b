"""The network of areas that touch."""

from dataclasses import dataclass

import numpy as np
import shapely

from atalaia.core.types import Ints, Shapes
from atalaia.geo.network import Network, bridges, parts_of, straight_lengths_m
from atalaia.geo.space import Space, Sphere, degree_m

# A gap of up to this share of the smaller area's width is a sliver, left by careless drawing.
_SLIVER = 0.01


@dataclass(frozen=True, eq=False)
class AreaNetwork:
    """Node i is area i, and a link is as long as the line between its areas' centroids.

    `bridges` are the links that were added to join the islands.
    """

    network: Network
    bridges: Ints


def area_network(shapes: Shapes, on_earth: bool = True) -> AreaNetwork:
    """Link polygons, in map coordinates, that share a side or a corner.

    An island, or a group of areas that touches no other, is linked to the area nearest to it.

    >>> squares = shapely.box([0, 1, 2, 5], 0, [1, 2, 3, 6], 1)
    >>> found = area_network(squares, on_earth=False)
    >>> found.network.links.tolist(), found.network.lengths.tolist(), found.bridges.tolist()
    ([[0, 1], [1, 2], [2, 3]], [1.0, 1.0, 3.0], [[2, 3]])
    """
    centres = np.asarray(shapely.get_coordinates(shapely.centroid(shapes)))
    unit = degree_m(float(np.median(centres[:, 1]))) if on_earth else np.ones(2)
    flat = np.asarray(shapely.transform(shapes, lambda xy: xy * unit))
    slivers = _SLIVER * np.sqrt(shapely.area(flat))
    one, other = shapely.STRtree(flat).query(flat, "dwithin", slivers)
    is_smaller = (slivers[one] <= slivers[other]) & (one != other)
    links = np.unique(np.sort(np.column_stack([one, other])[is_smaller], axis=1), axis=0)
    added = np.zeros((0, 2), np.int64)
    if (part_of := parts_of(len(shapes), links)).any():
        outlines = shapely.segmentize(shapely.simplify(flat, slivers), shapely.length(flat) / 32)
        corners, area = shapely.get_coordinates(outlines, return_index=True)
        added = area[bridges(corners, part_of[area])]
    links = np.vstack([links, added]).astype(np.int64)
    lengths = straight_lengths_m(Sphere() if on_earth else Space(), centres, links)
    return AreaNetwork(Network(len(shapes), links, lengths), added)

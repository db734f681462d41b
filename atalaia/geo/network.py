"""A network: nodes, and the links along which distance is measured."""

from dataclasses import dataclass

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.geo.space import Space


@dataclass(frozen=True, eq=False)
class Network:
    """Each row of `links` joins two nodes, both ways. Nodes are numbered from 0 up to `size`.

    A length times `metres_a_unit` is in metres, or on a plain plane in the unit of that plane.

    SaTScan 10.3 keeps the length of the first path that reaches a node, even if it later finds a
    shorter one. A network that is not `shortest` does the same, so that SaTScan's jobs agree.
    """

    size: int
    links: Ints
    lengths: Floats
    metres_a_unit: float = 1.0
    shortest: bool = True


def straight_lengths_m(space: Space, xy: Floats, links: Ints) -> Floats:
    """The distance between the two points of each link, as the scan measures it."""
    points = space.embed(xy)
    apart = np.linalg.norm(points[links[:, 0]] - points[links[:, 1]], axis=1)
    return np.fromiter(map(space.radius_m, apart.tolist()), float, len(links))


def parts_of(size: int, links: Ints) -> Ints:
    """A number for each node, which it shares with the nodes that it can reach."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    graph = sparse.coo_array((np.ones(len(links), bool), (links[:, 0], links[:, 1])), (size, size))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


def bridges(points: Floats, part_of: Ints) -> Ints:
    """The pairs of points that join all parts into one, by the shortest straight lines.

    Those lines form a minimum spanning tree, whose edges are among those of the Delaunay triangles.

    >>> points = np.array([[0.0, 0], [1, 0], [5, 0], [9, 0], [11, 0]])
    >>> bridges(points, np.array([0, 0, 1, 1, 2])).tolist()
    [[3, 4], [1, 2]]
    """
    from scipy.cluster.hierarchy import DisjointSet
    from scipy.spatial import Delaunay

    if np.ptp(part_of) == 0:
        return np.zeros((0, 2), np.int64)
    if len(points) < 4:
        pairs = np.column_stack(np.triu_indices(len(points), 1))
    else:
        # QJ moves the points very slightly, so that points on one line also give triangles.
        corners = Delaunay(points - points.mean(axis=0), qhull_options="QJ").simplices
        pairs = np.sort(corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    pairs = np.unique(pairs[part_of[pairs[:, 0]] != part_of[pairs[:, 1]]], axis=0)
    apart = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    pairs = pairs[apart.argsort(kind="stable")].astype(np.int64)
    joined = DisjointSet(np.unique(part_of).tolist())
    return np.asarray(pairs[[joined.merge(*parts) for parts in part_of[pairs].tolist()]])

"""A network of streets, and the homes that are within a walk of a site along it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from atalaia.core.types import Floats, Ints

# Dijkstra's method gives a distance to every node. Sites are taken so many at a time that these
# fill about 16 MB.
_MOST_DISTANCES = 2_000_000


@dataclass(frozen=True, eq=False)
class Footings:
    """Where points join the streets. Those too far from any street are left out.

    Each `point` joins its `piece` at `along` from the piece's first node, after a walk of `off`.
    """

    point: Ints
    piece: Ints
    along: Floats
    off: Floats


@dataclass(frozen=True, eq=False)
class Streets:
    """Straight `pieces`, each a pair of `nodes`. All lengths are in the nodes' unit."""

    nodes: Floats
    pieces: Ints

    @classmethod
    def from_segments(cls, segments: Floats, tolerance: float) -> "Streets":
        """`segments` are pairs of points. They are joined wherever they meet or cross.

        A street that ends within `tolerance` of another meets it, since rounded coordinates seldom
        put the stem of a T exactly on its bar.
        """
        lines = np.asarray(shapely.linestrings(segments))
        tree = shapely.STRtree(lines)
        one, other = tree.query(lines, "crosses")
        crossings = shapely.intersection(lines[one[one < other]], lines[other[one < other]])
        corners = np.vstack([segments.reshape(-1, 2), shapely.get_coordinates(crossings)])
        # As complex numbers, pairs are sorted much faster than as rows.
        distinct = np.unique(corners[:, 0] + 1j * corners[:, 1])
        nodes = np.column_stack([distinct.real, distinct.imag])
        node, line = tree.query(np.asarray(shapely.points(nodes)), "dwithin", tolerance)
        start, step = segments[line, 0], segments[line, 1] - segments[line, 0]
        order = np.lexsort([((nodes[node] - start) * step).sum(axis=1), line])
        node, line = node[order], line[order]
        pairs = np.sort(np.column_stack([node[:-1], node[1:]])[line[:-1] == line[1:]], axis=1)
        codes = np.unique(pairs[:, 0] * len(nodes) + pairs[:, 1])
        return cls(nodes, np.column_stack(np.divmod(codes, len(nodes))))

    @cached_property
    def lengths(self) -> Floats:
        return np.asarray(np.linalg.norm(np.diff(self.nodes[self.pieces], axis=1)[:, 0], axis=1))

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(np.asarray(shapely.linestrings(self.nodes[self.pieces])))

    def footings(self, xy: Floats, farthest: float) -> Footings:
        """The nearest point of a street to each of these."""
        points = np.asarray(shapely.points(xy))
        (point, piece), off = self._tree.query_nearest(
            points, return_distance=True, all_matches=False
        )
        is_near = off <= farthest
        point, piece, off = point[is_near], piece[is_near], off[is_near]
        along = shapely.line_locate_point(self._tree.geometries[piece], points[point])
        return Footings(point, piece, along, off)

    def within(self, sites: Floats, homes: Floats, walk: float) -> tuple[Ints, Ints]:
        """The numbers of each site and home that are within a walk of each other.

        A walk goes straight to the nearest street, along the streets, and straight to the home.
        """
        # No walk is shorter than the straight line, so homes far from every site need no footing.
        near = np.flatnonzero(KDTree(sites).query(homes)[0] <= walk)
        starts, ends = self.footings(sites, walk), self.footings(homes[near], walk)
        graph, tree = self._graph_with(starts), KDTree(homes[near[ends.point]])
        found = [np.zeros((2, 0), np.int64)]
        size = max(_MOST_DISTANCES // graph.shape[0], 1)
        for first in range(0, len(starts.point), size):
            batch = np.arange(first, min(first + size, len(starts.point)))
            to_nodes = dijkstra(graph, indices=len(self.nodes) + batch, limit=walk)
            for at, distances in zip(batch.tolist(), to_nodes, strict=True):
                home = np.array(tree.query_ball_point(sites[starts.point[at]], walk), np.int64)
                piece, along = ends.piece[home], ends.along[home]
                by_either_end = np.minimum(
                    distances[self.pieces[piece, 0]] + along,
                    distances[self.pieces[piece, 1]] + self.lengths[piece] - along,
                )
                direct = starts.off[at] + np.abs(along - starts.along[at])
                walked = np.where(piece == starts.piece[at], direct, by_either_end) + ends.off[home]
                reached = near[ends.point[home[walked <= walk]]]
                found.append(np.stack([np.full(len(reached), starts.point[at]), reached]))
        site, home = np.hstack(found)
        return site, home

    def _graph_with(self, starts: Footings) -> sparse.csr_array:
        """Streets go both ways. Each start is a further node, which paths can only leave."""
        added = len(self.nodes) + np.arange(len(starts.point))
        rest = np.maximum(self.lengths[starts.piece] - starts.along, 0)
        origin = np.concatenate([*self.pieces.T, added, added])
        target = np.concatenate([*self.pieces.T[::-1], *self.pieces[starts.piece].T])
        lengths = np.concatenate(
            [self.lengths, self.lengths, starts.off + starts.along, starts.off + rest]
        )
        size = len(self.nodes) + len(added)
        # A length of 0 could be taken for no edge.
        return sparse.csr_array((np.maximum(lengths, 1e-12), (origin, target)), (size, size))

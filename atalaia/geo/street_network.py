"""The network of a scan along streets."""

import math
from dataclasses import dataclass

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.geo.network import Network, bridges, parts_of
from atalaia.geo.streets import Footings, Streets


@dataclass(frozen=True, eq=False)
class StreetNetwork:
    """`node_of` is each point's node, and `off` is its distance from the nearest street.

    `gaps` are the lengths of the straight links that were added where streets did not meet.
    """

    network: Network
    node_of: Ints
    off: Floats
    gaps: Floats


def street_network(streets: Streets, xy: Floats) -> StreetNetwork:
    """Join points, in the streets' own coordinates, to the nearest street by a straight link.

    A part of the streets that meets no other is joined to the nearest part. Otherwise a home beside
    a stray lane could be in no cluster with its neighbours.
    """
    places, node_of = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    count = len(places)
    footings = streets.footings(np.column_stack([places.real, places.imag]), math.inf)
    # The nodes are the places, then their feet on the streets, and then the streets' corners.
    along, along_lengths = _split(streets, footings, count)
    added = bridges(streets.nodes, parts_of(len(streets.nodes), streets.pieces))
    gaps = np.linalg.norm(streets.nodes[added[:, 0]] - streets.nodes[added[:, 1]], axis=1)
    doors = np.column_stack([footings.point, count + footings.point])
    links = np.vstack([doors, along, 2 * count + added])
    lengths = np.concatenate([footings.off, along_lengths, gaps])
    off = footings.off[footings.point.argsort()]
    return StreetNetwork(_without_bends(links, lengths, count), node_of, off[node_of], gaps)


def _split(streets: Streets, footings: Footings, count: int) -> tuple[Ints, Floats]:
    """The links along each piece of street: from its start, through its feet, to its end."""
    every = np.arange(len(streets.pieces))
    piece = np.concatenate([every, footings.piece, every])
    first, last = 2 * count + streets.pieces.T
    node = np.concatenate([first, count + footings.point, last])
    along = np.minimum(footings.along, streets.lengths[footings.piece])
    at = np.concatenate([np.zeros(len(every)), along, streets.lengths])
    order = np.lexsort([at, piece])
    follows = np.diff(piece[order]) == 0
    links = np.column_stack([node[order][:-1], node[order][1:]])
    return links[follows], np.diff(at[order])[follows]


def _without_bends(links: Ints, lengths: Floats, kept: int) -> Network:
    """Make one link of each run through mere bends, so that a search visits fewer nodes.

    The first `kept` nodes have one link each, and keep their numbers.
    """
    ends = links.ravel()
    at_bend = np.bincount(ends)[ends] == 2
    twins = np.flatnonzero(at_bend)[ends[at_bend].argsort(kind="stable")].reshape(-1, 2)
    run_of = parts_of(len(links), twins // 2)
    others = np.flatnonzero(~at_bend)
    outer = others[run_of[others // 2].argsort(kind="stable")].reshape(-1, 2)
    nodes, numbers = np.unique(ends[outer], return_inverse=True)
    assert nodes[kept - 1] == kept - 1
    runs = np.bincount(run_of, lengths)[run_of[outer[:, 0] // 2]]
    return Network(len(nodes), numbers.reshape(-1, 2).astype(np.int64), runs.astype(float))

"""Windows that hold the locations nearest to a centre along a network."""

import math
from collections.abc import Iterator

import numpy as np

from atalaia.scan.kernels.arrays import Chains, Frontier, Graph, Limits
from atalaia.scan.kernels.paths import order_by_path
from atalaia.scan.windows.family import ChainFamily, Extent, Terrain, room_for_chains


class NetworkReach(ChainFamily):
    """Of two locations at one distance, the one with the lesser id enters first, as in SaTScan."""

    def __init__(self, terrain: Terrain) -> None:
        super().__init__(terrain)
        network, links = terrain.numbered_links()
        nodes = max(len(terrain.xy), int(links.max(initial=0)) + 1)
        origins, targets = np.vstack([links, links[:, ::-1]]).T
        lengths = np.tile(network.lengths.astype(float), 2)
        order = np.lexsort([lengths, origins])
        # Junctions go before locations, so that links of no length cannot upset a tie.
        tie = np.concatenate([terrain.given, -1 - np.arange(nodes - len(terrain.xy))])
        self._graph = Graph(
            starts=origins[order].searchsorted(np.arange(nodes + 1)),
            targets=targets[order].astype(np.int64),
            lengths=lengths[order],
            tie=tie,
            people=terrain.sizes,
            shortest=network.shortest,
        )
        self._metres_a_unit = network.metres_a_unit
        self._most_length = (terrain.settings.max_radius_m or math.inf) / network.metres_a_unit

    def chains(self, first: int, stop: int, shape: int, most: int) -> Iterator[Chains]:
        graph, limits = self._graph, Limits(most, self._most_length, math.inf)
        nodes, waiting = len(graph.tie), len(graph.targets) + 1
        frontier = Frontier(
            reached=np.full(nodes, math.inf),
            touched=np.empty(nodes, np.int64),
            heap_nodes=np.empty(waiting, np.int64),
            heap_lengths=np.empty(waiting),
        )
        room = room_for_chains(stop - first, len(graph.people))
        while first < stop:
            count = order_by_path(first, stop, graph, limits, frontier, room)
            yield room._replace(edges=room.edges[: count + 1])
            first += count

    def path_m(self, extent: Extent) -> float:
        return extent.distance * self._metres_a_unit

"""The locations that a centre's windows can hold, in order of distance along a network."""

import math

from atalaia.core.compiler import helper, inline, kernel
from atalaia.scan.kernels.arrays import Chains, Frontier, Graph, Limits


@inline
def _precedes(graph: Graph, length: float, node: int, frontier: Frontier, at: int) -> bool:
    other = frontier.heap_lengths[at]
    return bool(
        length < other or (length == other and graph.tie[node] < graph.tie[frontier.heap_nodes[at]])
    )


@inline
def _push(graph: Graph, frontier: Frontier, size: int, length: float, node: int) -> None:
    """Add to a binary heap of `size` entries."""
    nodes, lengths = frontier.heap_nodes, frontier.heap_lengths
    at = size
    while at > 0 and _precedes(graph, length, node, frontier, (at - 1) // 2):
        parent = (at - 1) // 2
        nodes[at], lengths[at] = nodes[parent], lengths[parent]
        at = parent
    nodes[at], lengths[at] = node, length


@inline
def _drop_first(graph: Graph, frontier: Frontier, size: int) -> None:
    """Take the first entry from a heap, which leaves `size` entries."""
    nodes, lengths = frontier.heap_nodes, frontier.heap_lengths
    node, length = nodes[size], lengths[size]
    at, child = 0, 1
    while child < size:
        if child + 1 < size and not _precedes(
            graph, lengths[child], nodes[child], frontier, child + 1
        ):
            child += 1
        if _precedes(graph, length, node, frontier, child):
            break
        nodes[at], lengths[at] = nodes[child], lengths[child]
        at, child = child, 2 * child + 1
    nodes[at], lengths[at] = node, length


@helper
def _walk(
    centre: int, graph: Graph, limits: Limits, frontier: Frontier, chains: Chains, end: int
) -> int:
    """Dijkstra's method, until the window is full. Returns the new end of `chains.order`."""
    reached = frontier.reached
    reached[centre], frontier.touched[0] = 0.0, centre
    frontier.heap_nodes[0], frontier.heap_lengths[0] = centre, 0.0
    waiting, touched, people = 1, 1, 0
    while waiting:
        node, length = frontier.heap_nodes[0], frontier.heap_lengths[0]
        waiting -= 1
        _drop_first(graph, frontier, waiting)
        if length > reached[node]:
            continue
        if length > limits.distance:
            break
        if node < len(graph.people):
            people += graph.people[node]
            if people > limits.people:
                break
            chains.order[end], chains.distance[end] = node, length
            end += 1
        for link in range(graph.starts[node], graph.starts[node + 1]):
            target, further = graph.targets[link], length + graph.lengths[link]
            if reached[target] == math.inf:
                frontier.touched[touched] = target
                touched += 1
            elif not graph.shortest or further >= reached[target]:
                continue
            reached[target] = further
            _push(graph, frontier, waiting, further, target)
            waiting += 1
    for at in range(touched):
        reached[frontier.touched[at]] = math.inf
    return end


@kernel
def order_by_path(
    first: int, stop: int, graph: Graph, limits: Limits, frontier: Frontier, chains: Chains
) -> int:
    """Fill `chains` for these centres while there is room. Returns how many were filled."""
    for at in range(stop - first):
        start = chains.edges[at]
        if start + len(graph.people) > len(chains.order):
            return at
        chains.edges[at + 1] = _walk(first + at, graph, limits, frontier, chains, start)
    return stop - first

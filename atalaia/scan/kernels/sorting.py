"""Exact order within one segment of a centre's neighbours."""

from atalaia.core.compiler import helper, inline
from atalaia.core.types import Floats
from atalaia.scan.kernels.arrays import Indices, LocationTree, Neighbours

_SHORT = 24


@inline
def _insertion_sort(order: Indices, distance: Floats, tie: Indices, start: int, stop: int) -> None:
    for position in range(start + 1, stop):
        moving = order[position]
        far = distance[moving]
        while position > start:
            other = order[position - 1]
            if distance[other] < far or (distance[other] == far and tie[other] < tie[moving]):
                break
            order[position] = other
            position -= 1
        order[position] = moving


@helper
def _spread(near: Neighbours, tie: Indices, start: int, stop: int) -> None:
    """Distribute a long run over as many bins as it has members, again and again.

    Afterwards no location is more than `_SHORT` places from its own, however crowded the run.
    """
    order, bins, pending = near.order, near.spare_bins, near.pending
    pending[0], pending[1] = start, stop
    waiting = 2
    while waiting:
        waiting -= 2
        start, stop = pending[waiting], pending[waiting + 1]
        size = stop - start
        low = high = near.distance[order[start]]
        for position in range(start, stop):
            low = min(low, near.distance[order[position]])
            high = max(high, near.distance[order[position]])
        tied = low == high
        if tied:
            low = high = float(tie[order[start]])
            for position in range(start, stop):
                low, high = min(low, tie[order[position]]), max(high, tie[order[position]])
        for key in range(size + 1):
            bins[key] = 0
        for position in range(start, stop):
            location = near.spare[position] = order[position]
            value = tie[location] if tied else near.distance[location]
            near.keys[location] = int((value - low) / (high - low) * (size - 1))
            bins[near.keys[location]] += 1
        first = start
        for key in range(size):
            members = bins[key]
            if members > _SHORT:
                pending[waiting], pending[waiting + 1] = first, first + members
                waiting += 2
            bins[key] = first
            first += members
        for position in range(start, stop):
            location = near.spare[position]
            order[bins[near.keys[location]]] = location
            bins[near.keys[location]] += 1


@inline
def accumulate(near: Neighbours, region: LocationTree, start: int, stop: int) -> None:
    """Bring the running totals up to date between two positions."""
    people, cases = near.people[start], near.cases[start]
    order = near.order[start:stop]
    people_after, cases_after = near.people[start + 1 :], near.cases[start + 1 :]
    for step in range(len(order)):
        people += region.people[order[step]]
        cases += region.cases[order[step]]
        people_after[step], cases_after[step] = people, cases


@inline
def sort_between(near: Neighbours, region: LocationTree, start: int, stop: int) -> None:
    """Order by distance, and by coordinate on a tie."""
    if stop - start > _SHORT:
        _spread(near, region.tie, start, stop)
    _insertion_sort(near.order, near.distance, region.tie, start, stop)
    accumulate(near, region, start, stop)


@helper
def settle(near: Neighbours, region: LocationTree, segment: int) -> None:
    """Put a segment in exact order, if it is not yet."""
    if not near.settled[segment]:
        near.settled[segment] = True
        sort_between(near, region, int(near.cuts[segment]), int(near.cuts[segment + 1]))

"""The locations that one centre's windows can hold, roughly in order of distance.

Distances are straight lines, which on a sphere order locations as the great circle does.
"""

import math

import numpy as np

from atalaia.core.compiler import helper, inline, kernel
from atalaia.core.types import Floats
from atalaia.scan.kernels.arrays import Chains, Limits, LocationTree, Neighbours
from atalaia.scan.kernels.likelihood import MARGIN
from atalaia.scan.kernels.sorting import accumulate, settle, sort_between

_PER_BIN = 8

Point = tuple[float, float, float]


@inline
def next_centre(centres: Floats, at: int, reach: float) -> tuple[Point, float]:
    """A centre, and a distance from it that covers the disc of `reach` around the one before."""
    before = max(at - 1, 0)
    x, y, z = centres[at, 0], centres[at, 1], centres[at, 2]
    dx, dy, dz = x - centres[before, 0], y - centres[before, 1], z - centres[before, 2]
    return (x, y, z), reach + math.sqrt(dx * dx + dy * dy + dz * dz)


@inline
def _box_distances(region: LocationTree, node: int, centre: Point) -> tuple[float, float]:
    """Squared distances to the nearest and the farthest point of a node's box."""
    nearest = farthest = 0.0
    for axis, value in enumerate(centre):
        below, above = region.boxes[node, axis] - value, value - region.boxes[node, axis + 3]
        nearest += max(below, above, 0.0) ** 2
        farthest += min(below, above) ** 2
    return nearest, farthest


@inline
def _find_runs(
    near: Neighbours, region: LocationTree, centre: Point, reach: float
) -> tuple[int, int]:
    """List runs of locations that cover all within reach. Returns how many runs and locations."""
    limit = reach * reach * (1 + MARGIN)
    first_leaf = len(region.spans) // 2
    node, runs, found = 1, 0, 0
    while True:
        nearest, farthest = _box_distances(region, node, centre)
        if nearest <= limit:
            if farthest > limit and node < first_leaf:
                node *= 2
                continue
            start, stop = region.spans[node, 0], region.spans[node, 1]
            if runs == 0 or near.runs[runs - 1, 1] != start:
                near.runs[runs, 0] = start
                runs += 1
            near.runs[runs - 1, 1] = stop
            found += stop - start
        while node & 1:
            node >>= 1
        if node == 0:
            return runs, found
        node += 1


@helper
def _bin_by_distance(near: Neighbours, region: LocationTree, centre: Point, reach: float) -> int:
    """Counting sort on squared distance. Returns the number of bins, whose ends are in `bins`."""
    runs, found = _find_runs(near, region, centre, reach)
    count = found // _PER_BIN + 1
    scale = (count - 0.5) / max(reach * reach, 1e-200)
    bins, order = near.bins, near.order
    for key in range(count + 1):
        bins[key] = 0
    x0, y0, z0 = centre
    for run in range(runs):
        start, stop = near.runs[run, 0], near.runs[run, 1]
        x, y, z = region.x[start:stop], region.y[start:stop], region.z[start:stop]
        distance, keys = near.distance[start:stop], near.keys[start:stop]
        for i in range(len(x)):
            dx, dy, dz = x0 - x[i], y0 - y[i], z0 - z[i]
            far = distance[i] = math.sqrt(dx * dx + dy * dy + dz * dz)
            keys[i] = np.int32(far * far * scale if far <= reach else count)
        for i in range(len(keys)):
            bins[keys[i]] += 1
    first = 0
    for key in range(count + 1):
        bins[key], first = first, first + bins[key]
    for run in range(runs):
        start = near.runs[run, 0]
        keys = near.keys[start : near.runs[run, 1]]
        for i in range(len(keys)):
            position = bins[keys[i]]
            order[position] = start + i
            bins[keys[i]] = position + 1
    return count


@helper
def gather(
    near: Neighbours, region: LocationTree, centre: Point, limits: Limits, hint: float
) -> tuple[int, float]:
    """Fill `near` for a centre, given a distance beyond which no window of it grows.

    Returns the number of segments, and the distance of the location that would overfill
    the largest window (infinite if there is none).
    """
    whole = math.sqrt(_box_distances(region, 1, centre)[1])
    reach = min(min(hint, whole) * (1 + MARGIN), limits.distance)
    count = _bin_by_distance(near, region, centre, reach)
    accumulate(near, region, 0, int(near.bins[count - 1]))
    segments = start = 0
    for key in range(count):
        stop = int(near.bins[key])
        before, after = near.people[start], near.people[stop]
        if after <= limits.people and float(after - before) ** 2 <= limits.grain * before:
            near.cuts[segments + 1] = stop
            near.fewest[segments], near.most[segments] = before, after
            near.settled[segments] = False
            segments += stop > start
        else:
            sort_between(near, region, start, stop)
            for position in range(start + 1, stop + 1):
                if near.people[position] > limits.people:
                    return segments, near.distance[near.order[position - 1]]
                near.cuts[segments + 1] = position
                near.fewest[segments] = near.most[segments] = near.people[position]
                near.settled[segments] = True
                segments += 1
        start = stop
    return segments, math.inf


@inline
def settle_again(near: Neighbours, region: LocationTree, centre: Point, segment: int) -> None:
    """Put a segment in exact order, after another centre has used the working space."""
    if not near.settled[segment]:
        for location in near.order[near.cuts[segment] : near.cuts[segment + 1]]:
            dx, dy = centre[0] - region.x[location], centre[1] - region.y[location]
            dz = centre[2] - region.z[location]
            near.distance[location] = math.sqrt(dx * dx + dy * dy + dz * dz)
        settle(near, region, segment)


@kernel
def order_by_distance(
    centres: Floats,
    reach: float,
    near: Neighbours,
    region: LocationTree,
    limits: Limits,
    chains: Chains,
) -> tuple[int, float]:
    """Fill `chains` while there is room. Returns how many were filled, and the next `reach`.

    `reach` is a distance beyond which no window of the first centre grows.
    """
    for at in range(len(centres)):
        centre, hint = next_centre(centres, at, reach)
        start = chains.edges[at]
        if start + len(region.x) > len(chains.order):
            return at, hint
        segments, reach = gather(near, region, centre, limits, hint)
        for segment in range(segments):
            settle(near, region, segment)
        size = int(near.cuts[segments])
        for position in range(size):
            location = near.order[position]
            chains.order[start + position] = region.tie[location]
            chains.distance[start + position] = near.distance[location]
        chains.edges[at + 1] = start + size
    return len(centres), math.inf

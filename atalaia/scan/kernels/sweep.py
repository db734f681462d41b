"""The scan of a run of centres: the observed data and 1,024 replicates in one pass.

The replicates of a large city do not fit in the processor's cache. So the windows of a group of
neighbouring centres grow in turns, and each finds in the cache the rows that the last one fetched.
"""

import math

import numpy as np

from atalaia.core.compiler import helper, inline, kernel
from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import (
    Bits,
    CentreGroup,
    Limits,
    LocationTree,
    Neighbours,
    Replicates,
    SpatialSearch,
    ThresholdTable,
    Totals,
    Windows,
)
from atalaia.scan.kernels.counters import above, add_locations, location_count, window_count
from atalaia.scan.kernels.lanes import LANES, WORDS, any_set, lowest_bit, store, zeros
from atalaia.scan.kernels.likelihood import could_beat, llr
from atalaia.scan.kernels.neighbours import Point, gather, next_centre, settle_again
from atalaia.scan.kernels.observed import best_window
from atalaia.scan.kernels.thresholds import raise_thresholds

_LOCATIONS_A_TURN = 512


@inline
def _member(group: CentreGroup, at: int, shared: Neighbours) -> Neighbours:
    return Neighbours(
        group.order[at],
        shared.distance,
        shared.people,
        shared.cases,
        group.cuts[at],
        group.fewest[at],
        group.most[at],
        group.settled[at],
        shared.keys,
        shared.bins,
        shared.runs,
        shared.spare,
        shared.spare_bins,
        shared.pending,
    )


@inline
def _walk_back(
    centre: Point,
    near: Neighbours,
    region: LocationTree,
    replicates: Replicates,
    totals: Totals,
    ring: tuple[int, int],
    lane: int,
    cases: int,
    safe: int,
    best: float,
) -> float:
    """Try each window of a ring, from the largest down. Returns the replicate's best ratio.

    `cases` is the replicate's count in the ring's largest window.
    """
    for segment in range(ring[1] - 1, ring[0] - 1, -1):
        if cases <= safe:
            break
        promising = could_beat(float(cases), float(near.fewest[segment]), best, totals)
        if promising:
            settle_again(near, region, centre, segment)
        people = near.most[segment]
        for position in range(int(near.cuts[segment + 1]), int(near.cuts[segment]), -1):
            location = near.order[position - 1]
            if promising:
                if could_beat(float(cases), float(people), best, totals):
                    best = max(best, llr(float(cases), float(people), totals))
                people -= region.people[location]
            cases -= location_count(replicates, location, lane)
    return best


@helper
def _take_turn(
    centre: Point,
    near: Neighbours,
    counts: Bits,
    cursor: Ints,
    region: LocationTree,
    replicates: Replicates,
    totals: Totals,
    table: ThresholdTable,
    search: SpatialSearch,
    size: int,
    grain: float,
) -> None:
    """Grow the window by a ring of segments at a time, until it has `size` locations.

    A ring's windows are tried one by one only for the replicates that pass their threshold in it.
    """
    segments, first, level = cursor[0], cursor[1], cursor[2]
    while first < segments and near.cuts[first] < size:
        fewest = near.fewest[first]
        while fewest >= table.levels[level + 1]:
            level += 1
        allowance = int(table.slopes[level] * max(fewest - table.levels[level], 0))
        stop = first + 1
        ceiling = fewest + int(math.sqrt(grain * fewest))
        while stop < segments and near.fewest[stop] < ceiling:
            stop += 1
        ring = near.order[near.cuts[first] : near.cuts[stop]]
        add_locations(search, counts, table.digits, replicates, ring)
        flagged = above(search, counts, table.digits, level, allowance)
        if any_set(flagged):
            store(search.flagged, 0, flagged)
            for word in range(WORDS):
                bits = search.flagged[0, word]
                while bits:
                    lane = 64 * word + lowest_bit(bits)
                    bits &= bits - np.uint64(1)
                    cases = window_count(counts, table.digits, lane)
                    safe = table.safe[search.llr_bins[lane], level] + allowance
                    old = search.best[lane]
                    search.best[lane] = _walk_back(
                        centre,
                        near,
                        region,
                        replicates,
                        totals,
                        (first, stop),
                        lane,
                        cases,
                        safe,
                        old,
                    )
                    if search.best[lane] > old:
                        raise_thresholds(search, table, lane)
        first = stop
    cursor[1], cursor[2] = first, level


@kernel
def sweep(
    centres: Floats,
    shared: Neighbours,
    group: CentreGroup,
    region: LocationTree,
    limits: Limits,
    replicates: Replicates,
    totals: Totals,
    table: ThresholdTable,
    search: SpatialSearch,
    windows: Windows,
) -> None:
    """Raise `search.best` over these centres' windows, and fill `windows` unless it is empty.

    Replicates with no digits are none at all.
    """
    for lane in range(LANES):
        raise_thresholds(search, table, lane)
    reach = math.inf
    for first in range(0, len(centres), len(group.order)):
        count, largest = min(len(group.order), len(centres) - first), 0
        for member in range(count):
            at, near = first + member, _member(group, member, shared)
            centre, hint = next_centre(centres, at, reach)
            segments, reach = gather(near, region, centre, limits, hint)
            if len(windows.llr):
                ratio, size = best_window(near, region, segments, totals)
                windows.llr[at], windows.size[at] = ratio, size
                windows.distance[at] = near.distance[near.order[size - 1]] if size else 0.0
            for digit in range(group.counts.shape[1]):
                store(group.counts[member], digit, zeros())
            cursor = group.cursors[member]
            cursor[0], cursor[1], cursor[2] = segments, 0, 0
            largest = max(largest, int(near.cuts[segments]))
        for done in range(0, largest if replicates.most_digits else 0, _LOCATIONS_A_TURN):
            for member in range(count):
                _take_turn(
                    next_centre(centres, first + member, reach)[0],
                    _member(group, member, shared),
                    group.counts[member],
                    group.cursors[member],
                    region,
                    replicates,
                    totals,
                    table,
                    search,
                    done + _LOCATIONS_A_TURN,
                    limits.grain,
                )

"""The scan of a run of centres: the observed data and 1,024 replicates in one pass."""

import math

import numpy as np

from atalaia.core.compiler import helper, inline, kernel
from atalaia.core.types import Floats
from atalaia.scan.kernels.arrays import (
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
from atalaia.scan.kernels.neighbours import gather, next_centre
from atalaia.scan.kernels.observed import best_window
from atalaia.scan.kernels.sorting import settle
from atalaia.scan.kernels.thresholds import raise_thresholds


@inline
def _walk_back(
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
            settle(near, region, segment)
        for position in range(int(near.cuts[segment + 1]), int(near.cuts[segment]), -1):
            if promising and could_beat(float(cases), float(near.people[position]), best, totals):
                best = max(best, llr(float(cases), float(near.people[position]), totals))
            cases -= location_count(replicates, near.order[position - 1], lane)
    return best


@helper
def _run_replicates(
    near: Neighbours,
    region: LocationTree,
    replicates: Replicates,
    totals: Totals,
    table: ThresholdTable,
    search: SpatialSearch,
    segments: int,
    grain: float,
) -> None:
    """Grow the window by a ring of segments at a time.

    A ring's windows are tried one by one only for the replicates that pass their threshold in it.
    """
    for digit in range(len(search.counts)):
        store(search.counts, digit, zeros())
    first = level = 0
    while first < segments:
        fewest = near.fewest[first]
        while fewest >= table.levels[level + 1]:
            level += 1
        allowance = int(table.slopes[level] * max(fewest - table.levels[level], 0))
        stop = first + 1
        ceiling = fewest + int(math.sqrt(grain * fewest))
        while stop < segments and near.fewest[stop] < ceiling:
            stop += 1
        ring = near.order[near.cuts[first] : near.cuts[stop]]
        add_locations(search, table.digits, replicates, ring)
        flagged = above(search, table.digits, level, allowance)
        if any_set(flagged):
            store(search.flagged, 0, flagged)
            for word in range(WORDS):
                bits = search.flagged[0, word]
                while bits:
                    lane = 64 * word + lowest_bit(bits)
                    bits &= bits - np.uint64(1)
                    cases = window_count(search.counts, table.digits, lane)
                    safe = table.safe[search.llr_bins[lane], level] + allowance
                    old = search.best[lane]
                    search.best[lane] = _walk_back(
                        near, region, replicates, totals, (first, stop), lane, cases, safe, old
                    )
                    if search.best[lane] > old:
                        raise_thresholds(search, table, lane)
        first = stop


@kernel
def sweep(
    centres: Floats,
    near: Neighbours,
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
    for at in range(len(centres)):
        centre, hint = next_centre(centres, at, reach)
        segments, reach = gather(near, region, centre, limits, hint)
        if len(windows.llr):
            ratio, size = best_window(near, region, segments, totals)
            windows.llr[at], windows.size[at] = ratio, size
            windows.distance[at] = near.distance[near.order[size - 1]] if size else 0.0
        if replicates.most_digits:
            _run_replicates(near, region, replicates, totals, table, search, segments, limits.grain)

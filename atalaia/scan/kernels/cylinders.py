"""Space-time windows: a circle, over the intervals from `recent` up to `early`, counted backwards.

A circle grows by a ring of locations at a time. No circle that ends inside the ring has more cases
than the ring's largest circle, or less measure than its smallest. The ratio of those two numbers is
therefore an upper bound for the whole ring, and most rings need no closer look.
"""

import math

import numpy as np

from atalaia.core.compiler import helper, inline, kernel
from atalaia.core.types import Ints
from atalaia.scan.kernels.arrays import (
    BestCircles,
    Events,
    History,
    Indices,
    Limits,
    LocationTree,
    Neighbours,
    SpaceTimeSearch,
    ThresholdTable,
    Totals,
    WindowRules,
)
from atalaia.scan.kernels.likelihood import could_beat, llr
from atalaia.scan.kernels.neighbours import between, gather
from atalaia.scan.kernels.sorting import settle
from atalaia.scan.kernels.thresholds import LLR_BIN_WIDTH, LLR_BINS

# A ring is expected to add this many standard deviations to the longest window's cases.
_RING_WIDTH_SD = 1.0


@helper
def _order(
    near: Neighbours, region: LocationTree, centre: int, limits: Limits, hint: float
) -> tuple[int, float]:
    """Put a centre's largest window in exact order. Returns its size, and `gather`'s distance."""
    segments, reach = gather(near, region, centre, limits, hint)
    for segment in range(segments):
        settle(near, region, segment)
    return int(near.cuts[segments]), reach


@inline
def _ring_end(
    order: Indices, history: History, first: int, size: int, held: float
) -> tuple[int, float]:
    held += history.expected[order[first]]
    stop = first + 1
    ceiling = held + _RING_WIDTH_SD * math.sqrt(held)
    while stop < size and held + history.expected[order[stop]] <= ceiling:
        held += history.expected[order[stop]]
        stop += 1
    return stop, held


@inline
def _add(total: Ints, row: Ints) -> None:
    for at in range(len(row)):
        total[at] += row[at]


@inline
def _ratio(cases: int, measure: int, best: float, rules: WindowRules, totals: Totals) -> float:
    """The window's ratio, or 0 if it does not count or cannot beat `best`."""
    if cases < rules.min_cases or measure <= 0:
        return 0.0
    if not could_beat(float(cases), float(measure), best, totals):
        return 0.0
    expected = measure * totals.cases / totals.people
    outside = 1.0 if rules.against_expected else (totals.cases - cases) / (totals.cases - expected)
    if cases < rules.min_risk * expected * outside * (1 - 1e-12):
        return 0.0
    return llr(float(cases), float(measure), totals)


@helper
def _raise_best(search: SpaceTimeSearch, table: ThresholdTable, lane: int, ratio: float) -> None:
    old = search.best[lane]
    search.best[lane] = ratio
    llr_bin = min(int(ratio / LLR_BIN_WIDTH), LLR_BINS - 1)
    if llr_bin != int(old / LLR_BIN_WIDTH):
        for level in range(table.safe.shape[1]):
            search.thresholds[level, lane] = table.safe[llr_bin, level]


@helper
def _walk_back(
    ring: Indices,
    window: tuple[int, int],
    lane: int,
    safe: int,
    history: History,
    events: Events,
    search: SpaceTimeSearch,
    rules: WindowRules,
    totals: Totals,
) -> float:
    """Try each circle of the ring in one window of time. Returns the replicate's best ratio."""
    recent, early = window
    lanes = len(search.best)
    best = search.best[lane]
    cases = int(search.sums[early, lane] - search.sums[recent, lane])
    measure = search.outer[early] - search.outer[recent]
    for position in range(len(ring) - 1, -1, -1):
        if cases <= safe:
            break
        best = max(best, _ratio(cases, measure, best, rules, totals))
        location = int(ring[position])
        measure -= history.measure[location, early] - history.measure[location, recent]
        cell = location * lanes + lane
        for event in range(events.starts[cell], events.starts[cell + 1]):
            if recent * lanes <= events.slots[event] < early * lanes:
                cases -= events.cases[event]
    return float(best)


@helper
def _run_ring(
    ring: Indices,
    history: History,
    events: Events,
    search: SpaceTimeSearch,
    table: ThresholdTable,
    rules: WindowRules,
    totals: Totals,
) -> None:
    lanes = len(search.best)
    depth = len(search.outer) - 1
    counts = search.counts
    for position in range(len(ring)):
        location = int(ring[position])
        _add(search.outer, history.measure[location])
        if position == 0:
            for at in range(depth + 1):
                search.inner[at] = search.outer[at]
        first, stop = events.starts[location * lanes], events.starts[(location + 1) * lanes]
        slots, cases = events.slots[first:stop], events.cases[first:stop]
        for event in range(len(slots)):
            counts[slots[event]] += cases[event]
    for back in range(depth):
        before, after = search.sums[back], search.sums[back + 1]
        own = counts[back * lanes :]
        for lane in range(lanes):
            after[lane] = before[lane] + own[lane]
    for recent in range(rules.ends):
        before = search.sums[recent]
        level = 0
        for early in range(recent + rules.shortest, min(recent + rules.longest, depth) + 1):
            least = search.inner[early] - search.inner[recent]
            while least >= table.levels[level + 1]:
                level += 1
            allowance = int(table.slopes[level] * max(least - table.levels[level], 0))
            after = search.sums[early]
            thresholds = search.thresholds[level]
            narrow = np.int32(allowance)  # in 32 bits, the processor compares many lanes at once
            flagged = False
            for lane in range(lanes):
                flagged |= bool(np.int32(after[lane] - before[lane] - thresholds[lane]) > narrow)
            for lane in range(lanes if flagged else 0):
                safe = max(thresholds[lane] + allowance, rules.min_cases - 1)
                if after[lane] - before[lane] > safe:
                    ratio = _walk_back(
                        ring, (recent, early), lane, safe, history, events, search, rules, totals
                    )
                    _raise_best(search, table, lane, ratio)


@kernel
def sweep_replicates(
    first: int,
    stop: int,
    near: Neighbours,
    region: LocationTree,
    limits: Limits,
    history: History,
    events: Events,
    search: SpaceTimeSearch,
    table: ThresholdTable,
    rules: WindowRules,
    totals: Totals,
) -> None:
    """Raise `search.best` over these centres' windows."""
    reach = math.inf
    for centre in range(first, stop):
        hint = reach + between(region, centre, max(centre - 1, 0))
        size, reach = _order(near, region, centre, limits, hint)
        for slot in range(len(search.counts)):
            search.counts[slot] = 0
        for at in range(len(search.outer)):
            search.outer[at] = 0
        start, held = 0, 0.0
        while start < size:
            end, held = _ring_end(near.order, history, start, size, held)
            _run_ring(near.order[start:end], history, events, search, table, rules, totals)
            start = end


@kernel
def observe(
    centre: int,
    hint: float,
    near: Neighbours,
    region: LocationTree,
    limits: Limits,
    history: History,
    circles: BestCircles,
    rules: WindowRules,
    totals: Totals,
) -> float:
    """Update `circles` with one centre's observed windows. Returns `gather`'s distance."""
    size, reach = _order(near, region, centre, limits, hint)
    cases, measure, rim = circles.totals[0], circles.totals[1], circles.totals[2]
    depth = len(cases) - 1
    start, held = 0, 0.0
    while start < size:
        end, held = _ring_end(near.order, history, start, size, held)
        for position in range(start, end):
            _add(rim, history.cases[near.order[position]])
        for recent in range(rules.ends):
            ratios = circles.llr[recent]
            for length in range(rules.shortest, min(rules.longest, depth - recent) + 1):
                early = recent + length
                most, among = rim[early] - rim[recent], measure[early] - measure[recent]
                if most < rules.min_cases or (
                    among > 0 and not could_beat(float(most), float(among), ratios[length], totals)
                ):
                    continue
                count = cases[early] - cases[recent]
                for position in range(start, end):
                    at = near.order[position]
                    count += history.cases[at, early] - history.cases[at, recent]
                    among += history.measure[at, early] - history.measure[at, recent]
                    ratio = _ratio(count, among, ratios[length], rules, totals)
                    if ratio > ratios[length]:
                        ratios[length], circles.size[recent, length] = ratio, position + 1
        for position in range(start, end):
            _add(measure, history.measure[near.order[position]])
        for at in range(depth + 1):
            cases[at] = rim[at]
        start = end
    return reach

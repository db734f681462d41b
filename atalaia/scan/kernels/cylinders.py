"""Windows along a chain, over the intervals from `recent` up to `early`, counted backwards.

A window grows by a ring of locations at a time. No window that ends inside the ring has more cases
than the ring's largest window, or less measure than its smallest. The ratio of those two numbers is
therefore an upper bound for the whole ring, and most rings need no closer look.
"""

import numpy as np

from atalaia.core.compiler import helper, inline, kernel
from atalaia.core.types import Ints
from atalaia.scan.kernels.arrays import (
    BestWindows,
    Chains,
    Direction,
    Events,
    History,
    Indices,
    SpaceTimeSearch,
    SpanRules,
    ThresholdTable,
    Totals,
)
from atalaia.scan.kernels.likelihood import could_beat, is_extreme, llr
from atalaia.scan.kernels.rings import add_events, add_row, cumulate, lane_cases, ring_end
from atalaia.scan.kernels.thresholds import LLR_BIN_WIDTH, LLR_BINS

# A ring is expected to add this many standard deviations to the longest window's cases.
_RING_WIDTH_SD = 1.0


@inline
def _ratio(cases: int, measure: int, best: float, direction: Direction, totals: Totals) -> float:
    """The window's ratio, or 0 if it does not count or cannot beat `best`."""
    if cases < direction.min_cases or measure <= 0:
        return 0.0
    if not could_beat(float(cases), float(measure), best, totals):
        return 0.0
    if not is_extreme(float(cases), float(measure), totals, direction):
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
    direction: Direction,
    totals: Totals,
) -> float:
    """Try each window of the ring in one span of time. Returns the replicate's best ratio."""
    recent, early = window
    lanes = len(search.best)
    best = search.best[lane]
    cases = int(search.sums[early, lane] - search.sums[recent, lane])
    measure = search.outer[early] - search.outer[recent]
    for position in range(len(ring) - 1, -1, -1):
        if cases <= safe:
            break
        best = max(best, _ratio(cases, measure, best, direction, totals))
        location = int(ring[position])
        measure -= history.measure[location, early] - history.measure[location, recent]
        cases -= lane_cases(events, location, lane, lanes, recent, early)
    return float(best)


@helper
def _run_ring(
    ring: Indices,
    history: History,
    events: Events,
    search: SpaceTimeSearch,
    table: ThresholdTable,
    rules: SpanRules,
    direction: Direction,
    totals: Totals,
) -> None:
    lanes = len(search.best)
    depth = len(search.outer) - 1
    for position in range(len(ring)):
        location = int(ring[position])
        add_row(search.outer, history.measure[location])
        if position == 0:
            for at in range(depth + 1):
                search.inner[at] = search.outer[at]
        add_events(search.counts, events, location, lanes)
    cumulate(search.counts, search.sums)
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
                safe = max(thresholds[lane] + allowance, direction.min_cases - 1)
                if after[lane] - before[lane] > safe:
                    ratio = _walk_back(
                        ring,
                        (recent, early),
                        lane,
                        safe,
                        history,
                        events,
                        search,
                        direction,
                        totals,
                    )
                    _raise_best(search, table, lane, ratio)


@kernel
def sweep_replicates(
    chains: Chains,
    history: History,
    events: Events,
    search: SpaceTimeSearch,
    table: ThresholdTable,
    rules: SpanRules,
    direction: Direction,
    totals: Totals,
) -> None:
    """Raise `search.best` over these chains' windows."""
    for chain in range(len(chains.edges) - 1):
        order = chains.order[chains.edges[chain] : chains.edges[chain + 1]]
        for slot in range(len(search.counts)):
            search.counts[slot] = 0
        for at in range(len(search.outer)):
            search.outer[at] = 0
        start, held = 0, 0.0
        while start < len(order):
            end, held = ring_end(order, history.expected, start, held, _RING_WIDTH_SD)
            _run_ring(order[start:end], history, events, search, table, rules, direction, totals)
            start = end


@kernel
def observe(
    chains: Chains,
    history: History,
    found: BestWindows,
    working: Ints,
    rules: SpanRules,
    direction: Direction,
    totals: Totals,
) -> None:
    """Raise `found` over the observed windows. `working` has three rows like those of `history`."""
    cases, measure, rim = working[0], working[1], working[2]
    depth = len(cases) - 1
    for chain in range(len(chains.edges) - 1):
        order = chains.order[chains.edges[chain] : chains.edges[chain + 1]]
        for at in range(depth + 1):
            cases[at] = measure[at] = rim[at] = 0
        start, held = 0, 0.0
        while start < len(order):
            end, held = ring_end(order, history.expected, start, held, _RING_WIDTH_SD)
            for position in range(start, end):
                add_row(rim, history.cases[order[position]])
            for recent in range(rules.ends):
                ratios, sizes = found.llr[chain, recent], found.size[chain, recent]
                for length in range(rules.shortest, min(rules.longest, depth - recent) + 1):
                    early = recent + length
                    most, among = rim[early] - rim[recent], measure[early] - measure[recent]
                    if most < direction.min_cases or (
                        among > 0
                        and not could_beat(float(most), float(among), ratios[length], totals)
                    ):
                        continue
                    count = cases[early] - cases[recent]
                    for position in range(start, end):
                        at = order[position]
                        count += history.cases[at, early] - history.cases[at, recent]
                        among += history.measure[at, early] - history.measure[at, recent]
                        ratio = _ratio(count, among, ratios[length], direction, totals)
                        if ratio > ratios[length]:
                            ratios[length], sizes[length] = ratio, position + 1
            for position in range(start, end):
                add_row(measure, history.measure[order[position]])
            for at in range(depth + 1):
                cases[at] = rim[at]
            start = end

"""Space-time windows: a circle, over the intervals from `recent` up to `early`, counted backwards.

A circle grows a ring of locations at a time. Its count at the ring's rim, against its measure at
the ring's first location, bounds every window within, so few rings are looked at closely.
"""

import math

import numpy as np

from atalaia.core.compiler import helper, inline, kernel
from atalaia.core.types import Ints
from atalaia.scan.kernels.arrays import (
    Bests,
    Contest,
    Events,
    History,
    Indices,
    Ladder,
    Limits,
    LocationTree,
    Neighbours,
    Rules,
    Totals,
)
from atalaia.scan.kernels.bars import GRADE_STEP, GRADES
from atalaia.scan.kernels.likelihood import could_beat, llr
from atalaia.scan.kernels.neighbours import between, gather
from atalaia.scan.kernels.sorting import settle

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
    held += history.bulk[order[first]]
    stop, ceiling = first + 1, held + _RING_WIDTH_SD * math.sqrt(held)
    while stop < size and held + history.bulk[order[stop]] <= ceiling:
        held += history.bulk[order[stop]]
        stop += 1
    return stop, held


@inline
def _add(total: Ints, row: Ints) -> None:
    for at in range(len(row)):
        total[at] += row[at]


@inline
def _ratio(cases: int, measure: int, best: float, rules: Rules, totals: Totals) -> float:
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
def _raise_best(contest: Contest, ladder: Ladder, lane: int, ratio: float) -> None:
    old, contest.best[lane] = contest.best[lane], ratio
    grade = min(int(ratio / GRADE_STEP), GRADES - 1)
    if grade != int(old / GRADE_STEP):
        for level in range(ladder.safe.shape[1]):
            contest.bars[level, lane] = ladder.safe[grade, level]


@helper
def _walk_back(
    ring: Indices,
    window: tuple[int, int],
    lane: int,
    safe: int,
    history: History,
    events: Events,
    contest: Contest,
    rules: Rules,
    totals: Totals,
) -> float:
    """One replicate's best ratio, after this window of time over each circle of the ring."""
    (recent, early), lanes, best = window, len(contest.best), contest.best[lane]
    cases = int(contest.sums[early, lane] - contest.sums[recent, lane])
    measure = contest.rim[early] - contest.rim[recent]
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
    contest: Contest,
    ladder: Ladder,
    rules: Rules,
    totals: Totals,
) -> None:
    lanes, depth, counts = len(contest.best), len(contest.rim) - 1, contest.counts
    for position in range(len(ring)):
        location = int(ring[position])
        _add(contest.rim, history.measure[location])
        if position == 0:
            for at in range(depth + 1):
                contest.core[at] = contest.rim[at]
        first, stop = events.starts[location * lanes], events.starts[(location + 1) * lanes]
        slots, cases = events.slots[first:stop], events.cases[first:stop]
        for event in range(len(slots)):
            counts[slots[event]] += cases[event]
    for back in range(depth):
        before, after, own = contest.sums[back], contest.sums[back + 1], counts[back * lanes :]
        for lane in range(lanes):
            after[lane] = before[lane] + own[lane]
    for recent in range(rules.ends):
        before, level = contest.sums[recent], 0
        for early in range(recent + rules.shortest, min(recent + rules.longest, depth) + 1):
            least = contest.core[early] - contest.core[recent]
            while least >= ladder.levels[level + 1]:
                level += 1
            lift = int(ladder.slopes[level] * max(least - ladder.levels[level], 0))
            after, bars = contest.sums[early], contest.bars[level]
            narrow, flagged = np.int32(lift), False  # in 32 bits, many lanes go at once
            for lane in range(lanes):
                flagged |= bool(np.int32(after[lane] - before[lane] - bars[lane]) > narrow)
            for lane in range(lanes if flagged else 0):
                safe = max(bars[lane] + lift, rules.min_cases - 1)
                if after[lane] - before[lane] > safe:
                    ratio = _walk_back(
                        ring, (recent, early), lane, safe, history, events, contest, rules, totals
                    )
                    _raise_best(contest, ladder, lane, ratio)


@kernel
def sweep_replicates(
    first: int,
    stop: int,
    near: Neighbours,
    region: LocationTree,
    limits: Limits,
    history: History,
    events: Events,
    contest: Contest,
    ladder: Ladder,
    rules: Rules,
    totals: Totals,
) -> None:
    """Raise `contest.best` over these centres' windows."""
    reach = math.inf
    for centre in range(first, stop):
        hint = reach + between(region, centre, max(centre - 1, 0))
        size, reach = _order(near, region, centre, limits, hint)
        for slot in range(len(contest.counts)):
            contest.counts[slot] = 0
        for at in range(len(contest.rim)):
            contest.rim[at] = 0
        start, held = 0, 0.0
        while start < size:
            end, held = _ring_end(near.order, history, start, size, held)
            _run_ring(near.order[start:end], history, events, contest, ladder, rules, totals)
            start = end


@kernel
def observe(
    centre: int,
    hint: float,
    near: Neighbours,
    region: LocationTree,
    limits: Limits,
    history: History,
    bests: Bests,
    rules: Rules,
    totals: Totals,
) -> float:
    """Raise `bests` over one centre's observed windows. Returns `gather`'s distance."""
    size, reach = _order(near, region, centre, limits, hint)
    cases, measure, rim = bests.totals[0], bests.totals[1], bests.totals[2]
    start, held, depth = 0, 0.0, len(cases) - 1
    while start < size:
        end, held = _ring_end(near.order, history, start, size, held)
        for position in range(start, end):
            _add(rim, history.cases[near.order[position]])
        for recent in range(rules.ends):
            ratios = bests.llr[recent]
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
                        ratios[length], bests.size[recent, length] = ratio, position + 1
        for position in range(start, end):
            _add(measure, history.measure[near.order[position]])
        for at in range(depth + 1):
            cases[at] = rim[at]
        start = end
    return reach

"""Replicates of any scan of counts: low rates, strata of time, and several data sets.

As in `cylinders.py`, a window grows by a ring at a time. One table of thresholds cannot serve
these scans, so each ring gets an upper bound on its ratio from `bounds.py` instead. For high rates
that bound takes the ring's most cases with its least measure, and for low rates the reverse.
"""

import math

import numpy as np

from atalaia.core.compiler import helper, inline, kernel
from atalaia.scan.kernels.arrays import (
    BoundedState,
    Chains,
    Direction,
    Events,
    Indices,
    SetHistory,
    SpanRules,
    Totals,
)
from atalaia.scan.kernels.bounds import add_bounds
from atalaia.scan.kernels.likelihood import excess, is_extreme, two_sided
from atalaia.scan.kernels.rings import add_events, add_row, cumulate, lane_cases, ring_end

_RING_WIDTH_SD = 0.6
# The bounds are in single precision, so they are compared with a little less than the best ratio.
BAR_SHARE = 0.999

Span = tuple[int, int]


@inline
def _totals(history: SetHistory, part: int, span: Span) -> Totals:
    recent, early = span if history.stratified else (0, history.cases.shape[1] - 1)
    cases, people = history.cases[part], history.people[part]
    return Totals(cases[early] - cases[recent], people[early] - people[recent], history.bernoulli)


@helper
def _ratio(state: BoundedState, history: SetHistory, span: Span, direction: Direction) -> float:
    """The ratio of the window that is being walked."""
    ratio = counted = 0.0
    for part in range(len(state.walked)):
        cases, people = state.walked[part, 0], state.walked[part, 1]
        totals = _totals(history, part, span)
        if people <= 0:
            continue
        side = direction.sign * excess(cases, people, totals)
        if side > 0 and is_extreme(cases, people, totals, direction):
            ratio += two_sided(cases, people, totals)
            counted += cases
        elif side < 0 and history.adjusting:
            ratio -= two_sided(cases, people, totals)
            counted += cases
    return ratio if counted >= direction.min_cases else 0.0


@helper
def _hope(state: BoundedState, history: SetHistory, span: Span, sign: int) -> float:
    """No window that the walk has still to reach has a greater ratio than this."""
    ratio = 0.0
    for part in range(len(state.walked)):
        cases, people = state.walked[part, 0], state.walked[part, 2]
        totals = _totals(history, part, span)
        if totals.bernoulli:
            people = min(max(people, cases), cases + totals.people - totals.cases)
        if totals.people > 0 and sign * excess(cases, people, totals) > 0:
            inside = 0 < people < totals.people
            ratio += two_sided(cases, people, totals) if inside else math.inf
    return ratio


@helper
def _walk(
    ring: Indices,
    span: Span,
    lane: int,
    history: SetHistory,
    events: Events,
    state: BoundedState,
    direction: Direction,
) -> None:
    """Try a ring's windows for one replicate: inwards for high rates, and outwards for low.

    Each step that keeps the cases improves the ratio, so only the last of such steps is tried.
    """
    recent, early = span
    sign, lanes, walked = direction.sign, len(state.best), state.walked
    depth = state.outer.shape[1] - 1
    start, end = (state.outer, state.inner) if sign > 0 else (state.inner, state.outer)
    for part in range(len(walked)):
        sums = state.sums[part * depth :]
        walked[part, 0] = sums[early, lane] - sums[recent, lane]
        walked[part, 1] = start[part, early] - start[part, recent]
        walked[part, 2] = end[part, early] - end[part, recent]
    best, changed = state.best[lane], True
    for step in range(1, len(ring) + 1):
        if changed and len(ring) > 1 and _hope(state, history, span, sign) <= best:
            break
        if step == len(ring):
            best = max(best, _ratio(state, history, span, direction))
            break
        location = int(ring[len(ring) - step if sign > 0 else step])
        changed = False
        for part in range(len(walked)):
            slot = part * depth
            cases = lane_cases(events, location, lane, lanes, slot + recent, slot + early)
            if cases and not changed:
                best, changed = max(best, _ratio(state, history, span, direction)), True
            walked[part, 0] -= sign * cases
        for part in range(len(walked)):
            measure = history.measure[location, part]
            walked[part, 1] -= sign * (measure[early] - measure[recent])
    state.best[lane], state.bars[lane] = best, best * BAR_SHARE


@helper
def _run_span(
    ring: Indices,
    span: Span,
    history: SetHistory,
    events: Events,
    state: BoundedState,
    direction: Direction,
) -> None:
    recent, early = span
    bounds, bars = state.bounds, state.bars
    depth = state.outer.shape[1] - 1
    measure = state.inner if direction.sign > 0 else state.outer
    for lane in range(len(bounds)):
        bounds[lane] = np.float32(0)
    for part in range(len(measure)):
        totals = _totals(history, part, span)
        if totals.cases > 0:
            after, before = state.sums[part * depth + early], state.sums[part * depth + recent]
            people = measure[part, early] - measure[part, recent]
            add_bounds(bounds, after, before, people, totals, direction.sign)
    flagged = False
    for lane in range(len(bounds)):
        flagged |= bool(bounds[lane] > bars[lane])
    for lane in range(len(bounds) if flagged else 0):
        if bounds[lane] > bars[lane]:
            _walk(ring, span, lane, history, events, state, direction)


@kernel
def sweep_with_bounds(
    chains: Chains,
    history: SetHistory,
    events: Events,
    state: BoundedState,
    rules: SpanRules,
    direction: Direction,
) -> None:
    """Raise `state.best` over these chains' windows."""
    lanes = len(state.best)
    parts, depth = state.outer.shape[0], state.outer.shape[1] - 1
    for chain in range(len(chains.edges) - 1):
        order = chains.order[chains.edges[chain] : chains.edges[chain + 1]]
        for slot in range(len(state.counts)):
            state.counts[slot] = 0
        for part in range(parts):
            for at in range(depth + 1):
                state.outer[part, at] = 0
        start, held, counted = 0, 0.0, 0
        while start < len(order):
            end, held = ring_end(order, history.expected, start, held, _RING_WIDTH_SD)
            for position in range(start, end):
                for part in range(parts):
                    add_row(state.outer[part], history.measure[order[position], part])
                    for at in range(depth + 1 if position == start else 0):
                        state.inner[part, at] = state.outer[part, at]
            while counted < (end if direction.sign > 0 else start + 1):
                add_events(state.counts, events, int(order[counted]), lanes)
                counted += 1
            cumulate(state.counts, state.sums)
            for recent in range(rules.ends):
                for early in range(recent + rules.shortest, min(recent + rules.longest, depth) + 1):
                    _run_span(order[start:end], (recent, early), history, events, state, direction)
            start = end

"""The most likely connected set among each centre's nearest locations, by branch and bound.

Forget for a moment that a window must be connected. The ratio is convex, so the best way to enlarge
a window is then to add locations in order of their rate, and to stop somewhere (Neill 2012,
doi:10.1111/j.1467-9868.2011.01014.x). If no such set beats the best ratio, no connected one does.
"""

import math

import numpy as np

from atalaia.core.compiler import helper, inline, kernel
from atalaia.scan.kernels.arrays import Bits, Branches, Direction, SpanCounts, Totals, Vicinities
from atalaia.scan.kernels.lanes import lowest_bit
from atalaia.scan.kernels.likelihood import MARGIN, could_beat, excess, is_extreme, two_sided

_NONE, _ONE = np.uint64(0), np.uint64(1)


@inline
def _bit(member: int) -> np.uint64:
    return _ONE << np.uint64(member)


@helper
def _ratio_above(cases: float, people: float, best: float, totals: Totals, sign: int) -> float:
    """The window's ratio, or 0 if it does not beat `best`."""
    if people <= 0 or sign * excess(cases, people, totals) <= 0:
        return 0.0
    if sign > 0 and not could_beat(cases, people, best, totals):
        return 0.0
    ratio = two_sided(cases, people, totals)
    return ratio if ratio > best * (1 + MARGIN / 1000) else 0.0


@inline
def _touching(links: Bits, members: np.uint64) -> np.uint64:
    found = _NONE
    while members:
        found |= links[lowest_bit(members)]
        members &= members - _ONE
    return found


@inline
def _reachable(links: Bits, chosen: np.uint64, free: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Of the free members, those that touch the chosen, and all that can be joined to them."""
    beside = reached = newest = _touching(links, chosen) & free
    while newest:
        newest = _touching(links, newest) & free & ~reached
        reached |= newest
    return beside, reached


@helper
def _search(
    centre: int,
    span: int,
    near: Vicinities,
    counts: SpanCounts,
    work: Branches,
    direction: Direction,
    budget: int,
) -> int:
    """Raise `work.best` over one centre's windows. Returns what is left of the budget."""
    members, links, sign = near.members[centre], near.links[centre], direction.sign
    cases, people, allowed = counts.cases[span], counts.people[span], counts.allowed[span]
    totals = Totals(counts.totals[span, 0], counts.totals[span, 1], counts.bernoulli)
    free, count = _NONE, 0
    for member in range(1, len(members)):
        location = members[member]
        if location >= 0 and allowed[location]:
            free |= _bit(member)
            rate = sign * cases[location] / people[location] if people[location] > 0 else -math.inf
            at = count
            while at > 0 and work.rates[at - 1] < rate:
                work.rates[at], work.ranked[at] = work.rates[at - 1], work.ranked[at - 1]
                at -= 1
            work.rates[at], work.ranked[at] = rate, member
            count += 1
    masks, sums = work.masks, work.sums
    masks[0, 0], masks[0, 1] = _ONE, free
    sums[0, 0], sums[0, 1], sums[0, 2] = cases[centre], people[centre], near.sizes[centre]
    waiting, is_new = 1, True
    while waiting and budget > 0:
        budget -= 1
        top = waiting - 1
        chosen, held, among = masks[top, 0], sums[top, 0], sums[top, 1]
        if sums[top, 2] > near.most:
            waiting, is_new = top, False
            continue
        ratio = _ratio_above(held, among, work.best[0], totals, sign) if is_new else 0.0
        if ratio and held >= direction.min_cases and is_extreme(held, among, totals, direction):
            work.best[0], work.chosen[0] = ratio, chosen
            work.where[0], work.where[1] = span, centre
        beside, free = _reachable(links, chosen, masks[top, 1])
        # A limit on the cases or the risk may have refused this window, and yet admit a larger one.
        promising = bool(beside) and _ratio_above(held, among, work.best[0], totals, sign) > 0
        pick = -1
        for member in work.ranked[:count]:
            if free & _bit(member):
                if pick < 0 and beside & _bit(member):
                    pick = member
                held, among = held + cases[members[member]], among + people[members[member]]
                promising = promising or _ratio_above(held, among, work.best[0], totals, sign) > 0
                if promising and pick >= 0:
                    break
        is_new = promising
        if not promising:
            waiting = top
            continue
        # The branch stays, without the member. A new branch above it has the member.
        location = members[pick]
        masks[top, 1] = masks[waiting, 1] = free & ~_bit(pick)
        masks[waiting, 0] = chosen | _bit(pick)
        sums[waiting, 0] = sums[top, 0] + cases[location]
        sums[waiting, 1] = sums[top, 1] + people[location]
        sums[waiting, 2] = sums[top, 2] + near.sizes[location]
        waiting += 1
    return budget


@kernel
def best_connected(
    near: Vicinities, counts: SpanCounts, work: Branches, direction: Direction, budget: int
) -> int:
    """Raise `work.best` over all windows. Returns what is left of the budget of branches.

    If nothing is left, the search has not finished. A centre's first branch is free.
    """
    for span in range(len(counts.cases)):
        for centre in range(len(near.members)):
            if budget > 0 and counts.allowed[span, centre] and counts.totals[span, 0] > 0:
                budget = _search(centre, span, near, counts, work, direction, budget + 1)
    return budget

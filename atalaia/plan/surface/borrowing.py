"""How a place borrows from its neighbours and from earlier weeks.

A place's relative risk is built in steps, from the longest memory to the shortest. At each memory
the neighbours come first, and then the place itself. A step compares the cases with what all the
earlier steps would expect:

    step = (cases + strength) / (expected + strength)

This is the mean of a gamma-Poisson model whose prior is worth `strength` cases, so a step with few
cases stays near 1. The relative risk is the product of the steps, each raised to a weight. The
weights are those that would have predicted the region's own past weeks best.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from atalaia.core.types import Floats
from atalaia.plan.surface.model import WeeklyCounts

HALF_LIVES_WEEKS = (26, 3, 0.7)
NEAR_NEIGHBOURS, FAR_NEIGHBOURS = 6, 36
# Every weight starts at this. It is below 1 because the memories count the same weeks again. The
# past moves a weight away from it as it would move a normal prior with this precision.
USUAL_WEIGHT, _PRIOR_PRECISION = 0.7, 20.0
_LESSON_WEEKS, _LESSON_HALF_LIFE_WEEKS = 156, 104
_NEWTON_STEPS = 4


@dataclass(frozen=True, eq=False)
class Borrowing:
    """Row t of `relative` is the relative risk for week t + 1, from the weeks up to t.

    The weights are learnt from all the weeks, so only the last row is a true forecast.
    `information` is about how many cases each of those rests on. A greater `fit` is better.
    """

    relative: Floats
    information: Floats
    fit: float


def borrow(counts: WeeklyCounts, strength: float) -> Borrowing:
    lessons = slice(-_LESSON_WEEKS - 1, None)
    steps, information = _steps(counts, strength)
    steps, cases, exposure = steps[lessons], counts.cases[lessons], counts.exposure[lessons]
    if len(cases) == 1:  # one week has one memory, and nothing to learn from
        return Borrowing(np.exp(steps.sum(axis=-1)), information, 0)
    weights, fit = _learn_weights(steps[:-1], cases[1:], exposure[1:])
    return Borrowing(np.exp(steps @ weights), information[lessons], fit)


def neighbour_weights(centres: Floats, count: int) -> sparse.csr_array:
    """A row for each place, with Gaussian weights on its nearest others."""
    places, count = len(centres), min(count, len(centres) - 1)
    if not count:
        return sparse.csr_array((places, places))
    distance, other = KDTree(centres).query(centres, list(range(2, count + 2)))
    distance, other = np.asarray(distance), np.asarray(other)
    weights = np.exp(-2 * (distance / np.maximum(distance[:, -1:], 1e-9)) ** 2)
    own = np.repeat(np.arange(places), count)
    return sparse.csr_array((weights.ravel(), (own, other.ravel())), (places, places))


def remembered(weekly: Floats, half_life_weeks: float) -> Floats:
    """Running sums in which a week counts half as much after each half-life.

    >>> remembered(np.array([8.0, 0, 1]), 1)
    array([8., 4., 3.])
    """
    sums, kept = np.array(weekly, float), 0.5 ** (1 / half_life_weeks)
    for week in range(1, len(sums)):
        sums[week] += kept * sums[week - 1]
    return sums


def _steps(counts: WeeklyCounts, strength: float) -> tuple[Floats, Floats]:
    """The log of every step, by week, place and step; and the cases behind each place's risk."""
    # Each week is compared with its own level, so a rise in the whole region favours no place.
    level = counts.cases.sum(axis=1) / np.maximum(counts.exposure.sum(axis=1), 1e-12)
    due = counts.exposure * level[:, None]
    # Among many small places, the nearest few hold too few cases to show anything.
    is_fine = len(counts.centres) >= 10 * FAR_NEIGHBOURS
    sizes = (FAR_NEIGHBOURS, NEAR_NEIGHBOURS) if is_fine else (NEAR_NEIGHBOURS,)
    rings = [neighbour_weights(counts.centres, size).T for size in sizes]
    risk, steps = np.ones_like(due), []
    for half_life in HALF_LIVES_WEEKS if len(due) > 1 else HALF_LIVES_WEEKS[:1]:
        cases, expected = remembered(counts.cases, half_life), remembered(due, half_life)
        for ring in [*rings, sparse.eye_array(len(counts.centres), format="csc")]:
            step = (np.asarray(cases @ ring) + strength) / (
                np.asarray((expected * risk) @ ring) + strength
            )
            risk = risk * step
            steps.append(np.log(step))
    return np.stack(steps, axis=-1), remembered(due, HALF_LIVES_WEEKS[1]) * risk + strength


def _learn_weights(steps: Floats, cases: Floats, exposure: Floats) -> tuple[Floats, float]:
    """Poisson regression of each week's cases on the week before's steps, given the week's total.

    Given its total, a week's cases are multinomial, so the region's own rise and fall drop out.
    """
    usual = np.full(steps.shape[-1], USUAL_WEIGHT)
    cases = np.where(exposure > 0, cases, 0)
    totals = cases.sum(axis=1)
    if not totals.any():
        return usual, 0.0
    # Without the square root, a few epidemic weeks would outweigh years of ordinary ones.
    age = np.arange(len(totals))[::-1]
    worth = 0.5 ** (age / _LESSON_HALF_LIFE_WEEKS) / np.sqrt(np.maximum(totals, 1))
    worth *= totals.sum() / (worth @ totals)
    cases, totals = cases * worth[:, None], totals * worth

    def judged(weights: Floats) -> tuple[float, Floats]:
        """The penalised log likelihood, and each place's share of each week's cases."""
        due = exposure * np.exp(steps @ weights)
        shares = due / np.maximum(due.sum(axis=1, keepdims=True), 1e-300)
        penalty = _PRIOR_PRECISION / 2 * np.sum((weights - usual) ** 2)
        return float(np.sum(cases * np.log(shares + 1e-300)) - penalty), shares

    weights, flat = usual, steps.reshape(-1, len(usual))
    fit, shares = judged(weights)
    for _ in range(_NEWTON_STEPS):
        due, means = (shares * totals[:, None]).ravel(), np.einsum("wp,wps->ws", shares, steps)
        slope = (cases.ravel() - due) @ flat - _PRIOR_PRECISION * (weights - usual)
        curvature = (flat.T * due) @ flat - (means.T * totals) @ means
        move = np.linalg.solve(curvature + _PRIOR_PRECISION * np.eye(len(usual)), slope)
        move /= max(1, np.abs(move).max())
        for length in (1, 0.3, 0.1):  # Newton's step can overshoot
            if (tried := judged(weights + length * move))[0] > fit:
                weights, (fit, shares) = weights + length * move, tried
                break
        else:
            break
    return weights, fit

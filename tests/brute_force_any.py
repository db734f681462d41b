"""Every model, window and direction, scanned slowly and straight from its published definition.

A data set is a list of records (location, interval, cases, measure, value). It shares no code with
the engine.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats
from scipy.optimize import isotonic_regression
from scipy.sparse.csgraph import connected_components, floyd_warshall
from scipy.special import xlogy


def poisson(cases, measure, all_cases, all_measure):
    """A signed ratio: above 0 for a high rate, and below 0 for a low one."""
    expected = measure * all_cases / all_measure if all_measure else 0
    if expected <= 0 or expected >= all_cases * (1 - 1e-12) or abs(cases - expected) < 1e-9:
        return 0.0
    rest = all_cases - cases
    ratio = xlogy(cases, cases / expected) + xlogy(rest, rest / (all_cases - expected))
    return math.copysign(ratio, cases - expected)


def binomial_fit(cases, people):
    return xlogy(cases, cases / people) + xlogy(people - cases, 1 - cases / people)


def bernoulli(cases, people, all_cases, everyone):
    if people in (0, everyone) or cases * everyone == people * all_cases:
        return 0.0
    ratio = binomial_fit(cases, people) + binomial_fit(all_cases - cases, everyone - people)
    return math.copysign(
        ratio - binomial_fit(all_cases, everyone), cases / people - all_cases / everyone
    )


def normal(inside, outside):
    """Of the values inside a window and outside it."""
    if not len(inside) or not len(outside):
        return 0.0
    pooled = np.concatenate([inside - inside.mean(), outside - outside.mean()])
    ratio = len(pooled) * math.log(np.concatenate([inside, outside]).std() / pooled.std())
    return math.copysign(ratio, inside.mean() - outside.mean())


def categories(inside, totals, sign=None):
    """Of each category's people. A `sign` asks that the odds of being inside rise, or fall."""
    held, rest = inside.sum(), (totals - inside).sum()
    if not held or not rest:
        return 0.0
    shares = inside / totals
    if sign:
        shares = isotonic_regression(shares, weights=totals, increasing=sign > 0).x
    fit = xlogy(inside, shares * totals / held) + xlogy(
        totals - inside, (1 - shares) * totals / rest
    )
    return float(fit.sum() - xlogy(totals, totals / totals.sum()).sum())


def beginnings(distances, sizes, most, radius=math.inf):
    order = [at for at in np.argsort(distances, kind="stable") if distances[at] <= radius]
    fitting = int((np.cumsum(sizes[order]) <= most).sum())
    return [order[:count] for count in range(1, fitting + 1)]


def ellipse_windows(xy, centres, shapes, power, sizes, most, radius):
    """For each centre, its windows and their penalties. A ratio of 1 is a circle."""
    found = []
    for centre in centres:
        found.append([])
        for ratio, angle in shapes:
            turned = (xy - centre) @ [1, 1j] * np.exp(-1j * angle)
            distances = np.hypot(turned.real / ratio, turned.imag)
            penalty = (4 * ratio / (ratio + 1) ** 2) ** power
            found[-1] += [(one, penalty) for one in beginnings(distances, sizes, most, radius)]
    return found


def network_windows(lengths, sizes, most, radius):
    """`lengths` is a matrix of links, whose first nodes are the locations."""
    paths = floyd_warshall(lengths, directed=False)[: len(sizes), : len(sizes)]
    return [[(one, 1) for one in beginnings(row, sizes, most, min(radius, 1e99))] for row in paths]


def flexible_windows(xy, touching, nearest, sizes, most):
    found = []
    for centre in range(len(xy)):
        others = np.argsort(np.hypot(*(xy - xy[centre]).T))[1:nearest]
        sets = [[centre, *more] for n in range(nearest) for more in combinations(others, n)]
        found.append(
            [
                (one, 1)
                for one in sets
                if sizes[one].sum() <= most
                and connected_components(touching[np.ix_(one, one)], directed=False)[0] == 1
            ]
        )
    return found


def mid_p(cases, measure, all_cases, all_measure, sign, has_controls):
    rate = all_cases / all_measure if all_measure else 0
    law = stats.binom(measure.astype(int), rate) if has_controls else stats.poisson(measure * rate)
    return (law.sf(cases) if sign > 0 else law.cdf(cases - 1)) + law.pmf(cases) / 2


@dataclass
class CountScan:
    """`measures` has a grid of locations by days for each data set."""

    measures: list
    has_controls: bool
    signs: tuple
    adjusting: bool = False
    stratified: bool = False
    min_cases: int = 2
    restriction: float = 1

    def ratio(self, cases, all_cases, members, span):
        """The window's greatest ratio in any direction. `all_cases` are each data set's."""
        parts = []
        for grid, measure, total in zip(cases, self.measures, all_cases, strict=True):
            own, among = (one[:, slice(*span)].sum(axis=1) for one in (grid, measure))
            totals = (own.sum(), among.sum()) if self.stratified else (total, measure.sum())
            formula = bernoulli if self.has_controls else poisson
            parts.append(
                (formula(own[members].sum(), among[members].sum(), *totals), own[members].sum())
            )
        best = 0.0
        for sign in self.signs:
            counted = [one for one in parts if sign * one[0] > 0 or (self.adjusting and one[0])]
            ratio = sign * sum(one[0] for one in counted)
            if ratio <= best or (sign > 0 and sum(one[1] for one in counted) < self.min_cases):
                continue
            if self.restriction < 1:
                alone = mid_p(own[members], among[members], *totals, sign, self.has_controls)
                ratio *= (alone < self.restriction).all()
            best = max(best, ratio)
        return best

"""The space-time scans, written straight from their rules and sharing no code with the package."""

import math
from dataclasses import dataclass

import numpy as np

from tests.brute_force import distance, growth, llr


@dataclass
class Cylinder:
    llr: float
    centre: int
    members: list
    first: int
    stop: int
    radius: float


@dataclass
class Scan:
    """`measure` is people (Bernoulli) or expected cases, by location and interval."""

    points: np.ndarray
    measure: np.ndarray
    model: str
    spans: list
    share: float = 0.5
    radius: float = math.inf
    min_cases: int = 2
    min_risk: float = 0

    def cylinders(self, cases, centre):
        """Every window of a centre that counts, in the order in which a tie is won."""
        total, whole = cases.sum(), self.measure.sum()
        sizes = cases.sum(axis=1) if self.model == "permutation" else self.measure.sum(axis=1)
        order = growth(self.points, sizes, centre, self.share, self.radius)
        windows = np.array(sorted(self.spans, key=lambda span: (span[1], -span[0])))
        inside, among = (
            np.array([grid[order, a:b].sum(axis=1).cumsum() for a, b in windows]).T
            for grid in (cases, self.measure)
        )
        ratios, expected = llr(inside, among, total, whole, self.model), among * total / whole
        with np.errstate(all="ignore"):
            outside = 1 if self.model == "permutation" else (total - inside) / (total - expected)
            weak = inside / expected / outside < self.min_risk - 1e-9
        found = []
        for size, at in zip(
            *np.nonzero((ratios > 1e-9) & ~weak & (inside >= self.min_cases)), strict=True
        ):
            far = distance(self.points[centre], self.points[order[size]])
            found.append(Cylinder(ratios[size, at], centre, order[: size + 1], *windows[at], far))
        return found

    def maximum(self, cases):
        every = (one for centre in range(len(cases)) for one in self.cylinders(cases, centre))
        return max((one.llr for one in every), default=0)

    def clusters(self, cases, overlap):
        def apart(a, b):
            return a.stop < b.first or b.stop < a.first

        def clash(a, b):
            if overlap == "none":
                return bool(set(a.members) & set(b.members))
            return distance(self.points[a.centre], self.points[b.centre]) <= max(a.radius, b.radius)

        found = []
        for centre in range(len(cases)):
            left = self.cylinders(cases, centre)
            while left:
                found.append(best := max(left, key=lambda one: round(one.llr, 9)))
                left = [o for o in left if apart(o, best) and o.llr > 1 and o.stop < cases.shape[1]]
                left.sort(key=lambda one: (-one.stop, -one.first))
        found.sort(key=lambda one: (-round(one.llr, 9), len(one.members), one.centre))
        reported = []
        for one in found:
            if all(apart(one, other) or not clash(one, other) for other in reported):
                reported.append(one)
        return reported


def spans(intervals, shortest, longest, prospective):
    stops = [intervals] if prospective else range(1, intervals + 1)
    return [(b - n, b) for b in stops for n in range(shortest, longest + 1) if n <= b]


def permutation_expected(cases, weekday):
    expected = np.zeros(cases.shape)
    for days in [np.s_[:, d::7] for d in range(7)] if weekday else [np.s_[:, :]]:
        if total := cases[days].sum():
            expected[days] = np.outer(cases[days].sum(axis=1), cases[days].sum(axis=0)) / total
    return expected

"""The official records that evidence is drawn from, and what a place's own past suggests."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.special import xlogy
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Bools, Floats, Ints, Objects
from atalaia.geo.areas import Areas

# How far back a place's own past goes, before the days that are scanned.
PAST_DAYS = 84
_FEWEST_PAST_DAYS, _FEWEST_PAST_CASES = 14, 30

Days = tuple[int, int]  # the first and the last, as ordinals


@dataclass(frozen=True, kw_only=True, eq=False)
class CaseRecords:
    """A row for each person, or for each area and day of a table. No volunteer is among them.

    `lonlat` is NaN where only the `area` is known. `cases` are those that the analysis counts,
    and `discarded` the notifications that it does not. `confirmed` are the cases with a result.
    `notified` is the day of notification, or 0. A row `shares_home` if an earlier case had exactly
    its position before the mask. `records` and `persons` are pseudonyms.
    """

    areas: Areas | None
    lonlat: Floats
    area: Ints
    day: Ints
    cases: Ints
    discarded: Ints
    confirmed: Ints
    notified: Ints
    shares_home: Bools
    records: Objects
    persons: Objects

    @cached_property
    def spots(self) -> Floats:
        """Each row's position, or else a point inside its area."""
        if self.areas is None:
            return self.lonlat
        return np.where(np.isnan(self.lonlat), inner_points(self.areas)[self.area], self.lonlat)

    def within(self, shape: BaseGeometry) -> Bools:
        shapely.prepare(shape)
        return np.asarray(shapely.intersects_xy(shape, self.spots))

    def during(self, days: Days) -> Bools:
        return (days[0] <= self.day) & (self.day <= days[1])

    def has_enough_past(self, days: Days) -> bool:
        """Whether a rise would show: two earlier weeks, with half as many cases as now, and 30."""
        past = (self.day < days[0]) & (self.cases > 0)
        needed = max(_FEWEST_PAST_CASES, self.cases[self.during(days)].sum() / 2)
        if self.cases[past].sum() < needed:
            return False
        return bool(days[0] - self.day[past].min() >= _FEWEST_PAST_DAYS)

    def own_past(self, counts: Ints, inside: Bools, days: Days) -> "OwnPast":
        now, before = self.during(days), self.day < days[0]
        parts = now & inside, before & inside, now & ~inside, before & ~inside
        return OwnPast(*(float(counts[part].sum()) for part in parts))


@dataclass(frozen=True)
class OwnPast:
    """Counts now and before, in a place and in the rest of the region."""

    now: float
    before: float
    now_elsewhere: float
    before_elsewhere: float

    @property
    def expected(self) -> float:
        """The place's earlier count, changed as the rest of the region's has changed.

        >>> OwnPast(now=40, before=30, now_elsewhere=100, before_elsewhere=300).expected
        10.0
        """
        return (
            max(self.before, 0.5) * max(self.now_elsewhere, 0.5) / max(self.before_elsewhere, 0.5)
        )

    @property
    def excess(self) -> float:
        return self.now - self.expected

    @property
    def llr(self) -> float:
        return bernoulli_llr(self.now, self.before, self.now_elsewhere, self.before_elsewhere)

    @property
    def z(self) -> float:
        """The rise in standard errors: the root of twice the log likelihood ratio."""
        return math.sqrt(2 * self.llr)


def inner_points(areas: Areas) -> Floats:
    return np.asarray(shapely.get_coordinates(shapely.point_on_surface(areas.shapes)))


def bernoulli_llr(
    cases: float, controls: float, other_cases: float, other_controls: float
) -> float:
    """Kulldorff's (1997) log likelihood ratio of a raised share. It is 0 for any other."""
    if cases * other_controls <= controls * other_cases:
        return 0.0
    table = np.array([[cases, controls], [other_cases, other_controls]])
    due = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    return max(float(xlogy(table, table / due).sum()), 0.0)


def poisson_llr(cases: float, expected: float, total: float) -> float:
    """The same for the Poisson model, where the whole region has `total` cases."""
    if not 0 < expected < cases:
        return 0.0
    rest = total - cases
    return float(xlogy(cases, cases / expected) + xlogy(rest, rest / (total - expected)))

"""One scan of the night, which can also say how any other scan's zone stands against it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats, Ints, Objects
from atalaia.monitor.evidence.records import bernoulli_llr, poisson_llr
from atalaia.scan.clusters import Cluster
from atalaia.scan.locations import Locations
from atalaia.scan.models import MODELS
from atalaia.scan.pvalues import monte_carlo_p
from atalaia.scan.rows import Rows

# What the cases are compared with. "volunteers" are all the well participants, and "established"
# leaves the newest out. "symptoms" compares ill participants with well ones.
Against = Literal["past", "residents", "tests", "volunteers", "established", "symptoms"]
OFFICIAL: tuple[Against, ...] = ("past", "residents", "tests")

_SHARE_OF_CASES = 0.8


@dataclass(frozen=True, kw_only=True, eq=False)
class Compared:
    """The rows of one comparison, each with its day and the pseudonyms of its record and person.

    `spots` are the rows' finest positions. Where they are scanned by area or by tract, `anchors`
    are points inside those.
    """

    against: Against
    rows: Rows
    days: Ints
    records: Objects
    persons: Objects
    spots: Floats
    anchors: Floats | None


@dataclass(frozen=True)
class Standing:
    """A zone in one comparison. `needed_llr` is what a zone must pass to be significant there."""

    against: Against
    cases: float
    expected: float
    llr: float
    needed_llr: float
    p_value: float

    @property
    def is_significant(self) -> bool:
        return self.llr > self.needed_llr


@dataclass(frozen=True, eq=False)
class Comparison:
    """A comparison that has been scanned. `level` is the p-value that a zone must be below."""

    compared: Compared
    locations: Locations
    clusters: list[Cluster]
    level: float

    @property
    def against(self) -> Against:
        return self.compared.against

    @property
    def needed_llr(self) -> float:
        """A zone above this beats so many of the replicates' best that its p is below `level`."""
        if not self.clusters:
            return math.inf
        maxima = np.sort(self.clusters[0].window.maxima)[::-1]
        # With p = (1 + replicates that are as high) / (1 + replicates), this many may be as high.
        allowed = math.ceil(round(self.level * (len(maxima) + 1), 6)) - 2
        if allowed >= len(maxima):
            return 0
        return float(maxima[allowed]) + 1e-9 if allowed >= 0 else math.inf

    def standing(self, against: Against, cases: float, expected: float, llr: float) -> Standing:
        """Any log likelihood ratio, held to this scan's replicates."""
        p_value = monte_carlo_p(llr, self.clusters[0].window.maxima) if self.clusters else 1.0
        return Standing(against, cases, expected, llr, self.needed_llr, p_value)

    def standing_of_own(self, cluster: Cluster) -> Standing:
        return self.standing(self.against, cluster.cases, cluster.expected, cluster.llr)

    def standing_of(self, shape: BaseGeometry, penalty: float = 1) -> Standing | None:
        """Another scan's zone, held to this scan's replicates. None if none of these rows is in it.

        The replicates' best ratios allow for the search, so the zone gains nothing from having
        been picked on the same cases. An ellipse has the `penalty` that those had.
        """
        inside, locations = self._locations_in(shape), self.locations
        if not len(inside):
            return None
        cases, people = float(locations.cases[inside].sum()), locations.population[inside].sum()
        all_cases, everyone = float(locations.cases.sum()), locations.population.sum()
        expected = float(all_cases * people / everyone)
        if locations.rows.risks:
            expected = float(locations.during((0, 1))[2][locations.rows_at(inside)].sum())
        if MODELS[locations.rows.model].has_controls:
            other_cases = all_cases - cases
            llr = bernoulli_llr(cases, people - cases, other_cases, everyone - people - other_cases)
        else:
            llr = poisson_llr(cases, expected, all_cases)
        return self.standing(self.against, cases, expected, llr * penalty)

    def _locations_in(self, shape: BaseGeometry) -> Ints:
        compared, of_row = self.compared, self.locations.of_row
        shapely.prepare(shape)
        inside = shapely.intersects_xy(shape, compared.spots)
        if compared.anchors is None:
            return np.unique(of_row[inside])
        # A zone can be smaller than an area. It also takes the fewest areas that hold most of its
        # cases, so that those which only touch its rim do not dilute it.
        own = np.bincount(of_row, compared.rows.cases * inside)
        ranked = np.argsort(-own, kind="stable")
        fewest = ranked[: np.searchsorted(own[ranked].cumsum(), _SHARE_OF_CASES * own.sum()) + 1]
        anchored = of_row[shapely.intersects_xy(shape, compared.anchors)]
        return np.union1d(anchored, fewest[own[fewest] > 0])

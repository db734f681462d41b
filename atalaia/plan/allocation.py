"""How many tests each site gives to the people of each place: one mixed-integer programme.

It maximises the expected positives, Σ positivity(place) × yield(part) × tests(place, part).

A place's people are in four equal parts. The first to be tested are the likeliest to be ill, so
each later part yields less. This also keeps a plan from staking everything on one small place.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from atalaia.core.types import Bools, Floats, Ints
from atalaia.plan.matrices import membership

YIELDS = np.array([1, 0.75, 0.5, 0.25])
# How far short of the best a plan may be. Proving the smaller gap takes too long with many pairs.
GAP, _GAP_OF_MANY_PAIRS, _MANY_PAIRS = 1e-3, 5e-3, 600
# In tests of the best place. It breaks ties in favour of fewer mobile teams and shorter walks.
_COST_OF_A_SPOT, _COST_OF_DISTANCE = 0.1, 1e-3
_SLACK = 1e-6


@dataclass(frozen=True, kw_only=True, eq=False)
class AllocationProblem:
    """A pair is a `site` and a `place` that it can serve, with the `share` of people in reach.

    Each place has a `zone`, a `positivity`, and the tests that it can use (`usable`). A line is one
    site serving one zone. It takes no tests, or at least `least`, or else all its site's `room`.
    """

    site: Ints
    place: Ints
    share: Floats
    zone: Ints
    positivity: Floats
    usable: Floats
    room: Floats
    is_spot: Bools
    tests: int
    least: int
    most_spots: int
    most_lines: int


@dataclass(frozen=True, eq=False)
class Allocation:
    """The tests of each pair. Those of a line add up to a whole number."""

    site: Ints
    place: Ints
    tests: Floats
    gap: float


def allocate(
    problem: AllocationProblem, zone_least: Mapping[int, int], time_limit_s: float, use_all: bool
) -> Allocation | None:
    """None if the limits cannot all be met. Unless `use_all`, it places as many tests as it can."""
    if not len(problem.site):
        return None
    model = _Programme(problem)
    constraints = [
        model.within_the_budget(use_all),
        model.pairs_fill_their_lines(),
        model.pairs_fill_their_places(),
        *model.a_line_is_shut_or_worthwhile(),
        model.a_line_needs_its_site(),
        model.within_each_sites_room(),
        model.few_enough_spots(),
        model.few_enough_lines(),
        *(model.enough_for_a_zone(zone, least) for zone, least in zone_least.items()),
    ]
    gap = GAP if len(problem.site) < _MANY_PAIRS else _GAP_OF_MANY_PAIRS
    gap = max(gap, _COST_OF_A_SPOT / problem.tests)  # a tie-break needs no proof
    found = milp(
        -model.gain(use_all),
        integrality=model.row(line_tests=1, lines=1, sites=1).astype(int),
        bounds=model.bounds(),
        constraints=constraints,
        options={"time_limit": time_limit_s, "mip_rel_gap": gap if use_all else gap / 100},
    )
    if found.x is None:
        return None
    tests = found.x[: len(problem.site)]
    used = tests > 100 * _SLACK
    return Allocation(problem.site[used], problem.place[used], tests[used], found.mip_gap or 0.0)


def mean_yields(tests: Floats, usable: Floats) -> Floats:
    """The mean yield of each place's tests.

    >>> mean_yields(np.array([10.0, 20, 40]), np.array([40.0, 40, 40]))
    array([1.   , 0.875, 0.625])
    """
    part = usable[:, None] / len(YIELDS)
    parts = np.clip(tests[:, None] - part * np.arange(len(YIELDS)), 0, part)
    placed = parts.sum(axis=1)
    return np.asarray(np.divide(parts @ YIELDS, placed, out=np.ones(len(tests)), where=placed > 0))


class _Programme:
    """The variables are the tests of each pair, part and line, and which lines and sites open."""

    def __init__(self, problem: AllocationProblem) -> None:
        self._problem = problem
        self._places, place_of = np.unique(problem.place, return_inverse=True)
        self._sites, site_of = np.unique(problem.site, return_inverse=True)
        keys = np.column_stack([site_of, problem.zone[problem.place]])
        lines, line_of = np.unique(keys, axis=0, return_inverse=True)
        self._line_site, self._line_zone = lines.T
        self._of_line = membership(line_of.ravel(), len(lines))
        self._of_place = membership(place_of, len(self._places))
        self._of_site = membership(self._line_site, len(self._sites))
        self._room = np.minimum(problem.room[self._sites], problem.tests)
        self._pair_most = problem.usable[problem.place] * problem.share
        in_reach = np.floor(np.asarray(self._of_line @ self._pair_most) + _SLACK)
        self._line_most = np.minimum(in_reach, self._room[self._line_site])
        self._sizes = {
            "pair_tests": len(problem.site),
            "part_tests": len(YIELDS) * len(self._places),
            "line_tests": len(lines),
            "lines": len(lines),
            "sites": len(self._sites),
        }
        self._each_line = sparse.eye_array(len(lines), format="csr")

    def gain(self, use_all: bool) -> Floats:
        problem = self._problem
        positivity = problem.positivity[self._places]
        return self.row(
            pair_tests=-_COST_OF_DISTANCE * (1 - problem.share),
            part_tests=np.outer(positivity / positivity.max(), YIELDS).ravel(),
            line_tests=0 if use_all else 10,  # a test that is used beats one that is left over
            sites=-_COST_OF_A_SPOT * problem.is_spot[self._sites].astype(np.float64),
        )

    def bounds(self) -> Bounds:
        parts = np.repeat(self._problem.usable[self._places] / len(YIELDS) + _SLACK, len(YIELDS))
        most = self.row(
            pair_tests=self._pair_most + _SLACK,
            part_tests=parts,
            line_tests=self._line_most,
            lines=1,
            sites=1,
        )
        return Bounds(0, most)

    def within_the_budget(self, use_all: bool) -> LinearConstraint:
        tests = self._problem.tests
        return LinearConstraint(self.row(line_tests=1), tests if use_all else 1, tests)

    def pairs_fill_their_lines(self) -> LinearConstraint:
        return LinearConstraint(
            self._rows(pair_tests=self._of_line, line_tests=-self._each_line), 0, 0
        )

    def pairs_fill_their_places(self) -> LinearConstraint:
        places = len(self._places)
        parts = membership(np.repeat(np.arange(places), len(YIELDS)), places)
        return LinearConstraint(self._rows(pair_tests=self._of_place, part_tests=-parts), 0, 0)

    def a_line_is_shut_or_worthwhile(self) -> tuple[LinearConstraint, LinearConstraint]:
        least = np.minimum(self._problem.least, self._room[self._line_site])
        above, below = (
            self._rows(line_tests=self._each_line, lines=-sparse.diags_array(limit, format="csr"))
            for limit in (least.astype(float), self._line_most)
        )
        return LinearConstraint(above, lb=0), LinearConstraint(below, ub=0)

    def a_line_needs_its_site(self) -> LinearConstraint:
        sites = -self._of_site.T.tocsr()
        return LinearConstraint(self._rows(lines=self._each_line, sites=sites), ub=0)

    def within_each_sites_room(self) -> LinearConstraint:
        return LinearConstraint(self._rows(line_tests=self._of_site), ub=self._room)

    def few_enough_spots(self) -> LinearConstraint:
        spots = self._problem.is_spot[self._sites].astype(float)
        return LinearConstraint(self.row(sites=spots), ub=self._problem.most_spots)

    def few_enough_lines(self) -> LinearConstraint:
        return LinearConstraint(self.row(lines=1), ub=self._problem.most_lines)

    def enough_for_a_zone(self, zone: int, least: int) -> LinearConstraint:
        return LinearConstraint(self.row(line_tests=(self._line_zone == zone) * 1.0), lb=least)

    def row(self, **parts: Floats | float) -> Floats:
        return np.concatenate(
            [np.zeros(size) + parts.get(name, 0) for name, size in self._sizes.items()]
        )

    def _rows(self, **parts: sparse.csr_array) -> sparse.csr_array:
        rows = next(iter(parts.values())).shape[0]
        blocks = [parts.get(name, sparse.csr_array((rows, n))) for name, n in self._sizes.items()]
        return sparse.csr_array(sparse.hstack(blocks, "csr"))

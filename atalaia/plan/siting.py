"""Which sites serve which zones, and with how many tests: three mixed-integer programmes in turn.

1. Send the tests where they are worth most.
2. With each zone's tests fixed, bring the most cases within reach of its sites.
3. With the sites fixed, share a zone's tests as its cases are shared.

A line is one site serving one zone. The first two programmes have the same variables:

- `tests[l]` is the whole number of tests on line l;
- `lines[l]` is 1 if line l is used, and `sites[s]` is 1 if site s is used;
- `covered[n]`, from 0 to 1, is whether node n is within reach of a line that is used.
"""

import time
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats, Ints
from atalaia.plan.matrices import membership

GAP = 1e-4
_SLACK = 1e-6  # so that shares of people that add up to a whole number reach it

_Matrix: TypeAlias = "sparse.csr_array[np.float64, tuple[int, int]]"


@dataclass(frozen=True, kw_only=True, eq=False)
class SitingProblem:
    """Nodes have a `zone` (from 0), the tests they can use, and cases. `reach` is site by node.

    `worth` is that of a test in each zone.
    """

    zone: Ints
    usable: Floats
    cases: Floats
    reach: Bools
    worth: Floats
    capacity: Floats
    mobile: Bools
    tests: int
    most_mobile: int
    most_lines: int


@dataclass(frozen=True, eq=False)
class Siting:
    """Tests by zone and site, the cases within reach, and how far from the best it may be."""

    tests: Ints
    covered: float
    gap: float


@dataclass(frozen=True, eq=False)
class _Solution:
    """Each line's tests, whether it is used, and how far from the best that may be."""

    tests: Floats
    used: Bools
    gap: float


def solve(problem: SitingProblem, time_limit_s: float, gap: float = GAP) -> Siting:
    """The time limit is for all three programmes."""
    tests = np.zeros((len(problem.worth), len(problem.capacity)), np.int64)
    model = _Programme(problem)
    deadline = time.monotonic() + time_limit_s
    if not model.lines:
        return Siting(tests, 0, 0)
    limits = [constraint(model) for constraint in _CONSTRAINTS]

    def seconds(share_of_time_left: float) -> float:
        return max((deadline - time.monotonic()) * share_of_time_left, 0.05)

    first = model.maximise(_worth_of_tests(model), limits, seconds(0.5), gap)
    if first is None:
        raise AtalaiaError(
            Message(
                "plan.none_in_time", "No plan was found in the time allowed. Raise --time-limit."
            )
        )
    totals = np.asarray(model.of_zone @ first.tests).round()
    limits.append(_zone_totals_are_fixed(model, totals))
    second = model.maximise(_cases_within_reach(model, totals), limits, seconds(0.9), gap)
    chosen = second or first
    used = chosen.used
    reached = model.reaches[used].toarray() > 0
    tests[model.zone[used], model.site[used]] = _share_out(
        model, used, reached, chosen.tests.round()[used]
    )
    worst_gap = max(first.gap, second.gap) if second else 1
    return Siting(tests, float(problem.cases[reached.any(axis=0)].sum()), min(worst_gap, 1))


class _Programme:
    """The lines that could take a test, and the layout of the variables.

    Each line has a `zone`, a `site` and the `most` tests that it could take. `reaches` is line by
    node, `of_zone` is zone by line, and `of_site` is site by line.
    """

    def __init__(self, problem: SitingProblem) -> None:
        zones, sites, nodes = len(problem.worth), len(problem.capacity), len(problem.zone)
        site, node = problem.reach.nonzero()
        pairs, line = np.unique(problem.zone[node] * sites + site, return_inverse=True)
        reaches = sparse.csr_array((np.ones(len(node)), (line, node)), (len(pairs), nodes))
        most = np.floor(np.asarray(reaches @ problem.usable) + _SLACK)
        most = np.minimum(most, np.minimum(problem.capacity[pairs % max(sites, 1)], problem.tests))
        self.problem = problem
        self.zone, self.site = np.divmod(pairs[most >= 1], max(sites, 1))
        self.reaches = reaches[most >= 1]
        self.most = most[most >= 1]
        self.lines = lines = len(self.zone)
        self.of_zone = membership(self.zone, zones)
        self.of_site = membership(self.site, sites)
        self._sizes = {"tests": lines, "lines": lines, "sites": sites, "covered": nodes}
        self._whole = self.row(tests=np.ones(lines), lines=np.ones(lines), sites=np.ones(sites))
        self._bounds = Bounds(0, np.concatenate([self.most, np.ones(lines + sites + nodes)]))

    def row(self, **parts: Floats) -> Floats:
        """Coefficients for all the variables, which are 0 for those that are not named."""
        return np.concatenate(
            [parts.get(name, np.zeros(size)) for name, size in self._sizes.items()]
        )

    def block(self, **parts: _Matrix) -> _Matrix:
        """The same as `row`, for many rows at once."""
        rows = next(iter(parts.values())).shape[0]
        blocks = [parts.get(name, sparse.csr_array((rows, n))) for name, n in self._sizes.items()]
        return sparse.hstack(blocks, "csr")

    def maximise(
        self, gain: Floats, limits: list[LinearConstraint], seconds: float, gap: float
    ) -> _Solution | None:
        """The best solution that is found in the time, if any is."""
        found = milp(
            -gain,
            integrality=self._whole.astype(np.int64),
            bounds=self._bounds,
            constraints=limits,
            options={"time_limit": seconds, "mip_rel_gap": gap},
        )
        if found.x is None:
            return None
        used = found.x[self.lines : 2 * self.lines] > 0.5
        return _Solution(found.x[: self.lines], used, found.mip_gap or 0)


def _worth_of_tests(model: _Programme) -> Floats:
    """The first objective: maximise Σ worth[zone of l] * tests[l], over the lines l."""
    return model.row(tests=model.problem.worth[model.zone])


def _cases_within_reach(model: _Programme, totals: Floats) -> Floats:
    """The second objective: maximise 10,000 * Σ share[n] * covered[n] - 0.01 * Σ lines[l].

    `share[n]` is node n's share of the cases in the zones that get tests. The small cost of a
    line drops any that reaches nobody new, but is too small to outweigh one that does.
    """
    served = model.problem.cases * (totals[model.problem.zone] > 0)
    return model.row(covered=1e4 * served / (served.sum() or 1), lines=np.full(model.lines, -1e-2))


def _tests_are_limited(model: _Programme) -> LinearConstraint:
    """Σ tests[l] ≤ the tests that there are."""
    return _at_most(model.row(tests=np.ones(model.lines)), model.problem.tests)


def _lines_are_limited(model: _Programme) -> LinearConstraint:
    """Σ lines[l] ≤ most_lines."""
    return _at_most(model.row(lines=np.ones(model.lines)), model.problem.most_lines)


def _mobile_units_are_limited(model: _Programme) -> LinearConstraint:
    """Σ sites[s], over the mobile sites, ≤ most_mobile."""
    mobile = model.problem.mobile.astype(np.float64)
    return _at_most(model.row(sites=mobile), model.problem.most_mobile)


def _only_used_lines_have_tests(model: _Programme) -> LinearConstraint:
    """For each line, tests[l] ≤ most[l] * lines[l]."""
    return _at_most(model.block(tests=_identity(model.lines), lines=-_diagonal(model.most)), 0)


def _used_lines_have_a_test(model: _Programme) -> LinearConstraint:
    """For each line, lines[l] ≤ tests[l]. So a line with no tests covers nobody."""
    one = _identity(model.lines)
    return _at_most(model.block(tests=-one, lines=one), 0)


def _used_lines_use_their_site(model: _Programme) -> LinearConstraint:
    """For each line, lines[l] ≤ sites[site of l]."""
    return _at_most(model.block(lines=_identity(model.lines), sites=-model.of_site.T.tocsr()), 0)


def _sites_keep_to_capacity(model: _Programme) -> LinearConstraint:
    """For each site, Σ tests[l] over its lines ≤ capacity[s] * sites[s]."""
    room = _diagonal(np.minimum(model.problem.capacity, model.problem.tests))
    return _at_most(model.block(tests=model.of_site, sites=-room), 0)


def _zones_test_only_people_in_reach(model: _Programme) -> LinearConstraint:
    """For each zone, Σ tests[l] over its lines ≤ Σ usable[n] * covered[n] over its nodes."""
    problem = model.problem
    usable = membership(problem.zone, len(problem.worth)) @ _diagonal(problem.usable)
    return _at_most(model.block(tests=model.of_zone, covered=-usable), _SLACK)


def _only_reached_nodes_are_covered(model: _Programme) -> LinearConstraint:
    """For each node, covered[n] ≤ Σ lines[l] over the lines that reach it."""
    nodes = _identity(len(model.problem.zone))
    return _at_most(model.block(lines=-model.reaches.T.tocsr(), covered=nodes), 0)


_CONSTRAINTS = (
    _tests_are_limited,
    _lines_are_limited,
    _mobile_units_are_limited,
    _only_used_lines_have_tests,
    _used_lines_have_a_test,
    _used_lines_use_their_site,
    _sites_keep_to_capacity,
    _zones_test_only_people_in_reach,
    _only_reached_nodes_are_covered,
)


def _zone_totals_are_fixed(model: _Programme, totals: Floats) -> LinearConstraint:
    """For each zone, Σ tests[l] over its lines = what the first programme gave it."""
    return LinearConstraint(model.block(tests=model.of_zone), totals, totals)


def _share_out(model: _Programme, used: Bools, reached: Bools, given: Floats) -> Floats:
    """The third objective: minimise Σ |tests[l] - fair[l]|, over the lines that are used.

    `fair[l]` is the zone's tests times the line's share of the zone's cases. A node's cases are
    divided equally among the lines that reach it. The variables are each line's tests, and then
    each line's `error`, which stands for the absolute value.
    """
    if not (lines := len(given)):
        return given
    zone = model.zone[used]
    of_zone = model.of_zone[:, used]
    totals = np.asarray(of_zone @ given)
    own = reached @ (model.problem.cases / np.maximum(reached.sum(axis=0), 1)) + 1e-9
    fair = totals[zone] * own / np.asarray(of_zone @ own)[zone]
    found = milp(
        np.repeat([0, 1], lines),
        integrality=np.repeat([1, 0], lines),
        bounds=Bounds(
            np.repeat([1, 0], lines), np.append(model.most[used], np.full(lines, np.inf))
        ),
        constraints=[
            _shares_keep_zone_totals(of_zone, totals),
            _shares_keep_to_capacity(model.of_site[:, used], model.problem.capacity),
            _errors_bound_the_differences(fair),
        ],
        options={"time_limit": 2},
    )
    return given if found.x is None else np.asarray(found.x[:lines].round())


def _shares_keep_zone_totals(of_zone: _Matrix, totals: Floats) -> LinearConstraint:
    """For each zone, Σ tests[l] over its lines = the zone's total."""
    return LinearConstraint(sparse.hstack([of_zone, 0 * of_zone]), totals, totals)


def _shares_keep_to_capacity(of_site: _Matrix, capacity: Floats) -> LinearConstraint:
    """For each site, Σ tests[l] over its lines ≤ capacity[s]."""
    return LinearConstraint(sparse.hstack([of_site, 0 * of_site]), 0, capacity)


def _errors_bound_the_differences(fair: Floats) -> LinearConstraint:
    """For each line, tests[l] - fair[l] ≤ error[l], and fair[l] - tests[l] ≤ error[l]."""
    one = _identity(len(fair))
    both_ways = sparse.block_array([[one, -one], [-one, -one]])
    return LinearConstraint(both_ways, ub=np.append(fair, -fair))


def _at_most(coefficients: "Floats | _Matrix", bound: float) -> LinearConstraint:
    return LinearConstraint(coefficients, -np.inf, bound)


def _identity(size: int) -> _Matrix:
    return _diagonal(np.ones(size))


def _diagonal(values: Floats) -> _Matrix:
    return sparse.diags_array(values).tocsr()

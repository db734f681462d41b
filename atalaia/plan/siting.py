"""Which sites serve which zones, and with how many tests: three mixed-integer programmes in turn.

1. Send the tests where they are worth most.
2. With each zone's tests fixed, bring the most cases within reach of its sites.
3. With the sites fixed, share a zone's tests as its cases are shared.
"""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from atalaia.core.errors import AtalaiaError
from atalaia.core.types import Floats, Ints

GAP = 1e-4
_SLACK = 1e-6  # so that shares of people that add up to a whole number reach it


@dataclass(frozen=True, kw_only=True, eq=False)
class SitingProblem:
    """Nodes have a `zone` (from 0), the tests they can use, and cases. `reach` is site by node.

    `worth` is that of a test in each zone. A line is one site serving one zone.
    """

    zone: Ints
    usable: Floats
    cases: Floats
    reach: NDArray[np.bool_]
    worth: Floats
    capacity: Floats
    mobile: NDArray[np.bool_]
    tests: int
    most_mobile: int
    most_lines: int


@dataclass(frozen=True, eq=False)
class Siting:
    """Tests by zone and site, the cases within reach, and how far from the best it may be."""

    tests: Ints
    covered: float
    gap: float


def solve(problem: SitingProblem, time_limit_s: float, gap: float = GAP) -> Siting:
    """The time limit is for all three programmes."""
    tests = np.zeros((len(problem.worth), len(problem.capacity)), np.int64)
    model, deadline = _Model(problem), time.monotonic() + time_limit_s
    if not (lines := len(model.zone)):
        return Siting(tests, 0, 0)

    def best(gain: Floats, share: float, *more: LinearConstraint) -> Any:
        seconds = max((deadline - time.monotonic()) * share, 0.05)
        options = {"time_limit": seconds, "mip_rel_gap": gap}
        constraints = [*model.constraints, *more]
        return milp(
            -gain,
            integrality=model.whole,
            bounds=model.bounds,
            constraints=constraints,
            options=options,
        )

    first = best(model.row(tests=problem.worth[model.zone]), 0.5)
    if first.x is None:
        raise AtalaiaError("No plan was found in the time allowed. Raise --time-limit.")
    totals = (model.of_zone @ first.x[:lines]).round()
    fixed = LinearConstraint(model.block(tests=model.of_zone), totals, totals)
    served = problem.cases * (totals[problem.zone] > 0)
    # A line that reaches nobody new is dropped, at a cost too small to outweigh one who is.
    scaled = 1e4 * served / (served.sum() or 1)
    gain = model.row(covered=scaled, lines=np.full(lines, -1e-2))
    second = best(gain, 0.9, fixed)
    chosen = first if second.x is None else second
    given, used = chosen.x[:lines].round(), chosen.x[lines : 2 * lines] > 0.5
    reached = model.reaches[used].toarray() > 0
    tests[model.zone[used], model.site[used]] = _share_out(
        problem, model, used, reached, given[used]
    )
    gaps = [first.mip_gap or 0, 1 if second.x is None else second.mip_gap or 0]
    return Siting(tests, float(problem.cases[reached.any(axis=0)].sum()), min(max(gaps), 1))


class _Model:
    """The variables are each line's tests and use, each site's use, and each node's cover."""

    def __init__(self, problem: SitingProblem) -> None:
        zones, sites, nodes = len(problem.worth), len(problem.capacity), len(problem.zone)
        site, node = problem.reach.nonzero()
        pairs, line = np.unique(problem.zone[node] * sites + site, return_inverse=True)
        reaches = sparse.csr_array((np.ones(len(node)), (line, node)), (len(pairs), nodes))
        most = np.floor(reaches @ problem.usable + _SLACK)
        most = np.minimum(most, np.minimum(problem.capacity[pairs % max(sites, 1)], problem.tests))
        self.zone, self.site = np.divmod(pairs[most >= 1], max(sites, 1))
        self.reaches, self.most = reaches[most >= 1], most[most >= 1]
        lines = len(self.zone)
        self._sizes = {"tests": lines, "lines": lines, "sites": sites, "covered": nodes}
        self.of_zone, self.of_site = _membership(self.zone, zones), _membership(self.site, sites)
        self.whole = self.row(tests=np.ones(lines), lines=np.ones(lines), sites=np.ones(sites))
        self.bounds = Bounds(0, np.concatenate([self.most, np.ones(lines + sites + nodes)]))
        if not lines:
            return
        one, usable = sparse.eye_array(lines), _membership(problem.zone, zones) * problem.usable
        room = sparse.diags_array(np.minimum(problem.capacity, problem.tests))
        self.constraints = [
            LinearConstraint(matrix, -np.inf, bound)
            for matrix, bound in (
                (self.row(tests=np.ones(lines)), problem.tests),
                (self.row(lines=np.ones(lines)), problem.most_lines),
                (self.row(sites=problem.mobile.astype(np.float64)), problem.most_mobile),
                (self.block(tests=one, lines=-sparse.diags_array(self.most)), 0),
                (self.block(tests=-one, lines=one), 0),
                (self.block(lines=one, sites=-self.of_site.T), 0),
                (self.block(tests=self.of_site, sites=-room), 0),
                (self.block(tests=self.of_zone, covered=-usable), _SLACK),
                (self.block(lines=-self.reaches.T, covered=sparse.eye_array(nodes)), 0),
            )
        ]

    def row(self, **parts: Floats) -> Floats:
        return np.concatenate(
            [parts.get(name, np.zeros(size)) for name, size in self._sizes.items()]
        )

    def block(self, **parts: Any) -> Any:
        rows = next(iter(parts.values())).shape[0]
        blocks = [parts.get(name, sparse.csr_array((rows, n))) for name, n in self._sizes.items()]
        return sparse.hstack(blocks, "csr")


def _membership(group: Ints, groups: int) -> Any:
    return sparse.csr_array(
        (np.ones(len(group)), (group, np.arange(len(group)))), (groups, len(group))
    )


def _share_out(
    problem: SitingProblem, model: _Model, used: Any, reached: Any, given: Floats
) -> Floats:
    """The nearest, in whole tests, to each line's share of its zone's cases."""
    if not (lines := len(given)):
        return given
    zone, of_zone = model.zone[used], model.of_zone[:, used]
    totals = of_zone @ given
    own = reached @ (problem.cases / np.maximum(reached.sum(axis=0), 1)) + 1e-9
    fair, one = totals[zone] * own / (of_zone @ own)[zone], sparse.eye_array(lines)
    found = milp(
        np.repeat([0, 1], lines),
        integrality=np.repeat([1, 0], lines),
        bounds=Bounds(
            np.repeat([1, 0], lines), np.append(model.most[used], np.full(lines, np.inf))
        ),
        constraints=[
            LinearConstraint(sparse.hstack([of_zone, 0 * of_zone]), totals, totals),
            LinearConstraint(
                sparse.hstack([sites := model.of_site[:, used], 0 * sites]), 0, problem.capacity
            ),
            LinearConstraint(
                sparse.block_array([[one, -one], [-one, -one]]), ub=np.append(fair, -fair)
            ),
        ],
        options={"time_limit": 2},
    )
    return given if found.x is None else np.asarray(found.x[:lines].round())

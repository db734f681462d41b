"""The solver against exhaustive search."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atalaia.plan.siting import SitingProblem, solve
from atalaia.plan.spread import spread


def covered(problem, tests):
    return ((tests[problem.zone] > 0) & problem.reach.T).any(axis=1)


def allowed(problem, tests):
    zones = range(len(problem.worth))
    reached = covered(problem, tests) * problem.usable
    alone = np.array([problem.reach @ (problem.usable * (problem.zone == z)) for z in zones])
    return (
        tests.sum() <= problem.tests
        and (tests.sum(axis=0) <= problem.capacity).all()
        and (tests <= alone).all()
        and all(tests[z].sum() <= reached[problem.zone == z].sum() for z in zones)
        and np.count_nonzero(tests) <= problem.most_lines
        and np.count_nonzero(tests.sum(axis=0)[problem.mobile]) <= problem.most_mobile
    )


def merit(problem, tests):
    worth = round(float(problem.worth @ tests.sum(axis=1)), 9)
    return worth, problem.cases[covered(problem, tests)].sum(), -np.count_nonzero(tests)


def every_plan(problem, shape):
    """Every way to give out the tests, one at a time, or to keep some."""
    cells = shape[0] * shape[1]
    ways = {tuple(sorted(way)) for way in product(range(cells + 1), repeat=problem.tests)}
    return (np.bincount(way, minlength=cells + 1)[:cells].reshape(shape) for way in ways)


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6))
def test_the_plan_is_the_best_of_all(seed):
    random = np.random.default_rng(seed)
    zones, sites, nodes = random.integers([1, 2, 3], [3, 5, 9])
    problem = SitingProblem(
        zone=random.integers(0, zones, nodes),
        usable=random.choice([0.5, 1, 3], nodes),
        cases=random.integers(1, 20, nodes).astype(float),
        reach=random.random((sites, nodes)) < 0.45,
        worth=np.array([2**0.5, 1])[:zones],
        capacity=random.choice([0, 1, 2, np.inf], sites),
        mobile=random.random(sites) < 0.5,
        tests=int(random.integers(1, 5)),
        most_mobile=int(random.integers(0, 3)),
        most_lines=int(random.integers(1, 4)),
    )
    found = solve(problem, 60, gap=0)
    best = max(
        merit(problem, one) for one in every_plan(problem, (zones, sites)) if allowed(problem, one)
    )
    assert allowed(problem, found.tests)
    assert merit(problem, found.tests) == best
    assert found.covered == best[1]


def test_a_zones_tests_are_shared_as_its_cases_are():
    problem = SitingProblem(
        zone=np.zeros(2, int),
        usable=np.full(2, 99.0),
        cases=np.array([30.0, 10]),
        reach=np.eye(2, dtype=bool),
        worth=np.ones(1),
        capacity=np.full(2, np.inf),
        mobile=np.zeros(2, bool),
        tests=20,
        most_mobile=0,
        most_lines=2,
    )
    assert solve(problem, 60).tests.tolist() == [[15, 5]]


@given(
    tests=st.integers(0, 300),
    places=st.integers(1, 9),
    rows=st.lists(st.tuples(st.integers(0, 99), st.integers(0, 60)), min_size=1, max_size=8),
)
def test_a_spread_uses_every_test_that_there_is_room_for(tests, places, rows):
    people, room = np.array(rows, float).T
    given = spread(tests, people, room, places, np.random.default_rng(0))
    assert given.sum() == min(tests, room[people > 0].sum())
    assert (given <= room).all()


def test_everyone_has_the_same_chance_of_a_comparison_test():
    people, random = np.array([50.0, 30, 10, 7, 3]), np.random.default_rng(0)
    draws = [spread(20, people, np.full(5, 99.0), 2, random) for _ in range(4000)]
    assert np.mean(draws, axis=0) == pytest.approx(people / 5, abs=0.25)

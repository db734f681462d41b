"""The allocation against exhaustive search, and the figures of a line against scipy."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from atalaia.plan import confirming
from atalaia.plan.allocation import AllocationProblem, allocate
from atalaia.plan.model import FieldResult
from atalaia.plan.outlook import Outlook, with_results
from atalaia.plan.ranges import positives


def found(tests, positivity, usable):
    """A place's first quarter of tests yields in full, and each later one a quarter less."""
    return sum(
        rate * (1 - 0.25 * (test // (most // 4)))
        for count, rate, most in zip(tests, positivity, usable, strict=True)
        for test in range(count)
    )


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_it_finds_as_many_positives_as_exhaustive_search(seed):
    random, each = np.random.default_rng(seed), np.arange(4)
    positivity, usable = random.uniform(0.01, 0.4, 4), 4 * random.integers(1, 4, 4)
    room, (tests, least, promised) = (
        random.integers(1, 9, 4),
        random.integers([3, 1, 0], [16, 5, 4]),
    )
    problem = AllocationProblem(
        site=each,
        place=each,
        share=np.ones(4),
        zone=np.array([1, -1, -1, -1]),
        positivity=positivity,
        usable=usable.astype(float),
        room=room.astype(float),
        is_spot=np.zeros(4, bool),
        tests=int(tests),
        least=int(least),
        most_spots=0,
        most_lines=3,
    )
    choices = [
        [0, *range(min(least, r, tests), min(r, u) + 1)] for r, u in zip(room, usable, strict=True)
    ]
    allowed = [
        one for one in product(*choices) if sum(one) == tests and 0 in one and one[0] >= promised
    ]
    ours = allocate(problem, {1: int(promised)}, 20, use_all=True)
    if not allowed:
        assert ours is None
        return
    given_tests = tuple(np.bincount(ours.place, ours.tests, 4).round().astype(int))
    best = max(found(one, positivity, usable) for one in allowed)
    assert given_tests in allowed
    assert found(given_tests, positivity, usable) == pytest.approx(best, rel=2e-3)


@pytest.mark.parametrize(("tests", "alpha", "beta"), [(10, 2, 30), (60, 20, 300), (3000, 5, 50)])
def test_a_range_holds_95_percent_and_is_no_wider_than_equal_tails(tests, alpha, beta):
    count = stats.betabinom(tests, alpha, beta)
    mean, low, high = positives(tests, alpha, beta)
    assert mean == pytest.approx(count.mean())
    assert count.cdf(high) - count.cdf(low - 1) >= 0.949
    assert high - low <= 1.02 * np.ptp(count.interval(0.95))


@pytest.mark.parametrize(("positivity", "usual"), [(0.1, 0.04), (0.3, 0.2), (0.03, 0.02)])
def test_the_tests_to_confirm_a_zone_have_about_four_chances_in_five(positivity, usual):
    tests = confirming.tests_to_confirm(positivity, usual)
    more_than_chance = stats.binom.ppf(0.95, tests, usual)
    assert 0.79 <= stats.binom.sf(more_than_chance, tests, positivity) <= 0.85


@pytest.mark.parametrize(("sensitivity", "true"), [(1, 0.3), (0.6, 0.5)])
def test_a_field_result_moves_its_place_most_and_its_neighbours_less(sensitivity, true):
    centres = np.column_stack([np.arange(30.0), np.zeros(30)])
    before = Outlook(np.full(30, 0.05), 0.1, np.full(30, 0.8))
    result = FieldResult(zone=1, tested=2000, positive=600, sensitivity=sensitivity)
    after = with_results(before, centres, [(np.eye(30)[10], result)])
    assert after.positivity[10] == pytest.approx(true, abs=0.01)
    assert after.positivity[10] > after.positivity[12] > after.positivity[25] > 0.05
    assert after.own_variance[10] < 0.02 < after.own_variance[25]

import numpy as np
import pytest
import shapely

from atalaia.geo.masking import Mask
from atalaia.geo.residents import Tracts, mixing_of
from atalaia.geo.territory import Territory

WEST = np.arange(5) / 100
# Five tracts in a row, each about 1.1 km wide. Most people live in the middle one.
TRACTS = Tracts(
    list("abcde"),
    shapely.box(WEST, 0, WEST + 0.01, 0.01),
    np.array([100.0, 100, 5000, 100, 0]),
    np.full(5, -1),
)
MASK = Mask(Territory(shapely.box(0, 0, 0.05, 0.01), None, None), 800)


def test_residents_are_counted_where_the_mask_shows_them():
    random, home = np.random.default_rng(5), np.repeat(np.arange(5), 10 * TRACTS.people.astype(int))
    homes = np.column_stack([WEST[home], 0 * home]) + random.uniform(0, 0.01, (len(home), 2))
    masked = MASK.apply(random.integers(2**63, size=len(home), dtype=np.uint64), homes)
    seen = np.bincount((masked[:, 0] * 100).astype(int)) / 10
    assert seen[1] > 5 * TRACTS.people[1]
    assert mixing_of(TRACTS, MASK).seen_people == pytest.approx(seen, rel=0.05, abs=3)


def test_cases_go_back_to_where_people_live_and_none_is_lost():
    cases = mixing_of(TRACTS, MASK).unmasked(np.array([[0.0, 10, 0, 0, 4]]))[0]
    assert cases.sum() == pytest.approx(14)
    assert (cases[2] > 8, cases[3] == pytest.approx(4), cases[4]) == (True, True, 0)


def test_a_point_in_no_tract_goes_to_the_nearest():
    assert TRACTS.holding(np.array([[0.025, 0.005], [0.012, 0.02]])).tolist() == [2, 1]

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from atalaia.geo.areas import Areas
from atalaia.geo.masking import Mask
from atalaia.geo.territory import Territory
from atalaia.ingest.places.territory import read_territory
from tests import town

EARTH = pyproj.Geod(ellps="WGS84")
OPEN = Territory(shapely.box(-37, -9, -35, -7), None, None)


def masked(territory, radius_m, lonlat, seeds):
    return Mask(territory, radius_m).apply(np.array(seeds, np.uint64), lonlat)


def people(count, seed=0):
    return np.random.default_rng(seed).integers(2**63, size=count)


@settings(max_examples=40)
@given(st.integers(0, 999), st.sampled_from([50, 500, 2000, 20_000]), st.sampled_from([0, 70, -50]))
def test_a_position_moves_within_the_radius_and_stays_in_its_area(seed, radius_m, north):
    areas = town.districts()
    areas.geometry = areas.translate(yoff=north).rotate(20, origin=(-35.98, north - 8.28))
    territory, _ = read_territory(areas, areas, "bairro")
    exact = np.random.default_rng(seed).normal((-35.98, north - 8.28), 0.025, (150, 2))
    moved = masked(territory, radius_m, exact, people(150, seed))
    distance = EARTH.inv(*exact.T, *moved.T)[2]
    assert distance.min() > 0
    assert distance.max() <= radius_m
    for shape in areas.geometry:
        assert shapely.contains_xy(shape, *moved[shapely.contains_xy(shape, *exact.T)].T).all()
    beyond = ~shapely.dwithin(territory.boundary, shapely.points(exact), 0.00023)
    assert not shapely.contains_xy(territory.boundary, *moved[beyond].T).any()
    one_by_one = [masked(territory, radius_m, exact[[i]], people(150, seed)[[i]]) for i in range(9)]
    assert (np.vstack(one_by_one) == moved[:9]).all()


def test_the_displacement_is_uniform_over_the_disc():
    exact = np.tile([-35.97, -8.27], (5000, 1))
    bearing, _, distance = EARTH.inv(*exact.T, *masked(OPEN, 2000, exact, people(5000)).T)
    assert stats.kstest((distance / 2000) ** 2, "uniform").statistic < 0.035  # its rim is 1% short
    assert stats.kstest(bearing % 360 / 360, "uniform").pvalue > 0.01


def test_averaging_a_year_of_wandering_fixes_does_not_find_the_home():
    random, misses = np.random.default_rng(1), []
    for person in people(200):
        fixes = random.normal((-35.97, -8.27), 0.0002, (365, 2))  # about 20 m
        mean = masked(OPEN, 2000, fixes, [person] * 365).mean(axis=0)
        misses.append(EARTH.inv(-35.97, -8.27, *mean)[2])
    # One masked point is typically 2000 / √2 = 1414 m away, and the average is no nearer.
    assert np.median(misses) == pytest.approx(1414, rel=0.1)


def test_an_islet_gives_its_areas_middle_and_a_gap_gives_a_plain_mask():
    islet, main = (
        shapely.box(-35.5, -8.0, -35.499999, -7.999999),
        shapely.box(-36.5, -8.5, -36, -7.5),
    )
    areas = Areas("", ["a"], ["a"], np.array([shapely.union(islet, main)]))
    gap = shapely.box(-35.2, -8.0, -35.199999, -7.999999)
    exact = np.array([[-35.4999995, -7.9999995], [-35.1999995, -7.9999995]])
    moved = masked(Territory(gap | main, areas, None), 500, exact, people(2))
    assert moved[0].tolist() == [-36.25, -8]
    assert 1 < EARTH.inv(*exact[1], *moved[1])[2] <= 500


def test_a_sliver_between_areas_does_not_give_a_home_away():
    areas = town.districts()
    areas.geometry = shapely.buffer(areas.geometry.to_numpy(), -0.00005, join_style="mitre")
    exact = np.tile([-35.98, -8.27], (200, 1))
    moved = masked(read_territory(areas, areas, "bairro")[0], 250, exact, people(200))
    assert shapely.contains_xy(areas.geometry[2], *moved.T).all()


def test_many_points_get_the_cells_that_they_get_a_few_at_a_time():
    shapes = np.array(
        [shapely.box(0, 0, 2, 2), shapely.box(1, 1, 3, 3), shapely.Point(4, 4).buffer(1)]
    )
    areas = Areas("generated", ["a", "b", "c"], ["", "", ""], shapes)
    territory = Territory(shapely.box(0, 0, 4, 5), areas, None)
    points = np.random.default_rng(0).integers(-2, 12, (600, 2)) / 2  # many lie on an edge
    few = np.concatenate([territory.cells(part) for part in np.split(points, 30)])
    assert set(few) == {0, 1, 2, 3, 4}
    assert territory.cells(points).tolist() == few.tolist()

"""Networks made from touching areas and from streets, against slow and plain versions."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import floyd_warshall, minimum_spanning_tree

from atalaia.geo.area_network import area_network
from atalaia.geo.network import bridges
from atalaia.geo.street_network import street_network
from atalaia.geo.streets import Streets


def paths(network):
    direct = np.full((network.size, network.size), np.inf)
    np.minimum.at(direct, tuple(network.links.T), network.lengths + 1e-7)
    return floyd_warshall(direct, directed=False)


@pytest.mark.parametrize("margin", [0, -0.002, 0.002], ids=["exact", "slivers", "overlaps"])
def test_squares_touch_by_sides_and_corners(margin):
    x, y = np.divmod(np.arange(20), 4)
    squares = shapely.box(x - margin, y - margin, x + 1 + margin, y + 1 + margin)
    found = area_network(squares, on_earth=False)
    near = [[a, b] for a, b in combinations(range(20), 2) if np.hypot(x[a] - x[b], y[a] - y[b]) < 2]
    assert found.network.links.tolist() == near
    assert not len(found.bridges)


def test_a_large_area_does_not_reach_over_a_small_one():
    shapes = shapely.box([0, 1000, 1001], 0, [1000, 1001, 1002], [1000, 1, 1])
    assert area_network(shapes, on_earth=False).network.links.tolist() == [[0, 1], [1, 2]]


def test_islands_join_the_nearest_shore_and_lengths_are_metres():
    west, south = np.array([[0, 0], [0, 1], [0, 2], [3, 1], [4, 1]]).T / 100
    heights = np.array([2, 2, 2, 1, 1]) / 200
    found = area_network(shapely.box(west, south, west + 0.01, south + heights))
    assert found.bridges[:, 1].tolist() == [3]
    assert found.network.lengths[0] == pytest.approx(1111, abs=1)
    assert np.isfinite(paths(found.network)).all()


@pytest.mark.parametrize("size", [2, 3, 4, 60])
def test_bridges_are_as_short_as_can_be(size):
    random = np.random.default_rng(size)
    points, part_of = random.random((size, 2)), np.arange(size) % 9
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    parts = range(part_of.max() + 1)
    between = [[apart[part_of == a][:, part_of == b].min() for a in parts] for b in parts]
    total = apart[tuple(bridges(points, part_of).T)].sum()
    assert total == pytest.approx(minimum_spanning_tree(between).sum())


def test_paths_round_a_block_are_measured_along_its_sides():
    ring = shapely.LinearRing([(0, 0), (60, 0), (100, 0), (100, 50), (0, 50)])
    corners = np.array(ring.coords)
    streets = Streets.from_segments(np.stack([corners[:-1], corners[1:]], axis=1), 0.01)
    xy = np.random.default_rng(1).uniform(-20, 120, (30, 2))
    xy = np.vstack([xy, xy[:1], [[100, 50]]])
    found = street_network(streets, xy)
    along, off = ring.project(shapely.points(xy)), ring.distance(shapely.points(xy))
    one_way = np.abs(along[:, None] - along)
    expected = np.minimum(one_way, ring.length - one_way) + off[:, None] + off
    expected[(xy[:, None] == xy).all(axis=2)] = 0
    assert paths(found.network)[np.ix_(found.node_of, found.node_of)] == pytest.approx(
        expected, abs=1e-4
    )
    assert found.off == pytest.approx(off)


def test_a_stray_lane_is_joined_to_the_nearest_street():
    segments = np.array([[[0, 0], [100, 0]], [[100, 7], [100, 40]]], float)
    found = street_network(Streets.from_segments(segments, 0.01), np.array([[10.0, 1], [102, 30]]))
    assert found.gaps.tolist() == [7]
    assert paths(found.network)[tuple(found.node_of)] == pytest.approx(1 + 90 + 7 + 23 + 2)

"""A published shape covers its members, and tells nothing of where exactly they are."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from atalaia.core.runner import Runner
from atalaia.geo.network import Network, straight_lengths_m
from atalaia.geo.space import Sphere
from atalaia.scan.bands import band_of_cells
from atalaia.scan.blur import blur
from atalaia.scan.clusters import find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.rows import Rows
from atalaia.scan.settings import ScanSettings

WINDOWS = ["circle", "ellipse", "network", "flexible"]


def people(seed, shift=0.0, corner=(-36.0, -8.3)):
    """Generated homes along a winding road. Those of one stretch are ill."""
    random, count = np.random.default_rng(seed), 80
    along = np.sort(random.uniform(0, 0.03, count))
    across = 0.004 * np.sin(along * 300) + random.normal(0, 0.0002, count)
    xy = np.column_stack([along, across]) + corner + shift * random.uniform(-1, 1, (count, 2))
    xy[:, 0] = (xy[:, 0] + 180) % 360 - 180
    links = np.column_stack([np.arange(count - 1), np.arange(1, count)])
    cases = np.isin(np.arange(count), [3, 9, 70, *range(25, 50)]).astype(np.int64)
    rows = Rows(
        *("bernoulli", Sphere(), xy, cases, np.ones(count)),
        *([f"{number:02}" for number in range(count)], [""] * count),
        network=Network(count, links, straight_lengths_m(Sphere(), xy, links)),
        node_of=np.arange(count),
    )
    return Locations(rows)


def scanned(locations, window):
    settings = ScanSettings(window=window, replicates=9, nearest=8, penalty="none")
    return find_clusters(locations, settings, Runner())


def published(cluster):
    return cluster.centre, cluster.radius, cluster.ellipse, cluster.path_m, cluster.geometry.wkb


@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize("seed", range(3))
def test_a_blurred_shape_covers_its_members_and_keeps_its_kind(window, seed):
    locations = people(seed, corner=(-36.0, [-8.3, 0.0, 62.0][seed]))
    for exact in scanned(locations, window):
        cluster, xy = blur(exact, locations), locations.xy[exact.window.locations]
        assert cluster.geometry.is_valid
        assert shapely.contains_xy(cluster.geometry, xy).all()
        assert shapely.contains_xy(
            Sphere().circle(np.array(cluster.centre), cluster.radius), xy
        ).all()
        assert cluster.centre == tuple(np.round(cluster.centre, 3))
        assert cluster.radius % 50 == 0
        if window == "network":
            assert cluster.path_m % 50 == 0
            assert cluster.path_m >= exact.path_m
        if window == "ellipse":
            assert cluster.ellipse.short_m % 50 == 0
            assert cluster.ellipse.long_m / cluster.ellipse.short_m in (1, 1.5, 2, 3, 4, 5)
            assert cluster.ellipse.angle == exact.ellipse.angle


@pytest.mark.parametrize("window", WINDOWS)
def test_moving_everyone_a_little_changes_nothing_that_is_published(window):
    here, there = people(0), people(0, shift=1e-7)
    before, after = scanned(here, window)[0], scanned(there, window)[0]
    assert published(before) != published(after)
    assert published(blur(before, here)) == published(blur(after, there))


@pytest.mark.parametrize("on_earth", [True, False])
@pytest.mark.parametrize("count", [2, 3, 40, 400])
def test_a_band_is_one_piece_that_depends_only_on_the_cells(count, on_earth):
    random, side = np.random.default_rng(count), 0.001 if on_earth else 1
    cells = np.vstack([[[-90, 0], [90, 0]], random.integers(-90, 90, (count - 2, 2))])
    cells[:, 1] //= 1 if count > 3 else 1000  # the few lie nearly in a line
    first, second = ((cells + random.uniform(0.01, 0.99, cells.shape)) * side for _ in range(2))
    band = band_of_cells(first, on_earth)
    assert band.geom_type == "Polygon"
    assert shapely.contains_xy(band, first).all()
    assert band.equals_exact(band_of_cells(second, on_earth), 0)


def test_a_band_follows_a_street_and_covers_homes_on_the_edges_of_cells():
    steps = np.arange(60) * 0.00025
    street = np.vstack(
        [np.column_stack([steps, 0 * steps]), np.column_stack([0 * steps, steps])[1:]]
    )
    street = (street + np.array([-35.983, -8.291])).round(5)
    band = band_of_cells(street, on_earth=True)
    assert shapely.contains_xy(band, street).all()
    assert band.area < 0.3 * band.envelope.area


def test_a_band_across_the_date_line_stays_small():
    band = band_of_cells(people(0, corner=(179.99, -16.8)).xy, on_earth=True)
    assert band.bounds[2] - band.bounds[0] < 0.04


def test_the_band_of_a_file_scan_marks_no_home_either():
    here, there = people(0), people(0, shift=1e-7)
    assert scanned(here, "network")[0].geometry.equals(scanned(there, "network")[0].geometry)


def test_crowds_at_masked_points_lose_their_discs():
    rows = people(0).rows
    crowds = Locations(replace(rows, cases=rows.cases * 20, population=rows.population * 30))
    exact = scanned(crowds, "network")[0]
    corners = shapely.get_coordinates(blur(exact, crowds).geometry) / 0.001
    assert np.abs(corners - corners.round()).max() < 0.01

import numpy as np
import pytest
import shapely
from scipy import stats

from atalaia import InputError
from atalaia.geo.areas import Areas
from atalaia.geo.people_mask import MaskCells, PeopleMask, mask_cells
from atalaia.geo.territory import Territory
from atalaia.geo.tracts import around_points, cut_polygons, gathered

KM = 1 / 111.125  # on the equator


def box(*km):
    return shapely.box(*(np.array(km) * KM))


def territory(*shapes, boundary=None):
    keys = list("abcdefgh"[: len(shapes)])
    areas = Areas("areas", keys, keys, np.array(shapes, object)) if shapes else None
    return Territory(boundary or shapely.union_all(shapes), areas, None)


def squares(west, south, columns, rows, side):
    corners = [(west + x * side, south + y * side) for x in range(columns) for y in range(rows)]
    return [box(x, y, x + side, y + side) for x, y in corners]


def tracts_of(ground, shapes, people):
    shapes = np.array(shapes, object)
    return cut_polygons(ground, [""] * len(shapes), shapes, np.array(people, float))[0]


def seeds(count):
    return np.random.default_rng(1).integers(2**64, size=count, dtype=np.uint64)


def at(mask, x_km, y_km, count=4000):
    return mask.apply(seeds(count), np.tile([x_km * KM, y_km * KM], (count, 1))) / KM


@pytest.fixture(scope="module")
def mask():
    """A town, farms with empty land, a hamlet, a park, and ground that is in no area."""
    ground = territory(
        box(0, 0, 2, 2),
        box(2, 0, 14, 12),
        box(0, 2, 1, 3),
        box(1, 2, 2, 3),
        boundary=box(0, 0, 14, 12),
    )
    shapes = [*squares(0, 0, 20, 20, 0.1), *squares(2, 0, 12, 12, 1), box(0, 2, 1, 3)]
    people = [*np.random.default_rng(0).integers(40, 160, 400), *[60, 0, 0] * 48, 120]
    return PeopleMask(ground, mask_cells(ground, tracts_of(ground, shapes, people), 500))


def test_cells_are_a_few_blocks_in_town_and_kilometres_among_the_farms(mask):
    cells = mask.cells
    assert cells.residents.min() >= 500 - 1e-6
    assert np.median(cells.residents) < 700
    town, farms = (np.unique(cells.cell_of[cells.area_of == area]) for area in (0, 1))
    assert not set(town) & set(farms)
    assert cells.radii_m[farms].min() > 2000
    assert 100 < cells.radius_m < 200  # a disc of 600 people at this density has 138 m
    assert cells.small_areas(4).tolist() == [2, 3]


def test_the_masked_position_tells_only_the_cell(mask):
    homes = np.random.default_rng(2).uniform(0, [14 * KM, 12 * KM], (3000, 2))
    cells = mask.cells_of(homes)
    masked = mask.apply(np.full(3000, 7, np.uint64), homes)
    assert cells.min() >= 0
    assert len(np.unique(masked, axis=0)) == len(set(cells))
    assert (mask.cells_of(masked) == cells).all()


def test_people_are_shown_where_residents_live_in_proportion():
    ground = territory(boundary=box(0, 0, 9, 1))
    triangle = shapely.Polygon(np.array([(8, 0), (9, 0), (9, 1)]) * KM)
    tracts = tracts_of(ground, [box(0, 0, 1, 1), box(1, 0, 8, 1), triangle], [100, 0, 400])
    x, y = at(PeopleMask(ground, mask_cells(ground, tracts, 500)), 4, 0.5).T
    assert ((x < 1) | (y < x - 8)).all()
    assert stats.binomtest(int((x < 1).sum()), len(x), 0.2).pvalue > 0.01
    assert stats.kstest(y[x < 1], "uniform").pvalue > 0.01
    assert stats.kstest((x[x > 1] - 8) ** 2, "uniform").pvalue > 0.01


def test_each_area_keeps_its_share_of_people_though_a_small_one_joins_a_neighbour(mask):
    """Or else masked controls could not be compared with cases that are known by area."""
    cells, random = mask.cells, np.random.default_rng(3)
    home = random.choice(len(cells.people), 100_000, p=cells.people / cells.people.sum())
    homes = shapely.get_coordinates(shapely.centroid(cells.shapes))[home]
    before, after = cells.area_of[home], mask.territory.cells(mask.apply(seeds(len(home)), homes))
    joined = cells.cell_of[home] == cells.cell_of[cells.area_of == 2][0]
    assert (before == after)[~joined].all()
    assert (after[before == 2] != 2).mean() > 0.7
    expected = np.bincount(cells.area_of, cells.people) / cells.people.sum() * len(home)
    assert stats.chisquare(np.bincount(after), expected).pvalue > 0.01


@pytest.mark.parametrize("home", [(1.5, 2.5), (1, 10), (14.01, 5), (0.5, -0.01)])
def test_a_home_where_the_census_found_nobody_is_hidden_among_residents(mask, home):
    points = shapely.points(at(mask, *home, count=200) * KM)
    assert shapely.within(points, shapely.union_all(mask.cells.shapes)).all()
    assert shapely.distance(points, shapely.Point(np.array(home) * KM)).max() < 9 * KM


def test_people_outside_the_city_stay_outside_within_2_km(mask):
    x, y = at(mask, -0.5, 6).T
    assert x.max() < 0
    assert 1.9 < np.hypot(x + 0.5, y - 6).max() <= 2


def test_one_row_is_masked_as_it_is_among_many(mask):
    homes, own = np.random.default_rng(4).uniform(-KM, 5 * KM, (300, 2)), seeds(300)
    alone = [mask.apply(own[[row]], homes[[row]])[0] for row in range(300)]
    assert (mask.apply(own, homes) == alone).all()
    assert mask.apply(own[:0], homes[:0]).shape == (0, 2)


def test_the_mask_of_stored_cells_never_changes():
    """A change would give everyone a second masked position."""
    triangle = shapely.Polygon([(0.01, 0), (0.02, 0), (0.02, 0.01)])
    shapes = np.array([shapely.box(0, 0, 0.01, 0.01), triangle, shapely.box(0.02, 0, 0.03, 0.01)])
    cells = MaskCells(500, shapes, np.array([250.0, 250, 500]), np.full(3, -1), np.array([0, 0, 1]))
    mask = PeopleMask(Territory(shapely.box(0, 0, 0.03, 0.01), None, None), cells)
    homes = np.array([[0.005, 0.005]] * 3 + [[0.025, 0.005], [0.04, 0.005]])
    assert mask.apply(np.array([1, 2, 2**64 - 1, 1, 1], np.uint64), homes).tolist() == [
        [0.004779, 0.003412],
        [0.008901, 0.005897],
        [0.009361, 0.009619],
        [0.022513, 0.0076],
        [0.039091, 0.004441],
    ]


def test_too_few_residents_are_refused():
    ground = territory(boundary=box(0, 0, 1, 1))
    with pytest.raises(InputError, match="499 residents in that file, too few"):
        mask_cells(ground, tracts_of(ground, [box(0, 0, 1, 1)], [499]), 500)


def test_tracts_are_cut_at_borders_and_shared_by_size_but_slivers_are_dropped():
    ground = territory(box(0, 0, 2, 3), box(1.5, 0, 4, 3))  # the first has the overlap
    shapes = [box(1, 0, 5, 1), box(1, 1, 2.01, 2), box(3.99, 2, 5, 3), box(-0.01, 2, 1, 3)]
    tracts = tracts_of(ground, shapes, [400, 70, 900, 30])
    assert tracts.area_of.tolist() == [0, 1, 0, 0]
    assert tracts.people == pytest.approx([100, 200, 70, 30])
    assert shapely.covers(ground.shapes[tracts.area_of], tracts.shapes).all()


def test_points_keep_their_residents_in_their_own_area():
    ground = territory(box(0, 0, 1, 1), box(1, 0, 2, 1))
    points = np.array([[0.99, 0.5], [0.98, 0.5], [1.01, 0.5], [2.02, 0.5], [3, 0.5]]) * KM
    tracts, used = around_points(ground, points, np.array([1.0, 2, 4, 8, 16]))
    assert used.tolist() == [0, 1, 2, 3]
    assert np.bincount(tracts.area_of, tracts.people).tolist() == [3, 12]
    assert shapely.covers(ground.shapes[tracts.area_of], tracts.shapes).all()
    assert shapely.area(tracts.shapes).max() < (0.11 * KM) ** 2


def test_a_fine_grid_is_gathered_least_where_people_are_dense():
    ground = territory(box(0, 0, 2, 2), box(2, 0, 4, 2))
    fine = tracts_of(ground, squares(0, 0, 40, 20, 0.1), [100] * 400 + [2] * 400)
    tracts = gathered(fine, 100)
    assert len(tracts.keys) == 100
    assert np.bincount(tracts.area_of, tracts.people) == pytest.approx([40_000, 800])
    assert shapely.area(tracts.shapes).sum() == pytest.approx(8 * KM**2)
    assert (tracts.area_of == 0).sum() > 80

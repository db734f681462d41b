import math

import geopandas
import pandas as pd
import pyproj
import pytest
import shapely

import atalaia
from atalaia import InputError, scan_table
from atalaia.workflows.demo.city import OUTBREAKS, generate_city
from tests.samples import blocks, five_places, street


def as_points(table):
    points = geopandas.points_from_xy(table["lon"], table["lat"], crs="EPSG:4326")
    return geopandas.GeoDataFrame(table.drop(columns=["lon", "lat"]), geometry=points)


def test_a_clusters_figures_by_hand():
    first = scan_table(five_places()).clusters[0]
    assert (first.members, first.cases, first.population) == (("A", "B"), 55, 200)
    assert first.expected == pytest.approx(200 * 70 / 500)
    assert first.relative_risk == pytest.approx((55 / 200) / (15 / 300))
    assert first.centre == (-35.98, -8.28)
    assert first.radius == pytest.approx(
        pyproj.Geod(a=6367e3, f=0).inv(-35.98, -8.28, -35.97, -8.28)[2]
    )
    assert (first.p_value, first.significant, first.warnings) == (0.001, True, ())
    assert 0 < first.gumbel_p_value < 0.001


def test_the_model_follows_the_columns_unless_it_is_given():
    table = five_places()
    bernoulli = scan_table(table).clusters
    by_population = table.drop(columns="controls").assign(population=100)
    tests = by_population.rename(columns={"cases": "positive", "population": "tested"})
    assert scan_table(tests).clusters == bernoulli
    assert scan_table(by_population, model="bernoulli").clusters == bernoulli
    poisson = scan_table(by_population)
    assert poisson.model == "poisson"
    assert poisson.clusters[0].llr == pytest.approx(55 * math.log(55 / 28) + 15 * math.log(15 / 42))
    assert scan_table(table, model="poisson") == poisson


def test_rows_at_one_coordinate_are_one_location():
    table = five_places()
    people = table.loc[table.index.repeat(100)].reset_index(drop=True)
    ill = (people.index % 100 < people["cases"]).astype(int)
    people = people.assign(id=[f"p{i:03d}" for i in people.index], cases=ill, controls=1 - ill)
    first, merged = scan_table(people).clusters[0], scan_table(table).clusters[0]
    assert (first.llr, first.gumbel_p_value) == (merged.llr, merged.gumbel_p_value)
    assert first.members == tuple(people["id"][:200])


@pytest.mark.parametrize(
    "shaped", [as_points, lambda t: blocks(t).join(t[["id", "cases", "controls"]])]
)
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4674", "EPSG:31985"])
def test_a_geodataframe_in_any_system(shaped, crs):
    first = scan_table(shaped(five_places()).to_crs(crs)).clusters[0]
    assert first.members == ("A", "B")
    assert first.centre == pytest.approx((-35.98, -8.28), abs=1e-6)
    assert first.radius == pytest.approx(1100, abs=5)
    assert first.geometry.contains(shapely.MultiPoint([(-35.98, -8.28), (-35.97, -8.28)]))


def test_projected_columns_are_mapped_in_degrees():
    utm = as_points(five_places()).to_crs("EPSG:31985")
    table = pd.DataFrame(utm.drop(columns="geometry")).assign(x=utm.geometry.x, y=utm.geometry.y)
    assert scan_table(table, crs="31985").clusters[0].centre == pytest.approx((-35.98, -8.28))


def test_max_radius_is_in_metres():
    assert scan_table(five_places(), max_radius_m=1105).clusters[0].members == ("A", "B")
    assert scan_table(five_places(), max_radius_m=1095).clusters[0].members == ("A",)


def test_an_even_rate_has_no_cluster():
    result = scan_table(street([10] * 6))
    assert (result.clusters, result.zones) == ((), ())


def test_what_cannot_be_found_is_noted():
    table = five_places().assign(controls=[5000, 75, 95, 96, 94], date="2020-05-05")
    date, replicates, share = scan_table(table, replicates=9).notes
    assert "date was not used" in date
    assert "no cluster can be significant" in replicates
    assert "more than max-share" in share


@pytest.mark.parametrize("place", [(0, 0), (-8.3, -35.9)])
def test_a_failed_or_swapped_position_is_noted(place):
    table = five_places()
    table.loc[4, ["lon", "lat"]] = place
    assert scan_table(table).notes[0].startswith("Row 4 is very far from the rest.")


def test_a_place_split_over_small_rows_keeps_its_name():
    table = five_places().assign(cases=[6, 5, 1, 1, 1], controls=[4, 5, 9, 9, 9])
    assert scan_table(table).clusters[0].places == ()
    assert scan_table(pd.concat([table] * 3, ignore_index=True)).clusters[0].places == ("A", "B")


def test_the_generated_citys_outbreaks_are_found():
    result = scan_table(generate_city())
    assert (result.cases, result.population) == (1583, 1583 + 798)
    for outbreak in OUTBREAKS:
        assert any(z.geometry.contains(shapely.Point(outbreak.centre())) for z in result.zones)


@pytest.mark.parametrize(
    "option",
    [
        {"max_share": 0},
        {"max_share": math.nan},
        {"max_radius_m": -1},
        {"max_radius_m": math.inf},
        {"overlap": "some"},
        {"replicates": 0},
        {"replicates": 9.5},
        {"seed": -1},
        {"alpha": 1},
        {"model": "gamma"},
        {"crs": "EPSG:0"},
    ],
)
def test_a_bad_option_is_named(option):
    name = next(iter(option)).removesuffix("_m").replace("_", "-")
    with pytest.raises(InputError, match=f"^{name} must be"):
        scan_table(five_places(), **option)


def test_every_public_name_exists():
    assert all(getattr(atalaia, name) for name in atalaia.__all__)

"""Windows, networks, grids and known risks, as a user gives them. Small tables are generated."""

import json
import runpy
from datetime import date

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from atalaia import InputError, Period, ScanWindows, SecondaryClusters, scan_table
from tests.conftest import ROOT
from tests.samples import five_places

CHAIN = "from,to,length\nA,E,100\nE,C,900\nC,B,900\nB,D,900\n"


def scan(table, **options):
    return scan_table(table, replicates=9, **options)


def two_ends():
    """A and E are far apart, and have the high rates."""
    return five_places().assign(cases=[30, 5, 5, 4, 25], controls=[70, 95, 95, 96, 75])


def saved(tmp_path, text):
    (tmp_path / "given.csv").write_text(text, "utf-8")
    return tmp_path / "given.csv"


def town():
    """Sixteen squares. Those of an L along two edges have five times the cases of the others."""
    x, y = np.divmod(np.arange(16), 4)
    squares = shapely.box(x / 100, y / 100, (x + 1) / 100, (y + 1) / 100)
    keys = [f"q{a}{b}" for a, b in zip(x, y, strict=True)]
    table = pd.DataFrame({"area": keys, "cases": np.where(x * y, 10, 50), "population": 1000})
    return table, geopandas.GeoDataFrame({"code": keys}, geometry=squares, crs=4326)


@pytest.mark.parametrize(
    ("name", "shape", "nearest"),
    [("original, 10 nearest", "flexible", 10), ("restricted, 50 nearest", "restricted", 50)],
)
def test_flexible_windows_give_the_clusters_of_flexscan(shared, name, shape, nearest):
    folder = shared / "reference-flexible"
    expected = json.loads((folder / "expected.json").read_text())[name]
    windows = ScanWindows(shape=shape, nearest=nearest, network=folder / "neighbours.csv")
    found = scan_table(folder / "table.csv", crs="cartesian", windows=windows, replicates=99)
    assert [(sorted(one.members), one.cases) for one in found.clusters[:3]] == [
        (one["members"], one["cases"]) for one in expected
    ]
    for ours, theirs in zip(found.clusters, expected, strict=False):
        assert ours.llr == pytest.approx(theirs["llr"], abs=1e-4)
        assert ours.p_value == pytest.approx(theirs["p_value"], abs=0.15)


def test_snows_first_cluster_along_the_streets_holds_the_broad_street_pump(shared):
    snow, folder = runpy.run_path(str(ROOT / "examples" / "snow.py")), shared / "data"
    pieces = snow["street_pieces"](folder)
    assert pieces["cases"].sum() == 578
    first = scan(pieces, windows=ScanWindows(streets=folder / "snow_road_segments.csv")).clusters[0]
    assert snow["pumps_in"](first, pieces, folder) == ["Broad Street"]


def test_ellipses_in_degrees_agree_with_the_same_points_projected():
    random = np.random.default_rng(4)
    east, north = random.uniform(-5000, 5000, (2, 120))
    # At 55° south a degree of longitude is little over half of one of latitude.
    x, y = 500_000 + east, 3_900_000 + north
    lon, lat = pyproj.Transformer.from_crs(32719, 4326, always_xy=True).transform(x, y)
    cases = random.poisson(np.where(np.abs(north - east / 2) < 900, 30, 8))
    counts = pd.DataFrame({"id": range(120), "cases": cases, "population": 1000})
    windows = ScanWindows(shape="ellipse")
    degrees = scan(counts.assign(lon=lon, lat=lat), windows=windows).clusters[0]
    metres = scan(counts.assign(x=x, y=y), crs=32719, windows=windows).clusters[0]
    assert set(degrees.members) == set(metres.members)
    assert degrees.llr == pytest.approx(metres.llr)
    assert degrees.ellipse.angle == metres.ellipse.angle == pytest.approx(26.6, abs=10)
    assert degrees.ellipse.long_m == pytest.approx(metres.ellipse.long_m, rel=0.01)


@pytest.mark.parametrize(
    "text",
    [
        CHAIN,
        "De;Para;Distância\nA;E;100,0\nE;C;900,5\nC;B;900\nB;D;\n",
        "from\tto\tlength\nA\tE\t100\nE\tC\t900\nC\tB\t900\nD\t\t\n",
        "A E 0.1\nE  C\t0.9\n\nC B\nD\n",
    ],
    ids=["table", "portuguese", "tabs", "satscan"],
)
def test_a_network_joins_places_that_a_circle_cannot(tmp_path, text):
    first = scan(two_ends(), windows=ScanWindows(network=saved(tmp_path, text))).clusters[0]
    assert (set(first.members), first.path_m) == ({"A", "E"}, pytest.approx(100))


def test_a_link_with_no_length_is_straight_and_parts_are_noted():
    links = pd.DataFrame({"from": ["A", "B", "C"], "to": ["E", "C", "D"]})
    found = scan(two_ends(), windows=ScanWindows(network=links))
    straight = pyproj.Geod(ellps="WGS84").inv(-35.98, -8.28, -35.90, -8.30)[2]
    assert found.clusters[0].path_m == pytest.approx(straight, rel=0.005)
    assert "The network is in 2 parts" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CHAIN + "A,Z,5\n", "row 6: 'Z' is not the id or the area of any row"),
        (CHAIN + "A,B,-5\n", "row 6: length is '-5', and cannot be negative"),
        (CHAIN + "A,B,far\n", "row 6: length is not a number"),
        (CHAIN + "A,B,1e999\n", "row 6: length is not a number"),
        (CHAIN + "A,B,1,2\n", "row 6"),
        (CHAIN + ",B,1\n", "row 6: from is empty"),
        (CHAIN.replace("B,D,900\n", ""), "the location 'D' has no link"),
        (CHAIN.replace("length", "km"), "'km' seems to hold lengths"),
        ("a,b\nA,B\n", "needs the columns from and to"),
        ("from,to\n", "no rows"),
        ("A\nB\nC\nD\nE\n", "no link between two locations"),
        ("A B 1 2\n", "row 1: a line of a network has two ids"),
        ("A -35.9812 8.28\n", "row 1: the name given is not the id"),
        ("", "empty"),
    ],
)
def test_a_broken_network_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        scan(two_ends(), windows=ScanWindows(network=saved(tmp_path, text)))


def test_flexible_windows_follow_the_areas_that_touch():
    table, areas = town()
    table.loc[table["area"] == "q00", "cases"] = 80
    ell = set(table["area"][table["cases"] > 10])
    options = {"areas": areas, "area_key": "code", "max_share": 0.6}
    windows = ScanWindows(shape="restricted", nearest=16)
    assert set(scan(table[:-1], windows=windows, **options).clusters[0].members) == ell
    assert set(scan(table[:-1], **options).clusters[0].members) != ell


def test_people_with_positions_are_gathered_in_their_areas():
    table, areas = town()
    centres = shapely.get_coordinates(shapely.centroid(areas.geometry.to_numpy()))
    xy = np.repeat(centres, 60, axis=0) + np.random.default_rng(1).uniform(-0.004, 0.004, (960, 2))
    is_case = (np.arange(60) < table["cases"].to_numpy()[:, None]).ravel()
    people = pd.DataFrame({"lon": xy[:, 0], "lat": xy[:, 1], "cases": 1 * is_case})
    people = people.assign(controls=1 - people["cases"])
    people.loc[960] = [0.045, 0.01, 1, 0]
    found = scan(people, areas=areas, windows=ScanWindows(shape="restricted", nearest=16))
    assert (found.clusters[0].cases, len(found.clusters[0].members)) == (350, 7)
    assert "Left out 1 row: their position is in none of the areas." in found.notes


def test_a_path_may_cross_an_area_that_has_no_row():
    table, areas = town()
    table = table[table["area"].isin(["q00", "q20", "q22", "q33"])]
    links = pd.DataFrame({"from": ["Q00", "q10", "q20", "q22"], "to": ["q10", "q20", "q33", "q33"]})
    for windows in ScanWindows(shape="network"), ScanWindows(network=links):
        first = scan(table, areas=areas, area_key="code", windows=windows).clusters[0]
        assert (set(first.members), round(first.path_m, -1)) == ({"q00", "q20"}, 2220)


def test_streets_keep_the_two_banks_of_a_river_apart(tmp_path):
    streets = saved(tmp_path, "x1,y1,x2,y2\n0,0,500,0\n500,0,500,20\n500,20,0,20\n")
    table = pd.DataFrame({"x": [0, 100, 200, 300] * 2, "y": [-2] * 4 + [22] * 4, "population": 100})
    table["cases"] = [20, 20, 20, 2, 2, 2, 2, 2]
    first = scan(table, crs="cartesian", windows=ScanWindows(streets=streets)).clusters[0]
    assert (first.cases, first.population) == (60, 300)
    with pytest.raises(InputError, match="most rows are far from its streets"):
        scan(
            table.assign(y=table["y"] + 9000), crs="cartesian", windows=ScanWindows(streets=streets)
        )


def test_a_grid_gives_centres_between_the_locations():
    point = pd.DataFrame({"lon": [-35.975], "lat": [-8.28]})
    layer = geopandas.GeoDataFrame(geometry=[shapely.Point(-35.975, -8.28)], crs=4326)
    for grid in point, layer.to_crs(31985), 250:
        first = scan(five_places(), max_radius_m=700, windows=ScanWindows(grid=grid)).clusters[0]
        assert set(first.members) == {"A", "B"}
        assert first.centre == pytest.approx((-35.975, -8.28), abs=0.004)
    for grid, message in (point + 9, "far from the cases"), (1e-3, "too many centres"):
        with pytest.raises(InputError, match=message):
            scan(five_places(), windows=ScanWindows(grid=grid))


def residents():
    return five_places().drop(columns="controls").assign(population=1000)


def test_a_known_risk_multiplies_the_population():
    risks = pd.DataFrame({"id": ["A", "all"], "risco relativo": ["6,5", "2"]})
    found = scan(residents(), known_risks=risks).clusters[0]
    plain = scan(residents().assign(population=[6500, 1000, 1000, 1000, 1000])).clusters[0]
    assert (found.members, found.llr) == (("B",), pytest.approx(plain.llr))
    assert found.expected == pytest.approx(70 / 10.5)


def test_a_known_risk_holds_only_on_its_days():
    days = pd.DataFrame({"date": [date(2024, 3, day) for day in range(1, 11)]})
    table = residents().merge(days, how="cross").assign(cases=4)
    table.loc[[8, 9], "cases"] = 20
    risks = pd.DataFrame(
        {"id": ["a"], "risk": [5], "início": ["10/03/2024"], "fim": ["31/03/2024"]}
    )
    first = scan(table, period=Period(time="retrospective"), known_risks=risks).clusters[0]
    assert (first.members, first.start.day, first.end.day) == (("A",), 9, 9)


def test_cases_where_nobody_lives_are_refused():
    with pytest.raises(InputError, match="no population for the place of 30 cases"):
        scan(residents().drop(columns="population"), population=residents()[1:])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,risk\nZ,2\n", "row 2: 'Z' is not the id"),
        ("id,risk\nA,-2\n", "cannot be negative"),
        ("id,risk\nA,2\nA,2\n", "row 3: an earlier row"),
        ("id,ratio\nA,2\n", "the column risk"),
        ("id,risk,start\nA,2,2024-01-01\n", "needs --time"),
        ("id,risk,start,end\nA,2,2024-02-01,2024-01-01\n", "end is before its start"),
        ("id,risk,date\nA,2,2024-01-01\n", "columns start and end"),
    ],
)
def test_bad_known_risks_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        scan(residents(), known_risks=saved(tmp_path, text))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (lambda: ScanWindows(nearest=15), "nearest has no effect here. It needs --window flexible"),
        (lambda: ScanWindows(shape="flexible", restriction=0.1), "restriction has no effect"),
        (lambda: ScanWindows(shape="flexible", streets="s.csv"), "streets has no effect"),
        (lambda: ScanWindows(shape="circle", network="n.csv"), "network has no effect"),
        (lambda: ScanWindows(network="n.csv", grid=100), "grid has no effect"),
        (lambda: ScanWindows(network="n.csv", streets="s.csv"), "not both"),
        (lambda: ScanWindows(grid=-1), "grid must be"),
        (lambda: ScanWindows(shape="ellipse", ellipses=3), "ellipses must be"),
        (lambda: ScanWindows(shape="square"), "window must be"),
        (lambda: SecondaryClusters(cutoff=0.1), "cutoff has no effect"),
        (lambda: {"windows": "ellipse"}, "windows must be an atalaia.ScanWindows"),
        (lambda: {"windows": ScanWindows(shape="flexible")}, "Give --areas or --network."),
        (lambda: {"windows": ScanWindows(shape="temporal"), "max_radius_m": 9}, "max-radius has"),
        (lambda: {"secondary": SecondaryClusters(method="gini"), "overlap": "any"}, "overlap has"),
        (lambda: {"max_risk": 0.5}, "It needs --rates low or both"),
        (lambda: {"model": "multinomial", "rates": "low"}, "rates has no effect"),
        (lambda: {"known_risks": "r.csv"}, "It needs --model poisson"),
        (lambda: {"value": "cases"}, "value has no effect"),
    ],
)
def test_an_option_that_cannot_work_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        scan(five_places(), **options())

"""Meshes of several municipalities, and the populations in polygons. All are generated."""

import geopandas
import pandas as pd
import pytest
import shapely

from atalaia import InputError, Reading, init_city
from atalaia.ingest.columns import OR_IN_POLYGONS
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.places.shapes import read_polygons
from atalaia.ingest.places.territory import read_territory
from atalaia.ingest.scans.scan_rows import read_rows

BAIRROS = ["Centro", "Salgado", "Kennedy", "Centro", "Pina", "Derby"]
CODES = ["2604106"] * 3 + ["2611606"] * 3
TOWNS = ["Caruaru"] * 3 + ["Recife"] * 3


def squares(wests, **columns):
    shapes = [shapely.box(west, -8.3, west + 0.01, -8.29) for west in wests]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326)


def state(**columns):
    own = {"bairro": BAIRROS, "population": [1000, 2000, 3000, 4000, 5000, 6000]}
    return squares([-36, -35.99, -35.98, -35, -34.99, -34.98], **(own | columns))


def city(**columns):
    return squares([-36, -35.99, -35.98], **({"bairro": BAIRROS[:3]} | columns))


def scanned(cases, mesh, **said):
    table = read_table(pd.DataFrame(cases), Reading(**said), ["bairro", OR_IN_POLYGONS])
    return read_rows(table, None, None, mesh, "bairro"), " ".join(table.account.warnings)


def said_by_init(areas, boundary=None, **said):
    territory, lines = read_territory(
        areas if boundary is None else boundary, areas, "bairro", Reading(**said)
    )
    return territory, " ".join(lines)


@pytest.mark.parametrize(
    ("columns", "wanted"),
    [
        ({"CD_MUN": CODES}, "260410"),
        ({"code_muni": list(map(float, CODES))}, "2604106"),
        ({"CD_BAIRRO": [f"{code}00{at}" for at, code in enumerate(CODES)]}, "260410"),
        ({"NM_MUN": TOWNS}, "CARUARU"),
        ({"CD_MUN": CODES, "bairro": [*BAIRROS[:3], "CENTRO", "Pina", "Derby"]}, "260410"),
    ],
)
def test_a_scan_takes_one_town_of_a_state_or_stops(columns, wanted):
    counts = {"bairro": ["Centro", "Kennedy"], "casos": [9, 1]}
    rows, _said = scanned(counts, state(**columns), municipality=wanted)
    assert (rows.cases.tolist(), rows.population.tolist()) == ([9, 0, 1], [1000, 2000, 3000])
    assert rows.xy[0].tolist() == pytest.approx([-35.995, -8.295])
    for unsaid in (None, "all"):
        with pytest.raises(InputError, match=r"'Centro' is the name of .*--municipality"):
            scanned(counts, state(**columns), municipality=unsaid)


@pytest.mark.parametrize(
    ("columns", "wanted", "message"),
    [
        ({}, "260410", "'Centro' is the name of polygons 1 and 4, which are 109 km apart"),
        ({"NM_MUN": TOWNS}, "260410", "'Centro' is .* only the municipalities' names"),
        ({"NM_MUN": TOWNS}, "Caruauru", "no polygon is of .* Did you mean 'Caruaru'"),
        ({"NM_MUN": ["Bom Jesus"] * 6, "CD_MUN": CODES}, "Bom Jesus", "have that name"),
    ],
)
def test_a_town_that_cannot_be_told_is_never_guessed(columns, wanted, message):
    with pytest.raises(InputError, match=message):
        read_polygons(state(**columns), "bairro", reading=Reading(municipality=wanted))


def test_regions_islands_and_parts_are_still_joined_without_a_word():
    regions = squares([-36, -35, -34.99, -34.98], bairro=list("aabb"), NM_MUN=list("wxyz"))
    island = squares([-36, -35.99, -30], bairro=list("aba"))
    island.loc[2, "geometry"] = shapely.box(-30, -8.3, -29.999, -8.299)
    for mesh in (regions, island, state(bairro=list("aabbab"), NM_MUN=["Recife"] * 6)):
        found = read_polygons(mesh, "bairro")
        assert (found.areas.keys, found.table.account.warnings) == (["a", "b"], {})


def test_likely_namesakes_are_warned_of():
    apart = read_polygons(squares([-36, -35.99, -35.9], bairro=list("aba")), "bairro")
    assert "which are 10 km apart. They are taken as one" in "".join(apart.table.account.warnings)
    touching = read_polygons(city(bairro=list("abb"), NM_MUN=list("xxy")), "bairro")
    assert "both sides of a border" in "".join(touching.table.account.warnings)


def test_the_counts_of_two_towns_are_not_added_up():
    counts = {"municipio": TOWNS, "bairro": BAIRROS[:3] * 2, "casos": [1, 2, 3, 40, 50, 60]}
    mesh = city(population=[1000] * 3)
    with pytest.raises(InputError, match="row 3: its 'bairro' is also that of an earlier row"):
        scanned(counts, mesh)
    assert scanned(counts, mesh, municipality="Caruaru")[0].cases.tolist() == [1, 2, 3]


def test_init_takes_the_town_that_is_named_or_that_the_boundary_holds():
    mesh = state(CD_MUN=CODES, NM_MUN=TOWNS)
    territory, said = said_by_init(mesh, municipality="Recife")
    assert territory.populations.tolist() == [4000, 5000, 6000]
    assert territory.boundary.bounds[0] == -35
    assert "the 3 of 'Recife (261160)' were kept" in said
    assert said_by_init(mesh, city())[0].populations.tolist() == [1000, 2000, 3000]
    with pytest.raises(InputError, match="Choose yours with --municipality"):
        said_by_init(mesh)
    assert "areas of 2 municipalities" in said_by_init(mesh.assign(bairro=list("abcdef")))[1]
    assert "all of them were kept" in said_by_init(city(), municipality="Recife")[1]


def test_the_decimal_mark_settles_the_areas_populations(tmp_path):
    mesh = city(population=["12.500", "3.200", "850"])
    with pytest.raises(InputError, match="--decimal comma"):
        said_by_init(mesh)
    assert said_by_init(mesh, decimal="comma")[0].populations.tolist() == [12_500, 3200, 850]
    options = {"boundary": mesh, "areas": mesh, "area_key": "bairro", "dry_run": True}
    said = init_city(tmp_path, reading=Reading(decimal="comma"), **options)
    assert "making 3 areas" in " ".join(said)
    rows, _said = scanned({"bairro": ["Centro"], "casos": [9]}, mesh, decimal="comma")
    assert rows.population.tolist() == [12_500, 3200, 850]


def test_populations_in_thousands_are_never_taken_in_silence():
    mesh = city(population=[12.5, 3.2, 850])
    with pytest.raises(InputError, match=r"row 1: 'population' is 12\.5, which is not a whole"):
        said_by_init(mesh)
    assert "is 12.5" in said_by_init(mesh, decimal="point")[1]
    assert "is 12.5" in scanned({"bairro": ["Centro"], "casos": [9]}, mesh)[1]
    assert "is 3.2" in said_by_init(city(population=[12_500, 3.2, 8500]))[1]
    assert "only 23 people" in said_by_init(city(population=[12, 3, 8]))[1]
    assert "people" not in said_by_init(city(population=[12_500.25, 320.5, 8500]))[1]


@pytest.mark.parametrize("blank", [None, "", "X", "-"])
def test_an_area_with_no_population_is_named(blank):
    said = said_by_init(city(population=["1200", blank, "900"]))[1]
    assert "no population in the areas: 'Salgado'" in said


def test_a_feature_that_adds_no_ground_is_named():
    mesh = city(bairro=list("aab"))
    mesh.loc[1, "geometry"] = shapely.Point(-36, -8.3)
    assert "have no polygon, and add no ground: '2'" in said_by_init(mesh)[1]


@pytest.mark.parametrize(
    ("header", "columns"), [("v0001", {}), ("V01006", {}), ("V002", {"population": "V002"})]
)
def test_a_bairro_has_the_residents_of_all_its_tracts(header, columns):
    tracts = [f"26041060500000{at}" for at in range(3)]
    mesh = city(bairro=list("aab"), CD_SETOR=tracts, **{header: [700, 700, 900]})
    rows, _said = scanned({"bairro": ["a"], "casos": [9]}, mesh, columns=columns)
    assert rows.population.tolist() == [1400, 900]


def test_a_named_population_must_be_somewhere():
    with pytest.raises(InputError, match="no column 'v0002'"):
        scanned({"bairro": ["Centro"], "casos": [9]}, city(), columns={"population": "v0002"})


def test_tabnet_and_sidra_labels():
    labels = ["261160 RECIFE", "2604106 - Caruaru", "Recife (PE)", "230100 Recife"]
    by_code = Gazetteer(["2611606", "2604106"], ["Recife", "Caruaru"])
    assert list(map(by_code.find, labels)) == [0, 1, 0, None]
    assert list(map(Gazetteer(["Recife", "Caruaru"], ["", ""]).find, labels[:3])) == [0, 1, 0]

"""Positions in one column, and in degrees with minutes. All the rows are generated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer

from atalaia import InputError, Reading
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.angles import read_angle
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.places.coordinates import read_coordinates
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.places.homes import exact_places

HOME = [-35.76, -8.51]  # 35°45'36"W, 8°30'36"S
NAMES = AreaNames(Gazetteer(["Centro", "Pina"], ["", ""]), None, "one of the city's")


def table_of(reading=None, **columns):
    return read_table(pd.DataFrame(columns), reading)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("WKT", "POINT (-35.76 -8.51)"),
        ("the_geom", "SRID=4326;POINT(-35.76 -8.51)"),
        ("wkt_geom", "Point Z (-35.76 -8.51 540)"),
        ("wkt_geom", "PointZ (-35.76 -8.51 540)"),
        ("geometry", "MULTIPOINT ((-35.76 -8.51))"),
        ("geometry", "c(-35.76, -8.51)"),
        ("geometry", '{"type": "Point", "coordinates": [-35.76, -8.51]}'),
        ("coordinates", "[-35.76,-8.51]"),
        ("casa/gps", "-8.51 -35.76 540.0 4.5"),
        ("residência", "-8.51 -35.76 540.0 4.5"),
        ("local", "POINT (-35.76 -8.51)"),
        ("Registre a localização", "-8.51 -35.76 0 0"),
        ("Latitude, Longitude", "-8.51, -35.76"),
        ("lon_lat", "-35,76; -8,51"),
        ("coordenadas", "8°30'36.0\"S 35°45'36.0\"W"),
        ("coordenadas", "O 35º 45' 36,0'', S 8º 30' 36,0''"),
    ],
)
def test_a_whole_position(header, cell, tmp_path):
    pd.DataFrame({header: [cell], "resultado": "positivo"}).to_csv(tmp_path / "a.csv", index=False)
    table = read_table(tmp_path / "a.csv")
    assert read_coordinates(table, None)[1].tolist() == [HOME]
    assert not table.account.warnings
    assert exact_places(table, NAMES)[0].tolist() == [HOME]


def test_two_bare_numbers_are_latitude_first_and_that_is_said():
    table = table_of(Reading(columns={"position": "onde"}), onde=["-8.51, -35.76"])
    assert read_coordinates(table, None)[1].tolist() == [HOME]
    assert "read as latitude and then longitude" in "".join(table.account.warnings)


def test_projected_wkt_needs_its_system():
    x, y = Transformer.from_crs(4326, 31985, always_xy=True).transform(*HOME)
    table = table_of(WKT=[f"POINT ({x} {y})"])
    space, xy = read_coordinates(table, "EPSG:31985")
    np.testing.assert_allclose(space.to_map(xy), [HOME])
    with pytest.raises(InputError, match="--crs"):
        read_coordinates(table, None)


@pytest.mark.parametrize("cell", ["POINT (-35.76)", "perto da praça", "-8.51", "-8,51,-35,76", ""])
def test_a_faulty_position_is_named_and_not_shown(cell):
    with pytest.raises(InputError, match=r"row 1: '?gps'? is (not a position|empty)") as caught:
        read_coordinates(table_of(gps=["-8.51 -35.76 1 1", cell]), None)
    assert "35" not in str(caught.value)


def test_words_under_a_likely_header_are_no_positions():
    assert read_coordinates(table_of(location=["Centro", "Pina"]), None) is None


def test_rows_that_name_their_areas_stay_placed_by_them_unless_asked():
    columns = {"bairro": ["Pina", "Centro"], "gps": ["-8.51 -35.76 1 1", ""]}
    table = table_of(**columns)
    assert exact_places(table, NAMES)[1].tolist() == [1, 0]
    assert "--column 'position=gps'" in "".join(table.account.warnings)
    lonlat, areas = exact_places(table_of(Reading(columns={"position": "gps"}), **columns), NAMES)
    assert (lonlat[0].tolist(), areas.tolist()) == (HOME, [None, 0])


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("8°30'36\"S", "35°45'36\"W"),
        ("08º 30\u2019 36,0\u201d Sul", "035º 45\u2019 36,0\u201d Oeste"),
        ("S 8°30\u203236\u2033", "O 35°45\u203236\u2033"),
        ("-8°30'36''", "\u221235°45'36''"),
        ("8 30 36 S", "35:45:36W"),
        ("8d30m36sS", "35d 45m 36s W"),
        ("8°30.6'S", "W035 45.600"),
        ("8.51° S", "35,76W"),
        ("-8.51°", "-35.76°"),
    ],
)
def test_spellings_of_degrees_among_plain_numbers(lat, lon):
    table = table_of(lat=[lat, "-8.51"], lon=[lon, "-35.76"])
    assert read_coordinates(table, None)[1].tolist() == [HOME, HOME]
    assert not table.account.warnings


@settings(derandomize=True, max_examples=60)
@given(st.integers(-90 * 36_000, 90 * 36_000))
def test_any_angle_in_tenths_of_a_second(tenths):
    minutes, rest = divmod(abs(tenths), 600)
    text = f"{minutes // 60}°{minutes % 60:02}'{rest / 10}\""
    for cell in (text + "NS"[tenths < 0], "+-"[tenths < 0] + text):
        assert read_angle(cell).degrees == pytest.approx(tenths / 36_000, abs=1e-9)


@pytest.mark.parametrize(
    ("lat", "message"),
    [
        ("8°61'00\"S", "not a possible angle"),
        ("-8°30'36\"N", "not a possible angle"),
        ("8.5°30'S", "not a possible angle"),
        ("35°45'36\"W", "letter of the other coordinate"),
        ("-8 30", "not a number"),
    ],
)
def test_a_faulty_angle_is_refused(lat, message):
    with pytest.raises(InputError, match=f"row 1: lat .*{message}"):
        read_coordinates(table_of(lat=["8°30'S", lat], lon=[-35.76] * 2), None)


def test_an_angle_with_no_hemisphere_is_pointed_out():
    table = table_of(lat=["8°30'S", "8°30'"], lon=[-35.76] * 2)
    assert read_coordinates(table, None)[1][:, 1].tolist() == [-8.5, 8.5]
    assert "In row 1, lat has no hemisphere" in "".join(table.account.warnings)


def test_a_sinan_file_with_only_the_municipality_is_told_what_it_lacks():
    table = table_of(NU_NOTIFIC=["1"], ID_AGRAVO=["A90"], ID_MN_RESI=["260410"], CLASSI_FIN=["10"])
    with pytest.raises(InputError, match=r"no column of neighbourhoods \(NM_BAIRRO"):
        exact_places(table, NAMES)

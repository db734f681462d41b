"""Each fault gets one message with the file, the row and the cause."""

import pytest

from atalaia import InputError, scan_table
from tests.samples import blocks, five_places

HEAD = "id,lon,lat,cases,controls\nA,-35.98,-8.28,3,7\n"
PEOPLE = "id,lon,lat,cases,population\nA,-35.98,-8.28,3,70\n"
UTM = "x,y,cases,controls\n171700,9083400,3,7\n"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, ": the file is empty"),
        ("id,lon,lat,cases,controls\n", {}, ": there are no rows"),
        ("id,lon,lat,controls\nA,1,2,3\n", {}, ": the header row lacks the column cases"),
        ("id,lon,lat,cases\nA,1,2,3\n", {}, ": the header row lacks a column to compare"),
        ("id,lon,cases,controls\nA,1,2,3\n", {}, ": the header row lacks the column lat"),
        ("area,cases,controls\nA,2,3\n", {}, ": the header row lacks a place"),
        ("lon,lat,cases,Casos,controls\n1,2,3,4,5\n", {}, ": the columns 'cases' and 'Casos'"),
        (HEAD + "\nB,-35.9,-8.2,-1,7\n", {}, ", row 4: cases is '-1', and a count cannot be neg"),
        (HEAD + "B,-35.9,-8.2,1,7.5\n", {}, ", row 3: controls is '7.5', and must be a whole"),
        (HEAD + "B,-35.9,-8.2,n/a,7\n", {}, ", row 3: cases is 'n/a', which is not a number"),
        (HEAD + "B,-35.9,-8.2,,7\n", {}, ", row 3: cases is empty"),
        (HEAD + "B,-35.9,-8.2,1\n", {}, ", row 3: controls is empty"),
        (HEAD + "B,-35,9,-8,2,1,7\n", {}, ", row 3: it has more cells"),
        (HEAD + '"B,-35.9,-8.2,1,7\nC,1,1,1,1\n', {}, ", row 3: a quotation mark"),
        (HEAD + "A,-35.9,-8.2,1,7\n", {}, ", row 3: id 'A' is at another place"),
        (HEAD + "B,-35.9,-8.2,1,1000000000\n", {}, ": the bernoulli model takes fewer than"),
        (HEAD + "B,-35.9,-8.2,1,7\nTotal,-71.88,-16.48,4,14\n", {}, ", row 4: it is the total"),
        (HEAD + "São João,1,1,1,1\n\udc81,2,2,1,1\n", {}, ", row 4: 'id' has a character"),
        (HEAD + "B,-35.98,-8.28,1,7\n", {}, ": every row is at the same place"),
        (PEOPLE + "B,-35.9,-8.2,8,7\n", {}, ", row 3: there are more cases than people"),
        (PEOPLE + "B,-35.9,-8.2,1,0\n", {}, ", row 3: there are more cases than people"),
        (PEOPLE + "B,1,1,0,90\nA,-35.98,-8.28,1,70\n", {}, ", row 4: it repeats the place and"),
        ("lon,lat,cases,controls\n1,1,0,5\n2,2,0,5\n", {}, ": there are no cases"),
        ("lon,lat,cases,controls\n1,1,5,0\n2,2,5,0\n", {}, ": there are no controls"),
        (HEAD + "B,-35.9,-98.2,1,7\n", {}, ", row 3: lat is outside -90 to 90"),
        (HEAD + "B,171700,-8.2,1,7\n", {}, ", row 3: lon is outside -180 to 180"),
        (HEAD + "B,nan,-8.2,1,7\n", {}, ", row 3: lon is not a number"),
        (HEAD + "B,,-8.2,1,7\n", {}, ", row 3: lon is empty"),
        (HEAD, {"crs": "EPSG:31985"}, ", row 2: lon and lat look like degrees"),
        (UTM + "-35.9,-8.2,1,7\n", {"crs": 31985}, ", row 3: x and y look like degrees"),
        (UTM + "9083400,171700,1,7\n", {"crs": 31985}, ", row 3: x and y are out of range"),
        (UTM + "1e200,0,1,7\n", {"crs": "cartesian"}, ", row 3: x and y are out of range"),
        (UTM, {}, ": x and y need --crs"),
        ("PK\3\4\0\0" + "x" * 100, {}, ": this is not a text table"),
    ],
)
def test_a_bad_file(tmp_path, text, options, message):
    path = tmp_path / "table.csv"
    path.write_text(text, "utf-8", "surrogateescape")
    with pytest.raises(InputError) as error:
        scan_table(path, **options)
    assert str(error.value).startswith(f"{path}{message}")


def test_an_unknown_area_is_named_with_a_suggestion(tmp_path):
    polygons = blocks(
        five_places().assign(id=["Centro", "Salgado", "Kennedy", "Cedro", "Vassoural"])
    )
    (tmp_path / "t.csv").write_text("area,cases,controls\nCentro,1,2\nSalgada,3,4\nMars,1,1\n")
    with pytest.raises(InputError, match=r"row 3: area 'Salgada' is not among.*'Salgado'\? 1 more"):
        scan_table(tmp_path / "t.csv", areas=polygons, area_key="code")


def test_bad_polygons(tmp_path):
    counts = five_places().drop(columns=["lon", "lat"])
    (tmp_path / "broken.geojson").write_text('{"type": "FeatureCollection", "features": [')
    squares = blocks(five_places())
    for areas, key, message in [
        (tmp_path / "absent.geojson", "code", "no such file"),
        (tmp_path / "broken.geojson", "code", "cannot be read as polygons"),
        (squares, "bairro", "no column 'bairro'.*one of 'code'"),
        (squares, None, "give --area-key"),
        (None, "code", "--area-key needs --areas"),
        (squares.set_geometry(squares.boundary), "code", "holds no polygons"),
        (squares.to_crs(31985).set_crs(None, allow_override=True), "code", "not in degrees"),
    ]:
        with pytest.raises(InputError, match=message):
            scan_table(counts, areas=areas, area_key=key)


def test_a_frames_row_is_named_by_its_index():
    table = five_places().set_index("id").astype({"cases": "Int64"})
    table.loc["C", "cases"] = None
    with pytest.raises(InputError, match="the table, row C: cases is empty"):
        scan_table(table)


@pytest.mark.parametrize(
    "text",
    [
        "Maria,-35.97123,-8.28456,1,0\n",
        HEAD + "B,-8.28456,-135.97123,1,0\n",
        HEAD + "B,1,0,-35.97123,-8.28456\n",
        HEAD + "B,35.97123Q,8.28456Z,1,0\n",
    ],
)
def test_no_message_holds_a_position(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError) as error:
        scan_table(tmp_path / "t.csv")
    assert "97123" not in str(error.value)
    assert "28456" not in str(error.value)

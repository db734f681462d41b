"""Each format gives the cells that were put in it; a damaged or oversized one, a message."""

import zipfile
from datetime import date

import arro3.core
import arro3.io
import geopandas
import openpyxl
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from atalaia import InputError, Reading, scan_table
from atalaia.ingest.files import limits
from atalaia.ingest.files.tables import read_parts, read_table
from atalaia.ingest.places.shapes import read_polygons
from atalaia.ingest.values.days import Days
from atalaia.ingest.values.numbers import read_numbers
from tests import town
from tests.samples import five_places

HEADERS = ["ID", "Nome", "x", "Data"]
ROWS = [("007", "São João", 171.234, date(2020, 3, 5)), ("8", "Graças", -2.5, date(2020, 4, 1))]


def xlsx(path, rows, headers=HEADERS):
    book = openpyxl.Workbook()
    book.active.append(["Generated data"])
    sheet = book.create_sheet("Casos")
    for row in [["Secretaria de Saúde"], [], headers, *rows]:
        sheet.append(row)
    book.save(path)


def dbf(path, rows, encoding="ISO-8859-1"):
    """Written by GDAL, which is not what reads it, and with no .cpg beside it."""
    frame = pd.DataFrame(rows, columns=HEADERS).astype({"Data": str})
    points = geopandas.GeoDataFrame(frame, geometry=[shapely.Point(0, 0)] * len(rows), crs=4326)
    points.to_file(path.with_name("whole.shp"), encoding=encoding)
    path.with_name("whole.dbf").replace(path)


def parquet(path, rows):
    kinds = arro3.core.DataType
    types = [kinds.string(), kinds.string(), kinds.float64(), kinds.int32()]
    cells = [(*row[:3], (row[3] - date(1970, 1, 1)).days) for row in rows]
    columns = [
        arro3.core.Array(list(c), t) for c, t in zip(zip(*cells, strict=True), types, strict=True)
    ]
    columns[3] = columns[3].cast(kinds.date32())
    arro3.io.write_parquet(arro3.core.Table.from_arrays(columns, names=HEADERS), path)


def text(path, rows):
    pd.DataFrame(rows, columns=HEADERS).to_csv(path, index=False, encoding="utf-16")


WRITERS = {"xlsx": xlsx, "dbf": dbf, "parquet": parquet, "csv": text}


def zipped(target, *files):
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, f"folder/{file.name}")
            archive.writestr(f"__MACOSX/folder/._{file.name}", "x")
        archive.writestr("LEIAME.txt", "Generated data")
    return target


def cells(path, reading=None):
    table = read_table(path, reading)
    days = Days(None, None, lambda: [table]).column(table, "date")
    numbers = read_numbers(table, "x", "projected")
    return list(zip(table.text("id"), table.text("name"), numbers, days, strict=True))


@settings(max_examples=60)
@given(
    kind=st.sampled_from(list(WRITERS)),
    wrapped=st.booleans(),
    rows=st.lists(
        st.tuples(
            st.from_regex(r"[0-9]{1,12}", fullmatch=True),
            st.text("abcÁçãõé ;,'\"-", min_size=1, max_size=12).map(lambda one: f"á{one}z"),
            st.integers(-(10**8), 10**8).map(lambda number: number / 1000),
            st.dates(date(1990, 1, 1), date(2030, 1, 1)),
        ),
        min_size=1,
        max_size=5,
    ),
)
def test_every_format_gives_back_its_cells(tmp_path, kind, wrapped, rows):
    WRITERS[kind](path := tmp_path / f"table.{kind}", rows)
    assert cells(zipped(tmp_path / "t.zip", path) if wrapped else path) == rows


@pytest.mark.parametrize("kind", WRITERS)
def test_a_file_is_known_by_its_content_and_read_in_parts(tmp_path, kind):
    WRITERS[kind](path := tmp_path / f"table.{kind}", ROWS * 3)
    parts = list(read_parts(path.rename(tmp_path / "export.xls"), 4))
    assert [part.text("id") for part in parts] == [["007", "8"] * 2, ["007", "8"]]
    assert parts[1].rows == ([8, 9] if kind == "xlsx" else [6, 7])
    assert parts[0].account.read == 6


@settings(max_examples=150)
@given(kind=st.sampled_from(["xlsx", "dbf", "parquet", "zip"]), data=st.data())
def test_damage_never_crashes_and_a_cut_file_is_never_taken_whole(tmp_path, kind, data):
    if not (path := tmp_path / f"table.{kind}").exists():
        text(inner := tmp_path / "inner.csv", ROWS)
        zipped(path, inner) if kind == "zip" else WRITERS[kind](path, ROWS)
    content, damaged = bytearray(path.read_bytes()), tmp_path / "damaged"
    damaged.write_bytes(content[: data.draw(st.integers(0, len(content) - 3))])
    with pytest.raises(InputError):
        cells(damaged)
    content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    damaged.write_bytes(content)
    try:
        assert len(cells(damaged)) <= len(ROWS)
    except InputError as error:
        assert str(error).startswith(str(damaged))  # noqa: PT017 (some damage is harmless)


@pytest.mark.parametrize(("encoding", "given"), [("UTF-8", None), ("CP850", "cp850")])
def test_a_dbf_in_another_encoding(tmp_path, encoding, given):
    dbf(tmp_path / "t.dbf", ROWS, encoding)
    assert cells(tmp_path / "t.dbf", Reading(encoding=given)) == ROWS


def test_a_deleted_dbf_record_is_passed_over(tmp_path):
    dbf(path := tmp_path / "t.dbf", ROWS)
    path.write_bytes(path.read_bytes().replace(b" 007", b"*007"))
    assert cells(path) == ROWS[1:]
    assert read_table(path).rows == [3]


def test_a_workbooks_sheets_and_shown_zeros(tmp_path):
    xlsx(path := tmp_path / "t.xlsx", [(7, "São João", "171,234", "5 mar 2020"), ROWS[1]])
    book = openpyxl.load_workbook(path)
    book["Casos"]["A4"].number_format = "000"
    book.copy_worksheet(book["Casos"]).title = "Óbitos"
    book.save(path)
    with pytest.raises(InputError, match=r"more than one sheet: 'Casos', 'Óbitos'.*t.xlsx#Casos"):
        cells(path)
    assert cells(f"{path}#obitos", Reading(decimal="comma")) == ROWS


def test_cells_that_only_look_filled(tmp_path):
    def read(change):
        xlsx(path := tmp_path / "t.xlsx", [*ROWS, ["Fonte: dados gerados"]])
        change((book := openpyxl.load_workbook(path))["Casos"])
        book.save(path)
        return cells(path)

    assert read(lambda sheet: sheet.merge_cells("B4:B5"))[1][1] == "São João"
    for change, message in [
        (lambda sheet: sheet.merge_cells("C4:C5"), "row 5: x is not a number"),
        (lambda sheet: sheet.merge_cells("D3:E3"), "'Data' is merged over several columns"),
        (lambda sheet: sheet.cell(4, 2, "=A4"), "'Nome' has formulas with no saved value"),
    ]:
        with pytest.raises(InputError, match=message):
            read(change)


def test_a_visual_foxpro_table(tmp_path):
    dbf(path := tmp_path / "t.dbf", ROWS)
    content = bytearray(path.read_bytes())
    size = int.from_bytes(content[8:10], "little")
    content[0], content[8:10] = 0x30, (size + 263).to_bytes(2, "little")
    path.write_bytes(content[:size] + bytes(263) + content[size:])
    assert cells(path) == ROWS


def test_a_zip_of_several_tables(tmp_path):
    text(tmp_path / "a.csv", ROWS[:1])
    text(tmp_path / "b.csv", ROWS[1:])
    path = zipped(tmp_path / "t #1.zip", tmp_path / "a.csv", tmp_path / "b.csv")
    with pytest.raises(InputError, match="more than one file"):
        cells(path)
    assert cells(f"{path}#b.csv") == ROWS[1:]


@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize(
    ("suffix", "crs", "encoding"),
    [
        ("geojson", 4326, "cp1252"),
        ("geojson", 31984, "utf-16"),
        ("gpkg", 5880, None),
        ("shp", 31984, "UTF-8"),
        ("shp", 4618, "ISO-8859-1"),
    ],
)
def test_every_way_of_saving_polygons(tmp_path, suffix, crs, encoding, wrapped):
    path = tmp_path / f"areas.{suffix}"
    town.districts().to_crs(crs).to_file(path, **{"encoding": encoding} if suffix == "shp" else {})
    if suffix == "geojson":
        path.write_text(path.read_text("utf-8"), encoding)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    given = zipped(tmp_path / "z.zip", *tmp_path.glob("areas.*")) if wrapped else path
    areas = read_polygons(given, "BAIRRO").areas
    assert areas.keys == town.NAMES
    assert areas.centres()[0] == pytest.approx([-36.0, -8.3], abs=1e-5)


def test_a_bow_tie_is_repaired_and_a_layer_is_chosen_aloud(tmp_path):
    tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    geopandas.GeoDataFrame({"name": ["tie"]}, geometry=[tie], crs=4326).to_file(
        path := tmp_path / "city.gpkg", layer="edge"
    )
    town.districts().to_file(path, layer="bairros")
    assert read_polygons(f"{path}#edge", None).areas.shapes[0].area == 2
    polygons = read_polygons(path, "bairro")
    assert polygons.areas.keys == town.NAMES
    assert "'bairros' was read" in polygons.table.account.notes()[0]


def test_a_layer_of_points_is_a_table(tmp_path):
    table = five_places()
    points = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326)
    geopandas.GeoDataFrame(table, geometry=points).to_crs(31984).to_file(tmp_path / "t.gpkg")
    assert sorted(scan_table(tmp_path / "t.gpkg").clusters[0].members) == ["A", "B"]


def test_gdal_is_not_sent_to_other_files(tmp_path):
    town.districts().to_file(real := tmp_path / "real.geojson")
    (tmp_path / "a.geojson").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="real"><SrcDataSource>{real}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(InputError, match="cannot be read as polygons"):
        read_polygons(tmp_path / "a.geojson", None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id," + "c," * 2000 + "\n", "more than 2,000 columns"),
        ("id\n" + "x" * 131_073, "row 2: a cell is over the limit of 131,072"),
        ("id\n" + "," * 1_000_001, "row 2: it has more than 1,000,000 characters"),
        ("id\n" + '"\n",' * 300_000, "row 2: it has more than 1,000,000 characters"),
    ],
    ids=["columns", "cell", "line", "record"],
)
def test_limits_on_text(tmp_path, content, message):
    (tmp_path / "t.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / "t.csv")


def test_limits_on_size(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(InputError, match="it is over 4 GB"):
        read_table(tmp_path / "huge.csv")
    for member, size in [("t.csv", 5 * 10**9), ("xl/workbook.xml", 2 * 10**9)]:
        with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
            archive.writestr(member, "id\n")
            archive.filelist[0].file_size = size
        with pytest.raises(InputError, match=r"unzipped, it is over [14] GB"):
            read_table(tmp_path / "t.zip")


@pytest.mark.parametrize("kind", WRITERS)
def test_the_limit_on_rows(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    WRITERS[kind](path := tmp_path / f"table.{kind}", ROWS * 2)
    with pytest.raises(InputError, match="more than 3 rows"):
        read_table(path)

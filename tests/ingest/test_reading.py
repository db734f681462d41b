"""A table means the same however it was saved, or is refused with the reason."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from atalaia import InputError, scan_table
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.scans.scan_rows import read_rows
from atalaia.ingest.values.numbers import read_numbers
from tests.samples import blocks, five_places

ROWS = [
    ("São João", -35.98, -8.285, 30, 1000),
    ("007", -35.9712, -8.28, 0, 1_234_567),
    ('a "b"; c, d', -35.95, -8.29, 1200, 45_000),
]


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    delimiter=st.sampled_from(",;\t|"),
    brazilian=st.booleans(),
    grouped=st.booleans(),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    header=st.sampled_from(
        ["id,lon,lat,cases,population", "ID, Longitude , LATITUDE,Casos,População"]
    ),
    above=st.sampled_from([[], [["Secretaria de Saúde"], []], [["", ""], ["Cases", "2020"]]]),
    gaps=st.booleans(),
)
def test_every_way_of_saving(
    tmp_path, encoding, delimiter, brazilian, grouped, newline, quoting, header, above, gaps
):
    def spelled(number):
        text = f"{number:,}" if grouped else str(number)
        return text.translate(str.maketrans(".,", ",.")) if brazilian else text

    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=newline, quoting=quoting)
    writer.writerows([*above, header.split(",")])
    for name, *numbers in ROWS:
        writer.writerows([[name, *map(spelled, numbers)], *([[""] * 5] if gaps else [])])
    (tmp_path / "t.csv").write_bytes(text.getvalue().encode(encoding))
    if brazilian and grouped and delimiter == ",":
        with pytest.raises(InputError, match="may mark thousands or decimals"):
            read_rows(read_table(tmp_path / "t.csv"), None, None, None, None)
        return
    rows = read_rows(read_table(tmp_path / "t.csv"), None, None, None, None)
    assert list(zip(rows.ids, *rows.xy.T, rows.cases, rows.population, strict=True)) == ROWS


def numbers(tmp_path, cells, kind, beside="1"):
    (tmp_path / "t.csv").write_text("x;lon\n" + "".join(f"{cell};{beside}\n" for cell in cells))
    return read_numbers(read_table(tmp_path / "t.csv"), "x", kind).tolist()


@pytest.mark.parametrize(
    ("cells", "kind", "beside", "values"),
    [
        (["1.000", "25"], "count", "-35,98", [1000, 25]),
        (["1.000", "0.000"], "count", "1", [1, 0]),
        (["1 000", "2\u00a0500"], "count", "1", [1000, 2500]),
        (["3.0", "1e3", "+4"], "count", "1", [3, 1000, 4]),
        (["\u22128,285", "-8,283"], "degrees", "1", [-8.285, -8.283]),
        (["171.234,5", "172.000"], "projected", "1", [171234.5, 172000]),
    ],
)
def test_spellings_of_numbers(tmp_path, cells, kind, beside, values):
    assert numbers(tmp_path, cells, kind, beside) == values


@pytest.mark.parametrize(
    ("cells", "kind", "beside"),
    [
        (["25", "1.000"], "count", "1"),
        (["25", "1.000"], "count", "-35.98"),
        (["25", "1_000"], "count", "1"),
        (["25", "1|2"], "count", "1"),
        (["25", "1e999"], "count", "1"),
        (["-8.28", "-8,285"], "degrees", "1"),
        (["-8.28", "-8.283.512"], "degrees", "1"),
    ],
)
def test_doubtful_numbers_are_refused(tmp_path, cells, kind, beside):
    with pytest.raises(InputError, match="row 3"):
        numbers(tmp_path, cells, kind, beside)


@pytest.mark.parametrize(
    ("suffix", "crs"), [("geojson", "EPSG:4326"), ("gpkg", "EPSG:31985"), ("shp", "EPSG:4674")]
)
def test_polygon_files_with_numbers_for_keys(tmp_path, suffix, crs):
    table = five_places().assign(id=[101, 102, 103, 104, 105])
    blocks(table).astype({"code": float}).to_crs(crs).to_file(tmp_path / f"areas.{suffix}")
    counts = table.drop(columns=["lon", "lat"])
    result = scan_table(counts, areas=tmp_path / f"areas.{suffix}", area_key="CODE")
    assert sorted(result.clusters[0].members) == ["101", "102"]


def test_polygons_beside_points_are_only_outlines():
    polygons = blocks(five_places().assign(id=list("vwxyz")))
    with_outlines = scan_table(five_places(), areas=polygons, area_key="code")
    assert with_outlines.clusters == scan_table(five_places()).clusters

"""A file that is held in memory is read as the same file on disk is, and nothing is written."""

import io
import sqlite3
import sys
import zipfile
from contextlib import closing, contextmanager
from threading import get_ident

import geopandas
import pandas as pd
import pytest
import shapefile
import shapely
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from atalaia.core.errors import InputError
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.files.tables import read_table

ROWS = pd.DataFrame({"name": ["Poço", "Várzea"], "lon": [-34.9, -34.8], "lat": [-8.0, -8.1]})
FORMATS = ("csv", "xlsx", "dbf", "parquet", "geojson", "gpkg", "wal.gpkg", "shp")
_watchers = {}  # by thread, as a database that other tests have started writes too


def _is_data(file):
    """An import may write its byte code, by name and then by descriptor."""
    return not isinstance(file, int) and "__pycache__" not in str(file)


def _audit(event, values):
    if get_ident() in _watchers and (
        event in ("os.mkdir", "tempfile.mkdtemp", "tempfile.mkstemp")
        or (event == "open" and values[2] & 3 and _is_data(values[0]))
    ):
        _watchers[get_ident()].append(values[0])


sys.addaudithook(_audit)


@contextmanager
def files_written():
    written = _watchers[get_ident()] = []
    try:
        yield written
    finally:
        del _watchers[get_ident()]


def write(folder, suffix):
    path = folder / f"homes.{suffix}"
    if suffix == "csv":
        ROWS.to_csv(path, index=False)
    elif suffix == "xlsx":
        ROWS.to_excel(path, index=False)
    elif suffix == "dbf":
        with path.open("wb") as file, shapefile.Writer(dbf=file) as table:
            for name in ROWS:
                table.field(name, "C")
            for row in ROWS.astype(str).to_numpy():
                table.record(*row)
    elif suffix == "parquet":
        columns = {name: Array(list(map(str, ROWS[name])), DataType.string()) for name in ROWS}
        write_parquet(Table.from_pydict(columns), path)
    else:
        points = shapely.points(ROWS[["lon", "lat"]].to_numpy())
        geopandas.GeoDataFrame(ROWS[["name"]], geometry=points, crs=4326).to_file(path)
    if suffix == "wal.gpkg":  # as QGIS leaves one that it has open
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA journal_mode = WAL")
    return path


def zipped(folder):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in folder.iterdir():
            archive.write(path, f"export/{path.name}")
    return content.getvalue()


@pytest.mark.parametrize(
    ("suffix", "in_zip"),
    [(one, in_zip) for one in FORMATS for in_zip in (False, True) if in_zip or one != "shp"],
)
def test_every_format_is_read_without_writing(tmp_path, suffix, in_zip):
    path = write(tmp_path, suffix)
    held = HeldFile("sent", zipped(tmp_path) if in_zip else path.read_bytes())
    with files_written() as written:
        table = read_table(held)
    assert written == []
    assert table.text("name") == ["Poço", "Várzea"]
    assert list(map(float, table.text("lon"))) == [-34.9, -34.8]


def test_a_zipped_shapefile_on_disk_is_not_unpacked_either(tmp_path):
    (parts := tmp_path / "parts").mkdir()
    write(parts, "shp")
    (tmp_path / "homes.zip").write_bytes(zipped(parts))
    with files_written() as written:
        assert read_table(tmp_path / "homes.zip").text("name") == ["Poço", "Várzea"]
    assert written == []


def test_its_name_finds_no_file_on_disk(tmp_path, monkeypatch):
    shapes = write(tmp_path, "shp")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=r"its \.shx is missing"):
        read_table(HeldFile("homes.shp", shapes.read_bytes()))


def test_a_part_can_be_named(tmp_path):
    write(tmp_path, "csv")
    (tmp_path / "other.csv").write_text("name\nBoa Vista\n")
    with pytest.raises(InputError, match="Say which one to read"):
        read_table(HeldFile("both.zip", zipped(tmp_path)))
    assert read_table(HeldFile("both.zip", zipped(tmp_path), "other.csv")).text("name") == [
        "Boa Vista"
    ]

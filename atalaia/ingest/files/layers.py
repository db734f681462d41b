"""GeoJSON, GeoPackages and shapefiles, read with GDAL."""

import io
import shutil
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

import pandas as pd
import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted, column_name
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import detect_encoding, guess_warning
from atalaia.ingest.files.formats import GEOPACKAGE_MARK, SHAPEFILE_MARK, is_geojson
from atalaia.ingest.files.sheet import Rows, Sheet
from atalaia.ingest.files.source import Source
from atalaia.ingest.phrases import no_polygons
from atalaia.ingest.values.text import listing, quoted

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class _GdalOptions(TypedDict, total=False):
    layer: str
    encoding: str


def read_layer(
    source: Source, key: str | None = None
) -> tuple["GeoDataFrame", tuple[Message, ...]]:
    """A GeoDataFrame, and any warnings. Of several layers, one that has the column `key`."""
    import geopandas
    from pyogrio import errors

    limits.check_size(source.name, source.size, limits.MOST_BYTES_IN_MEMORY, bool(source.member))
    try:
        with _for_gdal(source) as (content, options, notes), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            if not isinstance(content, io.BytesIO):
                options["layer"], chosen = _layer(source, content, key)
                notes += chosen
            stream = io.BytesIO(content) if isinstance(content, bytes) else content
            frame = geopandas.read_file(stream, on_invalid="fix", **options)
    except InputError:
        raise
    except (
        errors.DataSourceError,
        errors.DataLayerError,
        errors.FeatureError,
        ValueError,
    ) as error:
        raise _unreadable(source) from error
    limits.check(source.name, len(frame.columns), limits.MOST_COLUMNS, limits.COLUMNS)
    return frame, notes


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """A layer as a table, with each shape's centre as lon and lat. Rows are numbered from 1."""
    layer, notes = read_layer(source)
    frame: pd.DataFrame = layer
    if getattr(layer, "active_geometry_name", None) is not None and layer.geometry.notna().any():
        shapes = layer.geometry.to_crs("EPSG:4326") if layer.crs else layer.geometry
        centres = shapely.centroid(shapely.make_valid(shapes.to_numpy()))
        centres[shapely.is_empty(centres)] = None
        spare = (column_name(layer.active_geometry_name), "lon", "lat", "x", "y")
        frame = pd.DataFrame(layer[[one for one in layer if column_name(one) not in spare]])
        frame = frame.assign(lon=shapely.get_x(centres), lat=shapely.get_y(centres))

    def rows(picks: Sequence[int]) -> Rows:
        return enumerate(frame.iloc[:, list(picks)].itertuples(index=False, name=None), 1)

    yield Sheet(
        Message("map_layer.about", "a map layer, each shape at its centre"),
        list(frame.columns),
        rows,
        warnings=notes,
    )


@contextmanager
def _for_gdal(
    source: Source,
) -> Iterator[tuple[Path | bytes | io.BytesIO, _GdalOptions, tuple[Message, ...]]]:
    """What to open, with which options, and any warnings. Only GeoJSON comes as a stream."""
    with source.open() as file:
        start = file.read(2048)
    if b"OGRVRTDataSource" in start or b"gdal_streamed_alg" in start:  # these name other sources
        raise _unreadable(source)
    if is_geojson(source):
        encoding = detect_encoding(source)
        with source.open() as file:
            text = file.read().decode(encoding).lstrip()
        yield io.BytesIO(text.encode()), {}, guess_warning(encoding, None)
        return
    parts: dict[str, Source] = {}
    options: _GdalOptions = {}
    if start.startswith(SHAPEFILE_MARK):
        from atalaia.ingest.files.dbf import dbf_encoding

        beside = {suffix: source.beside(suffix) for suffix in (".shx", ".dbf", ".prj")}
        parts = {".shp": source} | {suffix: one for suffix, one in beside.items() if one}
        if ".shx" not in parts:
            raise InputError(
                Message(
                    "map_layer.no_shx",
                    "{source}: its .shx is missing. Keep a shapefile's parts together.",
                    source=source.name,
                )
            )
        if ".dbf" in parts:
            options["encoding"] = dbf_encoding(parts[".dbf"])
    if source.is_on_disk:
        yield source.path.resolve(), options, ()
    else:  # it may hold people's homes, so GDAL is given it in memory and never in a folder
        yield _zipped(parts) if parts else _whole(source), options, ()


def _whole(source: Source) -> bytes:
    with source.open() as file:
        content = file.read()
    if content.startswith(GEOPACKAGE_MARK):
        # SQLite cannot open a database in memory whose bytes 18 and 19 ask for a write-ahead log.
        return content[:18] + b"\1\1" + content[20:]
    return content


def _zipped(parts: dict[str, Source]) -> bytes:
    """A shapefile's parts, by their suffixes, as a zip that holds nothing else."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for suffix, part in parts.items():
            with part.open() as file, archive.open(f"layer{suffix}", "w") as copy:
                shutil.copyfileobj(file, copy)
    return content.getvalue()


def _layer(source: Source, path: Path | bytes, key: str | None) -> tuple[str, tuple[Message, ...]]:
    import pyogrio

    every = [str(name) for name, shape in pyogrio.list_layers(path) if shape]
    if not every:
        raise no_polygons(source.name)
    what = Message("layers.layer", "layer")
    if source.part is not None or len(every) == 1:
        return source.choose(every, what), ()
    fields = {name: pyogrio.read_info(path, layer=name)["fields"] for name in every}
    keyed = [name for name in every if key and column_name(key) in map(column_name, fields[name])]
    name = every[0] if not keyed or every[0] in keyed else source.choose(keyed, what)
    if source.content is not None:
        return name, (
            Message(
                "map_layer.other_layers_held",
                "Of the layers in {file} ({layers}), {chosen} was read.",
                file=source.name,
                layers=listing(every),
                chosen=quoted(name),
            ),
        )
    return name, (
        Message(
            "map_layer.other_layers",
            "Of the layers in {file} ({layers}), {chosen} was read. For another, write "
            '"{file}#LAYER".',
            file=source.path.name,
            layers=listing(every),
            chosen=quoted(name),
        ),
    )


def _unreadable(source: Source) -> InputError:
    return InputError(
        Message(
            "map_layer.unreadable",
            "{source}: it cannot be read as polygons or points. Use GeoJSON, a GeoPackage, or a "
            "shapefile with all its parts.",
            source=source.name,
        )
    )

"""GeoJSON, GeoPackages and shapefiles, read with GDAL."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.columns import column_name
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import guess_warning, keeping_strays, table_encoding
from atalaia.ingest.files.formats import GEOPACKAGE_MARK, SHAPEFILE_MARK, is_geojson
from atalaia.ingest.files.geojson import checked_geojson
from atalaia.ingest.files.shapefile_parts import shapefile_parts, zipped_parts
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.stray_bytes import mended, mended_text
from atalaia.ingest.phrases import no_polygons
from atalaia.ingest.values.text import listing, quoted

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class _GdalOptions(TypedDict, total=False):
    layer: str
    encoding: str


def read_with_gdal(source: Source, key: str | None) -> tuple["GeoDataFrame", tuple[Message, ...]]:
    from pyogrio import errors

    try:
        with _for_gdal(source) as (content, options, notes), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            if not isinstance(content, io.BytesIO):
                options["layer"], chosen = _layer(source, content, key)
                notes += chosen
            try:
                frame = _from_gdal(content, options)
            except UnicodeDecodeError:  # as when a DBF's narrow column cuts a letter in two
                if options.get("encoding") != "utf-8":
                    raise
                frame = _as_utf8(_from_gdal(content, options | {"encoding": "ISO-8859-1"}))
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


def _from_gdal(content: Path | bytes | io.BytesIO, options: _GdalOptions) -> "GeoDataFrame":
    import geopandas

    stream = io.BytesIO(content) if isinstance(content, bytes) else content
    return geopandas.read_file(stream, on_invalid="fix", **options)


def _as_utf8(frame: "GeoDataFrame") -> "GeoDataFrame":
    """Of a layer that was read as Latin-1, which keeps every byte."""

    def decoded(text: str) -> str:
        return mended(text.encode("latin-1").decode("utf-8", "surrogateescape"))

    for column in map(str, frame.columns[frame.dtypes == "str"]):
        frame[column] = frame[column].map(decoded, na_action="ignore")
    frame.columns = frame.columns.map(decoded)
    return frame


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
        encoding = table_encoding(source)
        given = source.whole().decode(encoding, keeping_strays(encoding))
        text, notes = mended_text(given)
        text = checked_geojson(source, text.lstrip())
        yield io.BytesIO(text.encode()), {}, (*guess_warning(encoding, None), *notes)
        return
    parts: dict[str, Source] = {}
    options: _GdalOptions = {}
    if start.startswith(SHAPEFILE_MARK):
        from atalaia.ingest.files.dbf import dbf_encoding

        parts = shapefile_parts(source)
        if ".dbf" in parts:
            options["encoding"] = dbf_encoding(parts[".dbf"])
    if source.is_on_disk and all(part.is_on_disk for part in parts.values()):
        yield source.path.resolve(), options, ()
    else:  # it may hold people's homes, so GDAL is given it in memory and never in a folder
        yield zipped_parts(parts) if parts else _whole(source), options, ()


def _whole(source: Source) -> bytes:
    content = source.whole()
    if content.startswith(GEOPACKAGE_MARK):
        # SQLite cannot open a database in memory whose bytes 18 and 19 ask for a write-ahead log.
        return content[:18] + b"\1\1" + content[20:]
    return content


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
            "{source}: it cannot be read as polygons or points. Use GeoJSON, a GeoPackage, KML, "
            "or a shapefile with all its parts.",
            source=source.name,
        )
    )

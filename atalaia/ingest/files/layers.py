"""Map layers of any format, as shapes or as a table."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import pandas as pd
import shapely

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted, column_name
from atalaia.ingest.files import limits
from atalaia.ingest.files.formats import is_kml, is_kmz
from atalaia.ingest.files.gdal import read_with_gdal
from atalaia.ingest.files.sheet import Rows, Sheet
from atalaia.ingest.files.source import Source
from atalaia.ingest.phrases import no_polygons
from atalaia.ingest.values.text import as_text, listing

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_NEVER_LAYERS = ("XLS", "ODS", "DBC", "HTML")  # which GDAL would read without our limits


def read_layer(
    source: Source, key: str | None = None
) -> tuple["GeoDataFrame", tuple[Message, ...]]:
    """A GeoDataFrame, and any warnings. Of several layers, one that has the column `key`."""
    frame, notes = _read(source, key)
    return frame, source.warnings + notes + _left_out(frame, key)


def _left_out(frame: "GeoDataFrame", key: str | None) -> tuple[Message, ...]:
    """In a layer of polygons, a warning of the features that have none, and so make no area."""
    if getattr(frame, "active_geometry_name", None) is None:
        return ()
    shapes = frame.geometry.to_numpy()
    lacks = (shapely.get_dimensions(shapes) < 2) | shapely.is_empty(shapes)
    column = next((one for one in frame if key and column_name(one) == column_name(key)), None)
    names = pd.Series(map(as_text, frame[column].tolist()) if column else range(1, len(frame) + 1))
    lost = names[lacks & ~names.isin(names[~lacks])]  # a polygon's label may be a point of its own
    if lacks.all() or lost.empty:
        return ()
    note = Message(
        "map_layer.not_polygons",
        "{n} {n|feature has|features have} no polygon, and so {n|makes|make} no area: {features}. "
        "A line around an area must be made into a polygon.",
        n=len(lost),
        features=listing([name or at for at, name in zip(lost.index + 1, lost, strict=True)], 5),
    )
    return (note,)


def _read(source: Source, key: str | None) -> tuple["GeoDataFrame", tuple[Message, ...]]:
    source.check_size(limits.MOST_BYTES_IN_MEMORY)
    if is_kml(source) or is_kmz(source):
        from atalaia.ingest.files.kml import read_kml

        return read_kml(source)
    if source.format.name in _NEVER_LAYERS:
        raise no_polygons(source.name)
    return read_with_gdal(source, key)


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """A layer as a table, with each shape's centre as lon and lat. Rows are numbered from 1."""
    layer, notes = _read(source, None)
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

"""Opens a file of residents, which may be a map layer or a table, and finds its rows' places."""

import os
import re
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from atalaia.core.messages import Message
from atalaia.core.types import Floats, Shapes
from atalaia.geo.space import space_of
from atalaia.ingest.columns import column_name
from atalaia.ingest.files.formats import MAP_LAYER, table_suffixes
from atalaia.ingest.files.source import find_source
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.coordinates import read_coordinates
from atalaia.ingest.places.polygon_populations import CENSUS_COLUMNS, TRACT_KEYS
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import Table, has_geometry

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

# The first that a file has is used. IBGE's are v0001 (tracts of 2022), total (the grid of 2022)
# and pop (the grid of 2010), which is one of the synonyms of population.
RESIDENTS = ("population", *CENSUS_COLUMNS, "people", "total")
WITH_YEAR = re.compile(r"pop(ulation|ulacao)?_?\d{4}")
KEYS = (*TRACT_KEYS, "id")
_NOT_ON_EARTH = Message(
    "census.not_on_earth",
    "its places are not in degrees, and it does not state their true coordinate system. Give "
    "--crs with an EPSG code, or export it again as EPSG:4326.",
)


def open_census(
    given: "GeoDataFrame | pd.DataFrame | File", reading: Reading, extra: Collection[str] = ()
) -> Table:
    """A layer keeps its shapes, which `read_table` would replace by their centres."""
    reading = replace(reading, profile="none")
    notes: tuple[Message, ...] = ()
    name: str = Message("census.frame", "the table of residents")
    frame: pd.DataFrame
    if isinstance(given, str | os.PathLike):
        source = find_source(given, table_suffixes())
        if source.format is not MAP_LAYER:
            wanted = [*RESIDENTS, *KEYS, *extra]
            table = read_table(given, reading, wanted)
            dated = list(filter(WITH_YEAR.fullmatch, map(column_name, table.layout.headers)))
            if dated and not any(map(table.has, RESIDENTS)):
                return read_table(given, reading, [*wanted, *dated])
            return table
        from atalaia.ingest.files.layers import read_layer

        name, (frame, notes) = source.name, read_layer(source)
    else:
        frame = given
    headers = [str(one) for one in frame if one != getattr(frame, "active_geometry_name", None)]
    table = Table.of(name, frame, range(1, len(frame) + 1), reading, headers)
    table.account.warn(*notes)
    if has_geometry(frame):  # its shapes are not an unused column
        shown = ["" if one == frame.active_geometry_name else one for one in table.layout.headers]
        table = replace(table, layout=replace(table.layout, headers=tuple(shown)))
    return table


def places_of(table: Table, crs: str | int | None) -> Shapes | Floats:
    """The rows' polygons in degrees, or else their points as pairs of numbers."""
    if not has_geometry(table.frame):
        return _points(table, crs)
    layer = table.frame.geometry
    if crs is not None and layer.crs is None and space_of(crs).on_earth:
        layer = layer.set_crs(crs)
    if layer.crs is not None:
        if not (layer.crs.is_geographic or layer.crs.is_projected):
            table.fail(_NOT_ON_EARTH)
        layer = layer.to_crs("EPSG:4326")
    shapes = shapely.force_2d(layer.to_numpy())
    table.refuse(
        shapely.is_missing(shapes) | shapely.is_empty(shapes),
        Message("coordinates.no_geometry", "it has no geometry."),
    )
    if not (np.abs(shapely.bounds(shapes)) <= [180.001, 90.001] * 2).all():
        table.fail(_NOT_ON_EARTH)
    dimensions = shapely.get_dimensions(shapes)
    if len(shapes) and not dimensions.any():
        return np.asarray(shapely.get_coordinates(shapely.centroid(shapes)))
    table.refuse(
        dimensions < 2,
        Message("census.mixed_shapes", "it is not a polygon. Give only polygons, or only points."),
    )
    return np.asarray(shapes)


def _points(table: Table, crs: str | int | None) -> Floats:
    if (found := read_coordinates(table, crs)) is None:
        table.fail(
            Message(
                "census.no_places",
                "it has no shapes, and no columns lon and lat. Give a map layer of tracts, such "
                "as IBGE's mesh with attributes, or a table of points. Populations by area go "
                "in a column of the areas' polygons, or into atalaia import population.",
            )
        )
    space, xy = found
    if not space.on_earth:
        table.fail(_NOT_ON_EARTH)
    return space.to_map(xy)

"""Where each row of a table is: at its coordinates, in a named area, or both."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from atalaia.errors import InputError
from atalaia.geo.areas import Areas
from atalaia.geo.space import CARTESIAN, Floats, Space, Sphere
from atalaia.ingest.coordinates import read_coordinates
from atalaia.ingest.shapes import gather_areas, read_areas
from atalaia.ingest.table import Table, column_name, suggestion
from atalaia.scan.locations import Ints


@dataclass(frozen=True, eq=False)
class Places:
    """`area_of` is None where the areas are only outlines; `keys` are the names matched."""

    space: Space
    xy: Floats
    areas: Areas | None = None
    area_of: Ints | None = None
    keys: list[str] | None = None


def read_places(table: Table, crs: object, polygons: Any, area_key: str | None) -> Places:
    """Coordinates place a row where it has them. Its area then only gives zones their shape."""
    if polygons is None and area_key is not None:
        raise InputError("--area-key needs --areas, the file of polygons.")
    placed = read_coordinates(table, crs)
    if polygons is None:
        if placed is None:
            table.missing("a place: the columns lon and lat, or x and y, or area with --areas")
        return _with_own_polygons(table, *placed, crs)

    space = placed[0] if placed else Space() if str(crs).lower() == CARTESIAN else Sphere()
    areas = read_areas(polygons, area_key, space.on_earth)
    column = _area_column(table, areas, area_key, placed is not None)
    if column is None:
        if placed is None:
            table.missing("the column area, to find each row's polygon")
        return Places(*placed, areas)
    keys, number = table.text(column), {key: i for i, key in enumerate(areas.keys) if key}
    area_of = np.array([number.get(key, -1) for key in keys])
    if (unknown := area_of < 0).any():
        advice = suggestion(keys[unknown.argmax()], number) or "Check it, and --area-key."
        cause = f"{column} {{}} is not among the polygons of {areas.source}. {advice}"
        table.refuse(unknown, cause, column)
    return Places(space, placed[1] if placed else areas.centres()[area_of], areas, area_of, keys)


def _area_column(table: Table, areas: Areas, key: str | None, has_points: bool) -> str | None:
    if key is None:
        if has_points:
            return None
        raise InputError(f"{areas.source}: give --area-key, its column that names the areas.")
    column = next(filter(table.has, ("area", column_name(key), "id")), None)
    if column == "id" and has_points:
        ids = set(table.text("id"))
        if len(ids.intersection(areas.keys)) <= len(ids) / 2:
            return None  # the ids are people's
    return column


def _with_own_polygons(table: Table, space: Space, xy: Floats, crs: object) -> Places:
    """A GeoDataFrame of polygons brings its own areas."""
    frame: Any = table.frame
    if getattr(frame, "active_geometry_name", None) is None:
        return Places(space, xy)
    if not (shapely.area(shapely.make_valid(frame.geometry.to_numpy())) > 0).all():
        return Places(space, xy)
    if frame.crs is None and space.on_earth:
        frame = frame.set_crs(crs)
    keys = [str(row) for row in range(len(frame))]
    areas = gather_areas(table.source, frame, keys, [""] * len(keys), space.on_earth)
    return Places(space, xy, areas, np.arange(len(keys)))

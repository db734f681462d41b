"""Where a table's rows are, from its coordinate columns or its geometry."""

from typing import TYPE_CHECKING

import numpy as np
import shapely

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.space import CARTESIAN, Projection, Space, Sphere, space_of
from atalaia.ingest.phrases import all_of
from atalaia.ingest.places.written_positions import (
    holds_positions,
    read_lonlat,
    read_whole_positions,
)
from atalaia.ingest.table import Table, has_geometry, the_column
from atalaia.ingest.values.numbers import read_numbers

if TYPE_CHECKING:
    from geopandas import GeoSeries

_LARGEST_COORDINATE = 1e12
# Cities are often mapped in the next UTM zone, so a projection's own bounds are too strict.
_BEYOND_PROJECTION_DEGREES = 20


def read_coordinates(table: Table, crs: str | int | None) -> tuple[Space, Floats] | None:
    """The space and each row's place in it, or None if the table has no coordinates."""
    space = None if crs is None else space_of(crs)
    if has_geometry(table.frame):
        return _from_geometry(table, table.frame.geometry, space)
    if is_whole := holds_positions(table):
        space = space or Sphere()
        names = ("lon", "lat") if isinstance(space, Sphere) else ("x", "y")
    elif space is not None and table.has("x", "y"):
        names = ("x", "y")
    elif table.has("lon", "lat"):
        names = ("lon", "lat")
        space = space or Sphere()
    elif table.has("x", "y"):
        table.fail(
            Message(
                "coordinates.needs_crs",
                "x and y need --crs: an EPSG code (EPSG:4326 for degrees), or {plane} for a plane.",
                plane=CARTESIAN,
            )
        )
    else:
        for one, other in (("lon", "lat"), ("lat", "lon"), ("x", "y"), ("y", "x")):
            if table.has(one):
                table.missing(the_column(other))
        return None
    if is_whole:
        xy = read_whole_positions(table)
    elif not isinstance(space, Sphere):
        xy = np.column_stack([read_numbers(table, name, "projected") for name in names])
    elif names == ("lon", "lat"):
        xy = read_lonlat(table)
    else:
        xy = np.column_stack([read_numbers(table, name, "degrees") for name in names])
    _check_range(table, space, xy, names)
    return space, xy


def _from_geometry(table: Table, shapes: "GeoSeries", space: Space | None) -> tuple[Space, Floats]:
    if shapes.crs is not None:
        own = space_of(shapes.crs)
        if space is not None and space.name != own.name:
            table.fail(
                Message(
                    "coordinates.other_crs",
                    "its geometry is in {own}, not {given}. Leave crs out.",
                    own=own.name,
                    given=space.name,
                )
            )
        space = own
    if space is None:
        table.fail(
            Message(
                "coordinates.no_crs", "its geometry has no coordinate system. Set one, or give crs."
            )
        )
    centres = shapely.centroid(shapely.make_valid(shapes.to_numpy()))
    table.refuse(
        shapely.is_missing(centres) | shapely.is_empty(centres),
        Message("coordinates.no_geometry", "it has no geometry."),
    )
    xy = shapely.get_coordinates(centres)
    _check_range(table, space, xy, ("x", "y"))
    return space, xy


def _check_range(table: Table, space: Space, xy: Floats, names: tuple[str, str]) -> None:
    degrees = np.abs(xy) <= [180, 90]
    if isinstance(space, Sphere):
        for axis, limit in enumerate((180, 90)):
            table.refuse(
                ~degrees[:, axis],
                Message(
                    "coordinates.not_degrees",
                    "{name} is outside -{limit} to {limit} degrees. Projected coordinates go in "
                    "columns x and y, with --crs.",
                    name=names[axis],
                    limit=limit,
                ),
            )
        return
    both = all_of(names)
    table.refuse(
        np.asarray(~(np.abs(xy) < _LARGEST_COORDINATE).all(axis=1)),
        Message("coordinates.out_of_range", "{both} are out of range.", both=both),
    )
    if not isinstance(space, Projection):
        return
    if not len(xy):
        return
    lonlat = space.to_map(xy)
    bounds = space.crs.area_of_use
    # A true point can lie beside a projection's origin, but only among others around it.
    suspect = np.asarray(degrees.all(axis=1))
    if suspect.all() or np.abs(xy[~suspect]).max(axis=1).min() > 10_000:
        table.refuse(
            suspect,
            Message(
                "coordinates.like_degrees",
                "{both} look like degrees, but {system} is a projected system. For degrees, name "
                "the columns lon and lat and leave out --crs.",
                both=both,
                system=space.name,
            ),
        )
    outside = np.asarray(~np.isfinite(lonlat).all(axis=1))
    if bounds is not None and not outside.any():
        slack = _BEYOND_PROJECTION_DEGREES
        # Longitudes are taken modulo 360, as the bounds may cross the date line.
        width = (bounds.east - bounds.west) % 360 or 360
        outside |= (lonlat[:, 0] - bounds.west + slack) % 360 > width + 2 * slack
        outside |= (lonlat[:, 1] < bounds.south - slack) | (lonlat[:, 1] > bounds.north + slack)
    table.refuse(
        outside,
        Message(
            "coordinates.outside_projection",
            "{both} are out of range for {system}. Check --crs, and which column is which.",
            both=both,
            system=space.name,
        ),
    )

"""Where a table's rows are, from its coordinate columns or its geometry."""

import numpy as np
import shapely

from atalaia.core.types import Floats
from atalaia.geo.space import CARTESIAN, Projection, Space, Sphere, space_of
from atalaia.ingest.table import Table
from atalaia.ingest.values.numbers import Kind, read_numbers

_LARGEST_COORDINATE = 1e12
# Cities are often mapped in the next UTM zone, so a projection's own bounds are too strict.
_BEYOND_PROJECTION_DEGREES = 20


def read_coordinates(table: Table, crs: object) -> tuple[Space, Floats] | None:
    """The space and each row's place in it, or None if the table has no coordinates."""
    space = None if crs is None else space_of(crs)
    if getattr(table.frame, "active_geometry_name", None) is not None:
        return _from_geometry(table, space)
    if space is not None and table.has("x", "y"):
        names = ("x", "y")
    elif table.has("lon", "lat"):
        names, space = ("lon", "lat"), space or Sphere()
    elif table.has("x", "y"):
        table.fail(
            f"x and y need --crs: an EPSG code (EPSG:4326 for degrees), or {CARTESIAN} for a plane."
        )
    else:
        for one, other in (("lon", "lat"), ("lat", "lon"), ("x", "y"), ("y", "x")):
            if table.has(one):
                table.missing(f"the column {other}")
        return None
    kind: Kind = "degrees" if isinstance(space, Sphere) else "projected"
    xy = np.column_stack([read_numbers(table, name, kind) for name in names])
    _check_range(table, space, xy, names)
    return space, xy


def _from_geometry(table: Table, space: Space | None) -> tuple[Space, Floats]:
    shapes = table.frame.geometry
    if shapes.crs is not None:
        own = space_of(shapes.crs)
        if space is not None and space.name != own.name:
            table.fail(f"its geometry is in {own.name}, not {space.name}. Leave crs out.")
        space = own
    if space is None:
        table.fail("its geometry has no coordinate system. Set one, or give crs.")
    centres = shapely.centroid(shapely.make_valid(shapes.to_numpy()))
    table.refuse(shapely.is_missing(centres) | shapely.is_empty(centres), "it has no geometry.")
    xy = shapely.get_coordinates(centres)
    _check_range(table, space, xy, ("x", "y"))
    return space, xy


def _check_range(table: Table, space: Space, xy: Floats, names: tuple[str, str]) -> None:
    degrees = np.abs(xy) <= [180, 90]
    if isinstance(space, Sphere):
        advice = "Projected coordinates go in columns x and y, with --crs."
        table.refuse(~degrees[:, 0], f"{names[0]} is outside -180 to 180 degrees. {advice}")
        table.refuse(~degrees[:, 1], f"{names[1]} is outside -90 to 90 degrees. {advice}")
        return
    both = " and ".join(names)
    table.refuse(~(np.abs(xy) < _LARGEST_COORDINATE).all(axis=1), f"{both} are out of range.")
    if not isinstance(space, Projection):
        return
    if not len(xy):
        return
    lonlat, bounds = space.to_map(xy), space.crs.area_of_use
    # A true point can lie beside a projection's origin, but only among others around it.
    suspect = degrees.all(axis=1)
    if suspect.all() or np.abs(xy[~suspect]).max(axis=1).min() > 10_000:
        table.refuse(
            suspect,
            f"{both} look like degrees, but {space.name} is a projected system. "
            "For degrees, name the columns lon and lat and leave out --crs.",
        )
    outside = ~np.isfinite(lonlat).all(axis=1)
    if bounds is not None and not outside.any():
        slack, width = _BEYOND_PROJECTION_DEGREES, (bounds.east - bounds.west) % 360 or 360
        outside |= (lonlat[:, 0] - bounds.west + slack) % 360 > width + 2 * slack
        outside |= (lonlat[:, 1] < bounds.south - slack) | (lonlat[:, 1] > bounds.north + slack)
    table.refuse(
        outside,
        f"{both} are out of range for {space.name}. Check --crs, and which column is which.",
    )

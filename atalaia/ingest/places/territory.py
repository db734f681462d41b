"""A new city's boundary and areas, from its files."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from atalaia.core.errors import InputError
from atalaia.core.types import Floats
from atalaia.geo.areas import Areas, polygons_only
from atalaia.geo.territory import METRES_A_DEGREE, Territory
from atalaia.ingest.places.shapes import read_polygons
from atalaia.ingest.values.text import quoted

SMALLEST_AREA_M2 = 10_000


def read_territory(
    boundary: Any, given: Any, key: str | None, columns: Mapping[str, str] | None = None
) -> tuple[Territory, list[str]]:
    """The city, which is its boundary and its areas, and how their files were understood."""
    if (given is None) != (key is None):
        raise InputError(
            "--areas and --area-key go together: the polygons, and their names' column."
        )
    if given is None and columns:
        raise InputError("--column names the columns of --areas, which was not given.")
    edge = read_polygons(boundary, None)
    outline = polygons_only(shapely.union_all(edge.areas.shapes))
    if outline.area * METRES_A_DEGREE**2 < SMALLEST_AREA_M2:
        raise InputError("The boundary encloses under a hectare, too little to hide a home in.")
    west, south, east, north = outline.bounds
    lines = [
        f"The boundary spans longitudes {west:.2f} to {east:.2f} and latitudes {south:.2f} to "
        f"{north:.2f}.",
        *edge.table.account.warnings,
    ]
    if key is None:
        return Territory(outline, None, None), lines
    polygons = read_polygons(given, key, columns=columns)
    table, areas = polygons.table, polygons.areas
    table.refuse(np.array([not one for one in polygons.keys]), f"{key} is empty.")
    drawn = set(areas.keys)
    table.refuse(np.array([one not in drawn for one in polygons.keys]), "it has no polygon.")
    if not shapely.intersects(areas.shapes, outline).any():
        table.fail("no area lies inside the boundary. Are both of the same city?")
    if (tiny := sizes_m2(areas) < SMALLEST_AREA_M2).any():
        table.fail(
            f"area {quoted(areas.keys[tiny.argmax()])} is under a hectare, too small "
            "to hide a home in. Merge it into a neighbour, or use larger areas."
        )
    territory = Territory(outline, areas, polygons.populations)
    described = (line for line in table.describe() if not line.startswith("Profile"))
    return territory, [*dict.fromkeys([*lines, *described, *table.account.warnings])]


def sizes_m2(areas: Areas) -> Floats:
    """Near enough to compare with a mask."""
    shrink = np.cos(np.radians(areas.centres()[:, 1]))
    return np.asarray(shapely.area(areas.shapes) * shrink * METRES_A_DEGREE**2)

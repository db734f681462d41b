"""A new city's boundary and areas, from its files."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.areas import Areas, polygons_only
from atalaia.geo.territory import METRES_A_DEGREE, Territory
from atalaia.ingest.places.shapes import read_polygons
from atalaia.ingest.reading import File
from atalaia.ingest.table import is_empty
from atalaia.ingest.values.text import quoted

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

SMALLEST_AREA_M2 = 10_000


def read_territory(
    boundary: "GeoDataFrame | File",
    given: "GeoDataFrame | File | None",
    key: str | None,
    columns: Mapping[str, str] | None = None,
    district_key: str | None = None,
) -> tuple[Territory, list[Message]]:
    """The city, which is its boundary and its areas, and how their files were understood."""
    if (given is None) != (key is None):
        raise InputError(
            Message(
                "territory.areas_need_key",
                "--areas and --area-key go together: the polygons, and their names' column.",
            )
        )
    if given is None and columns:
        raise InputError(
            Message(
                "territory.column_needs_areas",
                "--column names the columns of --areas, which was not given.",
            )
        )
    if given is None and district_key is not None:
        raise InputError(
            Message(
                "territory.districts_need_areas",
                "--district-key names a column of --areas, which was not given.",
            )
        )
    edge = read_polygons(boundary, None)
    outline = polygons_only(shapely.union_all(edge.areas.shapes))
    if outline.area * METRES_A_DEGREE**2 < SMALLEST_AREA_M2:
        raise InputError(
            Message(
                "territory.tiny_boundary",
                "The boundary encloses under a hectare, too little to hide a home in.",
            )
        )
    west, south, east, north = outline.bounds
    lines = [
        Message(
            "territory.span",
            "The boundary spans longitudes {west:.2f} to {east:.2f} and latitudes {south:.2f} to "
            "{north:.2f}.",
            west=west,
            east=east,
            south=south,
            north=north,
        ),
        *edge.table.account.warnings,
    ]
    if given is None or key is None:
        return Territory(outline, None, None), lines
    polygons = read_polygons(given, key, columns=columns)
    table, areas = polygons.table, polygons.areas
    table.refuse(np.array([not one for one in polygons.keys]), is_empty(key))
    drawn = set(areas.keys)
    table.refuse(
        np.array([one not in drawn for one in polygons.keys]),
        Message("territory.no_polygon", "it has no polygon."),
    )
    if not shapely.intersects(areas.shapes, outline).any():
        table.fail(
            Message(
                "territory.areas_outside",
                "no area lies inside the boundary. Are both of the same city?",
            )
        )
    if (tiny := sizes_m2(areas) < SMALLEST_AREA_M2).any():
        table.fail(
            Message(
                "territory.tiny_area",
                "area {area} is under a hectare, too small to hide a home in. Merge it into a "
                "neighbour, or use larger areas.",
                area=quoted(areas.keys[tiny.argmax()]),
            )
        )
    territory = Territory(outline, areas, polygons.populations, polygons.districts(district_key))
    described = table.describe(profile=False)
    return territory, [*dict.fromkeys([*lines, *described, *table.account.warnings])]


def sizes_m2(areas: Areas) -> Floats:
    """Each area's size, near enough to compare with a mask.

    A degree of longitude is shorter than a degree of latitude by the cosine of the latitude.
    """
    shrink = np.cos(np.radians(areas.centres()[:, 1]))
    return np.asarray(shapely.area(areas.shapes) * shrink * METRES_A_DEGREE**2)

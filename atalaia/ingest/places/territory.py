"""A new city's boundary and areas, from its files."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np
import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.areas import Areas, polygons_only
from atalaia.geo.territory import METRES_A_DEGREE, Territory
from atalaia.ingest.places.shapes import Polygons, read_polygons
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import is_empty
from atalaia.ingest.values.text import listing, quoted

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

SMALLEST_AREA_M2 = 10_000


def read_territory(
    boundary: "GeoDataFrame | File",
    given: "GeoDataFrame | File | None",
    key: str | None,
    reading: Reading | None = None,
    district_key: str | None = None,
) -> tuple[Territory, list[Message]]:
    """The city, which is its boundary and its areas, and how their files were understood.

    The columns and the decimal mark in `reading` are the areas'. Its municipality is both files'.
    """
    reading = reading or Reading()
    if (given is None) != (key is None):
        raise InputError(
            Message(
                "territory.areas_need_key",
                "--areas and --area-key go together: the polygons, and their names' column.",
            )
        )
    if given is None and reading.columns:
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
    edge = read_polygons(boundary, None, reading=Reading(municipality=reading.municipality))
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
        *_undrawn(edge),
    ]
    if given is None or key is None:
        return Territory(outline, None, None), [*lines, *_not_chosen(edge)]
    polygons = read_polygons(given, key, reading=reading, outline=outline)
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
    people = polygons.read_populations(strict=True)
    territory = Territory(outline, areas, people, polygons.districts(district_key))
    lines += [*table.describe(profile=False), *_joined(polygons), *table.account.warnings]
    lines += [*_undrawn(polygons), *_not_chosen(polygons), *polygons.several_towns()]
    if people is not None and (empty := ~(people > 0)).any():
        lines.append(
            Message(
                "territory.no_population",
                "These areas have no population in {source}: {areas}.",
                source=table.source,
                areas=listing(np.array(areas.labels, object)[empty]),
            )
        )
    return territory, list(dict.fromkeys(lines))


def _undrawn(polygons: Polygons) -> list[Message]:
    if polygons.drawn.all():
        return []
    return [
        Message(
            "territory.undrawn",
            "These features of {source} have no polygon, and add no ground: {rows}.",
            source=polygons.table.source,
            rows=listing(polygons.table.only(~polygons.drawn).rows),
        )
    ]


def _joined(polygons: Polygons) -> list[Message]:
    if not (repeated := [key for key, n in Counter(polygons.keys).items() if n > 1]):
        return []
    return [
        Message(
            "territory.joined",
            "Each of these areas is made of several features that share its name: {areas}.",
            areas=listing(repeated),
        )
    ]


def _not_chosen(polygons: Polygons) -> list[Message]:
    if polygons.of_one_town or (wanted := polygons.table.reading.municipality) in (None, "all"):
        return []
    return [
        Message(
            "towns.not_chosen",
            "No column of {source} tells which of its polygons are those of {wanted}, so all of "
            "them were kept.",
            source=polygons.table.source,
            wanted=quoted(wanted),
        )
    ]


def sizes_m2(areas: Areas) -> Floats:
    """Each area's size, near enough to compare with a mask.

    A degree of longitude is shorter than a degree of latitude by the cosine of the latitude.
    """
    shrink = np.cos(np.radians(areas.centres()[:, 1]))
    return np.asarray(shapely.area(areas.shapes) * shrink * METRES_A_DEGREE**2)

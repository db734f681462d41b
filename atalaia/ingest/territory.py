"""A new city's boundary and areas, from its files."""

import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from atalaia.errors import InputError
from atalaia.geo.areas import Areas, polygons_only
from atalaia.geo.space import Floats
from atalaia.geo.territory import METRES_A_DEGREE, Territory
from atalaia.ingest.numbers import read_numbers
from atalaia.ingest.shapes import read_areas, read_shapes
from atalaia.ingest.table import Table, column_name, quoted

SMALLEST_AREA_M2 = 10_000


def read_territory(boundary: Any, polygons: Any, key: str | None) -> Territory:
    """The city is its boundary and its areas. Populations come from a column of that name."""
    if (polygons is None) != (key is None):
        raise InputError(
            "--areas and --area-key go together: the polygons, and their names' column."
        )
    outline = polygons_only(shapely.union_all(read_areas(boundary, None).shapes))
    if outline.area * METRES_A_DEGREE**2 < SMALLEST_AREA_M2:
        raise InputError("The boundary encloses under a hectare, too little to hide a home in.")
    if key is None:
        return Territory(outline, None, None)
    source, frame = read_shapes(polygons)
    areas = read_areas(frame, key, source=source)
    table = Table(source, pd.DataFrame(frame), range(1, len(frame) + 1))
    keys = table.text(column_name(key))
    table.refuse(np.array([not one for one in keys]), f"{key} is empty.")
    drawn = set(areas.keys)
    table.refuse(np.array([one not in drawn for one in keys]), "it has no polygon.")
    if not shapely.intersects(areas.shapes, outline).any():
        raise InputError(f"{source}: no area lies inside the boundary. Are both of the same city?")
    if (tiny := sizes_m2(areas) < SMALLEST_AREA_M2).any():
        raise InputError(
            f"{source}: area {quoted(areas.keys[tiny.argmax()])} is under a hectare, too small "
            "to hide a home in. Merge it into a neighbour, or use larger areas."
        )
    return Territory(outline, areas, _populations(table, keys, areas))


def sizes_m2(areas: Areas) -> Floats:
    """Near enough to compare with a mask."""
    shrink = np.cos(np.radians(areas.centres()[:, 1]))
    return np.asarray(shapely.area(areas.shapes) * shrink * METRES_A_DEGREE**2)


def _populations(table: Table, keys: list[str], areas: Areas) -> Floats | None:
    names = [column_name(header) for header in table.frame.columns]
    found = [name for name in names if re.fullmatch(r"pop(ulation|ulacao)?_?(\d{4})?", name)]
    if not found:
        return None
    if len(found) > 1 and "population" not in found:
        table.fail(
            f"{' and '.join(found)} could each be the population. Name one of them population."
        )
    name = "population" if "population" in found else found[0]
    values = read_numbers(table, name, "count", blank_ok=True)
    table.refuse(values < 0, f"{name} is {{}}, and cannot be negative.", name)
    parts = pd.Series(values).groupby(keys)
    # The parts of one area either repeat its population or each carry their own.
    whole = parts.sum(min_count=1).where(parts.nunique() > 1, parts.first())
    return np.array(whole[areas.keys], np.float64) if whole.notna().any() else None

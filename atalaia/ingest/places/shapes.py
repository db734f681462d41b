"""Polygon files and GeoDataFrames, read as areas."""

import os
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from atalaia.core.errors import InputError
from atalaia.core.types import Floats
from atalaia.geo.areas import Areas, polygons_only
from atalaia.ingest.columns import column_name
from atalaia.ingest.files.source import SHAPE_SUFFIXES, find_source
from atalaia.ingest.reading import Reading
from atalaia.ingest.table import Table
from atalaia.ingest.values.numbers import read_numbers
from atalaia.ingest.values.text import listing, quoted

_POPULATION = re.compile(r"pop(ulation|ulacao)?_?(\d{4})?")


@dataclass(frozen=True, eq=False)
class Polygons:
    """Areas, with the table of their file's columns. `keys` are its rows' own."""

    areas: Areas
    table: Table
    keys: list[str]

    @cached_property
    def populations(self) -> Floats | None:
        """Each area's, NaN where it is not given; or None if no column holds any."""
        table = self.table
        found = [name for name in table.layout.found if _POPULATION.fullmatch(name)]
        if not found:
            return None
        if len(found) > 1 and "population" not in found:
            table.fail(
                f"{' and '.join(found)} could each be the population. Name one of them population."
            )
        name = "population" if "population" in found else found[0]
        values = read_numbers(table, name, "count", blank_ok=True)
        table.refuse(values < 0, f"{name} is {{}}, and cannot be negative.", name)
        parts = pd.Series(values).groupby(self.keys)
        # The parts of one area either repeat its population or each carry their own.
        whole = parts.sum(min_count=1).where(parts.nunique() > 1, parts.first())
        return np.array(whole[self.areas.keys], np.float64) if whole.notna().any() else None


def read_polygons(
    given: Any, key: str | None, on_earth: bool = True, columns: Mapping[str, str] | None = None
) -> Polygons:
    """Areas from a path or a GeoDataFrame, known by the column `key`, or else numbered."""
    source, frame, notes = "the areas", given, tuple[str, ...]()
    if isinstance(given, str | os.PathLike):
        from atalaia.ingest.files.layers import read_layer

        source = os.fspath(given)
        frame, notes = read_layer(find_source(given, SHAPE_SUFFIXES), key)
    if getattr(frame, "active_geometry_name", None) is None or frame.empty:
        raise InputError(f"{source}: it holds no polygons.")
    headers = [header for header in frame.columns if header != frame.active_geometry_name]
    if key is not None and column_name(key) not in map(column_name, headers):
        raise InputError(
            f"{source}: it has no column {quoted(key)}. Give --area-key one of {listing(headers)}."
        )
    chosen = dict(columns or {}) | ({"area": key} if key is not None else {})
    reading, numbers = Reading(columns=chosen, profile="none"), range(1, len(frame) + 1)
    table = Table.of(source, pd.DataFrame(frame[headers]), numbers, reading, headers)
    keys = table.text("area") if key is not None else list(map(str, numbers))
    names = table.text("name") if table.has("name") else [""] * len(frame)
    areas = gather_areas(source, frame, keys, names, on_earth)
    table.account.warn(*notes)
    repaired = int((~frame.geometry.is_valid & frame.geometry.notna()).sum())
    table.account.understood["Polygons"] = (
        f"{len(frame):,} in {frame.crs.name if frame.crs else 'no stated system'}, "
        f"making {len(areas.keys):,} areas; {repaired:,} repaired"
    )
    return Polygons(areas, table, keys)


def gather_areas(
    source: str, frame: Any, keys: list[str], names: list[str], on_earth: bool
) -> Areas:
    """Repair the polygons, bring them to longitude and latitude, and join those with one key."""
    shapes = frame.geometry.to_crs("EPSG:4326") if on_earth and frame.crs else frame.geometry
    parts, name_of = defaultdict(list), dict(zip(keys, names, strict=True))
    for number, (key, shape) in enumerate(zip(keys, shapes.force_2d(), strict=True), 1):
        if shape is None or shape.is_empty:
            continue
        if on_earth and not (np.abs(shape.bounds) <= [180.001, 90.001] * 2).all():
            raise InputError(
                f"{source}, shape {number}: it is not in degrees, and the file does not state "
                "its true coordinate system. Export it again as EPSG:4326."
            )
        if not (polygon := polygons_only(shape)).is_empty:
            parts[key].append(polygon)
    if not parts:
        raise InputError(f"{source}: it holds no polygons.")
    joined = [group[0] if len(group) == 1 else shapely.union_all(group) for group in parts.values()]
    return Areas(source, list(parts), [name_of[key] for key in parts], np.array(joined, object))

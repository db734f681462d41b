"""Polygon files and GeoDataFrames, read as areas."""

import os
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.areas import Areas, polygons_only
from atalaia.ingest.columns import column_name
from atalaia.ingest.files.formats import MAP_LAYER
from atalaia.ingest.files.source import find_source
from atalaia.ingest.phrases import all_of, no_polygons
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import Table, has_geometry
from atalaia.ingest.values.numbers import negative_cause, read_numbers
from atalaia.ingest.values.text import MISSING, listing, plain, quoted

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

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
                Message(
                    "shapes.several_populations",
                    "{columns} could each be the population. Name one of them population.",
                    columns=all_of(found),
                )
            )
        name = "population" if "population" in found else found[0]
        values = read_numbers(table, name, "count", blank_ok=True)
        table.refuse(values < 0, negative_cause(name), name)
        parts = pd.Series(values).groupby(self.keys)
        # The parts of one area either repeat its population or each carry their own.
        whole = parts.sum(min_count=1).where(parts.nunique() > 1, parts.first())
        return np.array(whole[self.areas.keys], np.float64) if whole.notna().any() else None

    def districts(self, key: str | None) -> list[str]:
        """Each area's district, from the column `key`. An area that is in none has ""."""
        if key is None:
            return [""] * len(self.areas.keys)
        table, name = self.table, column_name(key)
        headers = table.layout.headers
        if name not in map(column_name, headers):
            table.fail(
                Message(
                    "shapes.no_district_key",
                    "it has no column {key}. Give --district-key one of {headers}.",
                    key=quoted(key),
                    headers=listing(headers),
                )
            )
        spellings: dict[str, str] = {}  # "Norte" and "NORTE" are one district
        district_of: dict[str, str] = {}
        for area, cell in zip(self.keys, table.text(name), strict=True):
            if cell in MISSING:
                continue
            district = spellings.setdefault(plain(cell), cell)
            if district_of.setdefault(area, district) != district:
                table.fail(
                    Message(
                        "shapes.two_districts",
                        "the parts of area {area} are in different districts. Give it one.",
                        area=quoted(area),
                    )
                )
        return [district_of.get(area, "") for area in self.areas.keys]


def read_polygons(
    given: "GeoDataFrame | File",
    key: str | None,
    on_earth: bool = True,
    columns: Mapping[str, str] | None = None,
) -> Polygons:
    """Areas from a path or a GeoDataFrame, known by the column `key`, or else numbered."""
    source: str
    notes: tuple[Message, ...] = ()
    if isinstance(given, str | os.PathLike):
        from atalaia.ingest.files.layers import read_layer

        source = os.fspath(given)
        frame, notes = read_layer(find_source(given, MAP_LAYER.suffixes), key)
    else:
        source = Message("shapes.frame", "the areas")
        frame = given
    if not has_geometry(frame) or frame.empty:
        raise no_polygons(source)
    headers = [header for header in frame.columns if header != frame.active_geometry_name]
    if key is not None and column_name(key) not in map(column_name, headers):
        raise InputError(
            Message(
                "shapes.no_key",
                "{source}: it has no column {key}. Give --area-key one of {headers}.",
                source=source,
                key=quoted(key),
                headers=listing(headers),
            )
        )
    chosen = dict(columns or {}) | ({"area": key} if key is not None else {})
    reading = Reading(columns=chosen, profile="none")
    numbers = range(1, len(frame) + 1)
    table = Table.of(source, pd.DataFrame(frame[headers]), numbers, reading, headers)
    keys = table.text("area") if key is not None else list(map(str, numbers))
    names = table.text("name") if table.has("name") else [""] * len(frame)
    areas = gather_areas(source, frame, keys, names, on_earth)
    table.account.warn(*notes)
    repaired = int((~frame.geometry.is_valid & frame.geometry.notna()).sum())
    system = frame.crs.name if frame.crs else Message("shapes.no_system", "no stated system")
    table.account.understood[Message("shapes.topic", "Polygons")] = Message(
        "shapes.about",
        "{polygons} in {system}, making {areas} areas; {repaired} repaired",
        polygons=len(frame),
        system=system,
        areas=len(areas.keys),
        repaired=repaired,
    )
    return Polygons(areas, table, keys)


def gather_areas(
    source: str, frame: "GeoDataFrame", keys: list[str], names: list[str], on_earth: bool
) -> Areas:
    """Repair the polygons, bring them to longitude and latitude, and join those with one key."""
    shapes = frame.geometry.to_crs("EPSG:4326") if on_earth and frame.crs else frame.geometry
    parts = defaultdict(list)
    name_of = dict(zip(keys, names, strict=True))
    for number, (key, shape) in enumerate(zip(keys, shapes.force_2d(), strict=True), 1):
        if shape is None or shape.is_empty:
            continue
        if on_earth and not (np.abs(shape.bounds) <= [180.001, 90.001] * 2).all():
            raise InputError(
                Message(
                    "shapes.not_degrees",
                    "{source}, shape {number:d}: it is not in degrees, and the file does not "
                    "state its true coordinate system. Export it again as EPSG:4326.",
                    source=source,
                    number=number,
                )
            )
        if not (polygon := polygons_only(shape)).is_empty:
            parts[key].append(polygon)
    if not parts:
        raise no_polygons(source)
    merged = [group[0] if len(group) == 1 else shapely.union_all(group) for group in parts.values()]
    return Areas(source, list(parts), [name_of[key] for key in parts], np.array(merged, object))

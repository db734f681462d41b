"""Polygon files and GeoDataFrames, read as areas."""

import os
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats
from atalaia.geo.areas import Areas, polygons_only
from atalaia.ingest.columns import column_name
from atalaia.ingest.files.formats import MAP_LAYER
from atalaia.ingest.files.source import find_source
from atalaia.ingest.phrases import no_polygons
from atalaia.ingest.places.districts import districts_by_area
from atalaia.ingest.places.namesakes import Namesakes
from atalaia.ingest.places.polygon_populations import polygon_populations
from atalaia.ingest.places.towns import Towns, towns_of
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import Table, has_geometry
from atalaia.ingest.values.text import listing, quoted

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True, eq=False)
class Polygons:
    """Areas, with the table of their file's columns. `keys`, `towns` and `drawn` are its rows'.

    `of_one_town` is whether they are known to be those of the municipality that was asked for.
    """

    areas: Areas
    table: Table
    keys: list[str]
    towns: Towns
    drawn: Bools
    of_one_town: bool

    @cached_property
    def populations(self) -> Floats | None:
        """Each area's, NaN where it is not given; or None if no column holds any."""
        return self.read_populations(strict=False)

    def read_populations(self, strict: bool) -> Floats | None:
        """With `strict`, numbers that seem to be in thousands are refused."""
        found = polygon_populations(self.table, self.keys, strict)
        return None if found is None else np.array(found[self.areas.keys], np.float64)

    def several_towns(self) -> list[Message]:
        """A sentence, if these are the parts of several municipalities and none was asked for."""
        towns = self.towns.labels
        is_plain = len(towns) < 2 or not self.towns.are_divided_by(self.keys)
        if is_plain or self.table.reading.municipality == "all":
            return []
        return [
            Message(
                "towns.several",
                "{source} has the areas of {n} municipalities, and all of them take part: "
                "{towns}. To keep one, choose it with --municipality.",
                source=self.table.source,
                n=len(towns),
                towns=listing(towns.values(), 5),
            )
        ]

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
        district_of, clash = districts_by_area(self.keys, table.text(name))
        if clash is not None:
            table.fail(
                Message(
                    "shapes.two_districts",
                    "the parts of area {area} are in different districts. Give it one.",
                    area=quoted(self.keys[clash]),
                )
            )
        return [district_of.get(area, "") for area in self.areas.keys]


def read_polygons(
    given: "GeoDataFrame | File",
    key: str | None,
    on_earth: bool = True,
    reading: Reading | None = None,
    outline: BaseGeometry | None = None,
) -> Polygons:
    """Areas from a path or a GeoDataFrame, known by the column `key`, or else numbered.

    `reading` may name columns, the decimal mark, and the municipality to keep. Where names recur
    in several municipalities and it names none, those inside the city's `outline` are kept.
    """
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
    asked = reading or Reading()
    reading = Reading(
        columns={**asked.columns, **({"area": key} if key is not None else {})},
        profile="none",
        decimal=asked.decimal,
        municipality=asked.municipality,
    )
    numbers = range(1, len(frame) + 1)
    table = Table.of(source, pd.DataFrame(frame[headers]), numbers, reading, headers)
    keys = table.text("area") if key is not None else list(map(str, numbers))
    towns = towns_of(frame[headers]) if on_earth else Towns([], [])
    keep = None
    # Where the areas are whole municipalities, the one that is asked for only chooses the people.
    are_parts = key is None or len(towns.labels) == 1 or towns.are_divided_by(keys)
    if reading.municipality and reading.municipality != "all" and are_parts:
        keep = towns.named(reading.municipality, table)
    elif outline is not None and Namesakes(table, keys, frame.geometry, towns).across_towns():
        keep = towns.inside(frame.geometry, outline)
    if keep is not None and not keep.all():
        table, frame, keys = table.only(keep), frame[keep], list(compress(keys, keep))
        towns = towns.only(keep)
        table.account.warn(
            Message(
                "towns.kept",
                "Of the {all} polygons in {source}, the {kept} of {towns} were kept.",
                all=len(keep),
                source=source,
                kept=len(keys),
                towns=listing(towns.labels.values(), 5),
            )
        )
    names = table.text("name") if table.has("name") else [""] * len(frame)
    areas = gather_areas(source, frame, keys, names, on_earth)
    if on_earth:
        Namesakes(table, keys, frame.geometry, towns).check()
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
    drawn = np.asarray(shapely.area(shapely.convex_hull(frame.geometry.to_numpy())) > 0)
    drawn &= ~frame.geom_type.str.contains("Point|Line", na=True).to_numpy(bool)
    return Polygons(areas, table, keys, towns, drawn, keep is not None)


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

"""Streets, from a layer of lines or from a table of segments."""

import os
from dataclasses import dataclass

import numpy as np
import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.geo.space import degree_m
from atalaia.geo.streets import Streets
from atalaia.ingest.files.formats import MAP_LAYER, table_suffixes
from atalaia.ingest.files.source import Source, find_source
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import NO_ROWS, Table, has_geometry, read_valid_rows
from atalaia.ingest.values.numbers import read_numbers

_ON_EARTH, _ON_A_PLANE = ("lon1", "lat1", "lon2", "lat2"), ("x1", "y1", "x2", "y2")
# Streets that come this near each other meet. On a plane, it is a share of a usual segment.
_MEETING_M, _MEETING_SHARE = 0.5, 1e-3
_LINES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)
_HOMES_SAMPLED = 500


@dataclass(frozen=True, eq=False)
class StreetWalks:
    """Walks that follow the streets. `metres` are the lengths of a unit of x and of y."""

    source: str
    streets: Streets
    metres: Floats

    def within(self, sites: Floats, homes: Floats, walk_m: float) -> tuple[Ints, Ints]:
        """The numbers of each site and home that are within a walk. Both are map coordinates."""
        sites, homes = sites * self.metres, homes * self.metres
        some = np.vstack([sites, homes[:: len(homes) // _HOMES_SAMPLED + 1]])
        if not len(self.streets.footings(some, walk_m).point):
            raise InputError(
                Message(
                    "streets.elsewhere",
                    "{source}: its streets lie elsewhere, more than a walk from the sites and "
                    "the homes. Check its city, its coordinate system, and that longitude comes "
                    "before latitude.",
                    source=self.source,
                )
            )
        return self.streets.within(sites, homes, walk_m)


def read_segments(file: File, on_earth: bool = True) -> Floats:
    """A table has a segment in each row: lon1, lat1, lon2, lat2, or on a plane x1, y1, x2, y2."""
    name, source = os.fspath(file), find_source(file, table_suffixes())
    if source.format is MAP_LAYER:
        segments = _from_layer(source, on_earth)
    else:
        table = read_table(file, Reading(profile="none"), [*_ON_EARTH, *_ON_A_PLANE])
        segments = read_valid_rows(table, lambda part: _from_table(part, on_earth), False)
    if not (np.abs(segments) <= ([180.001, 90.001] if on_earth else 1e15)).all():
        raise InputError(
            Message(
                "streets.not_degrees",
                "{source}: its streets are not in degrees, and the file does not state their true "
                "coordinate system. Export it again as EPSG:4326.",
                source=name,
            )
        )
    segments = segments[(segments[:, 0] != segments[:, 1]).any(axis=1)]
    if not len(segments):
        raise InputError(
            Message(
                "streets.no_lines",
                "{source}: it has no lines. Streets must be lines, and not points or polygons. "
                'If the file has several layers, name one as "FILE#LAYER".',
                source=name,
            )
        )
    return np.asarray(segments)


def read_streets(file: File, on_earth: bool = True) -> StreetWalks:
    name, segments = os.fspath(file), read_segments(file, on_earth)
    if on_earth:
        metres, tolerance = degree_m(float(np.median(segments[..., 1]))), _MEETING_M
    else:
        lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
        metres, tolerance = np.ones(2), _MEETING_SHARE * float(np.median(lengths))
    return StreetWalks(name, Streets.from_segments(segments * metres, tolerance), metres)


def _from_layer(source: Source, on_earth: bool) -> Floats:
    """Any points and polygons among the lines are passed over."""
    from atalaia.ingest.files.layers import read_layer

    frame, _notes = read_layer(source)
    if not has_geometry(frame):
        return np.zeros((0, 2, 2))
    shapes = frame.geometry.to_crs("EPSG:4326") if on_earth and frame.crs else frame.geometry
    parts = shapely.get_parts(shapely.get_parts(shapes.to_numpy()))
    lines = parts[np.isin(shapely.get_type_id(parts), _LINES)]
    corners, line = shapely.get_coordinates(lines, return_index=True)
    steps = np.stack([corners[:-1], corners[1:]], axis=1)
    return np.asarray(steps[line[:-1] == line[1:]], float)


def _from_table(table: Table, on_earth: bool) -> Floats:
    names = _ON_EARTH if on_earth else _ON_A_PLANE
    if not table.has(*names):
        table.fail(
            Message(
                "streets.no_columns",
                "a table of streets needs the columns {columns}, for the two ends of each "
                "segment. Or give a layer of lines.",
                columns=", ".join(names),
            )
        )
    if not table.rows:
        table.fail(NO_ROWS)
    ends = [read_numbers(table, name, "degrees" if on_earth else "projected") for name in names]
    return np.column_stack(ends).reshape(-1, 2, 2)

"""Positions as people and programs write them: in two columns, or whole in one.

No sentence here shows a coordinate.
"""

import re
from math import nan
from typing import NamedTuple

import numpy as np
import shapely

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.ingest.columns import column_name
from atalaia.ingest.places.angles import Axis, read_angle
from atalaia.ingest.table import FaultyRowsError, Table, has_geometry
from atalaia.ingest.values.numbers import empty_cause, read_numbers
from atalaia.ingest.values.text import MISSING, as_text, plain, quoted

_AXES: tuple[Axis, Axis] = ("lon", "lat")
_SAMPLE, _LONGEST_PAIR = 200, 160
_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_WKT = re.compile(r"(?:SRID=\d+; ?)?((?:MULTI)?(?:POINT|POLYGON)Z?M?\b.*)", re.I | re.S)
# PostGIS writes a point in hexadecimal WKB, unless it is asked for text.
_WKB_POINT = re.compile(r"0101000[0-9A-F]{35,67}", re.I)
# GeoJSON and DHIS2 write [lon, lat], and R's sf writes c(lon, lat).
_LON_FIRST = re.compile(
    rf"(?:\{{[^\[]*\[|\[|c\() ?({_NUMBER}) ?, ?({_NUMBER})(?: ?, ?{_NUMBER})? ?[\])](?:[^\[]*\}})?"
)
# ODK and KoboToolbox write latitude, longitude, altitude and accuracy.
_GEOPOINT = re.compile(rf"({_NUMBER}) ({_NUMBER})(?: {_NUMBER}){{1,2}}")
_PAIRS = (
    re.compile(r"\(?([-+]?\d+\.\d+)(?: ?[,;/] ?| )([-+]?\d+\.\d+)\)?"),
    re.compile(r"\(?([-+]?\d+,\d+)(?: ?[;/] ?|,? )([-+]?\d+,\d+)\)?"),
)
_BETWEEN_ANGLES = re.compile(r" ?[;/] ?|, ?| ")


class _Point(NamedTuple):
    """`is_bare` is for two numbers with nothing to say which is which."""

    lon: float
    lat: float
    is_bare: bool = False


def holds_positions(table: Table) -> bool:
    """Whether one column holds whole positions: the user says so, or its header and cells do."""
    if not table.has("position") or has_geometry(table.frame):
        return False
    if is_position_named(table):
        return True
    cells = table.frame["position"].dropna()
    sample = cells[~cells.isin(MISSING)].head(_SAMPLE).tolist()
    return not sample or any(_point(as_text(cell)) for cell in sample)


def is_position_named(table: Table) -> bool:
    return "position" in map(column_name, table.reading.columns)


def has_points(table: Table) -> bool:
    """Whether its columns give coordinates, in any way."""
    return table.has("lon") or table.has("x") or holds_positions(table)


def read_lonlat(table: Table, blank_ok: bool = False) -> Floats:
    """Each row's longitude and latitude. With `blank_ok`, a blank is NaN."""
    if holds_positions(table):
        return read_whole_positions(table, blank_ok)
    return np.column_stack([_degrees(table, axis, blank_ok) for axis in _AXES])


def read_whole_positions(table: Table, blank_ok: bool = False) -> Floats:
    """Each row's x and y, from the one column that holds both."""
    codes, cells = table.distinct("position")
    header = quoted(table.header("position"))
    blank = np.array([cell in MISSING or cell.upper() == "POINT EMPTY" for cell in cells], bool)
    if not blank_ok:
        table.refuse(blank[codes], empty_cause(table.header("position"), "degrees"), "position")
    points = np.array([_point(cell) or _Point(nan, nan) for cell in cells], float).reshape(-1, 3)
    xy, bare = points[:, :2], points[:, 2] > 0
    table.refuse(
        (~blank & ~np.isfinite(xy).all(axis=1))[codes],
        Message(
            "written_positions.unreadable",
            "{header} is not a position. Write it as POINT (longitude latitude), or as latitude "
            "and longitude with a space between them.",
            header=header,
        ),
        "position",
    )
    order = re.findall(r"lat|lon|lng", plain(header))
    if len(order) > 1 and order[0] != "lat":
        xy[bare] = xy[bare, ::-1]
    elif len(order) < 2 and bare.any():
        table.account.warn(
            Message(
                "written_positions.latitude_first",
                "The two numbers in {header} were read as latitude and then longitude. If the "
                "longitude comes first, rename the column lon_lat.",
                header=header,
            )
        )
    return np.asarray(xy[codes])


def _point(cell: str) -> _Point | None:
    if (wkt := _WKT.fullmatch(cell)) or _WKB_POINT.fullmatch(cell):
        read, text = (shapely.from_wkt, wkt[1]) if wkt else (shapely.from_wkb, cell)
        with np.errstate(invalid="ignore"):
            centre = shapely.centroid(read(text, on_invalid="ignore"))
        return None if centre is None or centre.is_empty else _Point(centre.x, centre.y)
    if len(text := " ".join(cell.replace("\u2212", "-").split())) > _LONGEST_PAIR:
        return None
    if found := _LON_FIRST.fullmatch(text):
        return _Point(float(found[1]), float(found[2]))
    if (found := _GEOPOINT.fullmatch(text)) and ("." in found[1] or float(found[1]) == 0):
        return _Point(float(found[2]), float(found[1]))
    if found := _PAIRS[0].fullmatch(text) or _PAIRS[1].fullmatch(text):
        lat, lon = (float(one.replace(",", ".")) for one in found.groups())
        return _Point(lon, lat, is_bare=True)
    for gap in _BETWEEN_ANGLES.finditer(text):
        first, second = read_angle(text[: gap.start()]), read_angle(text[gap.end() :])
        if first and second and {first.axis, second.axis} == set(_AXES):
            lon_angle, lat_angle = (first, second) if first.axis == "lon" else (second, first)
            return _Point(lon_angle.degrees, lat_angle.degrees)
        if first and second and first.axis is second.axis is None and text.count("°") == 2:
            return _Point(second.degrees, first.degrees, is_bare=True)
    return None


def _degrees(table: Table, axis: Axis, blank_ok: bool) -> Floats:
    """Nearly every file has plain numbers, so those are tried first."""
    try:
        return read_numbers(table, axis, "degrees", blank_ok)
    except FaultyRowsError:
        codes, cells = table.distinct(axis)
        if not any(angles := list(map(read_angle, cells))):
            raise
    written = np.array([one is not None for one in angles], bool)[codes]
    values = np.array([one.degrees if one else nan for one in angles])[codes]
    table.refuse(
        np.array([bool(one and one.axis not in (None, axis)) for one in angles], bool)[codes],
        Message(
            "written_positions.other_axis",
            "{name} has the letter of the other coordinate. N and S belong in lat, and E and W "
            "in lon. Are the two swapped?",
            name=axis,
        ),
        axis,
    )
    table.refuse(
        written & np.isnan(values),
        Message(
            "written_positions.impossible",
            "{name} is not a possible angle. Minutes and seconds must be under 60, and a sign "
            "must agree with the hemisphere's letter.",
            name=axis,
        ),
        axis,
    )
    if not written.all():
        values[~written] = read_numbers(table.only(~written), axis, "degrees", blank_ok)
    sideless = np.array([bool(one and not one.has_side) for one in angles], bool)[codes]
    if sideless.any():
        table.account.warn(
            Message(
                "written_positions.no_hemisphere",
                "In row {row}, {name} has no hemisphere and no sign. Such values were read as "
                "north or east. For south or west, add S or W.",
                row=str(table.rows[int(sideless.argmax())]),
                name=axis,
            )
        )
    return np.asarray(values)

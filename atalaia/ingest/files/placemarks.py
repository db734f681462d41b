"""The placemarks of a KML, by folder. The tags are those of OGC KML 2.2.

GDAL would parse the whole file again for each folder, put a faulty coordinate at 0°, 0°, and take
a picture's frame for a polygon.
"""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import shapely

from atalaia.core.types import Floats
from atalaia.ingest.files import limits
from atalaia.ingest.files.geojson import faulty_shape
from atalaia.ingest.files.source import Source

_COMMA = re.compile(r"\s*,\s*")
_OWN_COLUMNS = {"name": "Name", "description": "description", "address": "address"}
_NUMBER_TYPES = {"int": int, "uint": int, "short": int, "float": float, "double": float}
_JOINED = {0: "MultiPoint", 1: "MultiLineString", 3: "MultiPolygon"}  # by shapely's type id


@dataclass
class Placemark:
    """`number` counts through the whole file, from 1."""

    number: int
    cells: dict[str, object] = field(default_factory=dict)
    parts: list[shapely.Geometry] = field(default_factory=list)

    def shape(self) -> shapely.Geometry | None:
        """The point that only marks where a polygon's label goes is no part of it."""
        kinds = shapely.get_type_id(self.parts).tolist() if self.parts else []
        parts = [one for one, kind in zip(self.parts, kinds, strict=True) if kind == max(kinds)]
        if len(parts) < 2:
            return parts[0] if parts else None
        joined: shapely.Geometry = getattr(shapely, _JOINED[max(kinds)])(parts)
        return joined


class PlacemarkReader:
    """An `XmlReader`. Folders of the same name count as one."""

    def __init__(self, source: Source) -> None:
        self.folders: dict[str, list[Placemark]] = defaultdict(list)
        self.has_links = False
        self._source = source
        self._path = [""]
        self._folder_names = [""]
        self._types: dict[str, str] = {}
        self._text: list[str] = []
        self._rings: list[Floats] = []
        self._mark, self._column = Placemark(0), ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._path.append(name := name.rpartition(":")[2])
        if "description" not in self._path[:-1]:
            self._text = []
        if name == "Placemark":
            self._mark = Placemark(self._mark.number + 1)
            limits.check(self._source.name, self._mark.number, limits.MOST_SHEET_ROWS, limits.ROWS)
            self._mark.cells |= {"id": attributes["id"]} if "id" in attributes else {}
        elif name in ("Folder", "Document"):
            self._folder_names.append(self._folder_names[-1])
        elif name in ("Data", "SimpleData"):
            self._column = attributes.get("name", "")
        elif name == "SimpleField":
            self._types[attributes.get("name", "")] = attributes.get("type", "")
        elif name == "NetworkLink":
            self.has_links = True

    def text(self, text: str) -> None:
        self._text.append(text)

    def end(self, name: str) -> None:
        name, parent, text = self._path.pop(), self._path[-1], "".join(self._text).strip()
        if name in ("Folder", "Document"):
            self._folder_names.pop()
        elif name == "name" and parent in ("Folder", "Document"):
            self._folder_names[-1] = text
        elif name == "Placemark":
            self.folders[self._folder_names[-1]].append(self._mark)
        elif "Placemark" in self._path:
            self._end_in_placemark(name, parent, text)

    def _end_in_placemark(self, name: str, parent: str, text: str) -> None:
        cells = self._mark.cells
        if parent == "Placemark" and name in _OWN_COLUMNS:
            cells[_OWN_COLUMNS[name]] = text
        elif (parent, name) == ("TimeStamp", "when"):
            cells["timestamp"] = text
        elif name == "SimpleData" or (parent, name) == ("Data", "value"):
            column = "Name" if self._column.lower() == "name" else self._column
            cells[column] = text or cells.get(column)
            with suppress(KeyError, ValueError):
                cells[column] = _NUMBER_TYPES[self._types[self._column]](text)
        else:
            try:
                self._end_geometry(name, parent, text)
            except (ValueError, shapely.errors.ShapelyError):
                if parent != "Point":  # whose row then has no position
                    raise self._source.error(faulty_shape(self._mark.number)) from None

    def _end_geometry(self, name: str, parent: str, text: str) -> None:
        parts = self._mark.parts
        if name == "Polygon" and self._rings:
            parts.append(shapely.Polygon(self._rings[0], self._rings[1:]))
            self._rings = []
        elif name == "coordinates" and text:
            corners = _corners(text)
            if "Polygon" in self._path:
                self._rings.insert(
                    0 if "outerBoundaryIs" in self._path else len(self._rings), corners
                )
            elif parent == "Point":
                parts.append(shapely.Point(corners))
            elif parent in ("LineString", "LinearRing"):
                parts.append(shapely.LineString(corners))


def _corners(text: str) -> Floats:
    """Longitude and latitude. Decimal commas make too many numbers, and so raise ValueError."""
    positions = [one.rstrip(",").split(",") for one in _COMMA.sub(",", text).split()]
    if not all(2 <= len(one) <= 3 for one in positions):
        raise ValueError("not a position")
    corners = np.array([one[:2] for one in positions], np.float64)
    if not np.isfinite(corners).all():
        raise ValueError("not a position")
    return corners

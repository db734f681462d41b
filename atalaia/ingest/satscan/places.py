"""The coordinates file. No message shows any of its cells, as a location may be a home."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.text import as_number, safely_quoted

_ON_EARTH = Message("satscan.latitude_longitude", "latitude and longitude")
_ON_A_PLANE = Message("satscan.x_y", "x and y")


@dataclass(frozen=True, eq=False)
class SatscanLocations:
    """`index` numbers the ids. Unless `strict`, records of any other id are left out."""

    index: dict[str, int]
    xy: Floats
    strict: bool

    def find(self, file: DataFile, line: int, name: str) -> int | None:
        """The number of a record's id, or None if the record is left out."""
        if (place := self.index.get(name)) is not None:
            return place
        if not name:
            raise file.fault(line, Message("satscan.empty_id", "the id is empty."))
        if self.strict:
            raise file.fault(
                line,
                Message(
                    "satscan.unknown_id",
                    "the id {cell} is not in the coordinates file. Add it there, or set "
                    "GeographicalCoordinatesCheckType=1 to leave such records out.",
                    cell=safely_quoted(name),
                ),
            )
        file.account.left_out[_without_coordinates(file.name)] += 1
        return None


def read_places(file: DataFile, on_earth: bool, strict: bool) -> SatscanLocations:
    """An id, then latitude and longitude, or x and y."""
    found: dict[str, tuple[float, float]] = {}
    for line, cells in file:
        point = _point(file, line, cells, on_earth)
        if cells[0] in found:
            if found[cells[0]] != point:
                raise file.fault(
                    line,
                    Message(
                        "satscan.two_positions",
                        "an earlier record gives this id other coordinates.",
                    ),
                )
            file.account.duplicated += 1
        found[cells[0]] = point
    if (distinct := len(set(found.values()))) < 2:
        raise InputError(
            Message(
                "satscan.one_location",
                "{file}: a scan needs at least two locations.",
                file=file.source.name,
            )
        )
    if distinct < len(found):
        file.account.warn(
            Message(
                "satscan.shared_locations",
                "The {ids} ids of {file} are at {locations} locations. The .col and .gis tables "
                "name each location by its first id in alphabetical order.",
                ids=len(found),
                file=file.name,
                locations=distinct,
            )
        )
    index = {name: number for number, name in enumerate(found)}
    return SatscanLocations(index, np.array(list(found.values())), strict)


def _point(file: DataFile, line: int, cells: list[str], on_earth: bool) -> tuple[float, float]:
    names = _ON_EARTH if on_earth else _ON_A_PLANE
    if len(cells) < 3 or not cells[0]:
        raise file.fault(
            line,
            Message(
                "satscan.needs_coordinates",
                "it needs an id, {axes}, parted by spaces or SourceDelimiter.",
                axes=names,
            ),
        )
    first, second = as_number(cells[1]), as_number(cells[2])
    if first is None or second is None:
        raise file.fault(
            line,
            Message(
                "satscan.bad_coordinates",
                "{axes} must be numbers with a decimal point. An id with a space needs quotes, "
                "and a header needs CoordinatesFile-SourceFirstRowHeader=y.",
                axes=names,
            ),
        )
    if not on_earth:
        if any(cells[3:]):
            raise file.fault(
                line,
                Message(
                    "satscan.two_dimensions",
                    "CoordinatesType=0 is supported in two dimensions only.",
                ),
            )
        if max(abs(first), abs(second)) > 1e15:
            raise file.fault(line, Message("satscan.x_y_too_large", "x or y is too large."))
        return first, second
    if abs(first) > 90 or abs(second) > 180:
        raise file.fault(
            line,
            Message(
                "satscan.off_the_globe",
                "latitude comes first and is within ±90, then longitude within ±180. For x and y, "
                "set CoordinatesType=0.",
            ),
        )
    if any(cells[3:]):
        file.account.warn(_unused_columns(file.name))
    return second, first


# Every record of a long file may give cause for these two messages, so they are made only once.
@lru_cache
def _without_coordinates(file: str) -> Message:
    return Message(
        "satscan.without_coordinates", "in {file}, with an id that has no coordinates.", file=file
    )


@lru_cache
def _unused_columns(file: str) -> Message:
    return Message(
        "satscan.unused_columns", "The columns after longitude in {file} were not used.", file=file
    )

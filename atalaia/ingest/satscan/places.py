"""The coordinates file. No message shows any of its cells, as a location may be a home."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.network import Network
from atalaia.geo.space import Space
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.text import as_number, safely_quoted

WHOLE_REGION = "All"
_ON_EARTH = Message("satscan.latitude_longitude", "latitude and longitude")
_ON_A_PLANE = Message("satscan.x_y", "x and y")


@dataclass(frozen=True, eq=False)
class SatscanLocations:
    """`index` numbers the ids. Unless `strict`, records of any other id are left out.

    With no ids, every record is at one location. With a `network`, the ids are its nodes, whose
    `xy` may be NaN. `uses_coordinates` is whether any of its lengths came from those.
    """

    index: dict[str, int]
    xy: Floats
    strict: bool
    space: Space
    network: Network | None = None
    uses_coordinates: bool = True

    @cached_property
    def spots(self) -> list[int]:
        """For each id, the first id at its location. A network's nodes are never merged."""
        if self.network is not None:
            return list(range(len(self.xy)))
        first: dict[tuple[float, float], int] = {}
        return [first.setdefault((x, y), at) for at, (x, y) in enumerate(self.xy.tolist())]

    def find(self, file: DataFile, line: int, name: str) -> int | None:
        """The number of a record's id, or None if the record is left out."""
        if (place := self.index.get(name) if self.index else 0) is not None:
            return place
        if not name:
            raise file.fault(line, Message("satscan.empty_id", "the id is empty."))
        if self.strict:
            raise file.fault(line, _unknown(safely_quoted(name), self.network is not None))
        file.account.left_out[_left_out(file.name, self.network is not None)] += 1
        return None


def one_place() -> SatscanLocations:
    """The whole region as one location, for a scan in time alone."""
    return SatscanLocations({}, np.zeros((1, 2)), False, Space())


def read_points(file: DataFile, on_earth: bool) -> dict[str, tuple[float, float]]:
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
    return found


def read_places(file: DataFile, space: Space, strict: bool) -> SatscanLocations:
    """The locations of a scan that has no network."""
    found = read_points(file, space.on_earth)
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
    return SatscanLocations(index, np.array(list(found.values())), strict, space)


def _point(file: DataFile, line: int, cells: list[str], on_earth: bool) -> tuple[float, float]:
    names = axes(on_earth)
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
    if any(cells[3:]):
        if not on_earth:
            raise file.fault(
                line,
                Message(
                    "satscan.two_dimensions",
                    "CoordinatesType=0 is supported in two dimensions only.",
                ),
            )
        file.account.warn(_unused_columns(file.name))
    return checked_point(file, line, first, second, on_earth)


def checked_point(
    file: DataFile, line: int, first: float, second: float, on_earth: bool
) -> tuple[float, float]:
    """Two numbers in SaTScan's order, as x and y or as longitude and latitude."""
    if not on_earth:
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
    return second, first


def axes(on_earth: bool) -> Message:
    return _ON_EARTH if on_earth else _ON_A_PLANE


def _unknown(cell: str, in_network: bool) -> Message:
    if in_network:
        return Message(
            "satscan.id_off_network",
            "the id {cell} is not in the network file. Add it there, or set "
            "GeographicalCoordinatesCheckType=1 to leave such records out.",
            cell=cell,
        )
    return Message(
        "satscan.unknown_id",
        "the id {cell} is not in the coordinates file. Add it there, or set "
        "GeographicalCoordinatesCheckType=1 to leave such records out.",
        cell=cell,
    )


# Every record of a long file may give cause for these two messages, so they are made only once.
@lru_cache
def _left_out(file: str, in_network: bool) -> Message:
    if in_network:
        return Message(
            "satscan.off_network", "in {file}, with an id that is not in the network.", file=file
        )
    return Message(
        "satscan.without_coordinates", "in {file}, with an id that has no coordinates.", file=file
    )


@lru_cache
def _unused_columns(file: str) -> Message:
    return Message(
        "satscan.unused_columns", "The columns after longitude in {file} were not used.", file=file
    )

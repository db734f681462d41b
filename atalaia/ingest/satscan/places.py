"""The coordinates file. No message shows any of its cells, as a location may be a home."""

from dataclasses import dataclass

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.types import Floats
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.text import as_number, shown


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
            raise file.fault(line, "the id is empty.")
        if self.strict:
            raise file.fault(
                line,
                f"the id {shown(name)} is not in the coordinates file. Add it there, or set "
                "GeographicalCoordinatesCheckType=1 to leave such records out.",
            )
        file.account.left_out[f"in {file.name}, with an id that has no coordinates."] += 1
        return None


def read_places(file: DataFile, on_earth: bool, strict: bool) -> SatscanLocations:
    """An id, then latitude and longitude, or x and y."""
    found: dict[str, tuple[float, float]] = {}
    for line, cells in file:
        point = _point(file, line, cells, on_earth)
        if cells[0] in found:
            if found[cells[0]] != point:
                raise file.fault(line, "an earlier record gives this id other coordinates.")
            file.account.duplicated += 1
        found[cells[0]] = point
    if (distinct := len(set(found.values()))) < 2:
        raise InputError(f"{file.source.name}: a scan needs at least two locations.")
    if distinct < len(found):
        file.account.warn(
            f"The {len(found):,} ids of {file.name} are at {distinct:,} locations. "
            "The .col and .gis tables name each location by its first id in alphabetical order."
        )
    index = {name: number for number, name in enumerate(found)}
    return SatscanLocations(index, np.array(list(found.values())), strict)


def _point(file: DataFile, line: int, cells: list[str], on_earth: bool) -> tuple[float, float]:
    names = "latitude and longitude" if on_earth else "x and y"
    if len(cells) < 3 or not cells[0]:
        raise file.fault(line, f"it needs an id, {names}, parted by spaces or SourceDelimiter.")
    first, second = as_number(cells[1]), as_number(cells[2])
    if first is None or second is None:
        raise file.fault(
            line,
            f"{names} must be numbers with a decimal point. An id with a space needs quotes, "
            "and a header needs CoordinatesFile-SourceFirstRowHeader=y.",
        )
    if not on_earth:
        if any(cells[3:]):
            raise file.fault(line, "CoordinatesType=0 is supported in two dimensions only.")
        if max(abs(first), abs(second)) > 1e15:
            raise file.fault(line, "x or y is too large.")
        return first, second
    if abs(first) > 90 or abs(second) > 180:
        raise file.fault(
            line,
            "latitude comes first and is within ±90, then longitude within ±180. "
            "For x and y, set CoordinatesType=0.",
        )
    if any(cells[3:]):
        file.account.warn(f"The columns after longitude in {file.name} were not used.")
    return second, first

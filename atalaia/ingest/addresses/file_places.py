"""The places of a file command's rows, found by their addresses."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats, Ints
from atalaia.geo.space import Sphere
from atalaia.geo.territory import METRES_A_DEGREE, NEARBY_M
from atalaia.ingest.addresses.choice import Precision
from atalaia.ingest.addresses.directory_file import read_directory
from atalaia.ingest.addresses.found_rows import FoundRows, PrecisionShares, require_addresses
from atalaia.ingest.addresses.ground import areas_holding
from atalaia.ingest.addresses.matcher import AddressMatcher
from atalaia.ingest.places.coordinates import read_coordinates
from atalaia.ingest.places.row_places import PlaceReader, RowPlaces
from atalaia.ingest.places.written_positions import has_points
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import Table
from atalaia.ingest.values.numbers import read_numbers

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_IN_NO_AREA = Message("dated.in_no_area", "their position is in none of the areas.")
_CROWD = Message(
    "addresses.crowd",
    "it counts several people, and its house number was not found. They cannot all be put at "
    "one point. Correct the address, or give a row for each person.",
)


class AddressedPlaces(PlaceReader):
    """A row's own coordinates come first. Any other table, such as a census, is read as usual."""

    def __init__(
        self,
        table: Table,
        crs: str | int | None,
        given: "GeoDataFrame | File | None",
        area_key: str | None,
    ) -> None:
        super().__init__(table, crs, given, area_key)
        require_addresses(table)
        assert table.reading.addresses is not None
        self.areas = self.polygons.areas if self.polygons else None
        directory, listed = read_directory(
            table.reading.addresses,
            Reading(municipality=table.reading.municipality),
            None if has_points(table) else crs,
            self._far if self.areas else None,
        )
        table.account.warn(
            Message(
                "addresses.directory_used",
                "The directory {source} has {n} usable {n|address|addresses}, of {read}.",
                source=listed.source,
                n=listed.account.used,
                read=listed.account.read,
            )
        )
        self._matcher = AddressMatcher(directory, self.areas)
        self.ground = self._matcher.ground
        self._shares = PrecisionShares()

    def residents(self, table: Table, personal: bool) -> Table:
        """The rows of the municipality that was asked for, whose address is in some polygon."""
        if table.reading.addresses is None:
            return super().residents(table, personal)
        self._found(table)  # before any row is dropped, so that a second try finds it done
        table = self._names.residents(table, ask=personal)
        if self.areas is None:
            return table
        lonlat = self._positions(table, self._found(table))
        is_outside = ~np.isnan(lonlat[:, 0]) & (areas_holding(self.areas, lonlat) < 0)
        return table.leave_out(is_outside, _IN_NO_AREA)

    def read(self, table: Table, personal: bool) -> RowPlaces:
        if table.reading.addresses is None:
            return super().read(table, personal)
        found = self._found(table)
        lonlat = self._positions(table, found)
        found.refuse(table, np.isnan(lonlat[:, 0]))
        for name in filter(table.has, ("cases", "positive", "controls", "tested")):
            people = read_numbers(table, name, "count", blank_ok=True)
            table.refuse((people > 1) & (found.precision > Precision.NEAREST_NUMBER), _CROWD)
        self._tell(table, found)
        return RowPlaces(Sphere(), lonlat, self.areas)

    def named_areas(self, table: Table, personal: bool) -> Ints | None:
        found = self._found(table)
        self._tell(table, found)
        areas = areas_holding(self.areas, self._positions(table, found))
        return np.where(areas < 0, found.named_area, areas)

    def _found(self, table: Table) -> FoundRows:
        return FoundRows.of(table, self._matcher, self._names)

    def _tell(self, table: Table, found: FoundRows) -> None:
        self._shares.clear()
        self._shares.add(found, table.account)

    def _positions(self, table: Table, found: FoundRows) -> Floats:
        """NaN for a row that has none. A row's place in the file decides which home it gets."""
        lonlat = np.full((len(table.rows), 2), np.nan)
        at_point = found.has_point
        seeds = pd.util.hash_array(table.frame.index.to_numpy(np.int64)[at_point] + 1)
        lonlat[at_point] = found[at_point].points(self.ground, seeds)
        if (own := found.precision < 0).any():
            placed = read_coordinates(table.only(own), self._crs)
            assert placed is not None
            lonlat[own] = placed[0].to_map(placed[1])
        return lonlat

    def _far(self, lonlat: Floats) -> Bools:
        assert self.areas is not None
        bounds, margin = shapely.total_bounds(self.areas.shapes), NEARBY_M / METRES_A_DEGREE
        return np.asarray(((lonlat < bounds[:2] - margin) | (lonlat > bounds[2:] + margin)).any(1))

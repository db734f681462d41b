"""The homes of an import's people, found by their addresses. An address goes no further."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from atalaia.core.types import Bools, Column, Floats
from atalaia.ingest.addresses.choice import Precision
from atalaia.ingest.addresses.directory_file import read_directory
from atalaia.ingest.addresses.found_rows import (
    FoundRows,
    PrecisionShares,
    has_addresses,
    require_addresses,
)
from atalaia.ingest.addresses.matcher import AddressMatcher
from atalaia.ingest.places.homes import Homes
from atalaia.ingest.reading import Reading
from atalaia.ingest.table import Table

if TYPE_CHECKING:
    from atalaia.ingest.records.intake import Intake

_COUNTS = ("cases", "controls", "positive", "tested")


class AddressedHomes(Homes):
    """Without a directory or without addresses, it reads a table just as `Homes` does."""

    def __init__(self, intake: "Intake", reading: Reading) -> None:
        super().__init__(intake, reading)
        self._file = reading.addresses
        self._register = intake.ground.register
        self._shares = PrecisionShares()

    @cached_property
    def _matcher(self) -> AddressMatcher | None:
        if self._file is None:
            return self._intake.addresses()
        directory, _ = read_directory(self._file, Reading(), far=self._intake.far)
        return AddressMatcher(directory, self._intake.ground.areas)

    def by_address(self, table: Table) -> Bools:
        """The rows that their address places."""
        found = self._found(table)
        return np.zeros(len(table.rows), bool) if found is None else found.precision > 0

    def residents(self, table: Table) -> Table:
        self._found(table)  # before any row is dropped, so that a second try finds it done
        return super().residents(table)

    def read(self, table: Table) -> tuple[Floats, Column]:
        """A row that its address places is given as if it had only its area, until `settle`.

        A row with no id is known by this place. So it stays the same row when the city gets a
        directory, or a newer one.
        """
        if (found := self._found(table)) is None or self._matcher is None:
            return super().read(table)
        ground, precision = self._matcher.ground, found.precision
        found.refuse(table, (precision == Precision.NOT_FOUND) & ~self._names_a_place(table))
        lonlat, ids = np.full((len(precision), 2), np.nan), np.full(len(precision), None)
        if (others := precision <= 0).any():
            lonlat[others], ids[others] = super().read(table.only(others))
        for row in np.flatnonzero(~others):
            match = found.matches[row]
            if (area := match.area if match.area >= 0 else ground.area_of[match.rows[0]]) >= 0:
                ids[row] = self._register.ids[area]
            else:
                lonlat[row] = ground.directory.lonlat[match.rows[0]]
        return lonlat, ids

    def settle(
        self, table: Table, people: Column, lonlat: Floats, areas: Column
    ) -> tuple[Floats, dict[str, Column]]:
        """The exact positions to mask, and the columns `area_id` and perhaps `placed_by`."""
        if (found := self._found(table)) is None or self._matcher is None:
            return lonlat, {"area_id": areas}
        precision = found.precision
        # A row that has only one of the city's areas is stored so, and the night gives it a point.
        at_point = found.has_point & ((precision != Precision.AREA) | (found.named_area < 0))
        lonlat, areas = lonlat.copy(), areas.copy()
        seeds = home_seeds(self._intake, people[at_point])
        lonlat[at_point] = found[at_point].points(self._matcher.ground, seeds)
        areas[at_point] = None
        placed_by = precision.astype(object)
        placed_by[precision <= 0] = None
        self._shares.add(found, table.account)
        return lonlat, {"area_id": areas, "placed_by": placed_by}

    def _found(self, table: Table) -> FoundRows | None:
        if self._file is not None:
            require_addresses(table)
        # A count of several people has no one address.
        is_counted = any(table.has(name) and not table.is_guess(name) for name in _COUNTS)
        if is_counted or not has_addresses(table) or self._matcher is None:
            return None
        return FoundRows.of(
            table, self._matcher, self._names, self._register.counted_in.__getitem__
        )

    def _names_a_place(self, table: Table) -> Bools:
        """Such a row can wait for staff to say which area its neighbourhood means."""
        column = self._names.column(table)
        if column in (None, "municipality", "postcode") or not self._names.gazetteer.keys:
            return np.full(len(table.rows), self._names.gazetteer.has_aliases and bool(column))
        return np.asarray(np.array(table.text(column or ""), object) != "")


def home_seeds(intake: "Intake", people: Column) -> NDArray[np.uint64]:
    """Secret and fixed for each person, so that they get the same home in every load."""
    return np.array([int(intake.pseudonym("home", one)[:16], 16) for one in people], np.uint64)

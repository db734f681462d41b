"""Where the people in an import live. An exact position goes no further than this module."""

import secrets
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Column, Floats
from atalaia.ingest.columns import KNOWN_COLUMNS, column_name
from atalaia.ingest.places.area_names import AreaNames, refuse_unplaced
from atalaia.ingest.places.gazetteer import NO_AREAS, Gazetteer
from atalaia.ingest.places.positions import Piles, point_hashes, refuse_far
from atalaia.ingest.places.written_positions import holds_positions, read_lonlat
from atalaia.ingest.reading import Reading
from atalaia.ingest.table import Table
from atalaia.ingest.values.cells import of_column

if TYPE_CHECKING:
    from atalaia.ingest.records.intake import Intake


def city_area_names(intake: "Intake", reading: Reading) -> AreaNames:
    """The city's areas, with any aliases that the user gave."""
    known = intake.gazetteer
    if reading.aliases is not None:
        known = Gazetteer(known.keys, known.names, reading.aliases, known.former)
        known = known.remembering(intake.gazetteer.remembered)
    key = column_name(intake.settings.area_key or "")
    # Polygons keyed by "name" do not make a case's name its area.
    return AreaNames(
        known,
        None if key in KNOWN_COLUMNS else key,
        Message("homes.city_areas", "one of the city's"),
        Message("homes.give_alias", "Check it, or give it an alias."),
    )


def exact_places(table: Table, names: AreaNames, personal: bool = True) -> tuple[Floats, Column]:
    """Each row's position (NaN if it has none), and else its area's number."""
    lonlat = np.full((len(table.rows), 2), np.nan)
    column = names.column(table)
    table = names.without_spare_positions(table)
    if has_points := table.has("lon") or table.has("lat") or holds_positions(table):
        lonlat = read_lonlat(table, blank_ok=True)
    elif column is None:
        table.missing(Message("homes.place_columns", "a place: the columns lon and lat, or area"))
    blank = np.isnan(lonlat)
    table.refuse(
        blank[:, 0] > blank[:, 1], Message("homes.no_lon", "lon is empty, and lat is not."), "lon"
    )
    table.refuse(
        blank[:, 1] > blank[:, 0], Message("homes.no_lat", "lat is empty, and lon is not."), "lat"
    )
    numbers = np.full(len(lonlat), -1)
    unplaced = table.only(blank[:, 0])
    if column is not None and unplaced.rows:
        if not names.gazetteer.keys:
            unplaced.refuse(
                np.array(unplaced.text(column)) != "", of_column("area", NO_AREAS), column
            )
        numbers[blank[:, 0]] = names.numbers(unplaced, column, personal)
    if has_points or column is None:
        table.refuse(
            blank[:, 0] & (numbers < 0),
            Message("homes.no_place", "it has no place: give lat and lon, or area."),
            "lat",
        )
    else:
        refuse_unplaced(table, numbers, column)
    return lonlat, np.where(numbers < 0, None, numbers)  # type: ignore[call-overload]


class Homes:
    """Reads the parts of one file or request."""

    def __init__(self, intake: "Intake", reading: Reading) -> None:
        self._intake = intake
        self._names = city_area_names(intake, reading)
        self._salt = np.uint64(secrets.randbits(64))
        self.piles = Piles()

    def residents(self, table: Table) -> Table:
        """The rows of the municipality that was asked for."""
        table = self._names.without_spare_positions(table)
        by_name = not (table.has("lon") or holds_positions(table))
        by_name &= self._names.column(table) != "area"
        return self._names.residents(table, ask=by_name)

    def read(self, table: Table) -> tuple[Floats, Column]:
        """As `exact_places`, with no position far from the city."""
        lonlat, areas = exact_places(table, self._names)
        placed = pd.isna(areas)
        refuse_far(table.only(placed), lonlat[placed], self._intake.far)
        return lonlat, areas

    def tokens(self, lonlat: Floats) -> Column:
        """A number for each position, which is the same for the same position in this load only."""
        return np.asarray(pd.util.hash_array(point_hashes(lonlat) ^ self._salt))

    def masked(self, table: Table, people: Column, lonlat: Floats) -> tuple[Column, Column]:
        """Masked longitudes and latitudes, None where a row has only an area."""
        placed = ~np.isnan(lonlat[:, 0])
        masked = np.full(lonlat.shape, None)
        masked[placed] = self._intake.masked(people[placed].tolist(), lonlat[placed])
        if placed.any():
            self.piles.add(lonlat[placed], people[placed], table.only(placed).rows)
        return masked[:, 0], masked[:, 1]

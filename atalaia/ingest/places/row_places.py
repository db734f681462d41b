"""Where each row of a scan's table is: at its coordinates, in a named area, or both."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.geo.areas import Areas
from atalaia.geo.space import CARTESIAN, Space, Sphere
from atalaia.ingest.advice import layout_advice, neighbourhood_advice
from atalaia.ingest.columns import column_name
from atalaia.ingest.places.area_names import AreaNames, refuse_unplaced
from atalaia.ingest.places.coordinates import read_coordinates
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.places.shapes import Polygons, gather_areas, read_polygons
from atalaia.ingest.places.towns import is_town_header
from atalaia.ingest.places.written_positions import has_points
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import Table, has_geometry
from atalaia.ingest.values.text import NOTHING

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True, eq=False)
class RowPlaces:
    """`area_of` is None where the areas are only outlines; `keys` are those of each row's area.

    `exact` is whether the rows gave their own coordinates.
    """

    space: Space
    xy: Floats
    areas: Areas | None = None
    area_of: Ints | None = None
    keys: list[str] | None = None
    exact: bool = True


class PlaceReader:
    """Coordinates place a row where it has them. Its area then only gives zones their shape.

    Without `needs_place`, rows that have no position are all at one place on a plain plane.
    """

    needs_place = True

    def __init__(
        self,
        table: Table,
        crs: str | int | None,
        given: "GeoDataFrame | File | None",
        area_key: str | None,
    ) -> None:
        if given is None and (area_key is not None or table.reading.aliases is not None):
            option = "--area-key" if area_key is not None else "--aliases"
            raise InputError(
                Message(
                    "row_places.needs_areas",
                    "{option} needs --areas, the file of polygons.",
                    option=option,
                )
            )
        self._crs, self._key = crs, area_key
        self._plain = Space() if str(crs).strip().lower() == CARTESIAN else Sphere()
        self.polygons: Polygons | None = None
        keys: list[str] = []
        names: list[str] = []
        among = NOTHING
        if given is not None:
            self.polygons = read_polygons(
                given, area_key, self._plain.on_earth, _for_polygons(table, area_key)
            )
            areas, account = self.polygons.areas, self.polygons.table.account
            keys, names = areas.keys, areas.names
            among = Message(
                "row_places.among_polygons", "among the polygons of {source}", source=areas.source
            )
            table.account.understood |= account.understood
            table.account.warn(*account.warnings)
            account.warnings = table.account.warnings  # their populations are read later
        gazetteer = Gazetteer(keys, names, table.reading.aliases)
        self._names = AreaNames(gazetteer, area_key and column_name(area_key), among)

    def residents(self, table: Table, personal: bool) -> Table:
        """The rows of the municipality that was asked for."""
        table = self._without_spare_positions(table)
        by_name = self.polygons is not None and not has_points(table)
        if self.polygons is not None and not table.has("municipality"):
            if self.polygons.of_one_town and not any(map(is_town_header, table.layout.headers)):
                return table
        elif self.polygons is not None and len(set(table.frame["municipality"].unique())) == 1:
            table.account.warn(*self.polygons.several_towns())
        kept = self._names.residents(table, ask=personal and by_name)
        by_own_name = self.polygons is None and table.has("area") and not has_points(table)
        if by_own_name or (by_name and not personal):
            self._names.refuse_namesakes(kept)
        return kept

    def read(self, table: Table, personal: bool) -> RowPlaces:
        """With `personal`, a row is a person."""
        table = self._without_spare_positions(table)
        placed = read_coordinates(table, self._crs)
        if self.polygons is None:
            if placed is None and not self.needs_place:
                keys = table.text("area") if table.has("area") else None
                return RowPlaces(Space(), np.zeros((len(table.rows), 2)), keys=keys, exact=False)
            if placed is None:
                table.missing(
                    Message(
                        "row_places.place_columns",
                        "a place: the columns lon and lat, or x and y, or area with --areas",
                    ),
                    *layout_advice(table.hints),
                )
            return _with_own_polygons(table, *placed, self._crs)
        areas = self.polygons.areas
        if (column := self._area_column(table, placed is not None, personal)) is None:
            if placed is None:
                table.missing(
                    Message(
                        "row_places.area_column", "the column area, to find each row's polygon"
                    ),
                    *layout_advice(table.hints),
                    *neighbourhood_advice(table.layout),
                )
            return RowPlaces(*placed, areas)
        area_of = self._names.numbers(table, column, personal)
        refuse_unplaced(table, area_of, column)
        keys = [areas.keys[number] for number in area_of.tolist()]
        if placed is None:
            return RowPlaces(
                self._plain, areas.centres()[area_of], areas, area_of, keys, exact=False
            )
        return RowPlaces(*placed, areas, area_of, keys)

    def named_areas(self, table: Table, personal: bool) -> Ints | None:
        """Each row's polygon, or -1 if it names none. None if no column names the areas."""
        is_placed = has_points(table) or has_geometry(table.frame)
        if (column := self._area_column(table, is_placed, personal)) is None:
            return None
        named = ~self._names.says_unknown(table, column)
        numbers = np.full(len(named), -1)
        numbers[named] = self._names.numbers(table.only(named), column, personal)
        return numbers

    def _without_spare_positions(self, table: Table) -> Table:
        return table if self._key is None else self._names.without_spare_positions(table)

    def _area_column(self, table: Table, is_placed: bool, personal: bool) -> str | None:
        if self._key is None:
            if is_placed:
                return None
            source = self.polygons and self.polygons.areas.source
            raise InputError(
                Message(
                    "row_places.needs_key",
                    "{source}: give --area-key, its column that names the areas.",
                    source=source,
                )
            )
        column = next(filter(table.has, ("area", column_name(self._key))), None)
        column = self._names.column(table) if column == "area" else column
        other = None if is_placed else self._names.column(table)
        if column in (None, "id") and table.has("id") and not personal:
            if not is_placed and other in (None, "id"):
                return "id"
            ids = set(table.text("id"))
            if 2 * len(ids.intersection(self._names.gazetteer.keys)) > len(ids):
                return "id"
            column = None  # the ids are people's
        return column or other


def _for_polygons(table: Table, area_key: str | None) -> Reading:
    """What the user has said of the table that also bears on the polygons."""
    said = table.reading
    columns = {
        name: header
        for name, header in said.columns.items()
        if column_name(name) == "population" and not table.has("population")
    }
    town = said.municipality if area_key is not None else "all"
    return Reading(columns=columns, decimal=said.decimal, municipality=town)


def _with_own_polygons(table: Table, space: Space, xy: Floats, crs: str | int | None) -> RowPlaces:
    """A GeoDataFrame of polygons brings its own areas."""
    frame = table.frame
    if not has_geometry(frame):
        return RowPlaces(space, xy)
    if not (shapely.area(shapely.make_valid(frame.geometry.to_numpy())) > 0).all():
        return RowPlaces(space, xy)
    if frame.crs is None and crs is not None and space.on_earth:
        frame = frame.set_crs(crs)
    keys = [str(row) for row in range(len(frame))]
    areas = gather_areas(table.source, frame, keys, [""] * len(keys), space.on_earth)
    return RowPlaces(space, xy, areas, np.arange(len(keys)))

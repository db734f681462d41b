"""The area of each case: one of the polygons, a name in the column area, or none."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.geo.space import degree_m
from atalaia.ingest.addresses.readers import place_reader
from atalaia.ingest.places.area_names import is_unknown_place, refuse_total_rows
from atalaia.ingest.places.written_positions import holds_positions
from atalaia.ingest.reading import File
from atalaia.ingest.scans.dated_rows import IN_NO_AREA, areas_at
from atalaia.ingest.table import Table, has_geometry
from atalaia.ingest.values.text import MISSING, as_text, squeezed
from atalaia.ingest.weekly.rows import CaseRows
from atalaia.monitor.weekly.history import NO_AREA, Places

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_OUTSIDE = NO_AREA - 1
_UNPLACED = Message(
    "weekly_areas.unplaced", "Rows that count only in the total, as they give no area: {n}.", n=0
)


class CaseAreas:
    """Numbers the areas of one table. A row that gives no place is in NO_AREA."""

    def __init__(
        self,
        table: Table,
        polygons: "GeoDataFrame | File | None",
        area_key: str | None,
        district_key: str | None,
        crs: str | int | None,
    ) -> None:
        if polygons is None and district_key is not None:
            raise InputError(
                Message(
                    "row_places.needs_areas",
                    "{option} needs --areas, the file of polygons.",
                    option="--district-key",
                )
            )
        self._reader = place_reader(table, crs, polygons, area_key)
        self.polygons = self._reader.polygons
        self._districts = self.polygons.districts(district_key) if self.polygons else []
        self._names: list[str] = []

    def read(self, table: Table, personal: bool) -> tuple[Table, Ints]:
        """The rows that belong to the city, and the area of each."""
        table = self._reader.residents(table, personal)
        if self.polygons is None:
            return table, self._by_own_names(table)
        if (area := self._reader.named_areas(table, personal)) is None:
            area = self._by_position(table, personal)
        return table.leave_out(area == _OUTSIDE, IN_NO_AREA), area[area != _OUTSIDE]

    def places(self, rows: CaseRows) -> tuple[Places, Ints]:
        """The areas, and each row's among them. Without polygons, only those that have a row."""
        area = rows.ints("area")
        if self.polygons is None:
            used = np.unique(area[area != NO_AREA])
            area = np.where(area == NO_AREA, NO_AREA, used.searchsorted(area))
            keys = names = [self._names[one] for one in used]
            districts, stated, centres_m = [""] * len(keys), None, None
        else:
            areas, districts = self.polygons.areas, self._districts
            keys, names, stated = areas.keys, areas.labels, self.polygons.populations
            middle = (centres := areas.centres()).mean(axis=0)
            centres_m = (centres - middle) * degree_m(middle[1])
        populations = _last_populations(rows.having(area=area), len(keys))
        if stated is not None:
            populations = np.where(np.isnan(stated), populations, stated)
        rows.table.account.remarks[_UNPLACED] += int((area == NO_AREA).sum()) * bool(keys)
        places = Places(
            keys=keys,
            names=names,
            districts=districts,
            populations=populations,
            centres_m=centres_m,
        )
        return places, area

    def _by_own_names(self, table: Table) -> Ints:
        """Only the column area is taken unasked. One such as bairro may hold people's addresses."""
        if not table.has("area"):
            return np.full(len(table.rows), NO_AREA)
        refuse_total_rows(table, "area")
        codes, cells = table.distinct("area")
        spellings: dict[str, str] = {}
        named = [
            ""
            if cell in MISSING or is_unknown_place(cell)
            else spellings.setdefault(squeezed(cell) or cell, cell)
            for cell in cells
        ]
        self._names = sorted(spellings.values())
        number = {name: at for at, name in enumerate(self._names)}
        return np.array([number.get(name, NO_AREA) for name in named], np.int64)[codes]

    def _by_position(self, table: Table, personal: bool) -> Ints:
        placed = np.ones(len(table.rows), bool)
        names = list(filter(table.has, ("lon", "lat", "x", "y")))
        names = ["position"] if holds_positions(table) else names
        if names and not has_geometry(table.frame):
            placed[:] = ~table.frame[names].map(as_text).isin(MISSING).to_numpy().all(axis=1)
        area = np.full(len(placed), NO_AREA)
        if placed.any():
            table = table.only(placed)
            found = areas_at(table, self._reader.read(table, personal))
            area[placed] = np.where(found < 0, _OUTSIDE, found)
        return area


def _last_populations(rows: CaseRows, areas: int) -> Floats:
    """Rows of one day add up, as age groups do. But one population on each is one population."""
    stated: pd.DataFrame = rows.frame.loc[rows.frame["people"] > 0, ["area", "day", "people"]]
    by_day = stated.drop_duplicates().groupby(["area", "day"])["people"].sum()
    return by_day.groupby("area").last().reindex(range(areas)).to_numpy(float)

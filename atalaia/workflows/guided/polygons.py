"""A new city's polygons: what each of their columns seems to be, and the ground that they make."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.geo.territory import Territory
from atalaia.ingest.files.formats import MAP_LAYER
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.files.layers import read_layer
from atalaia.ingest.files.source import find_source
from atalaia.ingest.phrases import no_polygons
from atalaia.ingest.places.gazetteer import ibge_code
from atalaia.ingest.places.territory import read_territory
from atalaia.ingest.places.towns import Towns, towns_of
from atalaia.ingest.reading import Decimal, Reading
from atalaia.ingest.table import has_geometry
from atalaia.ingest.values.text import MISSING, as_text, plain
from atalaia.workflows.ground import describe_districts

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_NAME_HEADER = re.compile(r"nom|name|(^|_)(nm|no)_|bairro|neighbo")
_DISTRICT_HEADER = re.compile(r"distri|sanit|(^|_)(ds|rpa|ra)(_|$)|^regi|^zon[ae]|borough")
_PEOPLE_HEADER = re.compile(r"pop|habitant|resident|morador|pessoas|v0001|v01006|total")
_ENOUGH_DIFFERENT = 0.8  # an area that is drawn in several parts repeats its name

Cells = Mapping[str, list[str]]


@dataclass(frozen=True)
class AreaColumns:
    """The columns that hold each area's name, its code in exports, and its health district.

    `municipality` chooses among a state's polygons, and `decimal` is that of their populations.
    """

    name: str
    code: str | None = None
    district: str | None = None
    municipality: str | None = None
    decimal: Decimal | None = None

    @property
    def key(self) -> str:
        return self.code or self.name


@dataclass(frozen=True, eq=False)
class AreaLayer:
    """`cells` has each column's text, by its header."""

    file: HeldFile
    frame: "GeoDataFrame"
    notes: tuple[Message, ...]

    @cached_property
    def cells(self) -> Cells:
        headers = [one for one in self.frame if one != self.frame.active_geometry_name]
        return {str(one): list(map(as_text, self.frame[one].tolist())) for one in headers}

    @cached_property
    def towns(self) -> Towns:
        return towns_of(self.frame)

    @property
    def has_marked_people(self) -> bool:
        """Whether a column that may be the population has points or commas in its numbers."""
        people = (own for header, own in self.cells.items() if _PEOPLE_HEADER.search(plain(header)))
        return any(re.search(r"\d[.,]\d", cell) for cells in people for cell in cells)

    def territory(
        self, columns: AreaColumns, boundary: HeldFile | None
    ) -> tuple[Territory, list[Message]]:
        """The city, and how it was understood. With no `boundary`, it is the areas together."""
        named = {"name": columns.name} if columns.key != columns.name else {}
        reading = Reading(columns=named, municipality=columns.municipality, decimal=columns.decimal)
        territory, understood = read_territory(
            boundary or self.frame, self.frame, columns.key, reading, columns.district
        )
        if territory.areas is not None and columns.district is not None:
            understood = describe_districts(territory.areas, territory.districts or []) + understood
        return territory, [*understood, *self.notes]


def open_areas(file: HeldFile) -> AreaLayer:
    frame, notes = read_layer(find_source(file, MAP_LAYER.suffixes))
    if not has_geometry(frame) or not frame.geom_type.str.contains("Polygon|Collection").any():
        raise no_polygons(file.name)
    if len(frame.columns) == 1:
        raise InputError(
            Message(
                "guided.no_columns",
                "{file}: its polygons have no column, so they have no names. Export them with "
                "their attributes. For a shapefile, put its .dbf in the zip too.",
                file=file.name,
            )
        )
    return AreaLayer(file, frame, notes)


def propose_columns(cells: Cells, towns: Sequence[str] = ()) -> AreaColumns:
    """A name is text that differs from area to area, and is best written with small letters.

    It may recur in another of the `towns`, which are those of the rows.

    >>> propose_columns(
    ...     {
    ...         "id": ["1", "2", "3", "4"],
    ...         "NM_MUN": ["Recife"] * 4,
    ...         "NM_BAIRRO": ["Pina", "Poço", "Derby", "Torre"],
    ...         "RPA": ["6", "3", "3", "6"],
    ...     }
    ... )
    AreaColumns(name='NM_BAIRRO', code=None, district='RPA', municipality=None, decimal=None)
    """

    def as_name(header: str) -> tuple[bool, bool, bool, bool, bool]:
        values = cells[header]
        pairs = zip_longest(values, towns if 2 * len(set(towns)) <= len(towns) else ())
        different = {pair for pair in pairs if pair[0] not in MISSING}
        return (
            len(different) >= _ENOUGH_DIFFERENT * len(values),
            _mostly(values, lambda one: sum(map(str.isalpha, one)) > len(one) / 2),
            MISSING.isdisjoint(values),
            bool(_NAME_HEADER.search(plain(header))),
            _mostly(values, lambda one: one != one.upper()),
        )

    name = max(cells, key=as_name)
    areas = len(set(cells[name]))
    others = {header: values for header, values in cells.items() if header != name}
    # Exports give a municipality by its IBGE code, and a neighbourhood by its name.
    codes = (
        header
        for header, values in others.items()
        if all(map(ibge_code, values)) and len(set(values)) >= areas
    )
    districts = (
        header
        for header, values in others.items()
        if _DISTRICT_HEADER.search(plain(header))
        and 2 <= len(set(values) - MISSING) <= areas / 2
        and len(set(zip(cells[name], values, strict=True))) == areas
    )
    return AreaColumns(name, next(codes, None), max(districts, key=as_name, default=None))


def _mostly(values: list[str], test: Callable[[str], bool]) -> bool:
    return 2 * sum(map(test, values)) > len(values)

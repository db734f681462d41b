"""Which health district each of a city's areas is in, from a table or from its polygons' file."""

from collections.abc import Hashable, Sequence

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import MISSING, plain, quoted

USUAL_COLUMNS = ("district", "distrito_sanitario", "distrito")


def districts_by_area(
    areas: Sequence[Hashable], cells: Sequence[str]
) -> tuple[dict[Hashable, str], int | None]:
    """Each area's district as it is first spelt, and the first row that gives it a second one.

    >>> districts_by_area("abca", ["Norte", "NORTE", "", "Sul"])
    ({'a': 'Norte', 'b': 'Norte'}, 3)
    """
    spellings: dict[str, str] = {}
    district_of: dict[Hashable, str] = {}
    for position, (area, cell) in enumerate(zip(areas, cells, strict=True)):
        if cell in MISSING:
            continue
        district = spellings.setdefault(plain(cell), cell)
        if district_of.setdefault(area, district) != district:
            return district_of, position
    return district_of, None


def read_districts(
    table: Table, gazetteer: Gazetteer, area_column: str, district_column: str
) -> list[str]:
    """Each area's district, in the order of the areas. An area that is given none has ""."""
    areas, cells = table.text(area_column), table.text(district_column)
    table.refuse_empty(np.array([not area for area in areas], bool), area_column)
    numbers = [gazetteer.find(area) for area in areas]
    if None in numbers:
        unknown = Message("districts.unknown_area", "its area is not one of the city's.")
        table.refuse_each(
            np.array([unknown if number is None else "" for number in numbers], object),
            area_column,
            joined([unknown, gazetteer.near(areas[numbers.index(None)])]),
        )
    district_of, clash = districts_by_area(numbers, cells)
    if clash is not None:
        table.fail(
            Message(
                "districts.two_districts",
                "area {area} is in another district in an earlier row. Give it one.",
                area=quoted(areas[clash]),
            ),
            clash,
        )
    if not district_of:
        table.fail(Message("districts.none", "no row has a district."))
    return [district_of.get(number, "") for number in range(len(gazetteer.keys))]

"""Which health district each of a city's areas is in, from a table or from its polygons' file."""

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import MISSING, plain, quoted

USUAL_COLUMNS = ("district", "distrito_sanitario", "distrito")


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
    spellings: dict[str, str] = {}  # "Norte" and "NORTE" are one district
    district_of: dict[int | None, str] = {}
    for position, (number, cell) in enumerate(zip(numbers, cells, strict=True)):
        if cell in MISSING:
            continue
        district = spellings.setdefault(plain(cell), cell)
        if district_of.setdefault(number, district) != district:
            table.fail(
                Message(
                    "districts.two_districts",
                    "area {area} is in another district in an earlier row. Give it one.",
                    area=quoted(areas[position]),
                ),
                position,
            )
    if not district_of:
        table.fail(Message("districts.none", "no row has a district."))
    return [district_of.get(number, "") for number in range(len(gazetteer.keys))]

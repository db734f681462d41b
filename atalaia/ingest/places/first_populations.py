"""A new city's populations, from a table with a row for each of its areas."""

from typing import TYPE_CHECKING

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.geo.territory import Territory
from atalaia.ingest.columns import column_name
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.places.area_populations import (
    area_column,
    describe_given,
    read_area_populations,
)
from atalaia.ingest.places.census_file import open_census
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.reading import File
from atalaia.ingest.table import Table, has_geometry, read_valid_rows

if TYPE_CHECKING:
    from pandas import DataFrame


def populations_by_area(
    given: "DataFrame | File", table: Table, territory: Territory, area_key: str | None
) -> tuple[Table, Territory, Message] | None:
    """The table as it was read, the city with its populations, and a sentence on them.

    `table` is `given`, opened as a census. The result is None unless its rows name the areas.
    """
    is_placed = has_geometry(table.frame) or any(map(table.has, ("lon", "x", "position")))
    if (areas := territory.areas) is None or is_placed or not table.rows:
        return None
    key = column_name(area_key or "area")
    table = open_census(given, table.reading, [key])
    names = AreaNames(
        Gazetteer(areas.keys, areas.names, table.reading.aliases),
        key,
        Message("homes.city_areas", "one of the city's"),
        Message("first_populations.spell", "Write it as the areas' polygons do."),
    )
    if (column := area_column(table, names, area_key)) is None:
        return None
    register = territory.register
    found = read_valid_rows(
        table,
        lambda part: read_area_populations(part, names, register, column),
        table.reading.bad_rows == "refuse",
    )
    own = territory.populations
    people = np.full(territory.area_count, np.nan) if own is None else own.astype(float)
    people[[register.numbers[one] for one in found]] = list(found.values())
    sentences = describe_given(areas.labels, people, len(found))
    return (
        table,
        Territory(territory.boundary, areas, people, territory.districts),
        joined(sentences),
    )

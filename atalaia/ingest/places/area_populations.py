"""The residents of each of a city's areas, from a table or from a column of the areas' polygons."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.register import Register
from atalaia.ingest.columns import column_name
from atalaia.ingest.places.area_names import AreaNames, refuse_unplaced
from atalaia.ingest.places.census import residents_column, residents_of
from atalaia.ingest.places.polygon_populations import TRACT_KEYS, check_people
from atalaia.ingest.places.written_positions import is_position_named
from atalaia.ingest.table import Table, has_geometry
from atalaia.ingest.values.text import listing, quoted


def area_column(table: Table, names: AreaNames, area_key: str | None) -> str | None:
    """The column that names the most of the city's areas, if any could."""
    usual = ("area", column_name(area_key or "area"), names.column(table) or "area", "name")
    found = [one for one in dict.fromkeys(usual) if table.has(one)]
    if found[:1] == ["area"] and not has_geometry(table.frame):  # a layer's may be its size
        return "area"
    used = table.account.columns_used.copy()
    hits = [sum(names.gazetteer.find(t) is not None for t in table.text(one)) for one in found]
    table.account.columns_used = used
    return found[hits.index(max(hits))] if found else None


def is_by_area(table: Table, names: AreaNames, column: str | None) -> bool:
    """Whether the rows are the city's areas, and not census tracts, grid squares or points.

    A table with no coordinates is. A layer is if each of its polygons names a different area.
    """
    if column is None:
        return False
    if not has_geometry(table.frame):
        return not (table.has("lon") or table.has("x") or is_position_named(table))
    if (
        any(map(table.has, TRACT_KEYS))
        or not table.frame.geometry.geom_type.str.contains("Polygon", na=True).all()
    ):
        return False
    cells = table.frame[column].tolist()
    found = {names.gazetteer.find(str(cell)) for cell in cells}
    return None not in found and len(found) == len(cells)


def read_area_populations(
    table: Table, names: AreaNames, register: Register, column: str
) -> dict[int, float]:
    """The residents of the areas that are given any, by their ids.

    A table of tracts that names each one's area is added up.
    """
    residents = residents_column(table)
    people, blank = residents_of(table, residents, np.ones(len(table.rows), bool))
    ids = names.numbers(table, column, personal=False)
    refuse_unplaced(table, ids, column)
    table.refuse(
        np.array(register.numbers)[ids] < 0,
        Message("area_populations.retired", "its area is no longer one of the city's."),
        column,
    )
    table = table.leave_out(blank, Message("area_populations.blank", "their population is empty."))
    if not people.any():
        table.fail(Message("area_populations.nobody", "no row gives any residents."))
    ids, people = ids[~blank], people[~blank]
    check_people(table, residents, people, strict=True)
    parts = pd.Series(people).groupby(ids)
    if not has_geometry(table.frame) and (key := next(filter(table.has, TRACT_KEYS), None)):
        repeated = pd.Series(table.text(key)).duplicated().to_numpy()
        table.refuse(repeated, Message("area_populations.tract_twice", "it repeats a tract."), key)
        return dict(zip(parts.sum().index.tolist(), parts.sum().tolist(), strict=True))
    differs = (people != parts.transform("first")).to_numpy()
    if differs.any() and not has_geometry(table.frame):
        table.fail(
            Message(
                "area_populations.twice",
                "area {area} has another population in an earlier row. Give it one.",
                area=quoted(register.areas[ids[differs.argmax()]].label),
            ),
            int(differs.argmax()),
        )
    # The parts of one area either repeat its population or each carry their own.
    whole = parts.sum().where(parts.nunique() > 1, parts.first())
    return dict(zip(whole.index.tolist(), whole.tolist(), strict=True))


def describe_given(labels: Sequence[str], people: Floats, given: int) -> list[Message]:
    """What all the areas have, once a file has given some of them their populations."""
    sentences = [
        Message(
            "populations.given",
            "The file gives the population of {n} of the {areas} areas. The areas then have "
            "{people} residents in all.",
            n=given,
            areas=len(labels),
            people=round(float(np.nansum(people))),
        )
    ]
    if len(lacking := np.flatnonzero(np.isnan(people))):
        sentences.append(
            Message(
                "populations.lacking",
                "These areas have no population, and so no incidence: {areas}.",
                areas=listing(labels[one] for one in lacking.tolist()),
            )
        )
    return sentences

"""The residents that a file of polygons gives its areas, and whether they can be people."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from atalaia.core.errors import RowError
from atalaia.core.messages import Message, joined
from atalaia.core.types import Floats
from atalaia.ingest.phrases import all_of, at_row
from atalaia.ingest.table import Table
from atalaia.ingest.values.numbers import negative_cause, read_numbers
from atalaia.ingest.values.text import MISSING, plain, quoted

WITHHELD = MISSING | {"X", "x", "-", ".", "..", "..."}
TRACT_KEYS = ("cd_setor", "cd_geocodi", "id_unico", "geoid", "tract", "setor")
# The census of 2022 has its residents in v0001 (the basic table) and v01006 (demography).
CENSUS_COLUMNS = ("v0001", "v01006", "pop_total", "moradores", "pessoas")
_CENSUS_VARIABLE = re.compile(r"v\d{3,5}|total")
_POPULATION = re.compile(r"pop(ulation|ulacao)?_?(\d{4})?")
# About the smallest municipality of Brazil, and a census tract with few homes.
_FEWEST_IN_A_TOWN, _FEWEST_IN_AN_AREA = 800, 50


def polygon_populations(table: Table, keys: list[str], strict: bool) -> "pd.Series[float] | None":
    """By the areas' keys, with NaN where none is given. `strict` is as for `check_people`."""
    if (name := _column(table)) is None:
        return None
    codes, cells = table.distinct(name)
    given = ~np.array([cell in WITHHELD for cell in cells], bool)[codes]
    if not given.any():
        return None
    values = np.full(len(keys), np.nan)
    values[given] = _numbers(table.only(given), name)
    table.refuse(values < 0, negative_cause(name), name)
    check_people(table, name, values, strict)
    rows = pd.DataFrame({"key": keys, "people": values})
    tract = next(filter(table.has, TRACT_KEYS), None)
    is_tracts_own = _CENSUS_VARIABLE.fullmatch(plain(table.header(name)))
    rows["tract"] = table.text(tract) if tract and is_tracts_own else ""
    # The parts of one area or tract either repeat its population or each carry their own.
    parts = rows.groupby(["key", "tract"])["people"]
    whole = parts.sum(min_count=1).where(parts.nunique() > 1, parts.first())
    return whole.groupby("key").sum(min_count=1)


def check_people(table: Table, name: str, people: Floats, strict: bool) -> None:
    """A population of 12.5 was probably typed as 12.500, or is in thousands.

    An estimate may well have a fraction, so only small ones with few decimals are doubted. With
    `strict`, for what a city will store, that stops unless the user has given the decimal mark.
    """
    known = people[people > 0]
    is_cut = (people % 1 > 0) & (people < 1000) & (np.abs(people.round(3) - people) < 1e-5)
    large = known[known >= 1000]
    if is_cut.any() and not (large % 1).any():
        at = int(np.where(is_cut, people, -1).argmax() if len(large) else is_cut.argmax())
        doubt = Message(
            "polygon_populations.fraction",
            "{header} is {value:g}, which is not a whole number of people. It may be in "
            "thousands, or a thousands mark may have been taken for a decimal mark. Write the "
            "populations in full, as in 12500.",
            header=quoted(table.header(name)),
            value=float(people[at]),
        )
        if strict and not len(large) and table.reading.decimal != "point":
            way_out = Message(
                "polygon_populations.true_fractions",
                "If they are right as they stand, set --decimal to point.",
            )
            table.fail(joined([doubt, way_out]), at, name)
        table.account.warn(joined([at_row(table.source, table.rows[at]), doubt], ": "))
    elif strict and 0 < known.sum() < min(_FEWEST_IN_A_TOWN, _FEWEST_IN_AN_AREA * len(known)):
        table.account.warn(
            Message(
                "polygon_populations.few",
                "{source}: {header} adds up to only {total} people, and its largest value is "
                "{most}. If it is in thousands, write the populations in full.",
                source=table.source,
                header=quoted(table.header(name)),
                total=round(known.sum()),
                most=round(known.max()),
            )
        )


def _column(table: Table) -> str | None:
    found = [name for name in table.layout.found if _POPULATION.fullmatch(name)]
    if "population" in found:
        return "population"
    if len(found) > 1:
        table.fail(
            Message(
                "shapes.several_populations",
                "{columns} could each be the population. Name one of them population.",
                columns=all_of(found),
            )
        )
    # Only in IBGE's grid is a total known to be of people.
    grid = ["total"] if table.has("id_unico") else []
    return next(filter(table.has, [*found, *CENSUS_COLUMNS, *grid]), None)


def _numbers(table: Table, name: str) -> Floats:
    """The user's decimal mark may be meant for another file, so it only settles a doubt."""
    try:
        unaided = replace(table, reading=replace(table.reading, decimal=None))
        return read_numbers(unaided, name, "count")
    except RowError:
        return read_numbers(table, name, "count")

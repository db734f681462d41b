"""A file of residents by census tract, grid square or point, read as the city's tracts."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats, Ints, Shapes
from atalaia.geo.areas import polygons_only
from atalaia.geo.grouping import members_of
from atalaia.geo.residents import Tracts
from atalaia.geo.territory import Territory
from atalaia.geo.tracts import around_points, cut_polygons, gathered, with_whole_areas
from atalaia.ingest.places.census_file import KEYS, RESIDENTS, WITH_YEAR, open_census, places_of
from atalaia.ingest.places.polygon_populations import WITHHELD
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import NO_ROWS, Table, read_valid_rows
from atalaia.ingest.values.numbers import read_numbers
from atalaia.ingest.values.text import listing

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

# IBGE writes X for a number that could identify someone, and dots or a dash for none.
_MOST_IN_A_ROW = 10**8
_ENOUGH_COVER = 0.9
_FAR_RATIO = 1.25


@dataclass(frozen=True, eq=False)
class Census:
    """The tracts, the table that they came from, and sentences on what they hold."""

    tracts: Tracts
    table: Table
    notes: tuple[Message, ...]


def read_census(
    given: "GeoDataFrame | pd.DataFrame | File | Table",
    territory: Territory,
    own_populations: Floats | None,
    reading: Reading | None = None,
    crs: str | int | None = None,
) -> Census:
    """`own_populations` are those of the areas' file, with NaN where it gave none.

    A faulty row stops the reading unless the user says otherwise, as it may be a whole district.
    """
    table = given if isinstance(given, Table) else open_census(given, reading or Reading())
    if not table.rows:
        table.fail(NO_ROWS)
    column = residents_column(table)
    tracts = read_valid_rows(
        table,
        lambda part: _tracts(part, column, territory, crs),
        table.reading.bad_rows == "refuse",
    )
    notes: list[Message] = []
    if own_populations is not None and territory.areas is not None:
        found = np.bincount(tracts.area_of + 1, tracts.people, territory.area_count + 1)[1:]
        notes += _compare_totals(found.astype(float), own_populations)
        if len(missed := np.flatnonzero((found == 0) & (own_populations > 0))):
            tracts = with_whole_areas(territory, tracts, missed, own_populations[missed])
            notes.append(
                Message(
                    "census.whole_areas",
                    "The file has no residents in these areas, so each is one tract with its own "
                    "population: {areas}.",
                    areas=listing(territory.areas.labels[one] for one in missed),
                )
            )
    pieces, tracts = len(tracts.keys), gathered(tracts)
    total = Message(
        "census.total",
        "The city has {people} residents in {n} {n|tract|tracts}.",
        people=round(tracts.people.sum()),
        n=len(tracts.keys),
    )
    if pieces > len(tracts.keys):
        notes.append(
            Message(
                "census.gathered",
                "The file's {n} places in the city were gathered into fewer tracts, to keep the "
                "nightly run quick.",
                n=pieces,
            )
        )
    return Census(tracts, table, (total, *notes))


def residents_column(table: Table) -> str:
    for name in RESIDENTS:
        if table.has(name):
            return name
    dated = list(filter(WITH_YEAR.fullmatch, table.layout.found))
    if len(dated) != 1:
        table.fail(
            Message(
                "census.no_column",
                "no column is known to hold the residents. Call it population, or name it with "
                "--population-column (in init) or --column population=NAME (in import). IBGE "
                "publishes its tracts both with and without residents: use the mesh with "
                "attributes (malha com atributos), which has v0001.",
            )
        )
    return dated[0]


def _tracts(table: Table, column: str, territory: Territory, crs: str | int | None) -> Tracts:
    places = places_of(table, crs)
    if places.dtype == object:
        tracts, used, withheld = _from_polygons(table, column, territory, places)
    else:
        near = _meeting(np.hstack([places, places]), territory)
        people, withheld = residents_of(table, column, near)
        tracts, kept = around_points(territory, places[near], people[near])
        used = np.flatnonzero(near)[kept]
    if not len(used):
        table.fail(
            Message(
                "census.elsewhere",
                "nothing in it lies in the city. Check that it is of this city, and that its "
                "coordinates are not swapped.",
            )
        )
    if not tracts.people.any():
        table.fail(
            Message(
                "census.nobody",
                "it has no residents in the city: its column {column} is empty or 0 there.",
                column=table.header(column),
            )
        )
    outside = np.ones(len(table.rows), bool)
    outside[used] = False
    table.leave_out(outside, Message("census.outside", "they are outside the city."))
    remark = Message(
        "census.withheld",
        "The number of residents is blank or withheld in {n} {n|row|rows}, and is taken as 0.",
        n=0,
    )
    table.account.remarks[remark] += int(withheld[used].sum())
    return tracts


def _from_polygons(
    table: Table, column: str, territory: Territory, shapes: Shapes
) -> tuple[Tracts, Ints, Bools]:
    """The tracts, the rows that they use, and whether each row's residents are withheld."""
    key = next(filter(table.has, KEYS), None)
    keys = np.array(table.text(key) if key else [""] * len(shapes), object)
    near = _meeting(shapely.bounds(shapes), territory)
    near |= pd.Series(keys).isin(set(keys[near]) - {""}).to_numpy()
    people, withheld = residents_of(table, column, near)
    # The parts of one tract either repeat its residents, and are joined, or each carry their own.
    rows = np.flatnonzero(near)
    codes = np.where(keys[rows] == "", -1 - rows, pd.factorize(keys[rows])[0])
    groups: list[Ints] = []
    for group in members_of(codes):
        repeats = len(group) == 1 or not np.ptp(people[rows[group]])
        groups += [rows[group]] if repeats else list(rows[group, None])
    groups.sort(key=lambda own: own[0])
    first = np.array([own[0] for own in groups], np.int64)
    shapes[rows] = [polygons_only(one) for one in shapes[rows]]
    whole = [shapes[own[0]] if len(own) == 1 else shapely.union_all(shapes[own]) for own in groups]
    polygons = np.array(whole, object)
    drawn = np.flatnonzero(shapely.area(polygons) > 0)
    flat = np.zeros(len(shapes), bool)
    flat[np.delete(first, drawn)] = True
    table.refuse(flat & (people > 0), Message("census.flat", "its polygon encloses no ground."))
    first = first[drawn]
    tracts, source = cut_polygons(territory, keys[first].tolist(), polygons[drawn], people[first])
    used = [groups[one] for one in drawn[np.unique(source)]]
    if joined := sum(len(own) > 1 for own in used):
        table.account.warn(
            Message(
                "census.joined",
                "Rows with the same {key} and the same residents were taken as parts of one "
                "tract, whose residents count once. Such tracts: {n}.",
                key=table.header(str(key)),
                n=joined,
            )
        )
    cover = shapely.area(tracts.shapes).sum() / territory.boundary.area
    if cover < _ENOUGH_COVER:
        table.account.warn(
            Message(
                "census.partial",
                "The file covers only {percent}% of the city's ground. If people live in the "
                "rest, join the files that cover it into one.",
                percent=int(100 * cover),
            )
        )
    if key is None:
        tracts = replace(tracts, keys=[str(table.rows[row]) for row in first[source]])
    return tracts, np.concatenate([rows[:0], *used]), withheld


def _meeting(boxes: Floats, territory: Territory) -> Bools:
    """Which boxes meet the city's. Most of a state's file need not be looked at further."""
    city = shapely.total_bounds(territory.shapes)
    margin = 0.001  # degrees, for points just outside an area
    meets = (boxes[:, :2] <= city[2:] + margin) & (boxes[:, 2:] >= city[:2] - margin)
    return np.asarray(meets.all(axis=1))


def residents_of(table: Table, column: str, wanted: Bools) -> tuple[Floats, Bools]:
    """Each wanted row's residents, and whether they are withheld. The rest have none."""
    codes, cells = table.distinct(column)
    withheld = wanted & np.array([cell in WITHHELD for cell in cells], bool)[codes]
    people, given = np.zeros(len(wanted)), wanted & ~withheld
    people[given] = read_numbers(table.only(given), column, "count")
    table.refuse(
        (people < 0) | (people > _MOST_IN_A_ROW),
        Message(
            "census.not_residents",
            "{name} is {cell}, which is not a number of residents.",
            name=table.header(column),
            cell="…",
        ),
        column,
    )
    return people, withheld


def _compare_totals(found: Floats, own: Floats) -> list[Message]:
    known = ~np.isnan(own)
    ours, theirs = float(found[known].sum()), float(own[known].sum())
    if max(ours, theirs) <= _FAR_RATIO * min(ours, theirs):
        return []
    return [
        Message(
            "census.other_total",
            "Warning: the file has {found} residents in areas whose own populations add up to "
            "{own}. Check that it covers the whole city, and that the right column was read.",
            found=round(ours),
            own=round(theirs),
        )
    ]

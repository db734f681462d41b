"""The steps that plans and the weekly picture share, in reading a dated table."""

from collections.abc import Callable
from datetime import date
from typing import TypeVar

import numpy as np
import pandas as pd
import shapely

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Column, Floats, Ints
from atalaia.geo.territory import Territory
from atalaia.ingest.places.positions import refuse_far
from atalaia.ingest.places.row_places import RowPlaces
from atalaia.ingest.records import outcomes
from atalaia.ingest.records.identities import read_ids, repeated_ids
from atalaia.ingest.table import NO_ROWS, Table, check_enough, read_valid_rows
from atalaia.ingest.values.days import Days
from atalaia.ingest.values.numbers import negative_cause, read_numbers
from atalaia.plan.history import sunday_of

Value = TypeVar("Value")

IN_NO_AREA = Message("dated.in_no_area", "their position is in none of the areas.")
STRAY = Message("dated.stray", "their date is far from all the others.")
ROW_IS_CASE = Message(
    "line_list.row_is_case", "Each row is taken as one case, as there is no column cases."
)
_NO_CASES = {
    outcomes.WITHDRAWN: Message("line_list.withdrawn", "they were cancelled or withdrawn."),
    outcomes.OTHER: Message(
        "line_list.other_status", "their status is in neither --case-values nor --control-values."
    ),
}


def read_sound_rows(
    table: Table, read: Callable[[Table], Value], personal: bool, days: Days
) -> Value:
    """A line list goes on without its faulty rows. A fault in a table of counts stops it."""
    if not table.account.read:
        table.fail(NO_ROWS)
    refuse = table.reading.bad_rows == "refuse" or (personal and table.reading.bad_rows is None)
    rows = read_valid_rows(table, read, refuse)
    check_enough(table)
    table.account.warn(*days.warnings())
    return rows


def areas_at(table: Table, places: RowPlaces) -> Ints:
    """Each row's area, which is -1 for a position that is in none."""
    assert places.areas is not None
    if places.area_of is not None:
        return places.area_of
    edge = shapely.GeometryCollection(places.areas.shapes.tolist()).convex_hull
    region = Territory(edge, places.areas, None)
    refuse_far(table, places.xy, region.far)
    cells = region.home_cells(places.xy)
    return np.where(cells < region.area_count, cells, -1)


def read_residents(table: Table) -> Floats:
    """Each row's population, or 0 where it gives none."""
    if not table.has("population"):
        return np.zeros(len(table.rows))
    people = np.nan_to_num(read_numbers(table, "population", "count", blank_ok=True))
    table.refuse(people < 0, negative_cause("population"), "population")
    return people


def distinct_people(table: Table, days: Days, outcome: Ints, day: Ints) -> tuple[Table, Bools]:
    """A line list without its repeated and withdrawn rows, and which of its rows are kept."""
    kept = ~_repeats(table, days, outcome, day)
    table.account.duplicated += int((~kept).sum())
    table = table.only(kept)
    for unwanted, cause in _NO_CASES.items():
        table = table.leave_out(outcome[kept] == unwanted, cause)
        kept &= outcome != unwanted
    return table, kept


def _repeats(table: Table, days: Days, outcome: Ints, day: Ints) -> Bools:
    """A later row corrects an earlier one. A person counts once a week, as a case if they were."""
    again = repeated_ids(table, days)
    if not table.has("participant"):
        return again
    visits = pd.DataFrame({"who": read_ids(table, "participant"), "week": sunday_of(day)})
    ranked = visits.iloc[outcome.argsort(kind="stable")].dropna()
    ranked = ranked[~again[ranked.index]]
    again[ranked.index[ranked.duplicated()]] = True
    return again


def ordinals(days: Column) -> Ints:
    """A column of days as numbers, with 0 for None."""
    codes, distinct = pd.factorize(days)
    return np.array([*(one.toordinal() for one in distinct), 0], np.int64)[codes]


def warn_of_strays(table: Table, day: Ints, stray: Bools) -> None:
    if stray.any():
        first = int(stray.argmax())
        table.account.warn(
            Message(
                "dated.check_year",
                "Row {row} is dated {day}, far from all the others. Check its year.",
                row=str(table.rows[first]),
                day=date.fromordinal(day[first]),
            )
        )

"""The tables behind a region's patches: cases by area and day, populations, and trips."""

from dataclasses import dataclass
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
from scipy import sparse

from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.records.outcomes import discarded
from atalaia.ingest.records.selection import select_cases
from atalaia.ingest.scans.linelist import is_line_list, read_people
from atalaia.ingest.table import Table
from atalaia.ingest.values.days import Days
from atalaia.ingest.values.numbers import read_numbers

LONGEST_DAYS = 3660
_FEWEST_RISES = 10


@dataclass(frozen=True, eq=False)
class PatchCases:
    """`daily` is by area and day, up to `last`. The rest are by row, and their days are ordinals.

    `known` is the day of entry or else of notification, or 0 where the row has neither.
    """

    daily: Floats
    last: date
    area: Ints
    day: Ints
    known: Ints
    cases: Floats


def read_daily(table: Table, names: AreaNames, until: date | None) -> PatchCases:
    """Cases by area and day, up to `until` or else the table's last day.

    A table of counts may have negative ones, which correct earlier days.
    """
    personal = is_line_list(table)
    zone = table.reading.timezone
    table = names.residents(select_cases(table), ask=personal)
    reader = Days(ZoneInfo(zone) if zone else None, None, lambda: [table])
    if personal:
        table, counts = read_people(table, "poisson", reader, None, np.zeros(len(table.rows), bool))
        cases = counts.cases.astype(float)
    else:
        cases = _counts(table, next(filter(table.has, ("cases", "positive")), "cases"), signed=True)
        table.refuse(
            discarded(table) & (cases > 0),
            Message("patches.discarded", "it counts cases that are discarded."),
            "status",
        )
    days, notified = reader.of_cases(table)
    areas = _areas(table, names, names.column(table) or "area", personal)
    if not len(days):
        table.fail(Message("patches.no_cases", "no row gives a day's cases in one of the areas."))
    last = until or max(days)
    onset, notice, entry = (
        np.array([day.toordinal() if day else 0 for day in column], int)
        for column in (days, notified, reader.entered(table))
    )
    known = np.where(entry > 0, entry, notice)
    known = np.where(known > 0, np.maximum(known, onset), 0)
    back = last.toordinal() - onset
    unknown = (known > last.toordinal()) & (back >= 0) & (back < LONGEST_DAYS) & (until is not None)
    table.leave_out(
        unknown, Message("patches.known_later", "they were reported after {day}.", day=last)
    )
    table.leave_out(back < 0, Message("patches.too_late", "they are after {day}.", day=last))
    table.leave_out(
        back >= LONGEST_DAYS, Message("patches.too_old", "they are over ten years old.")
    )
    if until and until > max(days):
        table.account.warn(
            Message(
                "patches.cases_end",
                "The cases end on {day}, and the days since count as having none.",
                day=max(days),
            )
        )
    own = (back >= 0) & (back < LONGEST_DAYS) & ~unknown
    daily = np.zeros((len(names.gazetteer.keys), max(back[own].max(initial=0) + 1, 8)))
    np.add.at(daily, (areas[own], -1 - back[own]), cases[own])
    rises = np.concatenate([np.diff(row[row != 0]) for row in daily])
    if (rises > 0).sum() > max(_FEWEST_RISES, 4 * (rises < 0).sum()):
        table.account.warn(
            Message(
                "patches.running_totals",
                "The counts seldom fall. They must be new cases, not running totals.",
            )
        )
    return PatchCases(daily, last, areas[own], onset[own], known[own], cases[own])


def read_populations(table: Table, names: AreaNames) -> tuple[Floats, Floats]:
    """Each area's people, and those aged 60 and over. NaN is for what is not given."""
    areas = _areas(table, names, names.column(table) or "area")
    table.refuse(
        np.bincount(areas)[areas] > 1,
        Message("patches.area_twice", "its area has more than one row."),
    )
    people, elderly = np.full((2, len(names.gazetteer.keys)), np.nan)
    people[areas] = _counts(table, "population")
    if table.has("elderly"):
        elderly[areas] = _counts(table, "elderly")
        table.refuse(
            (elderly > people)[areas],
            Message("patches.too_many_elderly", "elderly is above population."),
            "elderly",
        )
    return people, elderly


def read_trips(table: Table, names: AreaNames) -> sparse.coo_array:
    """People a week, by destination and origin. Rows for one pair add up."""
    if not table.rows:
        table.fail(Message("patches.no_rows", "there are no rows under the header."))
    origins, destinations = (_areas(table, names, one) for one in ("origin", "destination"))
    values = read_numbers(table, "trips", "count")
    table.refuse(
        values < 0,
        Message("patches.negative_trips", "trips is {cell}, and cannot be negative.", cell="…"),
        "trips",
    )
    count = len(names.gazetteer.keys)
    trips = sparse.coo_array((values, (destinations, origins)), shape=(count, count))
    trips.sum_duplicates()
    return trips


def _areas(table: Table, names: AreaNames, column: str, personal: bool = False) -> Ints:
    areas = names.numbers(table, column, personal)
    table.refuse(
        areas < 0,
        Message(
            "patches.no_area",
            "it has no {column}: {header} is empty.",
            column=column,
            header=table.header(column),
        ),
        column,
    )
    return areas


def _counts(table: Table, name: str, signed: bool = False) -> Floats:
    values = read_numbers(table, name, "count")
    bad = (values % 1 != 0) | (np.abs(values) > 2e10) | (values < 0) & (not signed)
    table.refuse(
        bad,
        Message(
            "patches.not_people",
            "{name} is {cell}, which is not a number of people.",
            name=name,
            cell="…",
        ),
        name,
    )
    return values

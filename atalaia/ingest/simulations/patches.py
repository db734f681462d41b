"""The tables behind a region's patches: cases by area and day, populations, and trips."""

from datetime import date
from zoneinfo import ZoneInfo

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.records.outcomes import discarded
from atalaia.ingest.scans.linelist import is_line_list, read_people
from atalaia.ingest.table import Table
from atalaia.ingest.values.days import Days
from atalaia.ingest.values.numbers import read_numbers

LONGEST_DAYS = 3660
_FEWEST_RISES = 10


def read_daily(table: Table, names: AreaNames, until: date | None) -> tuple[Floats, date]:
    """Cases by area and day, up to `until` or else the table's last day.

    A table of counts may have negative ones, which correct earlier days.
    """
    personal = is_line_list(table)
    zone = table.reading.timezone
    table = names.residents(table, ask=personal)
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
    days = reader.of_cases(table)[0]
    areas = _areas(table, names, names.column(table) or "area", personal)
    if not len(days):
        table.fail(Message("patches.no_cases", "no row gives a day's cases in one of the areas."))
    last = until or max(days)
    back = last.toordinal() - np.array([day.toordinal() for day in days])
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
    own = (back >= 0) & (back < LONGEST_DAYS)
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
    return daily, last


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


def read_trips(table: Table, names: AreaNames) -> Floats:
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
    trips = np.zeros((len(names.gazetteer.keys),) * 2)
    np.add.at(trips, (destinations, origins), values)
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

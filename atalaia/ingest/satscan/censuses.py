"""The population file."""

from functools import cache

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.satscan.counts import Record, check_covariates
from atalaia.ingest.satscan.dates import Calendar
from atalaia.ingest.satscan.places import SatscanLocations
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.text import as_number, safely_quoted


def read_censuses(file: DataFile, places: SatscanLocations, calendar: Calendar) -> list[Record]:
    """An id, a date, a population, and then covariates. Records that are alike add up."""
    records = []
    day_of = cache(calendar.census_day)
    instants: dict[int, bool] = {}
    for line, cells in file:
        if len(cells) < 3:
            cause = Message(
                "satscan.needs_population",
                "it needs an id, a date and a population, parted by spaces or SourceDelimiter.",
            )
            raise file.fault(line, cause)
        if (place := places.find(file, line, cells[0])) is None:
            continue
        try:
            day, instant = day_of(cells[1])
        except InputError as error:
            raise file.fault(line, error) from None
        if (people := as_number(cells[2])) is None or not 0 <= people < 1e15:
            raise file.fault(
                line,
                Message(
                    "satscan.bad_population",
                    "the population {cell} is not a number from 0.",
                    cell=safely_quoted(cells[2]),
                ),
            )
        if instants.setdefault(day.toordinal(), instant) != instant:
            raise file.fault(
                line,
                Message(
                    "satscan.two_precisions",
                    "an earlier record gives this date with another precision.",
                ),
            )
        group = tuple(cells[3:])
        records.append(Record(line, place, people, day.toordinal(), group, instant, is_case=False))
    if not any(record.amount for record in records):
        raise InputError(
            Message(
                "satscan.no_population",
                "{file}: it has no population at the study's places.",
                file=file.source.name,
            )
        )
    check_covariates(file, records)
    if gaps := _gaps(records, instants):
        file.account.warn(
            Message(
                "satscan.census_gaps",
                "Some ids or groups in {file} lack a date that others have. As in SaTScan, their "
                "population on that date is 0.",
                file=file.name,
            )
        )
    return records + gaps


def check_populations(
    file: DataFile, cases: list[Record], censuses: list[Record], places: SatscanLocations
) -> None:
    """Cases need people at their location, and people somewhere with their covariates."""
    check_covariates(file, cases, censuses[0])
    spots = places.spots
    peopled = {spots[record.place] for record in censuses if record.amount}
    groups = {record.covariates for record in censuses if record.amount}
    for record in cases:
        if spots[record.place] not in peopled:
            raise file.fault(
                record.line,
                Message(
                    "satscan.cases_without_population", "this id has cases, and no population."
                ),
            )
        if record.covariates not in groups:
            raise file.fault(
                record.line,
                Message(
                    "satscan.unknown_covariates",
                    "no population has these covariates. Check their spelling.",
                ),
            )


def _gaps(records: list[Record], instants: dict[int, bool]) -> list[Record]:
    """Censuses of nobody, for the dates that an id and its covariates lack.

    Populations are interpolated between censuses, so only the dates next to given ones are needed.
    """
    days = sorted(instants)
    beside = {day: days[max(at - 1, 0) : at + 2] for at, day in enumerate(days)}
    given = {(record.place, record.covariates, record.day) for record in records}
    needed = {(place, group, near) for place, group, day in given for near in beside[day]}
    return [
        Record(0, place, 0, day, group, instants[day], is_case=False)
        for place, group, day in sorted(needed - given)
    ]

"""The case and control files."""

import re
from datetime import date
from typing import NamedTuple

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.satscan.dates import Calendar, Unit, could_be_day_first
from atalaia.ingest.satscan.places import SatscanLocations
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.text import safely_quoted

# R writes 100000 as 1e+05, so that form is read. 1.000 is refused: in Brazil it is a thousand.
_COUNT = re.compile(r"\+?\d{1,10}(?:\.0{1,2})?|\d(?:\.\d+)?[eE]\+?0?\d", re.ASCII)
_NEEDS_COUNT = Message(
    "satscan.needs_count", "it needs an id and a count, parted by spaces or SourceDelimiter."
)
_NEEDS_DATE = Message(
    "satscan.needs_date",
    "it needs an id, a count and a date (see PrecisionCaseTimes), parted by spaces or "
    "SourceDelimiter.",
)


class Record(NamedTuple):
    """Cases, controls or people. `day` is an ordinal; `line` is 0 if no file has the record."""

    line: int
    place: int
    amount: float
    day: int
    covariates: tuple[str, ...]
    instant: bool = False
    value: float | str = 0.0
    is_case: bool = True


def read_counts(
    file: DataFile, places: SatscanLocations, calendar: Calendar, strict: bool
) -> list[Record]:
    """An id, a count, a date unless there are none, and then covariates.

    Unless `strict`, records outside the study period are left out.
    """
    dated = calendar.precision != Unit.NONE
    columns = 3 if dated else 2
    short = _NEEDS_DATE if dated else _NEEDS_COUNT
    outside = Message(
        "satscan.outside_period", "in {file}, outside the study period.", file=file.name
    )
    records = []
    days: dict[str, date] = {}
    for line, cells in file:
        if len(cells) < 2:
            raise file.fault(line, short)
        if (place := places.find(file, line, cells[0])) is None:
            continue
        if not (_COUNT.fullmatch(cells[1]) and (count := float(cells[1])).is_integer()):
            raise file.fault(
                line,
                Message(
                    "satscan.bad_count",
                    "the count {cell} is not a whole number from 0.",
                    cell=safely_quoted(cells[1]),
                ),
            )
        if not count:
            continue
        if len(cells) < columns:
            raise file.fault(line, short)
        try:
            if dated and cells[2] not in days:
                days[cells[2]] = calendar.case_day(cells[2])
        except InputError as error:
            raise file.fault(line, error) from None
        if calendar.start <= (day := days[cells[2]] if dated else calendar.start) <= calendar.end:
            records.append(Record(line, place, count, day.toordinal(), tuple(cells[columns:])))
        elif strict:
            raise file.fault(
                line,
                Message(
                    "satscan.day_outside",
                    "{day} is not from StartDate to EndDate. Set StudyPeriodCheckType=1 to leave "
                    "such records out.",
                    day=calendar.written(day),
                ),
            )
        else:
            file.account.left_out[outside] += 1
    if sum(record.amount for record in records) >= 2**31:
        raise InputError(
            Message(
                "satscan.counts_too_many",
                "{file}: its counts add up to more than {most}.",
                file=file.source.name,
                most=2**31 - 1,
            )
        )
    if could_be_day_first(days):
        file.account.warn(
            Message(
                "satscan.month_first",
                "The dates in {file} were read as month/day/year, as SaTScan reads them, though "
                "they could all be day/month/year.",
                file=file.name,
            )
        )
    return records


def check_covariates(file: DataFile, records: list[Record], census: Record | None = None) -> None:
    """Every record must have as many covariates as `census`, or else as the first record."""
    wanted = len((census or records[0]).covariates)
    for record in records:
        if (found := len(record.covariates)) == wanted:
            continue
        if census:
            cause = Message(
                "satscan.covariates_unlike_population",
                "its number of covariates is {found:d}, and that of the population file is "
                "{wanted:d}. Check the columns, and PrecisionCaseTimes.",
                found=found,
                wanted=wanted,
            )
        else:
            cause = Message(
                "satscan.covariates_unlike_first",
                "its number of covariates is {found:d}, and that of line {line:d} is {wanted:d}. "
                "Check the columns, and PrecisionCaseTimes.",
                found=found,
                line=records[0].line,
                wanted=wanted,
            )
        raise file.fault(record.line, cause)

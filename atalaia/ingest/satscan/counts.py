"""The case and control files."""

import re
from datetime import date
from typing import NamedTuple

from atalaia.core.errors import InputError
from atalaia.ingest.satscan.dates import Calendar, Unit, could_be_day_first
from atalaia.ingest.satscan.places import SatscanLocations
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.text import shown

# R writes 100000 as 1e+05. Not 1.000, which in Brazil is a thousand.
_COUNT = re.compile(r"\+?\d{1,10}(?:\.0{1,2})?|\d(?:\.\d+)?[eE]\+?0?\d", re.ASCII)


class Record(NamedTuple):
    """Cases, controls or people. `day` is an ordinal; `line` is 0 if no file has the record."""

    line: int
    place: int
    amount: float
    day: int
    covariates: tuple[str, ...]
    instant: bool = False


def read_counts(
    file: DataFile, places: SatscanLocations, calendar: Calendar, strict: bool
) -> list[Record]:
    """An id, a count, a date unless there are none, and then covariates.

    Unless `strict`, records outside the study period are left out.
    """
    dated, records, days = calendar.precision != Unit.NONE, [], dict[str, date]()
    layout = "an id, a count and a date (see PrecisionCaseTimes)" if dated else "an id and a count"
    short = f"it needs {layout}, parted by spaces or SourceDelimiter."
    for line, cells in file:
        if len(cells) < 2:
            raise file.fault(line, short)
        if (place := places.find(file, line, cells[0])) is None:
            continue
        if not (_COUNT.fullmatch(cells[1]) and (count := float(cells[1])).is_integer()):
            raise file.fault(line, f"the count {shown(cells[1])} is not a whole number from 0.")
        if not count:
            continue
        if len(cells) < 2 + dated:
            raise file.fault(line, short)
        try:
            if dated and cells[2] not in days:
                days[cells[2]] = calendar.case_day(cells[2])
        except InputError as error:
            raise file.fault(line, error) from None
        if calendar.start <= (day := days[cells[2]] if dated else calendar.start) <= calendar.end:
            records.append(Record(line, place, count, day.toordinal(), tuple(cells[2 + dated :])))
        elif strict:
            raise file.fault(
                line,
                f"{calendar.written(day)} is not from StartDate to EndDate. "
                "Set StudyPeriodCheckType=1 to leave such records out.",
            )
        else:
            file.account.left_out[f"in {file.name}, outside the study period."] += 1
    if not records:
        raise InputError(f"{file.source.name}: it counts nobody in the study's period and places.")
    if sum(record.amount for record in records) >= 2**31:
        raise InputError(f"{file.source.name}: its counts add up to more than {2**31 - 1:,}.")
    if could_be_day_first(days):
        file.account.warn(
            f"The dates in {file.name} were read as month/day/year, as SaTScan reads them, "
            "though they could all be day/month/year."
        )
    return records


def check_covariates(file: DataFile, records: list[Record], like: Record, where: str) -> None:
    """Every record must have as many as `like`, which is described by `where`."""
    for record in records:
        if len(record.covariates) != len(like.covariates):
            raise file.fault(
                record.line,
                f"its number of covariates is {len(record.covariates)}, and that of {where} is "
                f"{len(like.covariates)}. Check the columns, and PrecisionCaseTimes.",
            )

"""The days and strata of a scan's rows."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Ints
from atalaia.ingest.columns import column_name
from atalaia.ingest.scans.calendar import far_days, stray_days
from atalaia.ingest.scans.dated_rows import warn_of_strays
from atalaia.ingest.table import Table
from atalaia.ingest.values.days import Days, narrow_span
from atalaia.ingest.values.text import MISSING, squeezed
from atalaia.scan.period import Period
from atalaia.scan.rows import UNDATED

OUTSIDE = Message("timing.outside", "they are outside the study period.")


def scan_days(table: Table, period: Period | None) -> Days:
    """A scan has no city, so a day is in the future only once it is so everywhere."""
    today = max(datetime.now(UTC).date() + timedelta(1), (period and period.end) or date.min)
    zone = ZoneInfo(table.reading.timezone) if table.reading.timezone else None
    return Days(zone, today, lambda: [table], periods=True)


def read_days(table: Table, days: Days, needed: Bools) -> Ints:
    """Ordinals. A row that counts nobody may go without."""
    if table.has("date"):
        needed = needed | (np.array(table.text("date")) != "")
    ordinals = np.full(len(needed), UNDATED)
    ordinals[needed] = [day.toordinal() for day in days.of_cases(table.only(needed))[0]]
    return ordinals


def settle(table: Table, period: Period, days: Ints) -> tuple[Period, Bools]:
    """The period with its first and last day fixed, and which of the days are outside it."""
    if not len(dated := days[(days != UNDATED) & ~_slips(table, period, days)]):
        return period, np.zeros(len(days), bool)
    start, end = period.span(date.fromordinal(dated.min()), date.fromordinal(dated.max()))
    outside = (days != UNDATED) & ((days < start.toordinal()) | (days > end.toordinal()))
    return replace(period, start=start, end=end + timedelta(period.lag_days)), outside


def _slips(table: Table, period: Period, days: Ints) -> Bools:
    """The rows whose mistyped year must not stretch the study period."""
    stray, far = np.zeros((2, len(days)), bool)
    dated = days != UNDATED
    if period.time is None or "dates" in table.reading.accept or not dated.any():
        return far
    stray[dated] = stray_days(days[dated])
    if stray.any():
        stray &= np.where(days > np.median(days[dated]), not period.end, not period.start)
        far[dated] = far_days(days[dated])
        far &= stray
    warn_of_strays(table, days, far if far.any() else stray)
    if far.any():
        narrow_span(table, *map(date.fromordinal, np.sort(days[dated & ~far])[[0, -1]]))
        table.account.warn(
            Message(
                "timing.count_strays",
                "It was left outside the study period. If its date is right, give --start and "
                "--end to count it.",
            )
        )
    return far


class Strata:
    """Numbers the combinations of covariates, alike in every table that it reads."""

    def __init__(self, covariates: Sequence[str]) -> None:
        self._names = list(map(column_name, covariates))
        self._numbers: dict[tuple[str, ...], int] = {}

    def read(self, table: Table) -> Ints | None:
        if not self._names:
            return None
        columns = []
        for name in self._names:
            cells = table.text(name)
            empty = np.array([cell in MISSING for cell in cells], bool)
            table.refuse_empty(empty, name)
            # Signs are kept, as "<5" is not ">5".
            columns.append([cell if cell[0] in "<>" else squeezed(cell) for cell in cells])
        numbers = self._numbers
        combinations = zip(*columns, strict=True)
        return np.array([numbers.setdefault(one, len(numbers)) for one in combinations], np.int64)

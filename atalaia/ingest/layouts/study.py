"""The study period of a scan whose counts are by week, month or year."""

from calendar import monthrange
from dataclasses import replace
from datetime import date, timedelta

from atalaia.core.messages import Message
from atalaia.core.types import Ints
from atalaia.ingest.table import Table
from atalaia.ingest.values.days import period_reader
from atalaia.ingest.values.periods import Unit
from atalaia.ingest.values.text import quoted, squeezed
from atalaia.scan.period import Period

_FEWEST_DATES = 4  # fewer could fall on one weekday by chance
_UNITS = {
    "week": Message("layouts.by_week", "by week"),
    "month": Message("layouts.by_month", "by month"),
    "year": Message("layouts.by_year", "by year"),
}


def whole_periods(table: Table, asked: Period | None, settled: Period | None) -> Period | None:
    """The settled period, widened to the days that its first and last counts cover.

    Intervals that cut across the table's own are refused. A week's cases, all on one day, would
    look like an outbreak on that day.
    """
    name = next(filter(table.has, ("date", "onset", "notified")), None)
    if not (name and asked and settled and settled.start and settled.end):
        return settled
    if squeezed(table.header(name)) == "datainise":  # InfoDengue's first day of each week
        _check_intervals(table, name, asked, "week")
        return replace(settled, end=asked.end or settled.end + timedelta(6))
    if (reader := period_reader(table, name)) is None or reader.unit is None:
        return settled
    _check_intervals(table, name, asked, reader.unit)
    if asked.start:
        return settled
    first = _first_day(settled.start, reader.unit)
    if asked.time != "prospective" or reader.unit != "week":
        return replace(settled, start=first)
    # No prospective window reaches the first interval, so its extra cases raise no false alarm.
    table.account.warn(
        Message(
            "layouts.first_week",
            "The study starts on {last}, the last day of the first week, so a few more cases are "
            "expected in each later week. To give the first week its seven days, add --start "
            "{first}.",
            last=settled.start,
            first=first.isoformat(),
        )
    )
    return settled


def series_periods(table: Table, asked: Period, settled: Period, days: Ints) -> Period:
    """As `whole_periods`, for a series that gives one plain date to each week, month or year."""
    name = next(filter(table.has, ("date", "onset", "notified")), None)
    if not (name and settled.start and settled.end):
        return settled
    start, end = settled.start, settled.end
    dates = [date.fromordinal(day) for day in set(days.tolist()) if day > 0]
    if (unit := _spacing([day for day in dates if start <= day <= end])) is None:
        return settled
    _check_intervals(table, name, asked, unit)
    if unit != "week":
        month = end.month if unit == "month" else 12
        last = date(end.year, month, monthrange(end.year, month)[1])
        return replace(settled, start=asked.start or _first_day(start, unit), end=asked.end or last)
    # Otherwise the first interval would hold two weeks' counts in eight days.
    lacking = timedelta(-((end - start).days + 1) % 7)
    if asked.end is None:
        return replace(settled, end=end + lacking)
    return replace(settled, start=asked.start or start - lacking)


def _spacing(dates: list[date]) -> Unit | None:
    if len(dates) < _FEWEST_DATES:
        return None
    if len({day.day for day in dates}) == 1 or all((day + timedelta(1)).day == 1 for day in dates):
        return "year" if len({day.month for day in dates}) == 1 else "month"
    return "week" if len({day.weekday() for day in dates}) == 1 else None


def long_unit(table: Table) -> Message | None:
    """The words "by month" or "by year", if the table's dates are those."""
    reader = period_reader(table, "date")
    return _UNITS[reader.unit] if reader and reader.unit in ("month", "year") else None


def without_long_periods(table: Table) -> Table:
    """A plan follows weeks, so it takes months or years as one period with no date."""
    if (by := long_unit(table)) is None:
        return table
    table.account.warn(
        Message(
            "layouts.pooled", "The counts are {by}, so they are all added up as one period.", by=by
        )
    )
    found = {name: at for name, at in table.layout.found.items() if name != "date"}
    return replace(table, layout=replace(table.layout, found=found))


def _first_day(last: date, unit: Unit) -> date:
    if unit == "week":
        return last - timedelta(6)
    return date(last.year, last.month if unit == "month" else 1, 1)


def _check_intervals(table: Table, name: str, period: Period, unit: Unit) -> None:
    count, step = period.step
    months = {"day": 0, "month": count, "year": 12 * count}[step]
    fits = {
        "week": step == "day" and count % 7 == 0,
        "month": months > 0,
        "year": months > 0 and months % 12 == 0,
    }
    if period.time is not None and not fits[unit]:
        table.fail(
            Message(
                "layouts.give_aggregate",
                "its counts are {by} ({header}). Give --aggregate {unit}.",
                by=_UNITS[unit],
                header=quoted(table.header(name)),
                unit=unit,
            )
        )

"""Dates that are valid one by one, and not believable together."""

from datetime import UTC, date, datetime

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Ints
from atalaia.ingest.plausibility.survey import Survey
from atalaia.ingest.scans.calendar import is_usual_gap, stray_days

_EPOCH = date(1970, 1, 1).toordinal()
_LOW_DAYS_SHARE = 12 / 30.4
_MOST_CHANCE = 1e-4
_YEAR_DAYS = 365.25
_LEAST_GAP_DAYS, _LEAST_GAP_AMONG_ONSETS_DAYS, _ABSURD_GAP_DAYS = 56, 182, 8 * 365
_MOST_SLIPS, _LEAST_MISSED_ROWS, _MARGIN_DAYS = 0.15, 30, 31


def calendar_parts(days: Ints) -> tuple[Ints, Ints, Ints]:
    """The year, month and day of each ordinal.

    >>> [int(one[0]) for one in calendar_parts(np.array([date(2024, 2, 29).toordinal()]))]
    [2024, 2, 29]
    """
    exact = (days - _EPOCH).astype("M8[D]")
    months = exact.astype("M8[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    return year + 1970, month + 1, (exact - months).astype(np.int64) + 1


def swapped_day_and_month(survey: Survey) -> None:
    """Swapped dates fall in many months, and only on the first twelve days of each.

    A spreadsheet swaps only the dates that it can, and the others then show the true period.
    """
    if not survey.dates.matters or survey.date_column is None:
        return
    days = np.sort(pd.unique(survey.written_day))
    days = days[days > 0]
    year, month, day = calendar_parts(days)
    own_month, other_month = 12 * year + month, 12 * year + day
    doubtful, chance = day <= 12, _LOW_DAYS_SHARE
    if not doubtful.all():
        first, last = own_month[~doubtful][[0, -1]] + [-1, 1]
        outside = (own_month < first) | (own_month > last)
        doubtful = outside & (other_month >= first) & (other_month <= last)
        if doubtful.sum() < 0.9 * outside.sum():
            return
        chance *= min((last - first + 1) / 12, 1)
    months = len(np.unique(own_month[doubtful]))
    is_monthly = months == doubtful.sum() == len(days)
    if months < 3 or is_monthly or chance ** doubtful.sum() > _MOST_CHANCE:
        return
    at = int(np.isin(survey.written_day, days[doubtful & (day != month)]).argmax())
    written = date.fromordinal(survey.written_day[at])
    cause = Message(
        "plausible_dates.swapped",
        "day and month seem to be swapped in {header}. It has dates in {months} months that have "
        "no date after the 12th. This row is read as {written}, and may mean {meant}. Export the "
        "file again, without opening it in a spreadsheet.",
        header=survey.header(survey.date_column),
        months=months,
        written=written,
        meant=date(written.year, written.day, written.month),
    )
    survey.stop("dates", cause, at, survey.date_column)


def mistyped_years(survey: Survey) -> None:
    """Some rows lie beyond a long gap, and would fit among the others in another year."""
    if not survey.dates.matters or survey.date_column is None:
        return
    day = survey.day
    # The future is refused row by row, and a row with no case may be a census of any year.
    counted = (day > 0) & (day <= datetime.now(UTC).date().toordinal() + 1)
    if survey.counts and survey.table.has("population"):
        counted &= survey.numbers(survey.counts[0]) != 0
    rows = np.flatnonzero(counted)
    if survey.dates.drops_strays:
        rows = rows[~stray_days(day[rows])]
    least_gap = _LEAST_GAP_AMONG_ONSETS_DAYS if survey.table.has("notified") else _LEAST_GAP_DAYS
    for sign, is_fixed in ((1, survey.dates.end), (-1, survey.dates.start)):
        if is_fixed or not len(rows):
            continue
        slips, gap = _slips(sign * day[rows], least_gap)
        if slips.any():
            _report(survey, rows[slips], gap)


def _slips(days: Ints, least_gap: int) -> tuple[Bools, int]:
    """The last rows, if they seem to be of a wrong year, and the gap before them."""
    rows_a_day = np.bincount(days - days.min())
    distinct = np.flatnonzero(rows_a_day)
    so_far, gaps = np.cumsum(rows_a_day[distinct]), np.diff(distinct)
    for at in np.flatnonzero(gaps >= least_gap).tolist():
        gap, after = int(gaps[at]), len(days) - so_far[at]
        edge = distinct[at]
        if is_usual_gap(gaps[:at], gap):
            continue
        if gap >= max(_ABSURD_GAP_DAYS, 2 * edge) and after <= so_far[at] and at >= 4:
            return days > edge + days.min(), gap
        pace = rows_a_day[max(edge - 27, 0) : edge + 1].sum() / 28
        if after > _MOST_SLIPS * len(days) or pace * gap < max(_LEAST_MISSED_ROWS, 3 * after):
            continue
        late = distinct[at + 1 :]
        moved = late - np.ceil((late - edge - _MARGIN_DAYS) / _YEAR_DAYS) * _YEAR_DAYS
        if at >= 4 and (moved >= -_MARGIN_DAYS).all():
            return days > edge + days.min(), gap
    return np.zeros(len(days), bool), 0


def _report(survey: Survey, rows: Ints, gap: int) -> None:
    assert survey.date_column is not None
    first = int(rows[0])
    header, day = survey.header(survey.date_column), date.fromordinal(survey.day[first])
    if gap >= _ABSURD_GAP_DAYS and survey.dates.drops_strays:
        cause = Message(
            "plausible_dates.far",
            "{header} is {day}, which is {years} years or more from most of the dates. Rows that "
            "are so far off: {n}. Correct their year.",
            header=header,
            day=day,
            years=int(gap / _YEAR_DAYS),
            n=len(rows),
        )
        survey.stop("dates", cause, first, survey.date_column)
    survey.warn(
        Message(
            "plausible_dates.year",
            "In row {row}, {header} is {day}, and {gap} days with no row part it from most of the "
            "dates. Rows that are so far off: {n}. They are counted as they stand. Check their "
            "year, because a wrong one can make false clusters.",
            row=survey.row(first),
            header=header,
            day=day,
            gap=gap - 1,
            n=len(rows),
        )
    )

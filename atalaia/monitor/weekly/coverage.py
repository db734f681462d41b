"""Which weeks the records cover. A week with no records must not pass for one with no cases."""

import numpy as np

from atalaia.core.types import Bools, Floats
from atalaia.monitor.weekly.history import CaseHistory

# Where ten cases are expected, chance gives none in one week out of 22,000.
BUSY_WEEK = 10
_YEAR = 52
_REGULAR_WEEKS = 4


def recorded_weeks(history: CaseHistory, city_cases: Floats) -> Bools:
    """Whether the records cover each week. `city_cases` are corrected for delay, if they can be."""
    weeks, index = history.week_count, history.week_index
    has_row = np.bincount(index, minlength=weeks) > 0
    recorded = np.arange(weeks) >= _first_week(history, has_row)
    for start, stop in runs(~has_row):
        if stop - start >= _YEAR:
            recorded[start:stop] = False

    notified = history.totals.get("notified", history.cases)
    is_empty = np.bincount(index, np.abs(notified), weeks) == 0
    ended = weeks - history.has_open_week
    for start, stop in runs(is_empty[:ended]):
        sides = [city_cases[max(start - 2, 0) : start], city_cases[stop : min(stop + 2, ended)]]
        beside = min((side.mean() for side in sides if len(side)), default=0)
        # A last week may be empty only because its cases are late. The nowcast then fills it.
        if beside >= BUSY_WEEK and city_cases[start:stop].min() < beside / 4:
            recorded[start:stop] = False
    return recorded


def runs(flags: Bools) -> list[tuple[int, int]]:
    """Where each run of true values starts and stops.

    >>> runs(np.array([True, True, False, True]))
    [(0, 2), (3, 4)]
    """
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [(int(start), int(stop)) for start, stop in edges.reshape(-1, 2)]


def _first_week(history: CaseHistory, has_row: Bools) -> int:
    """The first whole week of the records. A few mistyped dates often lie long before it."""
    first_day = history.last_start - 7 * (len(has_row) - 1)
    first = int(history.day.min() > first_day)

    # Cases that began before the first notification are only those that were notified late.
    opened = int(history.known.min())
    if opened and np.mean(history.day < opened) < 0.05:
        first = max(first, (opened - first_day) // 7)

    regular = next((start for start, stop in runs(has_row) if stop - start >= _REGULAR_WEEKS), 0)
    if regular and has_row[:regular].mean() < 0.5 and has_row[regular:].mean() > 0.9:
        first = max(first, regular)
    return first

"""Whether a table is by day or by week, and which of its dates must be slips."""

import numpy as np
import pandas as pd

from atalaia.core.types import Bools, Ints
from atalaia.plan.history import sunday_of

# A weekly table may split a few weeks in two, as at the turn of a year.
_MOST_SPLIT_WEEKS = 0.02
_FEW_ROWS, _FEW_SHARE = 5, 0.002
_LOOKBACK_DAYS, _LEAST_MISSED_ROWS = 28, 10
_LEAST_LATE_GAP_DAYS, _LEAST_EARLY_GAP_DAYS = 14, 182


def is_weekly(days: Ints, area: Ints, personal: bool) -> bool:
    """Counts are weekly if an area has one date a week. People are, if all share a weekday."""
    if personal:
        return len(np.unique(days)) > 1 and len(np.unique(days % 7)) == 1
    rows = pd.DataFrame({"area": area, "week": sunday_of(days), "day": days})
    dates = rows.drop_duplicates().groupby(["area", "week"]).size()
    return bool((dates > 1).mean() <= _MOST_SPLIT_WEEKS)


def stray_days(days: Ints) -> Bools:
    """A few rows that lie far beyond the others, as one with a mistyped year does.

    >>> stray_days(np.append(np.repeat([700, 707, 714], 8), 1079)).nonzero()[0]
    array([24])
    """
    return _beyond(days, _LEAST_LATE_GAP_DAYS) | _beyond(-days, _LEAST_EARLY_GAP_DAYS)


def far_days(days: Ints) -> Bools:
    """Those strays that are half a year or more from the others, and so are no new outbreak."""
    return _beyond(days, _LEAST_EARLY_GAP_DAYS) | _beyond(-days, _LEAST_EARLY_GAP_DAYS)


def is_usual_gap(gaps: Ints, gap: int) -> bool:
    """Whether a gap is like those between the dates before it, as in a table by month or year."""
    return bool(gaps.any() and gap <= 2 * np.median(gaps[gaps > 0]) and gap >= 28)


def _beyond(days: Ints, least_gap: int) -> Bools:
    """The last few rows, if they follow a gap in which the table's pace would have put many."""
    ordered = np.sort(days)
    few = min(max(_FEW_ROWS, int(_FEW_SHARE * len(days))), len(days) // 4)
    gaps = np.diff(ordered)
    for at in np.flatnonzero(gaps >= least_gap).tolist():
        if (after := len(days) - at - 1) > few or is_usual_gap(gaps[:at], gaps[at]):
            continue
        recent = at + 1 - ordered.searchsorted(ordered[at] - _LOOKBACK_DAYS, "right")
        missed = recent / _LOOKBACK_DAYS * (gaps[at] - 7)
        if missed >= max(_LEAST_MISSED_ROWS, 3 * after):
            return np.asarray(days > ordered[at])
    return np.zeros(len(days), bool)

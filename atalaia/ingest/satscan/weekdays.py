"""SaTScan's weekday adjustment of the Poisson model, which is not that of `atalaia scan`.

SaTScan takes each day's expected cases for a census of that weekday, and joins censuses by straight
lines. So a day also counts for half on the day before it and on the day after.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from atalaia.core.messages import Message
from atalaia.scan.locations import Locations
from atalaia.scan.models import MODELS
from atalaia.scan.rows import Rows
from atalaia.scan.timeline import Timeline

NOTE = Message(
    "satscan.weekday_shared",
    "AdjustForWeeklyTrends=y: as in SaTScan, each weekday's rate is shared with the days beside "
    "it, so part of a weekly pattern remains. `atalaia scan --adjust-weekday` removes all of it.",
)


def locate(rows: Rows) -> tuple[Locations, tuple[Message, ...]]:
    """The rows by location, with the expected cases that SaTScan gives them, and any note."""
    if not (MODELS[rows.model].has_population and rows.period and rows.period.adjust_weekday):
        return Locations(rows), ()
    locations = Locations(replace(rows, period=replace(rows.period, adjust_weekday=False)))
    assert locations.timeline is not None
    locations.rows = replace(locations.rows, period=rows.period)
    locations.timeline = replace(
        locations.timeline,
        period=rows.period,
        rows=locations.rows,
        profile=_adjusted_profile(locations.timeline),
    )
    return locations, (NOTE,)


def _adjusted_profile(timeline: Timeline) -> sparse.csc_array:
    """Each data set has its own rate for each weekday, and its own kinds of rows."""
    days = timeline.intervals
    spread = sparse.diags_array([0.5, 1.0, 0.5], offsets=[-1, 0, 1], shape=(days, days))
    weekday = np.arange(days) % 7
    profile = sparse.csc_array(timeline.profile.shape)
    for own in map(np.flatnonzero, timeline.rows.set_masks()):
        observed, expected = timeline.curve(own)
        totals = np.bincount(weekday, expected * spread.sum(axis=1))
        rates = np.bincount(weekday, observed) / np.where(totals > 0, totals, 1)
        kinds = sparse.diags_array(1.0 * np.isin(np.arange(len(timeline.rate)), timeline.kind[own]))
        profile += kinds @ timeline.profile @ sparse.diags_array(rates[weekday]) @ spread
    return sparse.csc_array(profile)

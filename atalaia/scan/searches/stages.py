"""The ring width and the table of thresholds for one pass over the centres.

The constants here change the speed, never the result.
"""

import math
from dataclasses import dataclass

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import Limits, LocationTree, ThresholdTable, Totals
from atalaia.scan.kernels.likelihood import MARGIN, MIN_CASES
from atalaia.scan.kernels.thresholds import LLR_BIN_WIDTH, LLR_BINS, fill_safe_counts

# A ring is expected to add this many standard deviations to the window's cases.
# Wider rings are fewer, but more of them must be walked.
RING_WIDTH_SD = 0.7
LEVEL_GROWTH = 0.03
_MOST_CLOSE_LEVELS = 1024


@dataclass(frozen=True)
class Stage:
    """One pass over all centres."""

    limits: Limits
    table: ThresholdTable


def plan_stage(
    region: LocationTree, totals: Totals, most_people: int, most_distance: float
) -> Stage:
    """Prepare a pass whose windows stop at these limits."""
    least = int(region.people[region.people > 0].min())
    table = build_threshold_table(least, max(most_people, least), totals)
    return Stage(Limits(most_people, most_distance, _grain(totals)), table)


def build_threshold_table(least: int, most: int, totals: Totals) -> ThresholdTable:
    """The thresholds for windows of `least` people or more."""
    levels = _levels(least, most, _grain(totals), totals)
    safe = np.empty((LLR_BINS, len(levels)), np.int64)
    fill_safe_counts(safe, levels, totals)
    endless = np.append(levels, np.iinfo(np.int64).max)
    return ThresholdTable(
        endless, safe, _slopes(safe, levels, totals), int(totals.cases).bit_length()
    )


def _grain(totals: Totals) -> float:
    """After n people, a ring adds √(grain × n) more.

    The cases among n people have variance n × rate, times (1 - rate) in the Bernoulli model. A ring
    of m people adds m × rate cases. Setting that to `RING_WIDTH_SD` standard deviations gives m.
    """
    rate = totals.cases / totals.people
    return RING_WIDTH_SD**2 * (1 - rate if totals.bernoulli else 1) / rate


def _levels(least: int, most: int, grain: float, totals: Totals) -> Ints:
    """Half a ring apart while windows are small, then growing by a fixed share."""
    switch = grain / (2 * LEVEL_GROWTH) ** 2
    if totals.bernoulli:  # up to here a window of nothing but cases may be safe, and has no slope
        switch = max(switch, LLR_BINS * LLR_BIN_WIDTH / math.log(totals.people / totals.cases))
    switch = min(max(switch, least), most)
    count = min(_MOST_CLOSE_LEVELS, math.ceil(4 * math.sqrt(switch / grain)) + 1)
    close = np.linspace(math.sqrt(least), math.sqrt(switch), count) ** 2
    wide = np.geomspace(switch, most, math.ceil(math.log(most / switch) / LEVEL_GROWTH) + 1)
    levels = np.concatenate([[least, most], close, wide]).astype(np.int64)
    return np.unique(levels.clip(least, most))


def _slopes(safe: Ints, levels: Ints, totals: Totals) -> Floats:
    """How many more cases each further person allows, between one level and the next.

    The ratio is convex in cases and people, so the line between two safe windows is safe. That
    fails if a count is safe only because it is below `MIN_CASES`, or if it has more cases than
    people. The slope is 0 there.
    """
    real = safe >= MIN_CASES
    if totals.bernoulli:
        real &= safe <= levels
    usable = np.asarray(real.all(axis=0))
    slopes = np.diff(safe, axis=1).min(axis=0) / np.diff(levels) * (1 - MARGIN)
    return np.append(np.where(usable[:-1] & usable[1:], slopes, 0), 0)

"""Whether cases are rising or falling by more than chance and the nowcast's doubt allow."""

import numpy as np
from scipy import special

from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.monitor.weekly.corrected import CorrectedCases
from atalaia.monitor.weekly.model import Direction

DIRECTIONS: tuple[Direction, ...] = ("unknown", "falling", "steady", "rising")
UNKNOWN, FALLING, STEADY, RISING = range(4)
COMPARED_WEEKS = 3
SURE = 0.975
LEAST_RATIO = 1.2


def directions(cases: CorrectedCases, week: int, min_cases: int) -> Ints:
    """Each place's index in DIRECTIONS: the three weeks up to `week` against the three before."""
    recent = cases.recorded_among(week, COMPARED_WEEKS)
    earlier = cases.recorded_among(week - COMPARED_WEEKS, COMPARED_WEEKS)
    if week not in recent or min(len(recent), len(earlier)) < 2:
        return np.full(cases.counts.shape[1], UNKNOWN)
    drawn = cases.drawn(recent)
    now, before = drawn.mean(axis=1), cases.drawn(earlier).mean(axis=1)

    # The square root of a Poisson count has a variance of 1/4, whatever its mean.
    variance = _dispersion(cases, week - COMPARED_WEEKS) * (1 / len(recent) + 1 / len(earlier)) / 4
    chance_of_rise = special.ndtr((np.sqrt(now) - np.sqrt(before)) / np.sqrt(variance)).mean(axis=0)

    now, before, last = (np.median(one, axis=0) for one in (now, before, drawn[:, -1]))
    too_few = np.maximum(now * len(recent), before * len(earlier)) < min_cases
    is_corrected = (cases.counts[np.r_[earlier, recent]] < 0).any(axis=0)
    rising = (chance_of_rise >= SURE) & (now >= LEAST_RATIO * before) & (last > before)
    falling = (chance_of_rise <= 1 - SURE) & (before >= LEAST_RATIO * now) & (last < before)
    return np.select([too_few | is_corrected, rising, falling], [UNKNOWN, RISING, FALLING], STEADY)


def direction_in_words() -> Message:
    return Message(
        "direction.rule",
        "Cases are rising or falling when the last {weeks} weeks and the {weeks} before them "
        "differ by at least {change:.0%}, and by more than chance and late reports can explain.",
        weeks=COMPARED_WEEKS,
        change=LEAST_RATIO - 1,
    )


def _dispersion(cases: CorrectedCases, week: int) -> Floats:
    """How many times more than a Poisson count each place varied, in the half year up to `week`.

    Second differences take the trend out. Those of Poisson counts' roots have a variance of 6/4.
    """
    weeks = cases.recorded_among(week, 26)
    if len(weeks) < 8:
        return np.ones(cases.counts.shape[1])
    bends = np.diff(np.sqrt(cases.counts[weeks].clip(0) + 3 / 8), 2, axis=0)
    return np.asarray(np.square(bends).mean(axis=0) / 1.5).clip(1)

"""Rt by the method of Cori and others (2013), over one week at a time."""

from datetime import date

import numpy as np
from scipy import special

from atalaia.core.types import Floats, Ints
from atalaia.monitor.weekly.corrected import CorrectedCases
from atalaia.monitor.weekly.model import Reproduction, SerialInterval

# EpiEstim's prior: a gamma distribution with a mean of 5 and a standard deviation of 5.
PRIOR_SHAPE, PRIOR_SCALE = 1.0, 5.0
# With 12 cases, the posterior's standard deviation is under 0.3 of its mean.
LEAST_CASES = 12
# With less infectivity than this, the week's cases must have come from elsewhere.
LEAST_INFECTIVITY = 3
_MOST_UNRECORDED = 0.05
_PLACES_AT_ONCE = 200


def daily_weights(interval: SerialInterval) -> Floats:
    """The chance that the serial interval is 0, 1, 2... days, as EpiEstim's `discr_si` has it.

    The interval is one day plus a gamma variable, and the first onset is at any time of its day.

    >>> daily_weights(SerialInterval(mean_days=2.6, sd_days=1.5))[:4].round(2).tolist()
    [0.0, 0.23, 0.36, 0.2]
    """
    mean = interval.mean_days - 1
    shape, scale = (mean / interval.sd_days) ** 2, interval.sd_days**2 / mean
    longest = min(special.gammaincinv(shape, 0.9995) * scale, 365)
    days = np.arange(-2, np.ceil(longest) + 2).clip(0)
    integral = days * special.gammainc(shape, days / scale)
    integral -= mean * special.gammainc(shape + 1, days / scale)
    weights = np.diff(integral, 2).clip(0)
    return np.asarray(weights / weights.sum())


def posterior(daily: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The shape and the scale of Rt's gamma posterior, in the last seven of the days (axis -1)."""
    infectivity = daily @ _reach(weights, daily.shape[-1])
    return PRIOR_SHAPE + daily[..., -7:].sum(axis=-1), 1 / (1 / PRIOR_SCALE + infectivity)


def spread_over_days(weekly: Floats) -> Floats:
    """The days of every week (axis -1) but the first, growing as that week did on the one before.

    An even spread would pull Rt towards 1 when the serial interval is shorter than a week.
    """
    growth = np.diff(np.log(weekly + 0.5)).clip(-2.5, 2.5) / 7
    days = np.exp(growth[..., None] * np.arange(7))
    days *= (weekly[..., 1:] / days.sum(axis=-1))[..., None]
    return np.asarray(days.reshape(*weekly.shape[:-1], -1))


def reproduction_in_week(
    cases: CorrectedCases, week: int, first_day: date, places: Ints, weights: Floats
) -> dict[int, Reproduction]:
    """Rt for those of the places that have enough cases, in this week and in those before it."""
    weeks = np.arange(week - (len(weights) + 5) // 7 - 1, week + 1)
    recorded = (weeks >= 0) & cases.recorded[weeks.clip(0)]
    reach = _reach(weights, 7 * len(weeks)).reshape(-1, 7).sum(axis=1) / 7
    if not recorded[-2:].all() or reach[~recorded].sum() > _MOST_UNRECORDED:
        return {}
    # The little that is not recorded is taken to equal the next week that is.
    weeks = weeks[recorded][np.searchsorted(weeks[recorded], weeks)]

    found = {}
    enough = places[np.median(cases.drawn(weeks[-1:], places)[:, 0], axis=0) >= LEAST_CASES]
    for start in range(0, len(enough), _PLACES_AT_ONCE):
        some = enough[start : start + _PLACES_AT_ONCE]
        daily = spread_over_days(cases.drawn(weeks, some).transpose(0, 2, 1))
        shape, scale = posterior(daily, weights)
        is_sound = np.median(1 / scale - 1 / PRIOR_SCALE, axis=0) >= LEAST_INFECTIVITY
        bands = mixed_quantiles(shape, scale, np.array([0.05, 0.5, 0.95])).round(2)
        for place, (low, median, high) in zip(some[is_sound], bands.T[is_sound], strict=True):
            found[int(place)] = Reproduction(week=first_day, low=low, median=median, high=high)
    return found


def mixed_quantiles(shape: Floats, scale: Floats, levels: Floats) -> Floats:
    """By level and place, the quantiles of an even mixture of gammas given by draw and place."""
    if len(shape) == 1:
        return np.asarray(special.gammaincinv(shape, levels[:, None]) * scale)
    # The cube root of a gamma variable is very nearly normal (Wilson and Hilferty).
    root = np.cbrt(shape * scale)
    centre, spread = root * (1 - 1 / (9 * shape)), root / (3 * np.sqrt(shape))
    low = np.tile((centre - 4 * spread).min(axis=0), (len(levels), 1))
    high = np.tile((centre + 4 * spread).max(axis=0), (len(levels), 1))
    for _ in range(12):
        middle = (low + high) / 2
        below = special.ndtr((middle[:, None] - centre) / spread).mean(axis=1) < levels[:, None]
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray(((low + high) / 2).clip(0) ** 3)


def _reach(weights: Floats, days: int) -> Floats:
    """For each of the days, the share of its cases' infectivity that falls in the last seven."""
    by_age = np.convolve(weights, np.ones(7))[:days]
    return np.pad(by_age, (0, days - len(by_age)))[::-1].copy()

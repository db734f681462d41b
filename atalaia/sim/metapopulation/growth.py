"""Weekly growth, from a series of cases."""

from typing import NamedTuple

import numpy as np

from atalaia.core.types import Floats


class Growth(NamedTuple):
    """The mean and standard deviation of a week's ratio, and how many ratios they are of."""

    mean: float
    sd: float
    ratios: int


def estimate_growth(series: Floats, fewest: float = 0) -> Growth | None:
    """The paper's estimate: each day's ratio to a week before, trimmed at 3 SD until none goes.

    Days with `fewest` or fewer a week before give no ratio.

    >>> estimate_growth(np.array([1.0] * 7 + [2, 3, 4]))
    Growth(mean=3.0, sd=1.0, ratios=3)
    """
    usable = series[:-7] > fewest
    ratios = series[7:][usable] / series[:-7][usable]
    while len(ratios) > 1:
        mean, sd = float(ratios.mean()), float(ratios.std(ddof=1))
        if (inside := np.abs(ratios - mean) <= 3 * sd + 1e-12).all():
            return Growth(mean, sd, len(ratios))
        ratios = ratios[inside]
    return None


def without_corrections(daily: Floats) -> Floats:
    """A negative count takes back the latest cases before it, so that no total is changed.

    >>> without_corrections(np.array([[3.0, 2, -4, 1]])).tolist()
    [[1.0, 0.0, 0.0, 1.0]]
    """
    running = np.minimum.accumulate(daily.cumsum(axis=1)[:, ::-1], axis=1)[:, ::-1]
    return np.diff(running.clip(0), axis=1, prepend=0)


def still_infected(daily: Floats, staying: float) -> Floats:
    """For each day: its week's cases, and those whom the model would keep of earlier weeks'."""
    running = daily.cumsum(axis=1)
    infected = running.copy()
    infected[:, 7:] -= running[:, :-7]
    for day in range(7, daily.shape[1]):
        infected[:, day] += staying * infected[:, day - 7]
    return infected

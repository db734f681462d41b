"""How much of each recent week has been reported so far."""

import numpy as np

from atalaia.core.types import Floats, Ints

LONGEST_DELAY_DAYS = 28
_FEWEST_CASES = 30
_LEAST_SHARE = 0.05


def reported_shares(age: Ints, delay: Ints, cases: Floats, area: Ints, areas: int) -> Floats:
    """The share of cases reported by now: a row a week, the last week last, and a column an area.

    Each record has its `age` in days since onset, and its `delay` from onset to notification.
    Only records old enough to show every delay are used, since recent ones are the quick ones.
    An area's delays are drawn towards the city's, which count as 30 of its cases.

    >>> age, area = np.full(40, 50), np.zeros(40, int)
    >>> reported_shares(age, np.repeat([0, 7], 20), np.ones(40), area, 1).ravel()
    array([1. , 1. , 1. , 0.5])
    """
    old = (age >= LONGEST_DELAY_DAYS) & (delay >= 0) & (delay < LONGEST_DELAY_DAYS)
    if cases[old].sum() < _FEWEST_CASES:
        return np.ones((LONGEST_DELAY_DAYS // 7, areas))
    by_delay = np.zeros((LONGEST_DELAY_DAYS, areas))
    np.add.at(by_delay, (delay[old], area[old]), cases[old])
    by_delay += _FEWEST_CASES * by_delay.sum(axis=1, keepdims=True) / by_delay.sum()
    by_age = by_delay.cumsum(axis=0) / by_delay.sum(axis=0)
    by_week: Floats = by_age.reshape(-1, 7, areas).mean(axis=1)
    return np.maximum(by_week[::-1], _LEAST_SHARE)

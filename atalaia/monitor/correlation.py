"""Citizens' reports beside official cases, day by day, after Leal-Neto et al. (2020)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import pdtr

from atalaia.core.types import Floats

FEWEST_DAYS = 14
MOST_LAG_DAYS = 14
# Of 29 lags one is bound to be high, so the best must pass 3 standard errors and not 2.
_CLEAR_Z = 3


@dataclass(frozen=True)
class Regression:
    slope: float
    intercept: float
    r: float
    r_squared: float
    p_value: float


@dataclass(frozen=True)
class Lag:
    """The correlation of reports with cases `days` later, with and without their trends."""

    days: int
    r: float
    detrended_r: float


def regress(x: Floats, y: Floats) -> Regression | None:
    """None where either does not vary."""
    if not (np.ptp(x) and np.ptp(y)):
        return None
    from scipy.stats import linregress  # slow to load, and a nightly run needs none of it

    fit = linregress(x, y)
    return Regression(
        *map(float, (fit.slope, fit.intercept, fit.rvalue, fit.rvalue**2, fit.pvalue))
    )


def lagged(reports: Floats, cases: Floats) -> tuple[list[Lag], Lag | None]:
    """Every lag, and the best if it stands clear of chance.

    Any two rising series correlate at every lag, so the best is judged without their straight
    lines, against Bartlett's standard error for series that each resemble their own past.
    """
    from scipy.signal import detrend

    size = len(cases)
    most = min(MOST_LAG_DAYS, len(cases) // 3)
    rests = [detrend(np.array(one, float)) for one in (reports, cases)]
    lags = [
        Lag(d, _r(reports, cases, d), _r(rests[0], rests[1], d)) for d in range(-most, most + 1)
    ]
    own = sum(_r(rests[0], rests[0], d) * _r(rests[1], rests[1], d) for d in range(1, most + 1))
    best = max(lags, key=lambda lag: lag.detrended_r)
    error = np.sqrt(max(1 + 2 * own, 1) / (size - abs(best.days)))
    return lags, best if np.arctanh(min(best.detrended_r, 0.999999)) > _CLEAR_Z * error else None


def _r(first: Floats, second: Floats, days: int) -> float:
    """The correlation of the first series with the second, `days` later."""
    if days >= 0:
        a, b = first[: len(first) - days], second[days:]
    else:
        a, b = first[-days:], second[:days]
    return float(np.corrcoef(a, b)[0, 1]) if min(a.std(), b.std()) > 1e-9 else 0.0


def blind_spots(people: Floats, participants: Floats) -> list[bool]:
    """Areas with under half the city's participants a head, by more than chance (p < 0.05).

    >>> blind_spots(np.array([9000.0, 9000, 100]), np.array([90.0, 10, 0]))
    [False, True, False]
    """
    known = people > 0
    due = np.where(known, people, 0) * participants[known].sum() / (people[known].sum() or 1)
    few = (2 * participants < due) & (pdtr(participants, due) < 0.05)
    return [bool(one) for one in few]

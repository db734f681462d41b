"""A smooth curve through daily counts, as supple as the counts call for."""

from dataclasses import dataclass

import numpy as np

from atalaia.core.types import Floats

# A shorter window would follow the weekends.
SHORTEST_WINDOW_DAYS = 14
_WINDOW_GROWTH = 1.25
# The lead in AICc beyond which the curve is held to be clearly better than a straight line.
_CLEAR_LEAD = 10


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Each value rests on the nearest `window_days`. `bends` if no straight line fits as well."""

    values: Floats
    window_days: int
    bends: bool


def smooth(counts: Floats) -> Smoothed:
    """The LOESS curve whose window has the lowest corrected AIC. It is never below zero."""
    size = len(counts)
    windows = [size]
    while (shorter := int(windows[-1] / _WINDOW_GROWTH)) >= SHORTEST_WINDOW_DAYS:
        windows.append(shorter)
    fits = {days: loess(counts, days) for days in windows}
    scores = {days: _corrected_aic(counts, *fit) for days, fit in fits.items()}
    best = min(windows, key=scores.__getitem__)
    days = np.arange(size)
    line = np.asarray(np.polyval(np.polyfit(days, counts, 1), days), float)
    bends = _corrected_aic(counts, line, 2) - scores[best] > _CLEAR_LEAD
    return Smoothed(np.maximum(fits[best][0], 0), best, bends)


def loess(counts: Floats, window_days: int) -> tuple[Floats, float]:
    """Cleveland's local quadratics with tricube weights, and the trace of their hat matrix."""
    from skmisc.loess import loess as model

    size = len(counts)
    span = min((window_days + 0.5) / size, 1)  # the library rounds the days down
    options = {"degree": 2, "surface": "direct", "statistics": "approximate"}
    fit = model(np.arange(size, dtype=float), np.array(counts, float), span=span, **options)
    fit.fit()
    return np.array(fit.outputs.fitted_values), float(fit.outputs.diagonal.sum())


def _corrected_aic(counts: Floats, fitted: Floats, parameters: float) -> float:
    """n log(mean squared error) + 2 n (parameters + 1) / (n - parameters - 2)."""
    size = len(counts)
    error = max(float(np.mean((counts - fitted) ** 2)), 1e-12)
    return float(size * (np.log(error) + 2 * (parameters + 1) / (size - parameters - 2)))

"""Six years of dengue in the generated city, for its weekly picture. Every case is invented.

This year's season is rising well above the earlier ones. It rises alike in every area, so it makes
no cluster.
"""

from datetime import date

import numpy as np
import pandas as pd

from atalaia.core.types import Column, Floats, Ints

_WEEKS = 6 * 52
# The cases of the last weeks are listed one by one. The earlier ones are weekly counts.
_LISTED_WEEKS = 56
_YEAR_WEEKS = 365.25 / 7
_WEEKS_TO_PEAK = 9
# Cases a week per 100,000 residents: out of season, and what each season adds at its peak.
_LOW_RATE = 6
_PEAK_RATES = (95, 30, 18, 42, 24, 34, 27)
_MEAN_DELAY_DAYS = 6
_DAYS_TO_RESULT = 21


def generate_dengue(
    areas: list[str], populations: Floats, last_day: date
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The weekly counts of the earlier years, and the notifications entered by `last_day`."""
    random = np.random.default_rng(6)
    exposed = populations * random.lognormal(0, 0.45, len(areas)) / 100_000
    counts = random.poisson(np.outer(_rates(np.arange(_WEEKS)), exposed))
    names = np.array(areas)

    def days(backs: Ints) -> Column:
        return np.asarray(np.datetime64(last_day) - backs)

    week, area = np.nonzero(counts[_LISTED_WEEKS:])
    week += _LISTED_WEEKS
    earlier = {"area": names[area], "date": days(7 * week), "cases": counts[week, area]}

    week, area = np.nonzero(counts[:_LISTED_WEEKS])
    week, area = (np.repeat(one, counts[week, area]) for one in (week, area))
    onset = (7 * week - random.integers(7, size=len(week))).astype(np.int64)
    entered = onset - random.negative_binomial(2, 2 / (2 + _MEAN_DELAY_DAYS), len(week))
    results = random.choice(["positive", "negative", ""], len(week), p=[0.55, 0.1, 0.35])
    gravity = random.random(len(week))
    listed = {
        "id": [f"generated-dengue-{number}" for number in range(len(week))],
        "area": names[area],
        "date": days(onset),
        "entered": days(entered),
        "result": np.where(entered >= _DAYS_TO_RESULT, results, ""),
        "severe": np.where(gravity < 0.015, "yes", "no"),
        "dead": np.where(gravity < 0.002, "yes", "no"),
    }
    return pd.DataFrame(earlier), pd.DataFrame(listed)[entered >= 0]


def _rates(weeks_back: Ints) -> Floats:
    """Each season is a bell around its peak. This year's peak is still to come."""
    peaks = np.arange(len(_PEAK_RATES)) * _YEAR_WEEKS - _WEEKS_TO_PEAK
    bells = np.exp(-0.5 * ((weeks_back[:, None] - peaks) / 8) ** 2)
    return np.asarray(_LOW_RATE + bells @ _PEAK_RATES)

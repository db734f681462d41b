"""The expected cases of the Poisson model, with its adjustments in SaTScan's order."""

import math

import numpy as np
from scipy import sparse

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.scan.census import census_shares
from atalaia.scan.known_risks import with_known_risks
from atalaia.scan.measures import DatedRows, RowMeasure
from atalaia.scan.period import Period


def expected_cases(dated: DatedRows) -> RowMeasure:
    """Covariates come first, then known risks, the trend, space, and time or the weekday."""
    rows, period, cases = dated.rows, dated.period, dated.cases
    kind, profile = census_shares(rows, dated.place_of, dated.edges)
    profile /= dated.edges[-1] - dated.edges[0]
    people = rows.population * profile.sum(axis=1)[kind]
    weight = rows.population * _rates(cases, people, dated.strata)[dated.strata]
    if rows.risks:
        kind, profile = with_known_risks(dated, kind, profile)
    observed = np.bincount(dated.interval_of, cases, dated.intervals).astype(float)
    percent = None
    if period.trend is not None:
        growth, percent = _trend(
            observed, np.bincount(kind, weight, len(profile)) @ profile, period
        )
        profile *= growth
    if period.adjust_space:
        weight *= _scales(dated.place_of, cases, weight * profile.sum(axis=1)[kind])
    groups = np.zeros(dated.intervals, np.int64)
    if period.adjust_time:
        groups = np.arange(dated.intervals)
    elif period.adjust_weekday:
        groups = dated.edges[:-1] % 7
    profile *= _scales(groups, observed, np.bincount(kind, weight, len(profile)) @ profile)
    return RowMeasure(
        people, weight, kind, sparse.csc_array(profile), np.ones(len(profile)), percent
    )


def _scales(groups: Ints, observed: Floats | Ints, expected: Floats) -> Floats:
    """What to multiply by, so that each group expects as many cases as it had."""
    totals = np.bincount(groups, expected)
    return np.asarray((np.bincount(groups, observed) / np.where(totals > 0, totals, 1))[groups])


def _rates(cases: Ints, people: Floats, strata: Ints) -> Floats:
    """Indirect standardisation: each stratum has its own rate, the same everywhere."""
    counted, among = np.bincount(strata, cases), np.bincount(strata, people)
    if ((counted > 0) & (among <= 0)).any():
        raise InputError(
            Message(
                "scan.unknown_covariates",
                "Some cases have covariates that no population has. Check their spelling.",
            )
        )
    return np.asarray(counted / np.where(among > 0, among, 1), float)


def _trend(observed: Floats, expected: Floats, period: Period) -> tuple[Floats, float]:
    """What to multiply each interval's expected cases by, and the trend in percent a year."""
    a_year = 365.25 / period.interval_days
    if isinstance(period.trend, str | None):
        slope = _fit_trend(observed, expected)
    else:
        slope = math.log1p(period.trend / 100) / a_year
    return _growth(slope, np.arange(len(observed))), 100 * math.expm1(min(slope * a_year, 700))


def _growth(slope: float, steps: Ints) -> Floats:
    """A log-linear trend, scaled so that its greatest value is 1 and nothing overflows."""
    return np.exp(np.maximum(slope * steps - max(slope * steps[-1], 0), -200))


def _fit_trend(observed: Floats, expected: Floats) -> float:
    """At the most likely slope, expected cases have the same mean time as observed ones."""
    from scipy.optimize import brentq

    steps = np.arange(len(observed))
    mean = np.average(steps, weights=observed)

    def gap(slope: float) -> float:
        return float(np.average(steps, weights=expected * _growth(slope, steps)) - mean)

    if min(-gap(-20), gap(20)) < 1e-7:
        raise InputError(
            Message(
                "scan.no_trend",
                "No trend can be fitted: every case is in the first or the last interval.",
            )
        )
    return float(brentq(gap, -20, 20, xtol=1e-14))

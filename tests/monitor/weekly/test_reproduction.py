from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from atalaia.monitor.weekly.corrected import CorrectedCases
from atalaia.monitor.weekly.model import SerialInterval
from atalaia.monitor.weekly.reproduction import (
    daily_weights,
    mixed_quantiles,
    posterior,
    reproduction_in_week,
)

FLU = SerialInterval(mean_days=2.6, sd_days=1.5)
DENGUE = SerialInterval(mean_days=17, sd_days=5)


def last_rt(weekly, interval, draws=None, missing=()):
    recorded = ~np.isin(np.arange(len(weekly)), missing)
    cases = CorrectedCases(np.asarray(weekly, float)[:, None], recorded, draws)
    week, weights = len(weekly) - 1, daily_weights(interval)
    return reproduction_in_week(cases, week, date(2024, 4, 28), np.arange(1), weights).get(0)


def test_rt_matches_epiestims_published_example(shared):
    expected, incidence, interval = (
        pd.read_csv(shared / "tables" / f"epiestim_flu2009_{name}.csv")
        for name in ("expected", "incidence", "serial_interval")
    )
    levels = np.array([0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975])
    assert len(expected) == 25
    for row in expected.to_numpy():
        daily = incidence["I"].to_numpy(float)[None, None, : row[1]]
        shape, scale = posterior(daily, interval["w"].to_numpy())
        found = [shape * scale, np.sqrt(shape) * scale, mixed_quantiles(shape, scale, levels)]
        np.testing.assert_allclose(np.vstack(found).ravel(), row[2:11].astype(float), rtol=1e-9)


def test_the_posterior_is_coris_formula():
    daily, weights = np.random.default_rng(1).poisson(9, 20), [0, 0.5, 0.3, 0.2]
    infectivity = sum(daily[day - lag] * weights[lag] for day in range(13, 20) for lag in (1, 2, 3))
    found = posterior(daily.astype(float), np.array(weights))
    assert found == pytest.approx((1 + daily[13:].sum(), 1 / (0.2 + infectivity)))


@pytest.mark.parametrize("interval", [FLU, DENGUE])
def test_daily_weights_match_simulated_onsets(interval):
    rng, mean, variance = np.random.default_rng(0), interval.mean_days - 1, interval.sd_days**2
    days = rng.random(200_000) + 1 + rng.gamma(mean**2 / variance, variance / mean, 200_000)
    weights = daily_weights(interval)
    seen = np.bincount(days.astype(int))[: len(weights)] / len(days)
    np.testing.assert_allclose(weights, seen, atol=0.003)


@pytest.mark.parametrize("interval", [FLU, DENGUE])
@pytest.mark.parametrize("rt", [0.8, 1.0, 1.5])
def test_weekly_counts_give_back_the_rt_of_a_daily_epidemic(interval, rt):
    weights = daily_weights(interval)
    daily = [1e8] * len(weights)
    for _ in range(140):
        daily.append(rt * weights[1:] @ daily[: -len(weights) : -1])
    weekly = np.reshape(daily[-140:], (20, 7)).sum(axis=1)
    assert last_rt(weekly * 1e5 / weekly[-1], interval).median == pytest.approx(rt, abs=0.015)


def test_mixed_quantiles_match_the_exact_mixture():
    shape, scale = np.array([13.0, 30, 80]), np.array([0.05, 0.04, 0.03])
    levels = np.array([0.05, 0.5, 0.95])
    exact = [
        optimize.brentq(lambda x, p=p: stats.gamma.cdf(x, shape, scale=scale).mean() - p, 0, 9)
        for p in levels
    ]
    found = mixed_quantiles(shape[:, None], scale[:, None], levels).ravel()
    np.testing.assert_allclose(found, exact, atol=0.005)


def test_the_nowcast_replaces_a_late_count_and_widens_the_interval():
    draws = np.random.default_rng(0).normal(200, 40, (200, 1, 1))
    late, sure = last_rt([200] * 11 + [50], DENGUE, draws), last_rt([200] * 12, DENGUE)
    assert late.median == pytest.approx(1, abs=0.05)
    assert late.high - late.low > 2 * (sure.high - sure.low)


def test_there_is_no_rt_without_enough_cases_or_enough_past():
    assert last_rt([12] * 12, DENGUE) is not None
    assert last_rt([11] * 12, DENGUE) is None
    assert last_rt([0] * 11 + [40], DENGUE) is None
    assert last_rt([100] * 3, DENGUE) is None
    assert last_rt([100] * 9 + [0, 100, 100], DENGUE, missing=[9]) is None

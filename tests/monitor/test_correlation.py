import numpy as np
import pytest
from scipy import stats

from atalaia.monitor.correlation import lagged, regress

DAYS = np.arange(77.0)


def test_regression_gives_the_published_line_of_anscombes_first_set():
    x = np.array([10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5.0])
    y = np.array([8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68])
    fit = regress(x, y)
    assert (fit.slope, fit.intercept, fit.r, fit.r_squared) == pytest.approx(
        (0.5, 3, 0.816, 0.667), abs=5e-4
    )
    assert [fit.slope, fit.intercept] == pytest.approx(np.polyfit(x, y, 1))
    assert fit.p_value == pytest.approx(stats.f.sf(9 * fit.r_squared / (1 - fit.r_squared), 1, 9))
    assert regress(x, 0 * y) is None


@pytest.mark.parametrize("days", [-4, 0, 6])
def test_a_planted_lead_is_found(days):
    random = np.random.default_rng(1)
    wave = 40 + random.normal(0, 12, 120).clip(-30) + np.arange(120) / 3
    lags, lead = lagged(random.poisson(wave[20:97]), random.poisson(wave[20 - days : 97 - days]))
    assert lead.days == days
    assert [lag.days for lag in lags] == list(range(-14, 15))


def test_two_unrelated_rises_seldom_show_a_lead():
    random = np.random.default_rng(2)
    found = [lagged(*random.poisson(5 + DAYS, (2, 77))) for _ in range(100)]
    assert min(lag.r for lag in found[0][0]) > 0.7
    assert sum(lead is not None for _, lead in found) <= 12

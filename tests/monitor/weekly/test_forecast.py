from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

from atalaia.core.errors import TooLittleDataError
from atalaia.monitor.weekly.forecast import _Known, forecast
from atalaia.monitor.weekly.model import HIGH_90, LEVELS, LOW_90, MEDIAN
from atalaia.monitor.weekly.nowcast import nowcast
from atalaia.monitor.weekly.scoring import interval_score, no_change
from tests.monitor.weekly.generated import generated_history, history_of


def ahead_of(counts):
    return forecast(history_of(counts), None, with_record=False).quantiles


def seasons(weeks, areas, seed=0):
    """Generated counts and their true means, with a wave each year."""
    means = np.outer(
        np.exp(1.5 * np.sin(2 * np.pi * np.arange(weeks) / 52.18)), np.arange(areas) + 3
    )
    return np.random.default_rng(seed).poisson(means), means


def test_the_score_is_the_weighted_sum_of_interval_scores():
    """Bracher and others (2021), equation 1."""
    quantiles, seen = np.array([1.0, 2, 4, 7, 10, 12, 15, 19, 25]), 17.0
    total = abs(seen - quantiles[4]) / 2
    for at, level in enumerate(LEVELS[:4]):
        low, high, alpha = quantiles[at], quantiles[-1 - at], 2 * level
        missed = max(low - seen, 0) + max(seen - high, 0)
        total += alpha / 2 * (high - low + 2 / alpha * missed)
    assert interval_score(quantiles, np.array(seen)) == pytest.approx(total / 4.5)


def test_no_change_is_the_last_count_with_symmetric_past_changes():
    bands = no_change(np.array([[10.0], [12], [10], [12]]), 1)[0]
    assert (bands[0], bands[MEDIAN], bands[-1]) == (10, 12, 14)


def test_steady_counts_get_the_quantiles_of_their_poisson_law():
    counts = np.random.default_rng(1).poisson(40, (200, 12))
    found = ahead_of(counts)[:, :-1].mean(axis=(0, 1))
    assert found == pytest.approx(stats.poisson.ppf(LEVELS, 40), abs=3.5)


def test_the_season_is_foreseen_and_the_record_says_so():
    counts, means = seasons(264, 30)  # long enough for the trees, and ending as a wave rises
    found = forecast(history_of(counts[:-4]), None)
    assert found.quantiles[3, :-1, MEDIAN].sum() == pytest.approx(means[-1].sum(), rel=0.15)
    assert means[-1].sum() > 1.8 * means[-5].sum()
    assert found.area_record.score_ratio < 0.7
    assert 0.85 <= found.area_record.held_90 <= 0.99  # bands of whole numbers hold a little more


def test_later_weeks_never_reach_an_earlier_forecast():
    """The record forecasts past weeks from predictors that were made from the whole series."""
    counts = seasons(130, 5)[0]
    whole = _Known(history_of(counts), None)
    assert np.array_equal(whole.quantiles(whole.learn(109, 4), 109), ahead_of(counts[:110]))


@pytest.mark.parametrize("seed", range(12))
def test_quantiles_are_whole_ordered_and_finite_for_any_series(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(5, 70), rng.integers(1, 6)
    counts = rng.poisson(rng.choice([0.05, 2, 5000]) * rng.gamma(0.3, 1, shape)) - (
        rng.random(shape) < 0.03
    )
    counts[[0, 1, 2, 3, -1], 0] = 1
    found = forecast(history_of(counts), None).quantiles
    assert found.shape == (4, shape[1] + 1, len(LEVELS))
    assert (np.diff(found) >= 0).all()
    assert (found == found.round().clip(0, 100 * counts.sum(axis=1).max() + 100)).all()


def test_long_runs_of_zeros_are_forecast_as_zeros():
    counts = np.zeros((120, 4))
    counts[[0, 1, 2, 3, 4, 70, 110]] = 2
    assert not ahead_of(counts)[:, :-1, MEDIAN].any()


def test_a_missing_week_is_not_taken_for_a_fall():
    counts = np.full((40, 3), 50)
    counts[-2] = 0
    assert ahead_of(counts)[:, 0, MEDIAN] == pytest.approx(50, abs=2)


def test_an_epidemics_first_weeks_do_not_explode():
    counts = np.outer([1, 4, 20, 90, 300, 700], [1, 2, 3])
    median = ahead_of(counts)[3, -1, MEDIAN]
    assert counts[-1].sum() < median < 5 * counts[-1].sum()


def test_three_weeks_are_too_few():
    with pytest.raises(TooLittleDataError, match="at least 4 whole weeks, and the records cover 3"):
        ahead_of(np.full((3, 2), 9))


def test_it_starts_from_the_nowcast_and_not_from_the_counts_so_far():
    history = generated_history(weeks=60, mean=40, as_of=date(2024, 4, 13))
    truth = 6 * 40 * 1.68
    found = forecast(history, nowcast(history, with_record=False), with_record=False).quantiles
    assert history.by_week()[-1].sum() < 0.5 * truth
    assert found[0, -1, LOW_90] < truth < found[0, -1, HIGH_90]
    assert found[0, -1, MEDIAN] == pytest.approx(truth, rel=0.2)


def test_an_open_week_is_forecast_no_lower_than_it_already_is():
    history = generated_history(weeks=30, delays=False, as_of=date(2024, 5, 1))
    burst = np.where(history.day >= history.last_start, 30.0, 1.0)
    history = replace(history, totals={"probable": burst})
    found = forecast(history, None, with_record=False).quantiles
    assert len(found) == 5
    assert found[0, -1, 0] >= history.by_week()[-1].sum()


def test_a_backlog_entered_at_once_has_a_forecast_and_no_record():
    """On the past weeks that the record would try, not one case was known yet."""
    history = generated_history(weeks=20)
    history = replace(history, known=np.maximum(history.known, history.as_of - 21))
    now = nowcast(history, with_record=False)
    found = forecast(history, now)
    assert now is not None
    assert np.array_equal(found.quantiles, forecast(history, now, with_record=False).quantiles)
    assert set(found.records) == {None}

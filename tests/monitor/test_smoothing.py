from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from atalaia.monitor.incomplete import assumed_incomplete
from atalaia.monitor.smoothing import loess, smooth
from atalaia.monitor.trends import Participation, compare
from atalaia.report.trend_report import curve_sentences, lead_sentence, named_fits

FIRST = date(2024, 1, 1)
YEAR = np.arange(366)
NOBODY = Participation(active_users=0, reports=0, reports_a_user_a_week=0, ages={}, areas=())


def trends_of(official, ill=None):
    official = np.asarray(official, float)
    ill = 0 * official if ill is None else np.asarray(ill, float)
    last = FIRST + timedelta(len(official) - 1)
    incomplete = assumed_incomplete(last)
    return compare("", (FIRST, last), official, ill, ill, NOBODY, incomplete, last + timedelta(1))


@pytest.mark.parametrize(("size", "window"), [(7, 7), (14, 14), (47, 15), (77, 49)])
def test_loess_is_a_quadratic_fitted_with_tricube_weights_at_each_day(size, window):
    days = np.arange(float(size))
    counts, hat = np.random.default_rng(0).poisson(20 + 15 * np.sin(days / 9)), []
    for day in days:
        apart = np.abs(days - day)
        weights = (1 - np.minimum(apart / np.sort(apart)[window - 1], 1) ** 3) ** 3
        hat.append(np.polyfit(days - day, np.eye(size), 2, w=np.sqrt(weights))[-1])
    fitted, trace = loess(counts, window)
    assert fitted == pytest.approx(hat @ counts, rel=1e-8)
    assert trace == pytest.approx(np.trace(hat))


def test_the_curve_finds_recifes_peak_in_early_march(shared):
    table = pd.read_csv(shared / "data" / "recife_dengue_2024_reduced.csv", sep=";")
    onsets = pd.to_datetime(table.loc[table["classi_fin"] != 5, "dt_sin_pri"])
    daily = onsets.value_counts().reindex(pd.date_range(FIRST, periods=366), fill_value=0)
    assert daily["2024-03-03":"2024-03-09"].mean() == pytest.approx(23, abs=0.5)
    series = trends_of(daily).official
    assert date(2024, 3, 1) <= FIRST + timedelta(int(np.argmax(series.loess))) <= date(2024, 3, 10)
    assert max(series.loess) == pytest.approx(23, abs=2)


@pytest.mark.parametrize("seed", range(5))
def test_a_sharp_wave_keeps_its_day_and_height_and_has_no_straight_line(seed):
    true = 7 + 16 * np.exp(-(((YEAR - 65) / 16) ** 2) / 2)
    found = trends_of(np.random.default_rng(seed).poisson(true))
    assert np.argmax(found.official.loess) == pytest.approx(65, abs=6)
    assert max(found.official.loess) == pytest.approx(23, abs=3)
    assert found.official.line is not None
    assert named_fits(found) == []
    assert "no straight line describes these days" in curve_sentences(found)[0]


def test_chance_alone_seldom_makes_a_wave():
    found = [smooth(one) for one in np.random.default_rng(0).poisson(6, (40, 90))]
    assert sum(one.bends for one in found) <= 1
    assert np.median([one.window_days for one in found]) >= 60


def test_the_curve_is_never_below_zero():
    assert smooth(np.r_[np.zeros(40), 30, np.zeros(40)]).values.min() == 0
    assert not smooth(np.zeros(30)).bends


def test_incomplete_days_are_not_read_as_a_fall():
    whole = 20 + np.arange(42)
    found = trends_of(np.r_[whole[:35], [40, 30, 20, 10, 5, 1, 0]], whole)
    assert found.official.line.slope == pytest.approx(1)
    assert found.official.loess == pytest.approx(np.minimum(whole, whole[34]))
    assert found.official_on_ill.r == pytest.approx(1)
    assert found.ill.loess == pytest.approx(whole)
    assert "from 2024-02-05 (W6/2024) on are taken as incomplete" in curve_sentences(found)[-1]


def test_too_few_complete_days_give_no_lead():
    found = trends_of(np.arange(14) + 1, np.arange(14) + 1)
    assert (found.lags, found.official_on_ill) == ((), None)
    assert "under 14 days are complete" in lead_sentence(found)

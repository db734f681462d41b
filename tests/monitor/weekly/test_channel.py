import statistics
from datetime import date, timedelta

import numpy as np
import pytest

from atalaia.core.weeks import week_of
from atalaia.monitor.weekly.channel import endemic_channel
from atalaia.monitor.weekly.options import WeeklyOptions

WEEKS = [week_of(date(2012, 1, 1) + timedelta(7 * n)) for n in range(480)]
COUNTS = np.random.default_rng(0).poisson(50, (len(WEEKS), 1)).astype(float)
INDEX = {(week.year, week.number): at for at, week in enumerate(WEEKS)}


def channel(year, number, unusable=(), **options):
    usable = np.array([(week.year, week.number) not in unusable for week in WEEKS])
    at = INDEX[year, number]
    usual = endemic_channel(COUNTS, usable, WEEKS, at, WeeklyOptions(**options))
    return [usual.low[at, 0], usual.middle[at, 0], usual.high[at, 0]], usual.years[at]


def counts(years, number):
    return [COUNTS[INDEX[year, number], 0] for year in years]


def quartiles(values):
    return pytest.approx(statistics.quantiles(values, method="inclusive"))


def test_the_channel_is_the_quartiles_of_the_same_week_in_the_five_years_before():
    years = (2014, 2015, 2016, 2017, 2018)
    assert channel(2019, 10) == (quartiles(counts(years, 10)), years)


def test_the_mean_form():
    past = counts(range(2014, 2019), 10)
    mean, margin = statistics.mean(past), 1.96 * statistics.stdev(past)
    assert channel(2019, 10, channel="mean")[0] == pytest.approx(
        [mean - margin, mean, mean + margin]
    )


def test_years_left_out_are_replaced_by_earlier_ones():
    years = (2012, 2013, 2014, 2017, 2018)
    assert channel(2019, 10, leave_out_years=(2015, 2016)) == (quartiles(counts(years, 10)), years)


def test_week_52_stands_in_for_a_week_53_that_a_year_lacks():
    past = counts([2014], 53) + counts(range(2015, 2020), 52)
    assert channel(2020, 53, channel_years=6)[0] == quartiles(past)


def test_a_week_that_is_not_recorded_is_left_out():
    years = (2014, 2015, 2017, 2018)
    assert channel(2019, 10, unusable=[(2016, 10)]) == (quartiles(counts(years, 10)), years)


def test_too_few_years_give_no_channel():
    assert np.isnan(channel(2014, 10)[0]).all()
    assert channel(2014, 10, least_years=2)[0] == quartiles(counts([2012, 2013], 10))

import numpy as np
import pytest
from pydantic import ValidationError

from atalaia.monitor.weekly.corrected import CorrectedCases
from atalaia.monitor.weekly.direction import DIRECTIONS, directions
from atalaia.monitor.weekly.levels import LEVEL_ORDER, is_alerted, levels, rule_in_words
from atalaia.monitor.weekly.model import PlaceWeeks
from atalaia.monitor.weekly.options import WeeklyOptions

NONE = np.nan


def cases_of(counts, last_week=None):
    counts = np.asarray(counts, float).reshape(len(counts), -1)
    draws = None if last_week is None else np.reshape(last_week, (-1, 1, 1)).astype(float)
    return CorrectedCases(counts, np.ones(len(counts), bool), draws)


def last_levels(cases, limit, population, **options):
    weeks, places = cases.counts.shape
    limits, populations = np.full((weeks, places), limit), np.full(places, population)
    found = levels(cases, limits, populations, weeks - 1, WeeklyOptions(**options))
    return [LEVEL_ORDER[one] for one in found]


def last_directions(cases):
    return [DIRECTIONS[one] for one in directions(cases, len(cases.counts) - 1, 10)]


@pytest.mark.parametrize(
    ("counts", "limit", "population", "level"),
    [
        ([10] * 6, 12, 100_000, "usual"),
        ([13] * 6, 12, 100_000, "usual"),
        ([20] * 6, 12, 100_000, "high"),
        ([2, 2, 2, 8, 10, 12], 12, 100_000, "watch"),
        ([40] * 6, 50, 100_000, "watch"),
        ([100] * 6, 200, 100_000, "very_high"),
        ([0, 0, 0, 3, 3, 3], 0, 500, "usual"),
        ([10] * 6, NONE, 100_000, "usual"),
        ([40] * 6, NONE, 100_000, "high"),
        ([100] * 6, NONE, 100_000, "very_high"),
        ([20] * 6, 12, NONE, "high"),
        ([20] * 6, NONE, NONE, "unknown"),
        ([2, 2, 2, 8, 10, 12], NONE, NONE, "watch"),
    ],
)
def test_the_rule(counts, limit, population, level):
    assert last_levels(cases_of(counts), limit, population) == [level]


def test_a_city_can_change_the_thresholds_and_the_words_follow():
    changed = {"high_incidence": 2.5, "very_high_incidence": 5}
    assert last_levels(cases_of([10] * 6), NONE, 100_000, **changed) == ["very_high"]
    words = " ".join(rule_in_words(WeeklyOptions(**changed), has_channel=False))
    assert "High: more than 2.5 cases a week" in words
    assert "There is no endemic channel" in words


@pytest.mark.parametrize("options", [{"least_years": 6}, {"high_incidence": 80}, {"week": "iso"}])
def test_impossible_options_are_refused(options):
    with pytest.raises(ValidationError, match=next(iter(options))):
        WeeklyOptions(**options)


@pytest.mark.parametrize("mean", [0.3, 1, 3, 10, 100])
def test_chance_seldom_raises_a_level_or_gives_a_direction(mean):
    rng = np.random.default_rng(0)
    cases = cases_of(rng.poisson(mean, (30, 4000)))
    limits = np.quantile(rng.poisson(mean, (5, 30, 4000)), 0.75, axis=0)
    found = levels(cases, limits, np.full(4000, mean * 20_000), 29, WeeklyOptions())
    assert np.mean(found >= LEVEL_ORDER.index("high")) < 0.03
    assert np.isin(last_directions(cases), ["rising", "falling"]).mean() < 0.05


def test_a_place_that_always_varies_much_seldom_has_a_direction():
    counts = np.random.default_rng(0).negative_binomial(10, 0.1, (30, 4000))
    assert np.isin(last_directions(cases_of(counts)), ["rising", "falling"]).mean() < 0.08


@pytest.mark.parametrize(
    ("counts", "direction"),
    [
        ([20, 25, 30, 40, 50, 60], "rising"),
        ([60, 50, 40, 30, 25, 20], "falling"),
        ([100, 100, 100, 20, 20, 120], "steady"),
        ([5000, 5000, 5000, 5300, 5300, 5300], "steady"),
        ([0, 0, 0, 1, 2, 4], "unknown"),
        ([20, 40, 80], "unknown"),
        ([50, 50, 50, 50, 50, -20], "unknown"),
    ],
)
def test_directions(counts, direction):
    assert last_directions(cases_of(counts)) == [direction]


def test_the_nowcast_is_judged_and_its_doubt_counts():
    counts = [100] * 5 + [5]
    assert last_directions(cases_of(counts)) == ["falling"]
    assert last_directions(cases_of(counts, np.linspace(90, 110, 50))) == ["steady"]
    assert last_directions(cases_of(counts, np.linspace(190, 210, 50))) == ["rising"]
    assert last_directions(cases_of(counts, np.linspace(20, 380, 50))) == ["steady"]
    assert last_levels(cases_of(counts), 80, NONE) == ["usual"]
    assert last_levels(cases_of(counts, [100] * 5), 80, NONE) == ["high"]


@pytest.mark.parametrize(
    ("before", "level", "options", "sent"),
    [
        ("usual", "high", {}, True),
        ("high", "very_high", {}, True),
        ("high", "high", {}, False),
        ("usual", "watch", {}, False),
        ("usual", "watch", {"alert_from": "watch"}, True),
        ("usual", "very_high", {"alert_from": "never"}, False),
        ("usual", "high", {"alert_places": ["city"]}, False),
        ("high", "usual", {}, False),
        ("high", "usual", {"alert_falls": True}, True),
        ("watch", "usual", {"alert_falls": True}, False),
        ("high", "unknown", {"alert_falls": True}, False),
    ],
)
def test_which_changes_alert(before, level, options, sent):
    place = PlaceWeeks(kind="area", key="A", name="A", cases=(), level=level, level_before=before)
    assert is_alerted(place, WeeklyOptions(**options)) is sent

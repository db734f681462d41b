"""The risk surface, on generated weeks whose true rates are known."""

import numpy as np
import pytest
from distributed import Client, LocalCluster

from atalaia.core.runner import Runner
from atalaia.plan.surface.delays import reported_shares
from atalaia.plan.surface.estimate import estimate_surface
from atalaia.plan.surface.model import WeeklyCounts

SIDE = 12
CENTRES = 1000.0 * np.column_stack(np.divmod(np.arange(SIDE**2), SIDE))


def hill(x, y, height=4):
    return 1 + height * np.exp(-np.sum((CENTRES / 1000 - [x, y]) ** 2, axis=1) / 6)


def drawn(rates, tests=20, seed=0):
    tested = np.full(rates.shape, tests)
    positive = np.random.default_rng(seed).binomial(tested, rates)
    return WeeklyCounts("tests", CENTRES, positive.astype(float), tested.astype(float))


def error(estimate, truth):
    return np.sqrt(np.mean((estimate - truth) ** 2))


def test_it_is_nearer_the_truth_than_last_weeks_rates_or_the_last_four_weeks():
    rates = 0.03 * np.array([hill(2 + week / 5, 6) for week in range(31)])
    counts = drawn(rates[:-1])
    ours = error(estimate_surface(counts).rate, rates[-1])
    assert ours < 0.5 * error(counts.cases[-1] / 20, rates[-1])
    assert ours < 0.75 * error(counts.cases[-4:].mean(axis=0) / 20, rates[-1])


def test_it_learns_whether_last_weeks_peaks_last():
    def peak_after(rates):
        rates[-1] = 0.03 * hill(6, 6)
        return estimate_surface(drawn(rates, tests=200)).relative[6 * SIDE + 6]

    spots = np.random.default_rng(1).uniform(0, SIDE, (48, 2))
    fleeting = peak_after(0.03 * np.array([hill(*spot) for spot in spots]))
    lasting = peak_after(0.03 * np.array([hill(*spots[week // 12]) for week in range(48)]))
    assert fleeting < 1.6
    assert lasting > 1.5 * fleeting


def test_a_place_with_no_tests_borrows_from_its_neighbours():
    counts, top = drawn(0.03 * np.tile(hill(6, 6), (8, 1)), tests=100), 6 * SIDE + 6
    counts.cases[:, top] = counts.exposure[:, top] = 0
    surface = estimate_surface(counts)
    assert surface.relative[top] > 2
    assert surface.relative_variance[top] > surface.relative_variance[top + 1]


def test_the_intervals_hold_the_true_rates():
    held = []
    for seed in range(8):
        random = np.random.default_rng(seed)
        level = 0.04 * np.exp(random.normal(0, 0.15, 25).cumsum())[:, None]
        rates = (level * hill(4, 4) * random.gamma(20, 1 / 20, (25, SIDE**2))).clip(0, 0.9)
        low, high = estimate_surface(drawn(rates[:-1], 100, seed)).interval()
        held.append((low <= rates[-1]) & (rates[-1] <= high))
    assert 0.9 <= np.mean(held) <= 0.99


@pytest.mark.parametrize(
    ("positive", "tested"),
    [([[3]], [[10]]), ([[0, 0]], [[5, 5]]), ([[5, 9]] * 3, [[5, 9]] * 3), ([[0, 0]], [[0, 0]])],
    ids=["one area", "no cases", "all positive", "no tests"],
)
def test_hardly_any_data_give_a_level_surface(positive, tested):
    cases, exposure = np.array(positive, float), np.array(tested, float)
    surface = estimate_surface(WeeklyCounts("tests", CENTRES[: cases.shape[1]], cases, exposure))
    low, high = surface.interval()
    assert surface.relative == pytest.approx(1)
    assert ((low >= 0) & (low <= surface.rate) & (surface.rate <= high) & (high <= 1)).all()


def test_a_cluster_of_workers_gives_the_same_surface():
    counts = drawn(0.03 * np.tile(hill(6, 6), (6, 1)))
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        there = estimate_surface(counts, Runner(1, client))
    assert there.rate == pytest.approx(estimate_surface(counts).rate, rel=1e-9)


def test_an_area_that_reports_late_is_not_taken_for_a_low_one():
    """Area 0 notifies at once, and area 1 after ten days."""
    area = np.repeat([0, 1], 3000)
    shares = reported_shares(np.full(6000, 40), 10 * area, np.ones(6000), area, 2)
    assert shares[:, 0] == pytest.approx(1, abs=0.01)
    # Of the week before last, four days of seven have arrived: those 10 to 13 days ago.
    assert shares[:, 1] == pytest.approx([1, 1, 4 / 7, 0.05], abs=0.01)

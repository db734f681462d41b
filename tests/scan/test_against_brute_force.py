"""Every fast path gives the brute-force scan's clusters and replicate maxima."""

import math
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from atalaia.scan import montecarlo
from atalaia.scan.kernels.arrays import Totals
from atalaia.scan.searches import bitwise, stages
from atalaia.scan.searches.words import draw
from atalaia.scan.settings import ScanSettings
from tests import brute_force
from tests.scan.engine import spatial_scan


def ring_of_ties(random, size):
    """Scores of whole-number points at exactly one distance from the origin."""
    rim = [(x, y) for x in range(-1105, 1106) for y in [math.isqrt(1105**2 - x * x)]]
    rim = [(x, s * y) for x, y in rim if x * x + y * y == 1105**2 for s in (1, -1)]
    return np.array([(0, 0), *random.permutation(rim)[:size]])


LAYOUTS = {
    "scattered": lambda random, size: random.random((size, 2)) * 20,
    "grid": lambda random, size: random.integers(0, 2 + math.isqrt(size), (size, 2)),
    "line": lambda random, size: np.c_[random.integers(0, 2 * size, size), np.zeros(size)],
    "towns": lambda random, size: (
        random.integers(0, 3, (size, 1)) * 5000 + random.normal(size=(size, 2))
    ),
    "ring of ties": ring_of_ties,
}
POPULATIONS = {
    "one each": lambda random, size: np.ones(size),
    "households": lambda random, size: random.integers(1, 6, size),
    "some empty": lambda random, size: random.integers(0, 40, size) * random.integers(0, 2, size),
    "a few crowds": lambda random, size: np.where(random.random(size) < 0.05, 300, 1),
    "towns": lambda random, size: random.integers(100, 5000, size),
    "millions": lambda random, size: np.rint(random.lognormal(12, 1.3, size)),
}


def make(seed, size, layout, populations, rate, outbreak):
    random = np.random.default_rng(seed)
    flat = random.permutation(np.unique(LAYOUTS[layout](random, size).astype(float), axis=0))
    points = np.c_[flat, np.zeros(len(flat))]
    population = POPULATIONS[populations](random, len(points)).astype(float)
    risk = np.full(len(points), rate)
    risk[np.argsort(((points - points[0]) ** 2).sum(axis=1))[: len(points) // 8]] += outbreak
    return points, random.binomial(population.astype(int), risk.clip(0, 1)), population


def null_data(points, cases, population, model, options):
    """The very replicates that the scan draws."""
    order = np.lexsort(points.T[::-1])
    totals = Totals(cases.sum(), population.sum(), model == "bernoulli")
    people = population[order].astype(np.int64)
    words = range(math.ceil(options.replicates / 64))
    streams = [montecarlo.random_stream(options.seed, word) for word in words]
    drawn = np.vstack([draw(people, totals, random, 64) for random in streams])
    return drawn[: options.replicates, np.argsort(order)]


def assert_agrees(points, cases, population, model, options, radius=math.inf):
    scan = spatial_scan(points, cases, population, model, options, most_distance=radius)
    drawn = null_data(points, cases, population, model, options)
    maxima = brute_force.maxima(points, drawn, population, model, options.max_share, radius)
    np.testing.assert_allclose(scan.maxima, maxima, rtol=1e-9, atol=1e-9)

    expected = brute_force.clusters(
        points, cases, population, model, options.max_share, options.overlap, radius
    )
    beaten = [np.count_nonzero(maxima >= one.llr - 1e-9) for one in expected]
    shown = [i for i, count in enumerate(beaten) if i == 0 or count < len(maxima)]
    assert [(w.centre, w.members.tolist()) for w in scan.windows] == [
        (expected[i].centre, expected[i].members) for i in shown
    ]
    for window, i in zip(scan.windows, shown, strict=True):
        assert window.llr == pytest.approx(expected[i].llr, rel=1e-9, abs=1e-9)
        assert window.distance == pytest.approx(expected[i].radius)
        assert window.p_value == (1 + beaten[i]) / (1 + len(maxima))


@settings(max_examples=200)
@given(
    data=st.builds(
        make,
        seed=st.integers(0, 10**6),
        size=st.integers(2, 140),
        layout=st.sampled_from(list(LAYOUTS)),
        populations=st.sampled_from(list(POPULATIONS)),
        rate=st.sampled_from([0.002, 0.03, 0.3, 0.665, 0.97]),
        outbreak=st.sampled_from([0, 0.05, 1]),
    ),
    model=st.sampled_from(["bernoulli", "poisson"]),
    options=st.builds(
        ScanSettings,
        max_share=st.sampled_from([0.5, 0.03, 0.2]),
        overlap=st.sampled_from(["none", "centres-apart"]),
        replicates=st.sampled_from([19, 70]),
        seed=st.integers(0, 99),
    ),
    radius=st.sampled_from([math.inf, math.inf, 2.0, 5.0, 1105.0]),
    ring_width=st.sampled_from([stages.RING_WIDTH_SD, 0.2, 4]),
    centres_a_task=st.sampled_from([500, 20]),
    warm_up_from=st.sampled_from([1000, 1]),
)
def test_small_regions(data, model, options, radius, ring_width, centres_a_task, warm_up_from):
    _, cases, population = data
    assume(0 < cases.sum() < population.sum())
    with (
        mock.patch.object(stages, "RING_WIDTH_SD", ring_width),
        mock.patch.object(montecarlo, "CENTRES_A_TASK", centres_a_task),
        mock.patch.object(bitwise, "WARM_UP_FROM_LOCATIONS", warm_up_from),
        mock.patch.object(bitwise, "WARM_UP_DIVISOR", 4),
    ):
        assert_agrees(*data, model, options, radius)


@pytest.mark.parametrize(
    ("layout", "populations", "rate", "model"),
    [
        ("scattered", "one each", 0.3, "bernoulli"),
        ("towns", "one each", 0.01, "bernoulli"),  # rings of hundreds of locations
        ("grid", "households", 0.665, "bernoulli"),
        ("scattered", "a few crowds", 0.1, "poisson"),
    ],
)
def test_regions_large_enough_for_wide_rings(layout, populations, rate, model):
    data = make(7, 1100, layout, populations, rate, outbreak=0.1)
    assert_agrees(*data, model, ScanSettings(replicates=6))


@pytest.mark.parametrize("model", ["bernoulli", "poisson"])
def test_every_lane_and_a_second_batch(model):
    data = make(3, 60, "grid", "some empty", 0.2, outbreak=0.2)
    assert_agrees(*data, model, ScanSettings(replicates=1100))


def test_windows_may_cover_nearly_everyone():
    data = make(5, 80, "scattered", "households", 0.3, outbreak=0)
    assert_agrees(*data, "bernoulli", ScanSettings(replicates=99, max_share=1))


def test_more_cases_than_32_bits_hold():
    points, _, population = make(9, 40, "scattered", "millions", 0.1, outbreak=0)
    cases = np.random.default_rng(1).poisson(population * 400)
    assert cases.sum() > 2**32
    scan = spatial_scan(points, cases, population * 1000, "poisson", ScanSettings(replicates=40))
    drawn = null_data(points, cases, population * 1000, "poisson", ScanSettings(replicates=40))
    expected = brute_force.maxima(points, drawn, population * 1000, "poisson", 0.5)
    np.testing.assert_allclose(scan.maxima, expected, rtol=1e-7)  # the brute force's own precision


def test_fractional_populations():
    points, cases, population = make(2, 70, "scattered", "towns", 0.01, outbreak=0.01)
    person_years = population * np.random.default_rng(0).uniform(0.5, 1, len(points))
    scan = spatial_scan(points, cases, person_years, "poisson", ScanSettings(replicates=99))
    expected = brute_force.clusters(points, cases, person_years, "poisson", 0.5, "centres-apart")
    assert scan.windows
    for window, one in zip(scan.windows, expected, strict=False):
        assert window.members.tolist() == one.members
        assert window.llr == pytest.approx(one.llr, rel=1e-9)

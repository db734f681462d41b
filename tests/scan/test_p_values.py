import itertools
import math

import numpy as np
import pytest
from scipy import stats

from atalaia.scan.kernels.arrays import Totals
from atalaia.scan.pvalues import gumbel_p
from atalaia.scan.searches.words import draw
from atalaia.scan.settings import ScanSettings
from tests import brute_force
from tests.scan.engine import spatial_scan


@pytest.mark.parametrize(
    ("model", "most_people"), [("bernoulli", 1), ("bernoulli", 400), ("poisson", 400)]
)
def test_p_values_are_uniform_with_no_outbreak(model, most_people):
    random, found = np.random.default_rng(11), []
    for seed in range(300):
        points = np.c_[random.random((120, 2)), np.zeros(120)]
        people = random.integers(1, most_people + 1, 120)
        cases = random.binomial(people, 0.5) if model == "bernoulli" else random.poisson(people / 9)
        scan = spatial_scan(
            points, cases, people * 1.0, model, ScanSettings(replicates=99, seed=seed)
        )
        # Ties count against a cluster. Broken at random, they leave p exactly uniform.
        first = scan.windows[0]
        ties = 1 + np.count_nonzero(np.abs(scan.maxima - first.llr) <= 1e-9)
        found.append((first.p_value, first.p_value - random.random() * ties / 100))
    reported, untied = np.array(found).T
    assert stats.kstest(untied, "uniform").pvalue > 0.01
    assert stats.binomtest(int((reported <= 0.1).sum()), 300, 0.1, "greater").pvalue > 0.01


def test_p_value_matches_full_enumeration():
    points = np.c_[np.arange(12.0) ** 1.1, np.zeros((12, 2))]
    cases, people = np.array([1, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0]), np.ones(12)
    every = np.array([np.isin(range(12), ill) for ill in itertools.combinations(range(12), 4)])
    maxima = brute_force.maxima(points, every.astype(int), people, "bernoulli", 0.5)
    first = spatial_scan(points, cases, people, "bernoulli", ScanSettings(replicates=9999)).windows[
        0
    ]
    exact = np.mean(maxima >= first.llr - 1e-9)
    assert first.p_value == pytest.approx(exact, abs=4 * math.sqrt(exact * (1 - exact) / 9999))


@pytest.mark.parametrize(("bernoulli", "scale"), [(True, 1), (True, 100), (False, 1)])
def test_replicates_follow_the_null_distribution(bernoulli, scale):
    people = np.array([3, 0, 10, 7, 0]) * scale
    totals = Totals(8.0 * scale, 20.0 * scale, bernoulli)
    counts = draw(people, totals, np.random.default_rng(1), 5120)
    law = stats.hypergeom(20 * scale, 8 * scale, 10 * scale) if bernoulli else stats.binom(8, 0.5)
    assert (counts.sum(axis=1) == totals.cases).all()
    assert not counts[:, people == 0].any()
    assert counts[:, 2].mean() == pytest.approx(law.mean(), abs=4 * law.std() / 5120**0.5)
    assert counts[:, 2].var() == pytest.approx(law.var(), rel=0.08)


def test_gumbel_p_is_the_tail_of_the_fitted_distribution():
    maxima = stats.gumbel_r(7, 1.2).rvs(200_000, random_state=0)
    for llr in (6, 10, 20):
        assert gumbel_p(llr, maxima) == pytest.approx(stats.gumbel_r(7, 1.2).sf(llr), rel=0.08)


def test_gumbel_p_ranks_strong_clusters_and_is_never_zero():
    maxima = stats.gumbel_r(7, 1.2).rvs(999, random_state=0)
    assert 1e-3 > gumbel_p(60, maxima) > gumbel_p(300, maxima) > gumbel_p(1e6, maxima) > 0
    assert gumbel_p(3, np.full(9, 2.0)) is None

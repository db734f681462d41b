"""The space-time engine against brute force, and its replicates against their null laws."""

import math
from datetime import date, timedelta
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

from atalaia.core.runner import Runner
from atalaia.geo.space import Space
from atalaia.scan import montecarlo
from atalaia.scan.locations import Locations
from atalaia.scan.period import Period
from atalaia.scan.rows import Rows
from atalaia.scan.searches import events
from atalaia.scan.settings import ScanSettings
from atalaia.scan.study import lay_out
from tests import brute_force_time as brute
from tests.scan.engine import first_replicates, scan_locations

MODELS = ["bernoulli", "poisson", "permutation"]
START = date(2024, 1, 1)


def locations(model, xy, cases, people, **period):
    """From grids of locations by days. Poisson populations are those of the first day."""
    place, day = np.indices(cases.shape).reshape(2, -1)
    period = Period(start=START, end=START + timedelta(cases.shape[1] - 1), **period)
    population = people[place, 0] if model == "poisson" else people.ravel()
    ids = [f"{number:03}" for number in place]
    days = START.toordinal() + day
    columns = xy[place], cases.ravel(), population.astype(float), ids, ids
    return Locations(Rows(model, Space(), *columns, days=days, period=period))


def null_city(random, model, places, days, crowd):
    people = random.integers(0 if model == "bernoulli" else 1, crowd + 1, (places, days))
    if model == "bernoulli":
        return random.binomial(people, 0.3), people
    rise = np.linspace(0.5, 1.5, days) if model == "permutation" else np.ones(days)
    return random.poisson(np.outer(people[:, 0], rise) / 4), people


def as_grid(drawn, points):
    """A replicate's scanned intervals, by location as given."""
    return drawn[0][0].astype(int)[np.lexsort(points.T[::-1]).argsort(), ::-1]


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    places=st.integers(3, 24),
    days=st.integers(2, 16),
    crowd=st.sampled_from([1, 4, 300]),
    prospective=st.booleans(),
    weekday=st.booleans(),
    lengths=st.tuples(st.integers(1, 3), st.integers(0, 12)),
    share=st.sampled_from([0.21, 0.499, 1]),
    radius=st.sampled_from([math.inf, 3.0]),
    overlap=st.sampled_from(["none", "centres-apart"]),
    least=st.sampled_from([(2, None), (5, None), (3, 1.7)]),
)
def test_clusters_and_maxima_are_those_of_brute_force(
    model, seed, places, days, crowd, prospective, weekday, lengths, share, radius, overlap, least
):
    random = np.random.default_rng(seed)
    xy = np.column_stack(np.divmod(random.choice(64, places, replace=False), 8)).astype(float)
    cases, people = null_city(random, model, places, days, crowd)
    for day in random.integers(0, days, 2):  # outbreaks, apart in time or not
        cases[0, day] += (extra := 2 + crowd // 10)
        people[0, day] += extra * (model == "bernoulli")
    shortest, longest = lengths[0], min(sum(lengths), days)
    assume(shortest <= longest and (model != "bernoulli" or cases.sum() < people.sum()))
    assume(model != "poisson" or share < 1)  # fractions may add up to just over the whole
    weekday &= model != "bernoulli"
    period = {"min_days": shortest, "max_days": longest, "adjust_weekday": weekday}
    period["time"] = "prospective" if prospective else "retrospective"
    given = locations(model, xy, cases, people, **period)
    options = ScanSettings(
        max_share=share, overlap=overlap, replicates=5, min_cases=least[0], min_risk=least[1]
    )
    scan = scan_locations(given, options, radius)

    measure = people
    if model == "permutation":
        measure = brute.permutation_expected(cases, weekday)
    elif model == "poisson":
        groups = np.arange(days) % 7 * weekday
        daily = (np.bincount(groups, cases.sum(axis=0)) / np.bincount(groups))[groups]
        measure = np.outer(people[:, 0] / people[:, 0].sum(), daily)
    spans = brute.spans(days, shortest, longest, prospective)
    slow = brute.Scan(given.points, measure, model, spans, share, radius, least[0], least[1] or 0)
    wanted = slow.clusters(cases, overlap)
    wanted = wanted[:1] + [one for one in wanted[1:] if one.llr > scan.maxima.min() + 1e-9]
    assert [(w.members.tolist(), w.span) for w in scan.windows] == [
        (one.members, (one.first, one.stop)) for one in wanted
    ]
    assert [w.llr for w in scan.windows] == pytest.approx([one.llr for one in wanted], rel=1e-9)

    study = scan.study
    for drawn, found in zip(first_replicates(study, 5), scan.maxima, strict=True):
        grid = np.zeros_like(cases)
        grid[:, days - study.depth :] = as_grid(drawn, given.points)
        if model == "permutation":
            grid[:, 0] += cases.sum(axis=1) - grid.sum(axis=1)
        else:
            grid[0, 0] += cases.sum() - grid.sum()
        assert found == pytest.approx(slow.maximum(grid), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("time", ["prospective", "retrospective"])
@pytest.mark.parametrize("model", MODELS)
def test_p_values_are_uniform_with_no_outbreak(model, time):
    random, found = np.random.default_rng(5), []
    for seed in range(200):
        cases, people = null_city(random, model, 25, 21, 5)
        period = {"time": time, "max_days": 5, "adjust_weekday": model == "permutation"}
        given = locations(model, random.random((25, 2)), cases, people, **period)
        options = ScanSettings(replicates=31, seed=seed)
        scan = scan_locations(given, options, runner=Runner(1))
        first = scan.windows[0]
        # Ties count against a cluster. Broken at random, they leave p exactly uniform.
        ties = 1 + np.count_nonzero(np.abs(scan.maxima - first.llr) <= 1e-9)
        found.append(first.p_value - random.random() * ties / 32)
    assert stats.kstest(found, "uniform").pvalue > 0.01


@pytest.mark.parametrize("crowd", [2, 200])
@pytest.mark.parametrize("model", MODELS)
def test_replicates_follow_the_null_law(model, crowd):
    random = np.random.default_rng(1)
    cases, people = null_city(random, model, 6, 10, crowd)
    given = locations(model, random.random((6, 2)), cases, people, time="prospective", max_days=4)
    drawn = first_replicates(lay_out(given, ScanSettings(seed=0)), 3000)
    counts = np.array([as_grid(one, given.points)[:3, 1:].sum() for one in drawn])
    law = {
        "bernoulli": stats.hypergeom(people.sum(), cases.sum(), people[:3, 7:].sum()),
        "poisson": stats.binom(cases.sum(), 0.3 * people[:3, 0].sum() / people[:, 0].sum()),
        "permutation": stats.hypergeom(cases.sum(), cases[:3].sum(), cases[:, 7:].sum()),
    }[model]
    assert counts.mean() == pytest.approx(law.mean(), abs=4 * law.std() / 3000**0.5)
    assert counts.var() == pytest.approx(law.var(), rel=0.11)


@pytest.mark.parametrize("model", MODELS)
def test_the_split_of_the_work_changes_nothing(model):
    random = np.random.default_rng(2)
    cases, people = null_city(random, model, 300, 20, 3)
    given = locations(model, random.random((300, 2)), cases, people, time="retrospective")

    def scan(threads, replicates):
        options, runner = ScanSettings(replicates=replicates), Runner(threads)
        return scan_locations(given, options, runner=runner)

    whole = scan(1, 70)
    with (
        mock.patch.object(montecarlo, "CENTRES_A_TASK", 17),
        mock.patch.object(events, "MOST_LANES", 32),
    ):
        split = scan(3, 70)
    assert split.maxima.tolist() == whole.maxima.tolist() == scan(2, 300).maxima[:70].tolist()
    assert [one.llr for one in split.windows] == [one.llr for one in whole.windows]

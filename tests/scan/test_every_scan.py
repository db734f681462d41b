"""Each model, window and direction gives the ratios of brute force, by every search."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from atalaia.core.runner import Runner
from atalaia.scan.locations import Locations
from atalaia.scan.montecarlo import random_stream, simulate
from atalaia.scan.scanning import choose_search
from atalaia.scan.searches.bitwise import BitwiseSearch
from atalaia.scan.searches.general import GeneralSearch
from atalaia.scan.searches.words import draw
from atalaia.scan.settings import ScanSettings
from atalaia.scan.study import lay_out
from tests import brute_force_any as brute
from tests import brute_force_time
from tests.scan import cities
from tests.scan.engine import first_replicates, scan_locations

WINDOWS = ["circle", "grid", "ellipse", "network", "flexible", "restricted", "temporal"]
TIMES = st.sampled_from([None, "prospective", "retrospective"])
RATES = st.sampled_from(list(cities.SIGNS))


def options(window, **more):
    kind = "ellipse" if window == "grid" else window
    return ScanSettings(window=kind, ellipses=cities.ELLIPSES, overlap="none", **more)


def expected_grid(model, cases, people, adjust):
    if model == "bernoulli":
        return people.astype(float)
    if model == "permutation":
        return brute_force_time.permutation_expected(cases, False)
    place = cases.sum(axis=1) if "space" in adjust else people[:, 0]
    day = cases.sum(axis=0) if "time" in adjust else np.ones(cases.shape[1])
    return np.outer(place / place.sum(), day / day.sum()) * cases.sum()


def best_of(windows, spans, ratio):
    return max(
        (
            ratio(members, span) * penalty
            for own in windows
            for members, penalty in own
            for span in spans
        ),
        default=0,
    )


def replicate_grids(study, days, count):
    """The cases of the first replicates, by data set, location and day."""
    search = choose_search(study)
    if isinstance(search, BitwiseSearch):
        drawn = draw(study.sizes, search._totals, random_stream(study.settings.seed, 0), count)
        return drawn[:, None, study.given.argsort(), None]
    grids = np.array([[sums[0] for sums in one] for one in first_replicates(study, count)])
    if study.settings.window != "temporal":
        grids = grids[:, :, study.given.argsort()]
    return np.pad(grids[..., ::-1], [(0, 0), (0, 0), (0, 0), (days - study.depth, 0)])


@pytest.mark.parametrize("window", WINDOWS)
@settings(max_examples=30)
@given(
    seed=st.integers(0, 10**6),
    model=st.sampled_from(cities.COUNT_MODELS),
    crowd=st.sampled_from([1, 4, 300]),
    time=TIMES,
    rates=RATES,
    sets=st.sampled_from([None, None, "multivariate", "adjustment"]),
    adjust=st.sampled_from(["", "", "time", "space", "time and space"]),
    penalty=st.sampled_from(["none", "strong"]),
    radius=st.sampled_from([None, 3.0]),
)
def test_counts(window, seed, model, crowd, time, rates, sets, adjust, penalty, radius):
    is_flexible = window in ("flexible", "restricted")
    if window == "temporal":
        model, adjust = model.replace("permutation", "poisson"), ""
    time = time or ("prospective" if model == "permutation" or window == "temporal" else None)
    adjust = {"poisson": adjust, "bernoulli": "time" * ("time" in adjust)}.get(model, "") * bool(
        time
    )
    random, days = np.random.default_rng(seed), 5 if time else 1
    town = cities.Town.make(random, 7, junctions=0 if is_flexible else 2)
    shape = 2 if sets and not is_flexible else 1, 7, days
    cases, people = cities.quiet_counts(random, model, shape, crowd)
    assume((cases.sum(axis=(1, 2)) > 1).all())
    assume(model != "bernoulli" or (cases.sum(axis=(1, 2)) < people.sum(axis=(1, 2))).all())
    period = time and {
        "time": time,
        "max_days": 2,
        "adjust_time": "time" in adjust,
        "adjust_space": "space" in adjust,
    }
    asked = options(
        window,
        rates=rates,
        combine=sets or "multivariate",
        penalty=penalty,
        max_radius_m=None if is_flexible else radius,
        max_share=0.4999,
        nearest=4,
        restriction=0.31,
        replicates=3,
    )
    rows = town.count_rows(model, cases, people, period, window == "grid")
    scan = scan_locations(Locations(rows), asked, runner=Runner(1))

    measures = [expected_grid(model, *one, adjust) for one in zip(cases, people, strict=True)]
    windows = town.windows(asked, np.sum(measures, axis=(0, 2)), window == "grid")
    spans = brute_force_time.spans(days, 1, 2, time == "prospective") if time else [(0, 1)]
    rules = model == "bernoulli", cities.SIGNS[rates], sets == "adjustment" and shape[0] > 1
    restriction = 0.31 if window == "restricted" else 1
    slow = brute.CountScan(measures, *rules, "time" in adjust, restriction=restriction)
    totals = cases.sum(axis=(1, 2))

    def greatest(grids):
        return best_of(windows, spans, lambda *at: slow.ratio(grids, totals, *at))

    assert max([0] + [one.llr for one in scan.windows]) == pytest.approx(greatest(cases), abs=1e-8)
    for one in scan.windows if window in ("circle", "network", "flexible", "restricted") else ():
        assert one.llr == pytest.approx(slow.ratio(cases, totals, one.members, one.span), abs=1e-8)
    drawn = replicate_grids(scan.study, days, 3)
    if window == "temporal":
        drawn = np.pad(drawn, [(0, 0), (0, 0), (0, 6), (0, 0)])
    assert scan.maxima == pytest.approx([greatest(grids) for grids in drawn], abs=1e-8)


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    model=st.sampled_from(cities.COUNT_MODELS),
    crowd=st.sampled_from([1, 3, 40, 100_000]),
    time=st.sampled_from(["prospective", "retrospective"]),
    rates=RATES,
    sets=st.sampled_from([None, "multivariate", "adjustment"]),
    stratified=st.booleans(),
    limited=st.booleans(),
    share=st.sampled_from([0.5, 1]),
)
def test_the_tuned_searches_agree_with_the_general_one_where_rings_are_wide(
    seed, model, crowd, time, rates, sets, stratified, limited, share
):
    random = np.random.default_rng(seed)
    places = 70 if crowd < 100 else 12
    crowd = min(crowd, 3000) if model == "permutation" else crowd
    cases, people = cities.quiet_counts(random, model, (2 if sets else 1, places, 6), crowd)
    period = {"time": time, "max_days": 3, "adjust_time": stratified and model != "permutation"}
    rows = cities.Town.make(random, places).count_rows(model, cases, people, period)
    limits = {"min_risk": 1.4, "max_risk": 0.6, "min_cases": 4} if limited and not sets else {}
    asked = ScanSettings(rates=rates, combine=sets or "multivariate", max_share=share, **limits)
    study = lay_out(Locations(rows), asked)
    tuned, plain = (
        simulate(one, 16, seed, Runner(1)).best
        for one in (choose_search(study), GeneralSearch(study))
    )
    np.testing.assert_allclose(tuned, plain, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("model", cities.VALUE_MODELS)
@settings(max_examples=15)
@given(
    seed=st.integers(0, 10**6),
    window=st.sampled_from(["circle", "ellipse", "network", "temporal"]),
    time=TIMES,
    rates=RATES,
)
def test_values(model, seed, window, time, rates):
    time = time or ("retrospective" if window == "temporal" else None)
    random, days = np.random.default_rng(seed), 4 if time else 1
    town = cities.Town.make(random, 7, junctions=2)
    place, day = np.append(range(7), random.integers(0, 7, 23)), random.integers(0, days, 30)
    values, is_case = cities.quiet_values(random, model, 30)
    people = random.integers(1, 3, 30)
    period = time and {"time": time, "max_days": 2}
    rows = town.rows(model, place, day, people * is_case, people, days, period, values=values)
    asked = options(window, rates=rates, replicates=1)
    scan = scan_locations(Locations(rows), asked, runner=Runner(1))

    place, day, values, is_case = (one.repeat(people) for one in (place, day, values, is_case))
    kinds = values == np.unique(values)[:, None]

    def ratio(members, span):
        inside = np.isin(place, members) & (span[0] <= day) & (day < span[1])
        signs = cities.SIGNS[rates]
        if model == "exponential":
            events = is_case[inside].sum()
            own = brute.poisson(events, values[inside].sum(), is_case.sum(), values.sum())
            return max(sign * own * (sign < 0 or events >= 2) for sign in signs)
        if inside.sum() < 2:
            return 0
        if model == "normal":
            return max(sign * brute.normal(values[inside], values[~inside]) for sign in signs)
        counts = kinds[:, inside].sum(axis=1), kinds.sum(axis=1)
        return max(brute.categories(*counts, model == "ordinal" and sign) for sign in signs)

    spans = brute_force_time.spans(days, 1, 2, time == "prospective") if time else [(0, 1)]
    wanted = max(best_of(town.windows(asked, np.bincount(place)), spans, ratio), 0)
    assert max([0] + [one.llr for one in scan.windows]) == pytest.approx(wanted, abs=1e-8)
    assert math.isfinite(scan.maxima[0])

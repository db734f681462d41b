import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from atalaia.core.runner import Runner
from atalaia.report.risk.page import headlines
from atalaia.sim.metapopulation import dynamics, kernels, tally
from atalaia.sim.metapopulation.growth import estimate_growth, without_corrections
from atalaia.sim.metapopulation.kernels import DEAD, INFECTED, NEW, RECOVERED, SUSCEPTIBLE
from atalaia.sim.metapopulation.measures import schedule_of
from atalaia.sim.metapopulation.region import gravity, listed_region
from atalaia.sim.metapopulation.results import LEVELS, danger
from atalaia.sim.metapopulation.simulate import simulate
from atalaia.sim.metapopulation.study import Gravity, MetapopulationStudy

ALIKE = {"fatality": {"young": 0, "elderly": 0}, "exposure": {"young": 1, "elderly": 1}}


def study(*patches, measures=(), **keys):
    named = [{"name": "ABCDEF"[at], **one} for at, one in enumerate(patches)]
    scenarios = [{"name": "S", "measures": measures}]
    usual = {"replicates": 500, "gravity": {"share": 0}, "scenarios": scenarios}
    return MetapopulationStudy(**usual | keys, patches=named)


def states(made, size=500):
    """By week, kind, age, patch and replicate."""
    region, random = listed_region(made), np.random.default_rng(1)
    schedule = schedule_of(made.scenarios[0], made, region)
    steps = getattr(dynamics, made.dynamics)(region, made.disease, schedule, size, random)
    return np.array([state.copy() for state in steps])


def run(made, runner=None):
    return simulate(made, listed_region(made), runner or Runner())


@pytest.mark.parametrize(
    ("continent", "mean", "sd"),
    [
        ("Europe", 4.3781, 2.7887),
        ("North_America", 3.9545, 2.6315),  # the paper prints 3.5772 for the mean
        ("South_America", 10.2265, 4.9092),
        ("Asia", 1.2812, 0.3117),
        ("Africa", 5.3783, 3.1823),
        ("Oceania", 2.2280, 1.1916),
    ],
)
def test_table_4_of_duarte_et_al(shared, continent, mean, sd):
    series = pd.read_csv(shared / "tables" / "continent_cases.csv")[continent].to_numpy(float)
    assert estimate_growth(series)[:2] == pytest.approx((mean, sd), abs=5e-5)


def test_outliers_are_trimmed_until_none_is_left():
    series = np.ones(47)
    for day in range(7, 47):
        series[day] = series[day - 7] * {20: 1000, 30: 30}.get(day, 2)
    assert estimate_growth(series) == (2, 0, 38)


@given(st.lists(st.integers(-5, 9), min_size=1, max_size=20))
def test_corrections_keep_the_total_and_leave_no_negative_day(counts):
    mended = without_corrections(np.array([counts], float))
    assert (mended.sum(), mended.min() >= 0) == (max(sum(counts), 0), True)


@pytest.mark.parametrize(
    ("n", "p"),
    [
        (1, 0.3),
        (12, 0.5),
        (40, 0.97),
        (21, 0.49),
        (300, 0.8),
        (10**4, 0.5),
        (4 * 10**9, 1e-9),
        (4 * 10**9, 1e-8),
        (4 * 10**9, 0.3),
    ],
)
def test_the_binomial_sampler_follows_scipys_distribution(n, p):
    """Among draws of other kinds, since a row's are sorted by kind and done together."""
    counts, chances = np.tile([n, 0, 5, 900], 400_000), np.tile([p, 0.5, 0.2, 0.4], 400_000)
    row, stream = np.empty_like(counts), np.array([7], np.uint64)
    kernels.binomials(stream, counts, chances, *kernels.scratch(len(row)), row)
    drawn = row[::4]
    edges = np.unique(stats.binom.ppf([1e-4, *np.linspace(0.01, 0.99, 50), 1 - 1e-4], n, p))
    edges = edges[edges < n]
    expected = np.diff([0, *stats.binom.cdf(edges, n, p), 1]) * len(drawn)
    assert stats.chisquare(np.bincount(np.searchsorted(edges, drawn)), expected).pvalue > 0.001


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.integers(1, 10**6), st.floats(0, 1), st.floats(0, 30)), min_size=2, max_size=4
    ),
    st.floats(0, 0.3),
)
def test_people_are_conserved(patches, travel):
    listed = [
        {
            "population": n,
            "infected": int(n * ill),
            "immune": (n - int(n * ill)) // 3,
            "growth": growth,
            "growth_sd": 2,
        }
        for n, ill, growth in patches
    ]
    visits = (travel * (1 - np.eye(len(listed)))).tolist()
    weeks = states(study(*listed, dispersal=visits, weeks=12, disease={"recovery_sd": 0.2}), 20)
    assert (weeks[:, :NEW].sum(axis=(1, 2)) == np.array(patches)[:, :1]).all()
    assert weeks.min() >= 0
    assert (-np.diff(weeks[:, SUSCEPTIBLE], axis=0) == weeks[1:, NEW]).all()


@pytest.mark.parametrize(("growth", "sd"), [(0.7, 0), (1, 0.2), (1.6, 0.3), (3, 1)])
def test_growth_is_the_one_estimated(growth, sd):
    patch = {"population": 10**10, "infected": 10**5, "immune": 4 * 10**9}
    weeks = states(study(patch | {"growth": growth, "growth_sd": sd}, weeks=6), 4000)
    ill = weeks[:, INFECTED].sum(axis=(1, 2))
    ratios = ill[-1] / ill[-2] if growth < 3 else ill[4] / ill[3]
    assert ratios.mean() == pytest.approx(growth, rel=0.02)
    assert ratios.std() == pytest.approx(sd, rel=0.08, abs=0.02)


@pytest.mark.parametrize("r0", [1.5, 3])
def test_the_final_size_equation(r0):
    patch = {"population": 10**7, "infected": 500, "growth": 0.5 + r0 / 2}
    weeks = states(study(patch, disease=ALIKE, weeks=150), 20)
    size = optimize.brentq(lambda z: 1 - np.exp(-r0 * z) - z, 0.01, 1)
    assert weeks[-1, RECOVERED].sum(axis=0).mean() / 10**7 == pytest.approx(size, abs=0.001)


def test_one_case_dies_out_as_a_branching_process_does():
    weeks = states(
        study({"population": 10**6, "infected": 1, "growth": 1.5}, disease=ALIKE, weeks=25), 8000
    )
    # Each week a case infects Poisson(1) others, and is still ill with a chance of a half.
    chance = optimize.brentq(lambda q: (0.5 + 0.5 * q) * np.exp(q - 1) - q, 0, 0.99)
    assert (weeks[-1, INFECTED].sum(axis=0) == 0).mean() == pytest.approx(chance, abs=0.015)


def test_measures_hold_for_their_weeks_ages_and_patches():
    measures = [
        {"exposure": 0, "age": "elderly", "patches": ["A"], "start": 1, "weeks": 2},
        {"travel": 0, "patches": ["B"], "weeks": 3},
        {"fatality": 0},
        {"fatality": 0.5, "start": 4},
    ]
    a, b = ({"population": 10**7, "infected": ill, "growth": 2} for ill in (10**4, 0))
    weeks = states(study(a, b, dispersal=[[0, 0.1], [0.1, 0]], measures=measures, weeks=5))
    assert weeks[1:, NEW, 1, 0].any(axis=1).tolist() == [True, False, False, True, True]
    assert weeks[1:, NEW, 0, 0].all()
    assert weeks[1:, NEW, 0, 1].any(axis=1).tolist() == [False, False, False, True, True]
    assert weeks[4, NEW, :, 1].sum() / weeks[4, NEW, 0].sum() * (
        1 / (1 + 0.079 / 0.842)
    ) == pytest.approx(0.1, abs=0.005)
    assert not weeks[4, DEAD].any()
    assert weeks[5, DEAD, 1].sum() / weeks[4, INFECTED, 1].sum() == pytest.approx(
        0.067575 / 2, rel=0.02
    )


def test_a_week_of_the_papers_dynamics_by_hand():
    a = {"population": 10**9, "elderly": 2 * 10**8, "infected": 10**6, "growth": 4}
    b = {"population": 10**6, "growth": 4}
    weeks = states(study(a, b, dynamics="paper", dispersal=[[0, 0], [0.01, 0]], weeks=30), 5)
    young_heal, old_heal = (1 - 0.006216) / 2, (1 - 0.067575) / 2
    young = (4 - young_heal - 0.006216) * 8e5 + (2 - young_heal) * 2e5
    old = 0.5 * (2 - old_heal) * 1e6 - 0.067575 * 2e5
    assert weeks[1, INFECTED, :, :, 0] == pytest.approx(np.outer([young, old], [0.99, 0.01]), abs=1)
    assert weeks[-1, INFECTED].sum() / 5 == pytest.approx(10**9 + 10**6, abs=5)


def test_bands_from_histograms_are_near_the_exact_quantiles():
    made = study({"population": 10**8, "infected": 3, "growth": 2, "growth_sd": 1}, replicates=3000)
    risk, (bands,) = run(made)
    for at, kind in enumerate(("infected", "new", "deaths")):
        exact = np.array(getattr(risk.scenarios[0], kind))[1:]
        assert bands[:, at, 0] == pytest.approx(exact, rel=0.016)
        assert (bands[:, at, 0] == exact)[exact < 64].all()
    assert bands.shape == (52, 3, 1, len(LEVELS))


def test_what_is_kept_by_patch_does_not_grow_with_the_replicates():
    def kept(replicates):
        made = study({"population": 1000, "infected": 9, "growth": 1}, replicates=replicates)
        region = listed_region(made)
        schedule = schedule_of(made.scenarios[0], made, region)
        found = tally.run_blocks(made, region, schedule, range(-(-replicates // 1024)), True)
        return found.histograms.shape, found.sums.shape, found.exploded.shape

    assert kept(10) == kept(3000)


@pytest.mark.parametrize(
    ("chances", "category"),
    [
        ({6: 0.51}, "critical"),
        ({6: 0.5}, "high"),
        ({7: 1}, "high"),
        ({12: 0.2}, "considerable"),
        ({52: 0.11}, "considerable"),
        ({52: 0.1, 53: 1}, "negligible"),
    ],
)
def test_the_four_categories(chances, category):
    exploded = np.maximum.accumulate([chances.get(week, 0) for week in range(60)])
    assert danger(exploded).category == category


def test_the_threshold_the_ranks_and_the_sweep():
    slow, fast = ({"population": 10**6, "infected": 10**4, "growth": g} for g in (0.9, 2))
    keys = {
        "measures": [{"exposure": 0, "age": "young", "weeks": 1}],
        "replicates": 50,
        "threshold": 0.05,
    }
    risk, _ = run(study(slow, fast, **keys, sweep={"scenario": "S", "category": "considerable"}))
    assert [(one.rank, one.category) for one in risk.scenarios[0].patches] == [
        (2, "negligible"),
        (1, "critical"),
    ]

    def category(weeks):
        own = keys | {"measures": [keys["measures"][0] | {"weeks": weeks}]}
        return run(study(slow, fast, **own))[0].scenarios[0].category

    assert (category(risk.sweep.shortest - 1), category(risk.sweep.shortest)) == (
        "high",
        "considerable",
    )
    lenient, _ = run(study(slow, fast, **keys | {"threshold": 0.9}))
    assert lenient.scenarios[0].risk == 0
    assert "the epidemic is still large" in headlines(lenient)[-1]


def test_gravity():
    people = np.array([1e5, 2e4, 4e4])
    trips = gravity(np.array([[0, 0], [0.1, 0], [0.2, 0.0]]), people, Gravity()) * people
    assert trips == pytest.approx(trips.T)
    assert (trips.sum(), trips[0, 1] / trips[0, 2]) == pytest.approx((8000, 2), rel=1e-4)


def test_the_series_for_the_chance_of_infection():
    forces = np.append(np.geomspace(1e-15, 60, 400), [0, 0.999, 1, 1.001, 1e12])
    kernels._chances_of.py_func(forces, 0.5, chances := np.empty(len(forces)))
    assert chances == pytest.approx(-np.expm1(-forces / 2), rel=1e-12, abs=0)

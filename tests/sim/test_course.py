import numpy as np
import pytest
from scipy import stats

from atalaia.core.runner import open_runner
from atalaia.sim.metapopulation import travel
from atalaia.sim.metapopulation.course import (
    CasesAhead,
    Relaxation,
    course_of,
    estimate_relaxation,
)
from atalaia.sim.metapopulation.region import listed_region
from atalaia.sim.metapopulation.simulate import simulate
from atalaia.sim.metapopulation.study import Gravity, MetapopulationStudy

LEVELS = (0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975)
MEANS = np.outer(1.3 ** np.arange(4), [1, 30, 2000])


def run(relaxation, weeks, scenarios=({"name": "None"},)):
    """Three patches whose forecasts are negative binomial."""
    patches = [
        {"name": f"P{at}", "population": 10**8, "infected": round(1.25 * mean), "growth": 1}
        for at, mean in enumerate(MEANS[0])
    ]
    study = MetapopulationStudy(
        patches=patches, gravity={"share": 0}, weeks=weeks, replicates=2000, scenarios=scenarios
    )
    quantiles = stats.nbinom.ppf(LEVELS, 10, 10 / (10 + MEANS[..., None]))
    ahead = CasesAhead(LEVELS, quantiles, quantiles.sum(axis=1))
    region = listed_region(study).following(course_of(ahead, relaxation, 1))
    with open_runner(None) as runner:
        return *simulate(study, region, runner), quantiles


def test_the_first_weeks_have_the_forecasts_quantiles():
    _, (bands,), quantiles = run(Relaxation(0.5, 0.1), 4)
    assert bands[:, 1] == pytest.approx(quantiles[..., 1:-1], rel=0.12, abs=1.5)


def test_growth_then_fades_at_the_given_rate():
    new = np.array(run(Relaxation(0.5, 0), 12)[0].scenarios[0].new)[:, 2]
    assert new[5] / new[4] == pytest.approx(1.3**0.5, rel=0.03)
    assert new[12] / new[11] == pytest.approx(1, abs=0.02)


def test_a_measure_acts_at_once_and_compounds():
    halved = [{"exposure": 0.5, "age": "young"}, {"exposure": 0.25, "age": "elderly"}]
    risk = run(Relaxation(0.5, 0), 4, [{"name": "None"}, {"name": "Half", "measures": halved}])[0]
    usual, less = (np.array(one.means["new"][1:]) for one in risk.scenarios)
    assert less[0] / usual[0] == pytest.approx(0.5, abs=0.01)
    assert (np.diff(less / usual) < -0.03).all()


@pytest.mark.parametrize("kept", [0.2, 0.8])
def test_the_rate_of_relaxation_is_recovered(kept):
    random, found = np.random.default_rng(1), []
    for _ in range(30):
        growth = [0.0]
        for shock in random.normal(0, 0.1, 103):
            growth.append(kept * growth[-1] + shock)
        found.append(estimate_relaxation(1e9 * np.exp(np.cumsum(growth))))
    assert np.mean(found, axis=0) == pytest.approx([kept, 0.1], rel=0.06, abs=0.04)


@pytest.mark.parametrize("weekly", [[], [50], [0] * 60, [500, 0, 500, -3, 500]])
def test_with_no_growth_to_learn_from_the_usual_rate_holds(weekly):
    assert estimate_relaxation(np.array(weekly, float)) == pytest.approx((0.5, 0.15))


def test_among_many_patches_the_routes_grow_only_as_the_patches_do(monkeypatch):
    random = np.random.default_rng(0)
    lonlat, people = random.uniform(0, 1, (3000, 2)), random.uniform(1000, 2000, 3000)
    few, many = (travel.gravity(lonlat[:n], people[:n], Gravity()) for n in (300, 3000))
    assert many.nnz < 11 * few.nnz
    trips = few.toarray() * people[:300]
    assert trips.sum() == pytest.approx(0.05 * people[:300].sum(), rel=0.1)
    monkeypatch.setattr(travel, "MOST_FULLY_LINKED", 300)
    whole = travel.gravity(lonlat[:300], people[:300], Gravity()) * people[:300]
    assert whole[trips > 0].sum() > 0.7 * whole.sum()
    assert np.corrcoef(whole.ravel(), trips.ravel())[0, 1] > 0.95

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from atalaia.core.runner import Runner
from atalaia.sim.vaccination import contacts
from atalaia.sim.vaccination.model import PRIORITIES, SeirModel
from atalaia.sim.vaccination.simulate import simulate
from atalaia.sim.vaccination.study import VaccinationStudy

EVEN = np.ones((9, 9))
UNEVEN = np.random.default_rng(0).uniform(0, 4, (9, 9)) + 5 * np.eye(9)
NONE = np.zeros((1, 10))
HARMLESS = {"fatality_percent": [0] * 9, "worker_fatality_percent": 0}


def homogeneous(**keys):
    people = {"size": 10**6, "ages": [1 / 9] * 9, "workers": 0, "infectious": 1e-6}
    disease = HARMLESS | {"susceptibility": [1] * 9}
    return VaccinationStudy(population=people, disease=disease, days=1000, **keys)


@pytest.mark.parametrize("action", ["all-or-nothing", "leaky"])
@pytest.mark.parametrize(("r0", "protected"), [(1.5, 0), (3, 0), (3, 0.4)])
def test_the_final_size_equation(r0, protected, action):
    model = SeirModel(homogeneous(vaccine={"action": action}), EVEN)
    size = optimize.brentq(lambda z: 1 - np.exp(-r0 * (1 - protected) * z) - z, 0.01, 1)
    size *= 1 - protected * (action == "all-or-nothing")
    assert model.run(r0, (0, 1), NONE + protected).infections[0] == pytest.approx(size, abs=1e-4)


@pytest.mark.parametrize("r0", [1.15, 1.8, 5])
def test_the_next_generation_r0_is_the_target(r0):
    """Read back from the equations' early growth r, as (1 + r × latent)(1 + r × infectious)."""
    first = int(40 + 60 / (r0 - 1))

    def peak(days):
        study = VaccinationStudy(days=days, population={"infectious": 1e-12})
        return SeirModel(study, UNEVEN).run(r0, (0, 1), NONE).peak[0]

    rate = np.log(peak(first + 10) / peak(first)) / 10
    assert (1 + 4.4 * rate) * (1 + 5 * rate) == pytest.approx(r0, rel=0.005)
    assert SeirModel(VaccinationStudy(), UNEVEN).reproduction(r0, NONE[0]) == pytest.approx(r0)


def test_the_herd_threshold_in_the_homogeneous_case():
    study = homogeneous(r0=[2], quarantine={"days": [0]}, vaccine={"coverage": [0.5]})
    found = simulate(study, EVEN, Runner())
    cells = [one for one in found.herd if one.method == "next generation"]
    for one in cells:
        needed = (1 - 1 / (5 * (0.757 if one.masks else 1))) / one.efficacy
        assert one.coverage == (pytest.approx(needed) if needed <= 1 else None)
    assert (len(cells), sum(one.coverage is None for one in cells)) == (12, 6)
    even = next(one for one in found.strategies if one.priority == "all ages" and not one.masks)
    assert even.re_next_generation == pytest.approx(2 * (1 - 0.9 * 0.5))
    assert even.infections + even.infections_averted == pytest.approx(796_812, rel=1e-3)


def test_the_peak_ratio_is_one_at_its_herd_coverage():
    usual = {"r0": [5], "quarantine": {"days": [14]}, "herd": {"efficacy": [0.9]}}
    herd = simulate(homogeneous(**usual, vaccine={"coverage": [0]}), EVEN, Runner()).herd
    needed = [one.coverage for one in herd if one.method == "peak ratio"]
    again = simulate(homogeneous(**usual, vaccine={"coverage": needed}), EVEN, Runner()).strategies
    own = [one for one in again if one.priority == "all ages" and one.coverage == needed[one.masks]]
    assert [one.re_peak_ratio for one in own] == pytest.approx([1] * 4, abs=0.002)


def test_rules_a7_to_a10():
    public, ages = np.arange(81.0).reshape(9, 9), np.array([0.2] * 3 + [0.03, 0.012] + [0.09] * 4)
    matrix, row_means = contacts.with_workers(public, ages, 0.01), np.arange(4, 77, 9)
    assert matrix[:9, 9].tolist() == public[:, 4].tolist()
    assert matrix[9].tolist() == [0] * 9 + [row_means.sum()]
    assert contacts.with_travellers(public, 0, 1).tolist() == [*row_means, 76]
    assert contacts.with_travellers(public, 21, 0.5).tolist() == [*row_means / 2, 15 * 76]
    escapes = [contacts.escaping(days) for days in (0, 7, 14, 21, 28)]
    assert escapes == pytest.approx([1, 0.218, 0.0074, 0.00033, 0.000021], rel=0.02)


def test_travellers_bring_infection_at_the_stated_rate():
    people = {"ages": [1 / 9] * 9, "workers": 0, "infectious": 0, "travellers": 1}
    study = VaccinationStudy(population=people, disease=HARMLESS | {"susceptibility": [1] * 9})
    found = SeirModel(study, EVEN).run(0.01, (7, 0.2), NONE).infections[0]
    # They are met as one band is, and 5 days' worth of them are infectious after the first 9.4.
    assert found == pytest.approx(0.01 / 45 * 0.2 * 0.00016 * 5 * (365 - 9.4) / 0.99, rel=0.04)


def test_deaths_follow_the_fatality_in_percent_and_immunity_protects():
    disease = {"fatality_percent": [0] * 8 + [10], "susceptibility": [1] * 9}
    people = {"ages": [1 / 9] * 9, "workers": 0, "immune": [0.25] * 9, "infectious": 1e-7}
    model = SeirModel(VaccinationStudy(population=people, disease=disease), EVEN)
    course = model.run(4, (0, 1), NONE)
    assert course.deaths[0] == pytest.approx(course.infections[0] / 90, rel=1e-4)
    assert model.reproduction(4, NONE[0]) == pytest.approx(3)


@given(st.floats(0, 1), st.sampled_from(["workers", "public"]), st.sampled_from(list(PRIORITIES)))
def test_doses_go_in_turn_and_none_is_lost(coverage, first, priority):
    model = SeirModel(VaccinationStudy(), UNEVEN)
    doses, chosen = model.doses(coverage, first, priority), list(PRIORITIES[priority])
    assert doses @ model.shares == pytest.approx(min(coverage, 0.7), abs=1e-12)
    rest = [band for band in range(9) if band not in chosen] or chosen
    turns = doses[[9, chosen[0], rest[0]] if first == "workers" else [chosen[0], rest[0], 9]]
    assert turns.max() <= 0.7
    assert (np.diff(turns) <= 1e-12).all()


def test_the_generated_matrix_is_reciprocal_and_banding_keeps_contacts():
    ages = np.array(VaccinationStudy().population.ages)
    pairs = ages[:, None] * contacts.generated_matrix(ages)
    assert pairs == pytest.approx(pairs.T)
    assert contacts.from_five_year_bands(np.ones((16, 16)), ages).sum(axis=1) == pytest.approx(16)

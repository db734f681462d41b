import math

import numpy as np
import pandas as pd
import pytest

from atalaia import Exclusion, InputError, nne_table
from atalaia.sim.nne import Estimate, needed
from atalaia.sim.prevalence import point_prevalence

ARGENTINA = Estimate(0.000798, 0.000663, 0.001091)


def test_every_published_row(shared, atalaia, tmp_path):
    file = shared / "tables" / "nne_published.csv"
    assert atalaia("nne", file, "--out", tmp_path).returncode == 0
    published = pd.read_csv(file).drop(columns="prevalence").melt("area", var_name="setting")
    found = pd.read_csv(tmp_path / "nne.csv")
    assert list(found) == ["area", "setting", "nne", "low", "high"]
    both = published.merge(found)
    assert len(both) == 102 * 6
    assert ((both["nne"] - both["value"]).abs() <= 0.5 + 0.004 * both["value"]).all()


def test_the_three_intervals():
    """Argentina's households, in Tables 1 and 2 of Prosser, Helfer and Streiner."""
    found = needed("", ARGENTINA, "households", Exclusion())
    assert (found.nne, found.low, found.high) == pytest.approx((3843, 2813, 4626), rel=0.002)
    by_rate = 1 / (0.3814 * 0.000798), 1 / (0.2704 * 0.000798)
    assert found.intervals["attack-rate"] == pytest.approx(by_rate, rel=0.001)
    assert found.band == 1000
    random = np.random.default_rng(0)
    rates = 1.97 * random.normal(0.1654, (0.1936 - 0.1373) / 3.92, 10**5)
    shares = 0.01 * np.exp(random.normal(0, math.log(1.3) / 1.96, 10**5))
    both = needed("", Estimate(0.01, 0.01 / 1.3, 0.013), "households", Exclusion(interval="both"))
    assert (both.low, both.high) == pytest.approx(
        np.quantile(1 / (rates * shares), [0.025, 0.975]), rel=0.01
    )


def test_zero_is_infinite_and_nothing_is_below_one():
    none = needed("", Estimate(0, 0, 0.01), "households", Exclusion(variant_factor=1))
    assert (none.nne, none.low, none.high, none.over_period) == (
        math.inf,
        pytest.approx(1 / 0.001654),
        math.inf,
        math.inf,
    )
    assert needed("", ARGENTINA, "travel", Exclusion(interval="attack-rate")).high == math.inf
    sure = needed("", Estimate(1, 1, 1), "households", Exclusion(variant_factor=50))
    assert (sure.nne, sure.over_period) == (1, 1)


def test_immunity_and_a_period():
    usual = needed("", ARGENTINA, "healthcare", Exclusion(days=10))
    immune = needed("", ARGENTINA, "healthcare", Exclusion(vaccinated=0.8, recovered=0.5))
    assert usual.nne / immune.nne == pytest.approx(0.48 * 0.6 * 0.725)
    assert usual.over_period == pytest.approx(usual.nne / 10, rel=0.001)


def test_prevalence_has_the_exact_poisson_interval():
    none, ten = point_prevalence(np.array([0, 10.0]), 1000, Estimate(4, 4, 4))
    assert none == pytest.approx((0, 0, 4 * 3.6889e-3), rel=1e-4)
    assert ten == pytest.approx((0.04, 4 * 4.7954e-3, 4 * 18.3904e-3), rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "area,prevalence\n=Sé,0.0046\n",
        "Bairro;Prevalência\n=Sé;0,46%\n",
        "area;prevalence (%)\n=Sé;0,46\n",
        "area,prevalence,low,high\n=Sé,4.6e-3,,\n",
    ],
)
def test_ways_of_writing_a_share(text, tmp_path):
    (file := tmp_path / "table.csv").write_text(text, "cp1252")
    nne_table(file, out=tmp_path / "out")
    first = pd.read_csv(tmp_path / "out" / "nne.csv").iloc[0]
    assert (first["area"], first["nne"]) == ("'=Sé", pytest.approx(1 / (0.1654 * 1.97 * 0.0046)))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("area,prevalence\nA,0.5\nB,1.2", "row 3: prevalence is above 1"),
        ("area,prevalence\nA,0.5%\nB,0.8", "row 3: prevalence has no %"),
        ("area,prevalence\nA,-0.1", "row 2: prevalence must be a share"),
        ("area,prevalence\nA,", "row 2: prevalence is empty"),
        ("area,prevalence\nA,0.1\nA,0.2", "'A' has more than one row"),
        ("area,prevalence,low,high\nA,0.1,0.2,0.3", "row 2: prevalence must lie from low to high"),
        ("area,prevalence,low\nA,0.1,0.05", "lacks one of the columns low and high"),
        ("area,cases\nA,1", "lacks the column prevalence"),
        ("area,prevalence", "no rows"),
    ],
)
def test_a_bad_table_is_named(rows, message, tmp_path):
    (file := tmp_path / "table.csv").write_text(rows)
    with pytest.raises(InputError, match=message):
        nne_table(file, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_what_looks_like_a_percentage_gets_a_note():
    notes = nne_table(pd.DataFrame({"area": ["A"], "prevalence": [0.5]})).notes
    assert any("0.5 is read as 50%" in one for one in notes)

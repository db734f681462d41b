"""The manual's examples of a new model and a new window run as they are written."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import rankdata

from atalaia.core.runner import Runner
from atalaia.scan.clusters import find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.models import MODELS
from atalaia.scan.settings import ScanSettings
from atalaia.scan.windows import FAMILIES
from tests import brute_force_any as brute
from tests.scan.cities import Town

MANUAL = Path(__file__).parents[2] / "docs" / "development" / "extending.md"


def example(name):
    blocks = re.findall(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    (code,) = (one for one in blocks if f"class {name}(" in one)
    names = {}
    exec(code, names)
    return names[name]


def test_ranks_in_squares(monkeypatch):
    monkeypatch.setitem(MODELS, "ranks", example("MeanRank")())
    monkeypatch.setitem(FAMILIES, "network", example("Squares"))
    random, ones = np.random.default_rng(0), np.ones(30, int)
    town, values = Town.make(random, 30), random.lognormal(size=30)
    rows = town.rows("ranks", np.arange(30), None, ones, ones, 1, None, values=values)
    settings = ScanSettings(window="network", replicates=9)
    first = find_clusters(Locations(rows), settings, Runner(1))[0]
    ranks = rankdata(values)
    wanted = max(
        brute.normal(ranks[members], np.delete(ranks, members))
        for centre in town.xy
        for members in brute.beginnings(np.abs(town.xy - centre).max(axis=1), ones, 15)[1:]
    )
    assert first.llr == pytest.approx(wanted)

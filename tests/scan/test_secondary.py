"""Which clusters follow the first: the rules of overlap, the iterative scan and Gini clusters."""

from dataclasses import replace

import numpy as np
import pytest

from atalaia import InputError
from atalaia.core.runner import Runner
from atalaia.geo.network import Network
from atalaia.geo.space import Space
from atalaia.scan.clusters import find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.rows import KnownRisk, Rows
from atalaia.scan.searches import flexible
from atalaia.scan.settings import ScanSettings
from tests import brute_force_any as brute
from tests.scan import cities
from tests.scan.engine import scan_locations

DROPS = {
    "none": lambda new, old: bool(set(new[1]) & set(old[1])),
    "centres-apart": lambda new, old: new[0] in old[1] or old[0] in new[1],
    "centre-outside": lambda new, old: new[0] in old[1],
    "no-centre-inside": lambda new, old: old[0] in new[1],
    "no-mutual-centres": lambda new, old: new[0] in old[1] and old[0] in new[1],
    "any": lambda new, old: False,
}


def street(cases, **more):
    """Areas of 1,000 people in a row, each a little farther from the last."""
    xy = np.c_[np.arange(len(cases)) ** 1.01, np.zeros(len(cases))]
    ids = [f"{number:02}" for number in range(len(cases))]
    return Rows("poisson", Space(), xy, np.array(cases), np.full(len(cases), 1e3), ids, ids, **more)


def clusters(rows, **options):
    return find_clusters(Locations(rows), ScanSettings(replicates=99, **options), Runner(1))


@pytest.mark.parametrize("window", ["circle", "ellipse", "network"])
@pytest.mark.parametrize("overlap", DROPS)
def test_each_rule_of_overlap(overlap, window):
    random = np.random.default_rng(4)
    town, people = cities.Town.make(random, 25), random.integers(500, 900, (1, 25, 1))
    cases = random.poisson(people * random.gamma(2, 0.05, people.shape))
    asked = ScanSettings(
        overlap=overlap, window=window, ellipses=cities.ELLIPSES, max_share=0.3, replicates=9
    )
    scan = scan_locations(Locations(town.count_rows("poisson", cases, people, None)), asked)
    slow, best = brute.CountScan([people[0]], False, (1,)), []
    for centre, own in enumerate(town.windows(asked, people.ravel())):
        scored = [
            (slow.ratio(cases, [cases.sum()], one, (0, 1)) * factor, one) for one, factor in own
        ]
        llr, members = max(scored, key=lambda one: round(one[0], 8))
        best.append((centre, members, llr))
    kept = []
    for one in sorted(best, key=lambda one: -round(one[2], 8)):
        if one[2] > scan.maxima.min() and not any(DROPS[overlap](one, old) for old in kept):
            kept.append(one)
    assert len(kept) > 2
    assert [(w.centre, w.members.tolist()) for w in scan.windows] == [one[:2] for one in kept]


def test_the_iterative_scan_finds_what_a_strong_cluster_hid():
    cases = [400, *[10] * 8, 32, *[10] * 10]
    assert [one.members for one in clusters(street(cases)) if one.significant] == [("00",)]
    first, second, *_ = clusters(street(cases), secondary="iterative")
    assert (first.members, second.members, second.significant) == (("00",), ("09",), True)
    assert second.expected == pytest.approx(212 / 19)
    assert second.llr == pytest.approx(brute.poisson(32, 1, 212, 19))


def test_gini_clusters_part_two_outbreaks_that_one_circle_joins():
    rows = street([10] * 8 + [40, 10, 40] + [10] * 9)
    assert sorted(clusters(rows, max_share=0.15)[0].members) == ["08", "09", "10"]
    parted = clusters(rows, max_share=0.15, secondary="gini")
    assert [(one.members, one.gini) for one in parted] == [(("08",), True), (("10",), True)]
    both = clusters(rows, max_share=0.15, secondary="both", overlap="none")
    assert [(len(one.members), one.gini) for one in both] == [(3, False), (1, True), (1, True)]


def test_a_known_risk_is_no_cluster():
    cases = [10] * 5 + [30] + [10] * 4
    assert clusters(street(cases))[0].significant
    known = Locations(street(cases, risks=(KnownRisk("05", 3),)))
    assert known.during((0, 1))[2] == pytest.approx(cases)


def test_a_flexible_search_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(flexible, "MOST_BRANCHES", 3)
    links = np.c_[np.arange(9), np.arange(1, 10)]
    rows = street([10, 20, 30, 25, 35, 28, 5, 5, 5, 5])
    rows = replace(rows, network=Network(10, links, np.ones(9)), node_of=np.arange(10))
    with pytest.raises(InputError, match="too large to finish"):
        clusters(rows, window="flexible")

"""Gini clusters (Han and others 2016, doi:10.1186/s12942-016-0056-6)."""

import numpy as np

from atalaia.scan.models.counts import CountSample
from atalaia.scan.reporting import Window


def gini_coefficient(windows: list[Window], sample: CountSample, as_satscan: bool = False) -> float:
    """How unequally cases fall among these windows, which do not overlap, and the rest.

    SaTScan 10.3 divides expected cases by the whole measure, which in the Bernoulli model is the
    people and not the cases. What is then left over goes to the part with the lowest rate.
    """
    if not windows:
        return 0.0
    held = [(sample.cases[one.members].sum(), sample.measure[one.members].sum()) for one in windows]
    shares = np.array(held) / sample.totals
    cases, expected = np.vstack([shares, 1 - shares.sum(axis=0)]).T
    order = np.arctan2(cases, expected).argsort()
    if as_satscan:
        expected = expected * sample.totals[0] / sample.totals[1]
        expected[order[0]] += 1 - expected.sum()
    # One less twice the area under the Lorenz curve, which is a row of trapezia.
    return float(1 - expected[order] @ (2 * cases[order].cumsum() - cases[order]))

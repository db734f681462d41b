"""Gini clusters (Han and others 2016, doi:10.1186/s12942-016-0056-6)."""

import numpy as np

from atalaia.scan.models.counts import CountSample
from atalaia.scan.reporting import Window


def gini_coefficient(windows: list[Window], sample: CountSample) -> float:
    """How unequally cases fall among these windows, which do not overlap, and the rest."""
    if not windows:
        return 0.0
    held = [(sample.cases[one.members].sum(), sample.measure[one.members].sum()) for one in windows]
    shares = np.array(held) / sample.totals
    cases, expected = np.vstack([shares, 1 - shares.sum(axis=0)]).T
    order = np.arctan2(cases, expected).argsort()
    # One less twice the area under the Lorenz curve, which is a row of trapezia.
    return float(1 - expected[order] @ (2 * cases[order].cumsum() - cases[order]))

"""From each centre's best windows to those that are reported."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import LocationTree
from atalaia.scan.kernels.overlap import list_members, mark_overlapping
from atalaia.scan.pvalues import TIE, gumbel_p, monte_carlo_p
from atalaia.scan.settings import Overlap


class Candidates(NamedTuple):
    """Windows by their centre and farthest member in the tree, and by their intervals."""

    centre: Ints
    llr: Floats
    size: Ints
    last: Ints
    first: Ints
    stop: Ints


@dataclass(frozen=True)
class Window:
    """A reported window. Locations are numbered as they were given to the scan."""

    centre: int
    members: Ints  # nearest first
    distance: float  # from the centre to the last member
    llr: float
    p_value: float
    gumbel_p_value: float | None
    span: tuple[int, int]


@dataclass(frozen=True)
class Scan:
    """The reported windows, most likely first, and each replicate's greatest ratio."""

    windows: list[Window]
    maxima: Floats


def report(
    points: Floats,
    region: LocationTree,
    given: Ints,
    found: Candidates,
    maxima: Floats,
    overlap: Overlap,
) -> Scan:
    """Go down the ranks, dropping what overlaps a reported window in both space and time."""
    left = _rank(found, given, maxima)
    windows = []
    while len(left):
        centre, llr, size, last, first, stop = (column[left[0]].item() for column in found)
        members = np.empty(size, np.int64)
        clash = np.empty(len(left), np.bool_)
        list_members(region, centre, last, members)
        apart = overlap == "centres-apart"
        mark_overlapping(region, found.centre[left], found.last[left], members, apart, clash)
        # As in SaTScan, windows that only touch in time still overlap.
        left = left[~clash | (found.stop[left] < first) | (found.first[left] > stop)]
        distances = np.sqrt(((points[given[members]] - points[given[centre]]) ** 2).sum(axis=1))
        nearest_first = given[members[np.lexsort([region.tie[members], distances])]]
        p_values = monte_carlo_p(llr, maxima), gumbel_p(llr, maxima)
        far = float(distances.max())
        windows.append(
            Window(int(given[centre]), nearest_first, far, llr, *p_values, (first, stop))
        )
    return Scan(windows, maxima)


def _rank(found: Candidates, given: Ints, maxima: Floats) -> Ints:
    """Order windows by ratio, size and centre. Any but the first is dropped if its p is 1."""
    order = np.flatnonzero(found.llr > 0)
    order = order[np.argsort(-found.llr[order], kind="stable")]
    equal = np.cumsum(np.diff(found.llr[order], prepend=np.inf) < -TIE)
    order = order[np.lexsort([given[found.centre[order]], found.size[order], equal])]
    keep = found.llr[order] - TIE > maxima.min()
    keep[:1] = True
    return np.asarray(order[keep])

"""From each centre's best windows to those that are reported."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from atalaia.core.types import Bools, Floats, Ints
from atalaia.scan.pvalues import TIE
from atalaia.scan.settings import Overlap
from atalaia.scan.windows.family import ChainFamily, Extent

# Under the looser rules, nearly every centre would have a cluster. SaTScan has the same limit.
_MOST_OVERLAPPING = 500
_PROBES = 512


class Candidates(NamedTuple):
    """Windows by their extent, their ratio after any penalty, and their intervals."""

    centre: Ints
    shape: Ints
    size: Ints
    distance: Floats
    llr: Floats
    first: Ints
    stop: Ints

    @classmethod
    def joined(cls, parts: Sequence["Candidates"]) -> "Candidates":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def extent(self, at: int) -> Extent:
        return Extent(*(column[at].item() for column in self[:4]))


@dataclass(frozen=True, eq=False)
class Window:
    """A reported window. Its members are numbered as in the study, the nearest first."""

    extent: Extent
    members: Ints
    llr: float
    span: tuple[int, int]


def report(
    family: ChainFamily,
    most: int,
    found: Candidates,
    least: float,
    overlap: Overlap,
    count: int | None = None,
) -> list[Window]:
    """Go down the ranks, dropping what overlaps a reported window in both space and time.

    Any window but the first needs a ratio above `least`. At most `count` are reported.
    """
    count = count or (None if overlap in ("none", "centres-apart") else _MOST_OVERLAPPING)
    left = _rank(found, family.rank, least)
    kept = np.zeros(0, np.int64)
    windows: list[Window] = []
    taken: dict[tuple[int, int], set[int]] = {}
    while len(left) and len(windows) != count:
        at, left = int(left[0]), left[1:]
        extent, span = found.extent(at), (int(found.first[at]), int(found.stop[at]))
        if _holds_rival(family, most, found, at, kept[_at_once(found, kept, span)], overlap):
            continue
        members = family.members(extent, most)
        if overlap == "none":
            own = members.tolist()
            if any(
                span[0] <= b and a <= span[1] and not held.isdisjoint(own)
                for (a, b), held in taken.items()
            ):
                continue
            taken.setdefault(span, set()).update(own)
        windows.append(Window(extent, members, float(found.llr[at]), span))
        kept = np.append(kept, at)
        gone = _at_once(found, left, span)
        gone[gone] = _dropped(family, most, found, left[gone], windows[-1], overlap)
        left = left[~gone]
    return windows


def _dropped(
    family: ChainFamily,
    most: int,
    found: Candidates,
    rivals: Ints,
    window: Window,
    overlap: Overlap,
) -> Bools:
    """Most of the rivals that a new window rules out, all at once. The rest fall at their turn."""
    dropped = np.zeros(len(rivals), bool)
    probes = window.members[:0]
    if overlap in ("centres-apart", "centre-outside"):
        dropped = family.covers(window.extent, most, found.centre[rivals])
    if overlap == "none":
        probes = window.members[:: math.ceil(len(window.members) / _PROBES)]
        if family.location_at is not None:
            dropped = np.isin(family.location_at[found.centre[rivals]], window.members)
    elif overlap in ("centres-apart", "no-centre-inside") and family.location_at is not None:
        probes = family.location_at[[window.extent.centre]]
    if len(probes):
        rest = rivals[~dropped]
        extents = found.centre[rest], found.shape[rest], found.distance[rest]
        dropped[~dropped] = family.surely_holding(*extents, probes)
    return dropped


def _at_once(found: Candidates, among: Ints, span: tuple[int, int]) -> Bools:
    """As in SaTScan, windows that only touch in time still overlap."""
    return (found.stop[among] >= span[0]) & (found.first[among] <= span[1])


def _holds_rival(
    family: ChainFamily, most: int, found: Candidates, at: int, rivals: Ints, overlap: Overlap
) -> bool:
    """Whether a window holds the centre of a stronger one, in a way that the rule forbids."""
    if not len(rivals) or overlap not in ("centres-apart", "no-centre-inside", "no-mutual-centres"):
        return False
    held = rivals[family.covers(found.extent(at), most, found.centre[rivals])]
    if overlap != "no-mutual-centres":
        return bool(len(held))
    return any(family.covers(found.extent(one), most, found.centre[[at]])[0] for one in held)


def _rank(found: Candidates, rank: Ints, least: float) -> Ints:
    """Order windows by ratio, size and centre."""
    order = np.flatnonzero(found.llr > 0)
    order = order[np.argsort(-found.llr[order], kind="stable")]
    equal = np.cumsum(np.diff(found.llr[order], prepend=np.inf) < -TIE)
    order = order[np.lexsort([rank[found.centre[order]], found.size[order], equal])]
    keep = found.llr[order] - TIE > least
    keep[:1] = True
    return np.asarray(order[keep])

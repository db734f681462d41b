"""Which of the centres' best windows are reported."""

import numpy as np
from numpy.typing import NDArray

from atalaia.core.compiler import inline, kernel
from atalaia.core.types import Ints
from atalaia.scan.kernels.arrays import LocationTree
from atalaia.scan.kernels.likelihood import MARGIN
from atalaia.scan.kernels.neighbours import between


@inline
def _holds(region: LocationTree, centre: int, last: int, radius: float, location: int) -> bool:
    distance = between(region, centre, location)
    return distance < radius or (distance == radius and region.tie[location] <= region.tie[last])


@kernel
def list_members(region: LocationTree, centre: int, last: int, members: Ints) -> None:
    """Fill `members` with the locations of the window that ends at `last`."""
    radius, found = between(region, centre, last), 0
    for location in range(len(region.x)):
        if _holds(region, centre, last, radius, location):
            members[found] = location
            found += 1


@kernel
def mark_overlapping(
    region: LocationTree,
    centres: Ints,
    lasts: Ints,
    members: Ints,
    centres_apart: bool,
    clashes: NDArray[np.bool_],
) -> None:
    """Mark the circles that overlap the first too much to be reported. `members` are its own."""
    reported = centres[0]
    clashes[0] = True
    reported_radius = between(region, reported, lasts[0])
    for window in range(1, len(centres)):
        centre, last = centres[window], lasts[window]
        apart, radius = between(region, reported, centre), between(region, centre, last)
        clash = False
        if centres_apart:
            # In single precision, as in SaTScan, so that a centre on the rim is inside.
            clash = bool(np.float32(apart) <= np.float32(max(radius, reported_radius)))
        elif apart <= (radius + reported_radius) * (1 + MARGIN):
            clash = apart < max(radius, reported_radius)
            for member in members:
                if clash:
                    break
                clash = _holds(region, centre, last, radius, member)
        clashes[window] = clash

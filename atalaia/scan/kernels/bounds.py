"""An upper bound on the ratio of many replicates at once, with no logarithm and no division.

The ratio is a sum over the cells of a 2 × 2 table. A cell with expectation E, that is d away from
it, adds O log(O / E) - (O - E). With t = d / E, that is at most E t² / 2 for a cell above its
expectation, and at most E (t² / 2 + t³ / 6 + t⁴ / 3) for a cell below it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from atalaia.core.compiler import helper, inline
from atalaia.scan.kernels.arrays import Totals

_TINY = 1e-30
# Read as a whole number, a float's bits are its logarithm to base 2, scaled and shifted. That
# estimate is never too high, and is at most 0.0861 too low.
_LOG_A_BIT = math.log(2) / 2**23
_LOG_SHIFT = math.log(2) * (0.0862 - 127)


@inline
def _inverse(expectation: float) -> float:
    return 1 / max(expectation, _TINY)


@inline
def _weight(value: float) -> np.float32:
    return np.float32(min(value, 1 / _TINY))


@helper
def add_bounds(
    bounds: NDArray[np.float32],
    after: NDArray[np.int32],
    before: NDArray[np.int32],
    people: float,
    totals: Totals,
    sign: int,
) -> None:
    """Add each lane's bound for a window of these people, which holds `after - before` cases."""
    inside = people * totals.cases / totals.people
    outside = totals.cases - inside
    well_inside = _inverse(people - inside) if totals.bernoulli else 0.0
    well_outside = _inverse(totals.people - people - outside) if totals.bernoulli else 0.0
    if sign > 0:
        above, below, also_below = well_outside, _inverse(outside), well_inside
    else:
        above, below, also_below = _inverse(outside) + well_inside, _inverse(inside), well_outside
    second = _weight((above + below + also_below) / 2)
    third = _weight((below**2 + also_below**2) / 6)
    fourth = _weight((below**3 + also_below**3) / 3)
    whole, part = np.int32(inside), np.float32(inside - math.floor(inside))
    zero = np.float32(0)
    if sign < 0:
        for lane in range(len(bounds)):
            gap = max(part - np.float32(np.int32(after[lane] - before[lane] - whole)), zero)
            bounds[lane] += gap * gap * (second + gap * (third + gap * fourth))
        return
    # Where few cases are expected, the square is far too high, and a rough logarithm does better.
    square = _weight(_inverse(inside) / 2)
    shift = np.float32(_LOG_SHIFT + math.log(_inverse(inside)))
    for lane in range(len(bounds)):
        count = np.int32(after[lane] - before[lane])
        gap = max(np.float32(np.int32(count - whole)) - part, zero)
        cases = np.float32(count)
        bits = np.float32(np.float32(cases).view(np.int32))
        rough = cases * (bits * np.float32(_LOG_A_BIT) + shift) - gap
        own = max(min(gap * gap * square, rough), zero)
        bounds[lane] += own + gap * gap * (second + gap * (third + gap * fourth))

"""The arrays that the kernels share. Locations are numbered in the tree's order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from atalaia.core.types import Floats, Ints

Indices = NDArray[np.uint32]
Bits = NDArray[np.uint64]


class Totals(NamedTuple):
    """All that the likelihood needs to know of the study region."""

    cases: float
    people: float
    bernoulli: bool


class LocationTree(NamedTuple):
    """Locations in a k-d tree. Node 1 is the root, and node n has children 2n and 2n + 1."""

    x: Floats
    y: Floats
    z: Floats
    tie: Indices  # of two locations at one distance, the lower enters a window first
    people: Ints
    cases: Ints
    boxes: Floats  # a row a node: the least x, y, z, then the greatest
    spans: Ints  # a row a node: its first location, and the one after its last


class Limits(NamedTuple):
    """How far a window may grow, and how finely its growth is followed."""

    people: int
    distance: float
    grain: float  # after n people, a ring adds about √(grain × n) more


class Neighbours(NamedTuple):
    """One centre's neighbours, in segments.

    The segments are in order of distance. The locations within a segment may not be.
    """

    order: Indices
    distance: Floats  # by location
    people: Ints  # running total before each position of `order`
    cases: Ints  # the same running total for cases
    cuts: Indices  # segment s covers positions cuts[s] to cuts[s + 1]
    fewest: Ints  # no window that ends in segment s has fewer people
    settled: NDArray[np.bool_]  # segment s is in exact order
    # Working space
    keys: Indices
    bins: Indices
    runs: Ints
    spare: Indices
    spare_bins: Indices
    pending: Indices


class Replicates(NamedTuple):
    """Every location's count in each replicate, in binary: a row holds one digit of all of them.

    Digit 0 of location i is row i, and digit d > 0 is row upper[i] + d - 1. The last row is zero.
    """

    rows: Bits
    digits: NDArray[np.uint8]
    upper: Indices
    most_digits: int


class ThresholdTable(NamedTuple):
    """How many cases a window can hold without beating a given log likelihood ratio.

    Take any window of `levels[j]` people or more. With `safe[b, j]` cases or fewer, its ratio is
    at most the lower edge of bin b. Up to the next level, each further person allows `slopes[j]`
    more cases.
    """

    levels: Ints  # ends with a level that is never reached
    safe: Ints
    slopes: Floats
    digits: int  # how many binary digits a count of cases needs


class SpatialSearch(NamedTuple):
    """The state of one task's search for each replicate's greatest likelihood ratio."""

    best: Floats
    llr_bins: Ints  # the bin of each replicate's best ratio
    thresholds: Bits  # each replicate's safe count at each level, in binary like the replicates
    counts: Bits  # each replicate's cases in the window, also in binary
    masks: Bits  # a row of zeros and a row of ones
    flagged: Bits  # the replicates whose count is above their threshold
    deep: Indices  # the locations whose counts have a further binary digit
    picked: Indices  # the rows that hold that digit


class Windows(NamedTuple):
    """Each centre's most likely window. Where it has none, `llr` is 0."""

    llr: Floats
    size: Ints
    last: Ints  # the farthest member


class History(NamedTuple):
    """Each location's totals over the last 0, 1, 2 … intervals."""

    cases: Ints
    measure: Ints
    expected: Floats  # its expected cases in a window of the longest length


class WindowRules(NamedTuple):
    """Which space-time windows count. A window ends fewer than `ends` intervals from the last."""

    ends: int
    shortest: int
    longest: int
    min_cases: int
    min_risk: float
    against_expected: bool  # the risk is observed over expected, not inside over outside


class Events(NamedTuple):
    """The cases of a block of replicates, or lanes.

    Those of location i in lane r start at starts[i × lanes + r]. A slot is the interval, counted
    backwards, × lanes + r.
    """

    starts: Ints
    slots: Indices
    cases: NDArray[np.int32]


class SpaceTimeSearch(NamedTuple):
    """The state of one task's search for each lane's greatest space-time ratio.

    The last three fields are totals over the last 0, 1, 2 … intervals.
    """

    best: Floats
    thresholds: NDArray[np.int32]  # by level and lane
    counts: NDArray[np.int32]  # the circle's cases, by slot
    sums: NDArray[np.int32]  # the circle's cases, by lane
    inner: Ints  # the measure of the circle that ends at the ring's first location
    outer: Ints  # the measure of the circle that ends at the ring's last location


class BestCircles(NamedTuple):
    """One centre's best circle for each window of time.

    A row is how many intervals before the last the window ends, and a column is its length.
    """

    llr: Floats
    size: Ints
    totals: Ints  # three rows of working space, at first zero

"""The arrays that the kernels share.

A `LocationTree`, and what goes with it, numbers locations in its own order. Everything else numbers
them in the order of their coordinates.
"""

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
    most: Ints  # the people of the window that ends with segment s
    settled: NDArray[np.bool_]  # segment s is in exact order
    # Working space
    keys: Indices
    bins: Indices
    runs: Ints
    spare: Indices
    spare_bins: Indices
    pending: Indices


class CentreGroup(NamedTuple):
    """Neighbouring centres whose windows grow side by side. Each array has a row for each.

    The first five take the place of those in `Neighbours`, whose other arrays the centres share.
    """

    order: Indices
    cuts: Indices
    fewest: Ints
    most: Ints
    settled: NDArray[np.bool_]
    counts: Bits  # each replicate's cases in the window, in binary like the replicates
    cursors: Ints  # how many segments there are, how many are done, and the level reached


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
    masks: Bits  # a row of zeros and a row of ones
    flagged: Bits  # the replicates whose count is above their threshold
    deep: Indices  # the locations whose counts have a further binary digit
    picked: Indices  # the rows that hold that digit


class Windows(NamedTuple):
    """Each centre's most likely window. Where it has none, `llr` is 0."""

    llr: Floats
    size: Ints
    distance: Floats  # to the farthest member


class Chains(NamedTuple):
    """For each of some centres, locations in the order in which they enter its window.

    Chain i is order[edges[i] : edges[i + 1]], and each of its beginnings is a window.
    """

    order: Indices
    distance: Floats
    edges: Ints


class Graph(NamedTuple):
    """A network whose first `len(people)` nodes are the locations. The rest are junctions.

    The links of node i are those from starts[i] up to starts[i + 1].
    """

    starts: Ints
    targets: Ints
    lengths: Floats
    tie: Ints  # of two nodes at one distance, the lower enters a window first
    people: Ints
    shortest: bool  # if not, a node keeps the length of the first path that reaches it


class Frontier(NamedTuple):
    """The working space of Dijkstra's method. `reached` starts infinite, and is left so."""

    reached: Floats
    touched: Ints
    heap_nodes: Ints
    heap_lengths: Floats


class History(NamedTuple):
    """Each location's totals over the last 0, 1, 2 … intervals."""

    cases: Ints
    measure: Ints
    expected: Floats  # its expected cases in a window of the longest length


class SpanRules(NamedTuple):
    """Which windows of time count. A window ends fewer than `ends` intervals from the last."""

    ends: int
    shortest: int
    longest: int


class Direction(NamedTuple):
    """Which windows count: those with a high rate (`sign` is 1) or with a low rate (-1).

    The relative risk must be at least `risk` for a high rate, and at most `risk` for a low one.
    """

    sign: int
    min_cases: int
    risk: float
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


class BestWindows(NamedTuple):
    """Each chain's best window for each span of time.

    The indices are the chain, how many intervals before the last the span ends, and its length.
    """

    llr: Floats
    size: Ints


class SetHistory(NamedTuple):
    """Several data sets' totals over the last 0, 1, 2 … intervals.

    A window is compared with `cases` and `people`: with those of its own intervals if the scan is
    `stratified`, and otherwise with the last column, which holds the whole study.
    """

    measure: Floats  # by location, data set and interval
    expected: Floats  # a location's expected cases in a window of the longest length
    cases: Floats  # by data set and interval
    people: Floats
    bernoulli: bool
    stratified: bool
    adjusting: bool  # a data set whose rate goes the other way counts against the window


class BoundedState(NamedTuple):
    """The state of one task's search with bounds. Data sets' intervals lie end to end in slots."""

    best: Floats
    bars: NDArray[np.float32]  # a little under `best`
    bounds: NDArray[np.float32]
    counts: NDArray[np.int32]  # the window's cases, by slot
    sums: NDArray[np.int32]  # their running total over the intervals, by lane
    inner: Floats  # the measure of the ring's smallest window, by data set and interval
    outer: Floats  # the measure of its largest
    walked: Floats  # by data set: one window's cases and measure, and the ring's best measure


class Vicinities(NamedTuple):
    """Each centre's nearest locations, itself first, of which flexible windows are made."""

    members: Ints  # -1 where there are no more
    links: Bits  # bit j of links[c, i] is set if members i and j of centre c touch
    sizes: Ints  # by location
    most: int  # the greatest size of a window


class SpanCounts(NamedTuple):
    """A row for each span of time, and a column for each location."""

    cases: Floats
    people: Floats
    allowed: NDArray[np.bool_]
    totals: Floats  # the cases and the people that each span is compared with
    bernoulli: bool


class Branches(NamedTuple):
    """The working space of a flexible search, and its result."""

    ranked: Ints  # a centre's members, the most extreme rate first
    rates: Floats
    masks: Bits  # a row a branch: the members chosen, and those that may still be
    sums: Floats  # a row a branch: its cases, people and size
    best: Floats  # the greatest ratio, alone
    where: Ints  # its span and its centre
    chosen: Bits  # its members, alone

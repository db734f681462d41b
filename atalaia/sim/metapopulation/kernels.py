"""The compiled steps. The last axis of every array is a block's replicates."""

import math

import numpy as np
from numpy.typing import NDArray

from atalaia.core.compiler import helper, inline, kernel
from atalaia.core.types import Floats, Ints

Singles = NDArray[np.float32]

SUSCEPTIBLE, INFECTED, RECOVERED, DEAD, NEW = range(5)
BANDED = (INFECTED, NEW, DEAD)
# A histogram's bins are exact below twice this, and then this many to each doubling.
STEPS = 32
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_LEAST_FOR_REJECTION, _MOST_BY_INVERSION = 10, 100
_INVERSES = tuple(1 / term for term in range(12, 1, -1))


@inline
def _uniform(start: np.uint64, at: int) -> float:
    """A SplitMix64 stream's number (Steele, Lea and Flood 2014), strictly between 0 and 1."""
    z = start + np.uint64(at) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52


def scratch(size: int) -> tuple[Floats, Ints]:
    """Working arrays for `advance`.

    `binomials` uses rows 0 to 2 of the floats, `_invert` rows 3 to 7, and `advance` row 8.
    """
    return np.empty((9, size)), np.empty((4, size), np.int64)


@helper
def _log_factorial(k: float) -> float:
    """Stirling's series, less its constant."""
    z, skipped = k + 1.0, 1.0
    while z < 8:
        skipped, z = skipped * z, z + 1
    return (z - 0.5) * math.log(z) - z + (1 / 12 - 1 / (360 * z * z)) / z - math.log(skipped)


@inline
def _propose(n: float, p: float, u: float, v: float) -> tuple[float, float]:
    """A candidate of Hörmann's BTRS (1993), and the height that its probability must reach.

    The height is over the mode's, and 0 if it surely does.
    """
    sd, edge = math.sqrt(n * p * (1 - p)), 0.5 - abs(u - 0.5)
    b = 1.15 + 2.53 * sd
    a = -0.0873 + 0.0248 * b + 0.01 * p
    k = np.floor((2 * a / edge + b) * (u - 0.5) + n * p + 0.5)
    height = v * (2.83 * b + 5.1) * sd * edge * edge / (b * (a + b * edge * edge))
    return k, 0.0 if (edge >= 0.07) & (v * b <= 0.92 * b - 4.2) else height


@helper
def _accepts(n: float, p: float, k: float, height: float) -> bool:
    if not 0 <= k <= n:
        return False
    mode, variance, level = np.floor((n + 1) * p), n * p * (1 - p), math.log(height)
    gap = abs(k - mode)
    if gap < variance / 2 - 1:  # Kachitvichyanukul and Schmeiser's bounds (1988)
        normal = -gap * gap / (2 * variance)
        margin = gap / variance * ((gap * (gap / 3 + 0.625) + 1 / 6) / variance + 0.5)
        if abs(level - normal) > margin:
            return bool(level < normal)
    if gap > 24:
        at_mode = _log_factorial(mode) + _log_factorial(n - mode)
        here = _log_factorial(k) + _log_factorial(n - k)
        return bool(level <= (k - mode) * math.log(p / (1 - p)) + at_mode - here)
    above, below = 1.0, 1.0
    for count in range(int(min(k, mode)) + 1, int(max(k, mode)) + 1):
        above, below = above * ((n + 1 - count) * p), below * (count * (1 - p))
    return bool(height * below <= above if k > mode else height * above <= below)


@helper
def _invert(size: int, work: Floats) -> None:
    """Add up the probabilities of 0, 1, 2... until each uniform is reached, all in step."""
    left, chances, odds, counts, found = work[3], work[4], work[5], work[6], work[7]
    for k in range(1, _MOST_BY_INVERSION + 1):
        going, inverse = 0, 1 / k
        for at in range(size):
            more = (left[at] > chances[at]) & (k <= counts[at])
            going += more
            found[at] += more
            left[at] -= chances[at]
            chances[at] *= odds[at] * (counts[at] + 1 - k) * inverse
        if not going:
            return


@kernel
def binomials(
    stream: NDArray[np.uint64],
    counts: Ints,
    chances: Floats,
    work: Floats,
    lists: Ints,
    drawn: Ints,
) -> None:
    """A binomial draw for each count and chance. NumPy is slower, as it sets up anew for each.

    Random branches are slow, so the draws that need more work are listed, and then done together.
    """
    size, start = len(drawn), stream[0]
    found, heights, uniforms, doubtful, small = work[0], work[1], work[2], lists[0], lists[1]
    for at in range(size):
        u, v = _uniform(start, 2 * at), _uniform(start, 2 * at + 1)
        n, rare = float(counts[at]), min(chances[at], 1 - chances[at])
        k, height = _propose(n, rare, u, v)
        large = n * rare >= _LEAST_FOR_REJECTION
        found[at], heights[at] = k if large else 0.0, height if large else 0.0
        uniforms[at] = 0.0 if large | (u <= 1 - n * rare) else u  # under that, it is surely 0
    doubts, smalls, used = 0, 0, 2 * size
    for at in range(size):
        doubtful[doubts], small[smalls] = at, at
        doubts, smalls = doubts + (heights[at] > 0), smalls + (uniforms[at] > 0)
    for at in doubtful[:doubts]:
        n, rare = float(counts[at]), min(chances[at], 1 - chances[at])
        k, height = found[at], heights[at]
        while height > 0 and not _accepts(n, rare, k, height):
            k, height = _propose(n, rare, _uniform(start, used), _uniform(start, used + 1))
            used += 2
        found[at] = k
    known, log_common, odds = 0.0, 0.0, 0.0
    for slot, at in enumerate(small[:smalls]):
        n, rare = float(counts[at]), min(chances[at], 1 - chances[at])
        if rare != known:  # a row often has one chance
            known, log_common, odds = rare, math.log(1 - rare), rare / (1 - rare)
        work[3, slot], work[4, slot] = uniforms[at], math.exp(n * log_common)
        work[5, slot], work[6, slot], work[7, slot] = odds, n, 0
    _invert(smalls, work)
    for slot, at in enumerate(small[:smalls]):
        found[at] = work[7, slot]
    for at in range(size):
        drawn[at] = counts[at] - int(found[at]) if chances[at] > 0.5 else int(found[at])
    stream[0] = start + np.uint64(used) * _GOLDEN


@kernel
def mix(
    routes: tuple[Ints, Ints, Floats],
    travel: Floats,
    young: Singles,
    elderly: Singles,
    present: Singles,
) -> None:
    """Where each patch's infectious make their contacts. A trip takes its stricter end's limit."""
    starts, ends, shares = routes
    present[:] = 0
    for home in range(len(present)):
        ill_young, ill_elderly, young_left, elderly_left = young[home], elderly[home], 1.0, 1.0
        for route in range(starts[home], starts[home + 1]):
            away = ends[route]
            first = shares[route] * min(travel[0, home], travel[0, away])
            second = shares[route] * min(travel[1, home], travel[1, away])
            young_left, elderly_left = young_left - first, elderly_left - second
            _add(present[away], first, ill_young, second, ill_elderly)
        _add(present[home], max(young_left, 0), ill_young, max(elderly_left, 0), ill_elderly)


@inline
def _add(
    into: Singles, weight: float, row: Singles, other_weight: float, other_row: Singles
) -> None:
    first, second = np.float32(weight), np.float32(other_weight)
    for at in range(len(into)):
        into[at] += first * row[at] + second * other_row[at]


@inline
def _chances_of(forces: Singles, exposure: float, chances: Floats) -> None:
    """1 - exp(-hazard). Its series is right to 12 digits below a half, and has no branch."""
    for at in range(len(chances)):
        hazard, total = forces[at] * exposure, 1.0
        for inverse in _INVERSES:
            total = 1 - hazard * inverse * total
        chances[at] = hazard * total
    for at in range(len(chances)):
        if forces[at] * exposure > 0.5:
            chances[at] = 1 - math.exp(-forces[at] * exposure)


@kernel
def advance(
    stream: NDArray[np.uint64],
    state: Ints,
    force: Singles,
    exposure: Floats,
    fatality: Floats,
    recovery: Floats,
    work: Floats,
    drawn: Ints,
) -> None:
    """A week of infections, recoveries and deaths, in whole people. The last two are scratch."""
    chances, left, dead, lists = work[8], drawn[0], drawn[1], drawn[2:]
    for age in range(2):
        for patch in range(state.shape[2]):
            well, ill = state[SUSCEPTIBLE, age, patch], state[INFECTED, age, patch]
            dying, caught = fatality[age, patch], state[NEW, age, patch]
            _chances_of(force[patch], exposure[age, patch], chances)
            binomials(stream, well, chances, work, lists, caught)
            for at in range(len(ill)):
                chances[at] = dying + (1 - dying) * recovery[at]
            binomials(stream, ill, chances, work, lists, left)
            for at in range(len(ill)):
                chances[at] = dying / chances[at]
            binomials(stream, left, chances, work, lists, dead)
            for at in range(len(ill)):
                well[at] -= caught[at]
                ill[at] += caught[at] - left[at]
                state[RECOVERED, age, patch, at] += left[at] - dead[at]
                state[DEAD, age, patch, at] += dead[at]


@kernel
def add_up(state: Ints, by_patch: Ints, by_replicate: Ints) -> None:
    """Add each kind's people to its totals, in one pass."""
    for kind in range(len(state)):
        wholes = by_replicate[kind]
        for age in range(2):
            for patch in range(state.shape[2]):
                row, total = state[kind, age, patch], 0
                for at in range(len(row)):
                    wholes[at] += row[at]
                    total += row[at]
                by_patch[kind, patch] += total


@kernel
def mark_explosions(ill: Ints, limits: Ints, over: NDArray[np.uint8], counts: Ints) -> None:
    """Mark, and count, the replicates that have passed each patch's limit."""
    for patch in range(ill.shape[1]):
        young, elderly, marks, total = ill[0, patch], ill[1, patch], over[patch], 0
        limit = limits[patch]
        for at in range(len(marks)):
            marks[at] |= young[at] + elderly[at] > limit
            total += marks[at]
        counts[patch] += total


@kernel
def count_in_bins(
    values: Ints, doublings: NDArray[np.uint8], histograms: NDArray[np.int32]
) -> None:
    """Add each patch's replicates, of both ages together. `doublings[n]` is n's length in bits."""
    last, known = histograms.shape[1] - 1, len(doublings)
    for patch in range(len(histograms)):
        for at in range(values.shape[2]):
            value, shift = values[0, patch, at] + values[1, patch, at], 0
            while (value >> shift) >= 2 * STEPS * known:
                shift += 1
            shift += doublings[(value >> shift) // (2 * STEPS)]
            histograms[patch, min(STEPS * shift + (value >> shift), last)] += 1

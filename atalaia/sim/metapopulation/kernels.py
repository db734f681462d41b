"""The compiled steps. The last axis of every array is a block's replicates."""

import math
from typing import Any

import numpy as np

from atalaia.scan.kernels.options import helper, inline, kernel

SUSCEPTIBLE, INFECTED, RECOVERED, DEAD, NEW = range(5)
BANDED = (INFECTED, NEW, DEAD)
# A histogram's bins are exact below twice this, and then this many to each doubling.
STEPS = 32


@inline
def _uniform(stream: Any) -> Any:
    """SplitMix64 (Steele, Lea and Flood 2014), strictly between 0 and 1."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    z = stream[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52


@helper
def _log_factorial(k: float) -> float:
    """Stirling's series, less its constant."""
    z, skipped = k + 1.0, 1.0
    while z < 8:
        skipped, z = skipped * z, z + 1
    return (z - 0.5) * math.log(z) - z + (1 / 12 - 1 / (360 * z * z)) / z - math.log(skipped)


@helper
def _by_rejection(stream: Any, n: int, p: float) -> int:
    """Hörmann's BTRS (1993), for a mean of 10 or more and p up to a half."""
    sd = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * sd
    a, squeeze = -0.0873 + 0.0248 * b + 0.01 * p, 0.92 - 4.2 / b
    while True:
        u, v = _uniform(stream) - 0.5, _uniform(stream)
        edge = 0.5 - abs(u)
        k = np.floor((2 * a / edge + b) * u + n * p + 0.5)
        if edge >= 0.07 and v <= squeeze:
            return int(k)
        if not 0 <= k <= n:
            continue
        v *= (2.83 + 5.1 / b) * sd / (a / (edge * edge) + b)
        mode, odds = np.floor((n + 1) * p), p / (1 - p)
        if abs(k - mode) <= 24:
            above, below = 1.0, 1.0
            for count in range(int(min(k, mode)) + 1, int(max(k, mode)) + 1):
                above, below = above * ((n + 1 - count) * odds), below * count
            if (v * below <= above) if k > mode else (v * above <= below):
                return int(k)
        elif math.log(v) <= (k - mode) * math.log(odds) + (
            _log_factorial(mode) + _log_factorial(n - mode)
        ) - (_log_factorial(k) + _log_factorial(n - k)):
            return int(k)


@helper
def _binomial(stream: Any, n: int, p: float) -> int:
    """NumPy's sets itself up anew for each n and p, which here is at every draw."""
    rare, count = min(p, 1 - p), 0
    if n * rare >= 10:
        count = _by_rejection(stream, n, rare)
    elif n * rare > 0:
        u = _uniform(stream)
        if u > 1 - n * rare:  # or else it is surely 0
            chance, odds = math.exp(n * math.log1p(-rare)), rare / (1 - rare)
            while u > chance and count < n:
                u, count = u - chance, count + 1
                chance *= odds * (n + 1 - count) / count
                if chance < 1e-30:
                    break
    return n - count if p > 0.5 else count


@kernel
def binomials(stream: Any, n: int, p: float, drawn: Any) -> None:
    """The sampler alone."""
    for at in range(len(drawn)):
        drawn[at] = _binomial(stream, n, p)


@kernel
def mix(visits: Any, travel: Any, young: Any, elderly: Any, present: Any) -> None:
    """Where each patch's infectious make their contacts. A trip takes its stricter end's limit."""
    present[:] = 0
    for home in range(len(visits)):
        ill_young, ill_elderly, young_left, elderly_left = young[home], elderly[home], 1.0, 1.0
        for away in range(len(visits)):
            if visits[away, home] > 0:
                first = visits[away, home] * min(travel[0, home], travel[0, away])
                second = visits[away, home] * min(travel[1, home], travel[1, away])
                young_left, elderly_left = young_left - first, elderly_left - second
                _add(present[away], first, ill_young, second, ill_elderly)
        _add(present[home], max(young_left, 0), ill_young, max(elderly_left, 0), ill_elderly)


@inline
def _add(into: Any, weight: float, row: Any, other_weight: float, other_row: Any) -> None:
    first, second = np.float32(weight), np.float32(other_weight)
    for at in range(len(into)):
        into[at] += first * row[at] + second * other_row[at]


@kernel
def advance(
    stream: Any, state: Any, force: Any, exposure: Any, fatality: Any, recovery: Any
) -> None:
    """A week of infections, recoveries and deaths, in whole people."""
    for age in range(2):
        for patch in range(state.shape[2]):
            dying, own = fatality[age, patch], state[:, age, patch]
            for at in range(state.shape[3]):
                hazard, caught = force[patch, at] * exposure[age, patch], 0
                if hazard > 0 and own[SUSCEPTIBLE, at]:
                    caught = _binomial(stream, own[SUSCEPTIBLE, at], -math.expm1(-hazard))
                if own[INFECTED, at]:
                    leaving = dying + (1 - dying) * recovery[at]
                    left = _binomial(stream, own[INFECTED, at], leaving)
                    dead = _binomial(stream, left, dying / leaving)
                    own[INFECTED, at] -= left
                    own[RECOVERED, at] += left - dead
                    own[DEAD, at] += dead
                own[SUSCEPTIBLE, at] -= caught
                own[INFECTED, at] += caught
                own[NEW, at] = caught


@kernel
def count_in_bins(values: Any, doublings: Any, histograms: Any) -> None:
    """Add each patch's replicates, of both ages together. `doublings[n]` is n's length in bits."""
    last, known = histograms.shape[1] - 1, len(doublings)
    for patch in range(len(histograms)):
        for at in range(values.shape[2]):
            value, shift = values[0, patch, at] + values[1, patch, at], 0
            while (value >> shift) >= 2 * STEPS * known:
                shift += 1
            shift += doublings[(value >> shift) // (2 * STEPS)]
            histograms[patch, min(STEPS * shift + (value >> shift), last)] += 1

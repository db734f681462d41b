"""Replicates, added up as they run. Every sum is of integers, so their order does not matter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from atalaia.core.types import Floats, Ints
from atalaia.sim.metapopulation import dynamics, kernels
from atalaia.sim.metapopulation.kernels import BANDED, INFECTED, NEW, STEPS
from atalaia.sim.metapopulation.measures import WeeklyMeasures
from atalaia.sim.metapopulation.region import Region
from atalaia.sim.metapopulation.study import MetapopulationStudy

_MOST_BANDED = 12_000  # patches times weeks
_DOUBLINGS = np.array([number.bit_length() for number in range(1024)], np.uint8)


@dataclass(frozen=True, eq=False)
class ReplicateSums:
    """`exploded` counts replicates by patch (the last is the whole) and week.

    `sums` are by week, kind and patch; `wholes` by banded kind, week and replicate; and
    `histograms` by banded week, banded kind, patch and bin.
    """

    exploded: Ints
    sums: Ints
    wholes: Ints
    histograms: NDArray[np.int32]


def block_size(region: Region) -> int:
    """How many replicates share a random stream.

    It depends only on the number of patches, so that every machine gives the same result.
    """
    return min(max(2**15 // len(region.keys) // 64 * 64, 64), 1024)


def banded_weeks(study: MetapopulationStudy, region: Region) -> list[int]:
    """Every week, unless the patches are very many."""
    stride = -(-study.weeks * len(region.keys) // _MOST_BANDED)
    return sorted({*range(stride, study.weeks, stride), study.weeks})


def run_blocks(
    study: MetapopulationStudy,
    region: Region,
    schedule: WeeklyMeasures,
    blocks: Sequence[int],
    banded: bool,
) -> ReplicateSums:
    """Without `banded`, only the whole's explosions are counted in full."""
    size = block_size(region)
    patches = len(region.keys)
    weeks = study.weeks + 1
    slots = {week: at for at, week in enumerate(banded_weeks(study, region) if banded else [])}
    most = int(region.population.max()) * (weeks if study.dynamics == "paper" else 1)
    shape = len(slots), len(BANDED), patches, STEPS * max(most.bit_length() - 4, 2)
    exploded = np.zeros((weeks, patches + 1), int)
    sums = np.zeros((weeks, NEW + 1, patches), int)
    histograms = np.zeros(shape, np.int32)
    wholes = []
    limits = (study.threshold * np.append(region.population, region.population.sum())).astype(int)
    steps = dynamics.paper if study.dynamics == "paper" else dynamics.conserving
    if region.course is not None:
        steps = dynamics.relaxing
    for block in blocks:
        count = min(size, study.replicates - block * size)
        random = np.random.default_rng([study.seed, block])
        over = np.zeros((patches + 1, count), np.uint8)
        totals = np.zeros((weeks, NEW + 1, count), int)
        for week, state in enumerate(steps(region, study.disease, schedule, count, random)):
            kernels.add_up(state, sums[week], totals[week])
            kernels.mark_explosions(state[INFECTED], limits, over, exploded[week])
            over[-1] |= totals[week, INFECTED] > limits[-1]
            exploded[week, -1] += np.count_nonzero(over[-1])
            if not banded and over[-1].all():
                exploded[week + 1 :, -1] += count
                break
            if week in slots:
                for kind, bins in zip(BANDED, histograms[slots[week]], strict=True):
                    kernels.count_in_bins(state[kind], _DOUBLINGS, bins)
        wholes.append(totals[:, BANDED].swapaxes(0, 1))
    return ReplicateSums(exploded.T, sums, np.concatenate(wholes, axis=2), histograms)


def merge(one: ReplicateSums, other: ReplicateSums) -> ReplicateSums:
    return ReplicateSums(
        one.exploded + other.exploded,
        one.sums + other.sums,
        np.concatenate([one.wholes, other.wholes], axis=2),
        one.histograms + other.histograms,
    )


def quantiles(histograms: NDArray[np.int32], levels: Sequence[float]) -> Floats:
    """The middle of each level's bin, on a new last axis: exact below 64, and else within 1.6%."""
    bins = np.arange(histograms.shape[-1])
    shift = np.maximum(bins // STEPS - 1, 0)
    middles = (bins - STEPS * shift) * 2.0**shift + (2.0**shift - 1) // 2
    found = []
    for week in histograms:
        running = week.cumsum(axis=-1)
        ranks = [(running < level * running[..., -1:]).sum(axis=-1) for level in levels]
        found.append(middles[np.stack(ranks, axis=-1)])
    return np.array(found)

"""What the kernels of chains share: cutting a chain into rings, and counting replicates' cases."""

import math

import numpy as np
from numpy.typing import NDArray

from atalaia.core.compiler import inline
from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import Events, Indices


@inline
def ring_end(
    order: Indices, expected: Floats, first: int, held: float, width_sd: float
) -> tuple[int, float]:
    """Where the ring that starts at `first` stops, and the cases expected up to there."""
    held += expected[order[first]]
    stop = first + 1
    ceiling = held + width_sd * math.sqrt(held)
    while stop < len(order) and held + expected[order[stop]] <= ceiling:
        held += expected[order[stop]]
        stop += 1
    return stop, held


@inline
def add_row(total: Ints | Floats, row: Ints | Floats) -> None:
    for at in range(len(row)):
        total[at] += row[at]


@inline
def add_events(counts: NDArray[np.int32], events: Events, location: int, lanes: int) -> None:
    """Add a location's cases, in every interval and lane."""
    first, stop = events.starts[location * lanes], events.starts[(location + 1) * lanes]
    slots, cases = events.slots[first:stop], events.cases[first:stop]
    for event in range(len(slots)):
        counts[slots[event]] += cases[event]


@inline
def cumulate(counts: NDArray[np.int32], sums: NDArray[np.int32]) -> None:
    """Each lane's running total over the intervals."""
    lanes = sums.shape[1]
    for back in range(len(sums) - 1):
        before, after = sums[back], sums[back + 1]
        own = counts[back * lanes :]
        for lane in range(lanes):
            after[lane] = before[lane] + own[lane]


@inline
def lane_cases(
    events: Events, location: int, lane: int, lanes: int, recent: int, early: int
) -> int:
    """One replicate's cases at a location, in the intervals from `recent` up to `early`."""
    cell, cases = location * lanes + lane, 0
    for event in range(events.starts[cell], events.starts[cell + 1]):
        if recent * lanes <= events.slots[event] < early * lanes:
            cases += events.cases[event]
    return cases

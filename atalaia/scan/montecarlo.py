"""The Monte Carlo engine: one Dask graph for the replicates of every kind of scan."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np
from dask.delayed import Delayed, delayed

from atalaia.core.runner import Progress, Runner, stepper
from atalaia.core.types import Floats
from atalaia.scan.reporting import Candidates

# Memory holds this many replicates at a time.
BATCH = 1024
CENTRES_A_TASK = 500
_TASKS_A_THREAD = 8
_LAST_DIGITS = 1 - 1e-12

Drawn = TypeVar("Drawn")
Block = TypeVar("Block")


@dataclass(frozen=True)
class SweepResult:
    """Replicates' greatest ratios, and the observed windows if they were found on the way."""

    best: Floats
    found: Candidates | None = None


class Search(ABC, Generic[Drawn, Block]):
    """A way to find the greatest ratio of each replicate. It is all that a worker is sent.

    Each `stream` replicates have their own random numbers, so that no split of the work changes a
    replicate. A task scans a block of up to `lanes` replicates, over some of the `centres`.
    """

    centres: int
    lanes: int
    stream = 16
    effort = 1.0  # what a centre costs, where a circle's centre costs 1

    @abstractmethod
    def draw(self, random: np.random.Generator, count: int) -> Drawn:
        """One stream's replicates."""

    @abstractmethod
    def pack(self, *drawn: Drawn) -> Block:
        """Some streams' replicates, in the form that `sweep` reads."""

    @abstractmethod
    def sweep(
        self, block: Block, first: int, stop: int, best: Floats, observe: bool
    ) -> SweepResult:
        """Raise `best` over these centres' windows. With `observe`, it may find theirs too."""

    def warm_up(self) -> "Search[Drawn, Block] | None":
        """A cheaper search, whose ratios let this one skip more."""
        return None


def simulate(
    search: Search[Drawn, Block],
    replicates: int,
    seed: int,
    runner: Runner,
    progress: Progress | None = None,
) -> SweepResult:
    """Every replicate's greatest ratio."""
    starts = range(0, replicates, search.lanes)
    together = min(max(BATCH // search.lanes, 1), len(starts))
    runs = runs_of_centres(search.centres, search.effort, runner, together)
    step = stepper(progress, len(starts) * len(runs))
    results: list[SweepResult] = []
    for first in range(0, len(starts), together):
        shared, warm_up = constant(search), search.warm_up()
        blocks, steps = [], []
        for start in starts[first : first + together]:
            stop = min(start + search.lanes, replicates)
            drawn = [
                delayed(_draw)(shared, seed, at // search.stream, min(search.stream, stop - at))
                for at in range(start, stop, search.stream)
            ]
            block, before = delayed(_pack)(shared, *drawn), None
            if warm_up is not None:
                cheap, few = constant(warm_up), _split(search.centres, runner.threads)
                parts = [delayed(_sweep)(cheap, block, *run, None, False) for run in few]
                before = delayed(_combine)(*parts)
            parts = [delayed(_sweep)(shared, block, *run, before, start == 0) for run in runs]
            blocks.append(delayed(_combine)(*parts))
            steps += parts
        results += runner.compute(delayed(list)(blocks), steps, step)
    return SweepResult(np.concatenate([one.best for one in results])[:replicates], results[0].found)


def random_stream(seed: int, number: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))


def across_shapes(
    penalties: tuple[float, ...], best: Floats, sweep_shape: Callable[[int, Floats], Floats]
) -> Floats:
    """The greatest ratios after penalties. `sweep_shape` raises ratios that have none.

    It starts a little low, so that rounding cannot make a result depend on the order of tasks.
    """
    for shape, penalty in enumerate(penalties):
        best = np.maximum(best, sweep_shape(shape, best / penalty * _LAST_DIGITS) * penalty)
    return best


def runs_of_centres(
    centres: int, effort: float, runner: Runner, blocks: int = 1
) -> list[tuple[int, int]]:
    """The first centre of each task of a block, and the one after its last."""
    tasks = min(math.ceil(centres * effort / CENTRES_A_TASK), _TASKS_A_THREAD * runner.threads)
    return _split(centres, math.ceil(tasks / blocks))


def constant(value: object) -> Delayed:
    """A value that Dask sends whole, without looking inside it."""
    shared: Delayed = delayed(value, traverse=False)
    return shared


def _split(centres: int, count: int) -> list[tuple[int, int]]:
    edges = np.linspace(0, centres, min(max(count, 1), centres) + 1)
    return list(pairwise(edges.astype(int).tolist()))


def _draw(search: Search[Drawn, Block], seed: int, stream: int, count: int) -> Drawn:
    return search.draw(random_stream(seed, stream), count)


def _pack(search: Search[Drawn, Block], *drawn: Drawn) -> Block:
    return search.pack(*drawn)


def _sweep(
    search: Search[Drawn, Block],
    block: Block,
    first: int,
    stop: int,
    before: SweepResult | None,
    observe: bool,
) -> SweepResult:
    best = np.zeros(search.lanes) if before is None else before.best
    return search.sweep(block, first, stop, best, observe)


def _combine(*parts: SweepResult) -> SweepResult:
    found = [part.found for part in parts if part.found is not None]
    best = np.max([part.best for part in parts], axis=0)
    return SweepResult(best, Candidates.joined(found) if found else None)

"""The Dask graph: every centre's best window, and every replicate's greatest ratio."""

import math
from itertools import pairwise

import numpy as np
from dask.delayed import Delayed, delayed

from atalaia.core.runner import Progress, Runner, stepper
from atalaia.core.types import Floats
from atalaia.scan.kernels.arrays import LocationTree, Totals, Windows
from atalaia.scan.kernels.lanes import LANES
from atalaia.scan.replicates import PER_WORD, assemble, draw_word
from atalaia.scan.stages import Stage, plan_stage
from atalaia.scan.tasks import combine, sweep_centres

# A replicate's maximum mostly lies in a small window. A first pass over windows this many times
# smaller is cheap, and gives the tasks of the full pass thresholds that are nearly final.
WARM_UP_DIVISOR = 64
WARM_UP_FROM_LOCATIONS = 1000
CENTRES_A_TASK = 500
_TASKS_A_THREAD = 8


def simulate(
    region: LocationTree,
    totals: Totals,
    most_people: int,
    most_distance: float,
    replicates: int,
    seed: int,
    runner: Runner,
    progress: Progress | None = None,
) -> tuple[Windows, Floats]:
    """Scan the observed data and its replicates. Memory holds 1,024 replicates at a time."""
    size = len(region.x)
    tasks = min(math.ceil(size / CENTRES_A_TASK), _TASKS_A_THREAD * runner.threads)
    full = plan_stage(region, totals, most_people, most_distance)
    warm_up = None
    if size >= WARM_UP_FROM_LOCATIONS:
        smaller = most_people // WARM_UP_DIVISOR, most_distance / math.sqrt(WARM_UP_DIVISOR)
        warm_up = plan_stage(region, totals, *smaller)

    batches = range(0, replicates, LANES)
    step = stepper(progress, len(batches) * tasks)
    results = []
    for first in batches:
        shared = _constant(region), _constant(totals)
        words = [
            delayed(draw_word)(*shared, seed, start // PER_WORD, min(PER_WORD, replicates - start))
            for start in range(first, min(first + LANES, replicates), PER_WORD)
        ]
        drawn = delayed(assemble)(shared[0], *words)
        warm = None
        if warm_up is not None:
            parts = _sweeps(size, min(tasks, runner.threads), shared, warm_up, drawn, None, False)
            warm = delayed(combine)(*parts)
        parts = _sweeps(size, tasks, shared, full, drawn, warm, first == 0)
        results.append(runner.compute(delayed(combine)(*parts), parts, step))
    return results[0].windows, np.concatenate([result.best for result in results])[:replicates]


def runs_of_centres(size: int, count: int) -> list[tuple[int, int]]:
    """The first centre of each of `count` tasks, and the one after its last."""
    return list(pairwise(np.linspace(0, size, count + 1).astype(int).tolist()))


def _constant(value: object) -> Delayed:
    constant: Delayed = delayed(value, traverse=False)
    return constant


def _sweeps(
    size: int,
    tasks: int,
    shared: tuple[Delayed, Delayed],
    stage: Stage,
    drawn: Delayed,
    before: Delayed | None,
    observe: bool,
) -> list[Delayed]:
    plan = _constant(stage)
    return [
        delayed(sweep_centres)(first, stop, *shared, plan, drawn, before, observe)
        for first, stop in runs_of_centres(size, tasks)
    ]

"""Kulldorff's space-time scans, as a Dask graph. docs/methods/spacetime.md states their rules."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from dask.delayed import delayed

from atalaia.core.runner import Progress, Runner, stepper
from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import BestCircles, SpaceTimeSearch
from atalaia.scan.kernels.cylinders import observe, sweep_replicates
from atalaia.scan.montecarlo import CENTRES_A_TASK, runs_of_centres
from atalaia.scan.pvalues import TIE
from atalaia.scan.reporting import Candidates, Scan, report
from atalaia.scan.settings import ScanSettings
from atalaia.scan.shuffles import REPLICATES_A_STREAM, as_events, draw_replicates
from atalaia.scan.stages import build_threshold_table
from atalaia.scan.study import SpaceTimeArrays, lay_out
from atalaia.scan.tasks import new_neighbours
from atalaia.scan.timeline import Timeline

MOST_LANES = 256
_EVENTS_A_TASK = 2_000_000
_TASKS_A_THREAD = 4
# SaTScan's least ratio for a centre's second and later windows.
_LEAST_FURTHER_LLR = 1.0


class _Found(NamedTuple):
    centre: int
    llr: float
    size: int
    last: int
    first_interval: int
    stop_interval: int


def spacetime_scan(
    points: Floats,
    timeline: Timeline,
    settings: ScanSettings,
    most_distance: float = math.inf,
    runner: Runner | None = None,
    progress: Progress | None = None,
) -> Scan:
    """Scan distinct points, a row of x, y, z each; `most_distance` is in their unit.

    The replicates are scanned first. An observed window whose ratio is below all of their maxima
    has p = 1, so it can then be skipped.
    """
    study = lay_out(points, timeline, settings, most_distance)
    runner = runner or Runner()
    shared = delayed(study, traverse=False)
    size = len(points)
    count = int(settings.replicates)
    lanes = _lanes(study)
    blocks = list(pairwise([*range(0, count, lanes), count]))
    wanted = min(math.ceil(size / CENTRES_A_TASK), _TASKS_A_THREAD * runner.threads)
    runs = runs_of_centres(size, math.ceil(wanted / len(blocks)))
    observed_runs = runs_of_centres(size, wanted)
    tasks = [
        delayed(_simulate)(shared, int(settings.seed), *block, lanes, *run)
        for block in blocks
        for run in runs
    ]
    step = stepper(progress, len(tasks), end=0.9)
    parts = runner.compute(delayed(list)(tasks), tasks, step)
    maxima = np.hstack(
        [np.max(parts[at : at + len(runs)], 0) for at in range(0, len(parts), len(runs))]
    )
    # The most likely cluster is reported even if its p is 1, which may take a second pass.
    for floor in dict.fromkeys([max(float(maxima.min()) - 2 * TIE, TIE), TIE]):
        tasks = [
            delayed(_observe)(shared, timeline.intervals, floor, *run) for run in observed_runs
        ]
        parts = runner.compute(delayed(list)(tasks), [], step)
        if found := [one for part in parts for one in part]:
            break
    if progress:
        progress(1.0)
    table = np.array(found, float).reshape(-1, len(_Found._fields))
    centre, _, sizes, last, first, stop = table.astype(np.int64).T.copy()
    candidates = Candidates(centre, table[:, 1], sizes, last, first, stop)
    return report(points, study.region, study.given, candidates, maxima, settings.overlap)


def _lanes(study: SpaceTimeArrays) -> int:
    """How many replicates a task takes, so that their cases fit in memory."""
    cases = study.history.cases
    events = max(len(cases) // 4 + 1, min(cases.size, int(study.totals.cases * _share(study))))
    return (
        max(min(_EVENTS_A_TASK // events, MOST_LANES) // REPLICATES_A_STREAM, 1)
        * REPLICATES_A_STREAM
    )


def _share(study: SpaceTimeArrays) -> float:
    return float(study.history.measure[:, -1].sum() / study.totals.people)


def _simulate(
    study: SpaceTimeArrays,
    seed: int,
    first: int,
    stop: int,
    lanes: int,
    first_centre: int,
    stop_centre: int,
) -> Floats:
    """Some replicates' greatest ratios over some centres."""
    region, depth = study.region, study.depth
    position = region.tie.argsort()
    events = as_events(draw_replicates(study.null, seed, first, stop), lanes, depth, position)
    table = build_threshold_table(1, max(int(study.history.measure[:, -1].sum()), 1), study.totals)
    search = SpaceTimeSearch(
        best=np.zeros(lanes),
        thresholds=np.repeat(table.safe[0].astype(np.int32)[:, None], lanes, axis=1),
        counts=np.zeros(depth * lanes, np.int32),
        sums=np.zeros((depth + 1, lanes), np.int32),
        inner=np.zeros(depth + 1, np.int64),
        outer=np.zeros(depth + 1, np.int64),
    )
    sweep_replicates(
        first_centre,
        stop_centre,
        new_neighbours(region),
        region,
        study.limits,
        study.history,
        events,
        search,
        table,
        study.rules,
        study.totals,
    )
    return search.best[: stop - first]


def _observe(
    study: SpaceTimeArrays, intervals: int, floor: float, first: int, stop: int
) -> list[_Found]:
    """These centres' best windows, of those above the floor."""
    region, rules = study.region, study.rules
    near = new_neighbours(region)
    shape = (rules.ends, rules.longest + 1)
    points = np.column_stack(region[:3])
    found = []
    reach = math.inf
    for centre in range(first, stop):
        totals = np.zeros((3, study.depth + 1), np.int64)
        circles = BestCircles(np.full(shape, floor), np.zeros(shape, np.int64), totals)
        hint = reach + math.dist(points[centre], points[max(centre - 1, 0)])
        reach = observe(
            centre, hint, near, region, study.limits, study.history, circles, rules, study.totals
        )
        recent, length = circles.size.nonzero()
        ratios = circles.llr[recent, length]
        sizes = circles.size[recent, length]
        stops = intervals - recent
        for at in _choose(ratios, sizes, stops - length, stops, intervals):
            last = int(near.order[sizes[at] - 1])
            found.append(
                _Found(centre, ratios[at], sizes[at], last, stops[at] - length[at], stops[at])
            )
    return found


def _choose(llr: Floats, sizes: Ints, firsts: Ints, stops: Ints, intervals: int) -> Iterator[int]:
    """A centre's best window, then the best of those apart from it in time, and so on.

    Ties go as in SaTScan, which also lets no further window end with the last interval.
    """
    free = np.ones(len(llr), bool)
    order = np.lexsort([-firsts, stops, sizes])
    while free.any():
        at = int(order[(free & (llr >= llr[free].max() - TIE))[order].argmax()])
        yield at
        free &= (stops < firsts[at]) | (firsts > stops[at])
        free &= (llr > _LEAST_FURTHER_LLR) & (stops < intervals)
        order = np.lexsort([-firsts, -stops]) if free.any() else order

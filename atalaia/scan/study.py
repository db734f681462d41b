"""A timeline laid out for the space-time kernels."""

import math
from dataclasses import dataclass

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import History, Limits, LocationTree, Totals, WindowRules
from atalaia.scan.settings import ScanSettings
from atalaia.scan.shuffles import NullModel, Permutation, Scatter
from atalaia.scan.timeline import Timeline
from atalaia.scan.tree import build_region, whole_units

MOST_CELLS = 40_000_000
MOST_CASES = 100_000_000
# The expected cases are divided into this many whole parts, so that sums do not depend on order.
_WHOLE = 2.0**60


@dataclass(frozen=True, eq=False)
class SpaceTimeArrays:
    """All that a task needs. `given` is each of the tree's locations in the timeline's numbers."""

    region: LocationTree
    given: Ints
    limits: Limits
    history: History
    rules: WindowRules
    totals: Totals
    null: NullModel

    @property
    def depth(self) -> int:
        """How many of the last intervals a window can hold."""
        return int(self.history.cases.shape[1]) - 1


def lay_out(
    points: Floats, timeline: Timeline, settings: ScanSettings, distance: float
) -> SpaceTimeArrays:
    """`distance` is the greatest radius, in the unit of `points`."""
    model, period, intervals = timeline.rows.model, timeline.period, timeline.intervals
    shortest, longest = period.lengths(intervals) if period.time else (1, 1)
    depth = longest if period.time == "prospective" else intervals
    total = int(timeline.rows.cases.sum())
    if len(points) * depth > MOST_CELLS or total > MOST_CASES:
        raise InputError(
            Message(
                "scan.too_large",
                "A space-time scan takes up to {cases} cases, and up to {cells} locations × "
                "intervals; this has {locations} × {intervals}. Use areas, or longer intervals.",
                cases=MOST_CASES,
                cells=MOST_CELLS,
                locations=len(points),
                intervals=depth,
            )
        )
    by_coordinate = np.lexsort(points.T[::-1])
    sizes = timeline.place_measures()
    people = whole_units(sizes)
    region = build_region(points[by_coordinate], people[by_coordinate], np.zeros_like(people))
    given = by_coordinate[region.tie]
    cases, measure = (grid[:, ::-1] for grid in timeline.grids(intervals - depth))
    bernoulli = model == "bernoulli"
    totals = Totals(float(total), float(sizes.sum()) if bernoulli else _WHOLE, bernoulli)
    scale = totals.people / sizes.sum()
    history = History(
        _running(cases[given]),
        _running(measure[given] * scale),
        measure.sum(axis=1)[given] * total / sizes.sum() * longest / depth,
    )
    ends = 1 if period.time == "prospective" else intervals
    risk = float(settings.min_risk or 0)
    rules = WindowRules(
        ends, shortest, longest, int(settings.min_cases), risk, model == "permutation"
    )
    limits = Limits(math.floor(settings.max_share * people.sum()), float(distance), math.inf)
    # Replicates are drawn in the order of the coordinates, whatever that of the rows or the tree.
    if model == "permutation":
        null: NullModel = _permutation(timeline, by_coordinate.argsort(), depth)
    else:
        cells = np.flatnonzero(flat := measure[by_coordinate].ravel())
        rest = max(float(sizes.sum() - flat.sum()), 0) if depth < intervals else 0.0
        null = Scatter(cells, flat[cells].cumsum(), rest, total, bernoulli)
    return SpaceTimeArrays(region, given, limits, history, rules, totals, null)


def _running(grid: Floats | Ints) -> Ints:
    return np.pad(np.rint(grid).astype(np.int64).cumsum(axis=1), ((0, 0), (1, 0)))


def _permutation(timeline: Timeline, rank: Ints, depth: int) -> Permutation:
    rows = np.repeat(np.arange(len(timeline.kind)), timeline.rows.cases)
    rows = rows[timeline.kind[rows].argsort(kind="stable")]
    strata = []
    for own in np.split(rows, np.flatnonzero(np.diff(timeline.kind[rows])) + 1):
        backs = np.sort(timeline.intervals - 1 - timeline.interval_of[own])
        strata.append((np.sort(rank[timeline.place_of[own]]), backs[backs < depth]))
    return Permutation(strata, depth)

"""The tuned search for high rates in one data set of counts, along any chains and in time."""

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import (
    BestWindows,
    Chains,
    Events,
    History,
    SpaceTimeSearch,
    Totals,
)
from atalaia.scan.kernels.cylinders import observe, sweep_replicates
from atalaia.scan.kernels.thresholds import LLR_BIN_WIDTH, LLR_BINS
from atalaia.scan.montecarlo import SweepResult, across_shapes
from atalaia.scan.searches.events import EventSearch, expected_in_longest
from atalaia.scan.searches.observed import ChainObserver
from atalaia.scan.searches.stages import build_threshold_table
from atalaia.scan.study import Study, running

# The expected cases are divided into this many whole parts, so that sums do not depend on order.
_WHOLE = 2.0**60


class CylinderSearch(ChainObserver, EventSearch):
    """`kernels/cylinders.py` describes the method."""

    def __init__(self, study: Study) -> None:
        ChainObserver.__init__(self, study)
        EventSearch.__init__(self, study)
        (sample,), bernoulli = study.counts, study.model.has_controls
        cases, people = sample.totals.tolist()
        self._totals = Totals(cases, people if bernoulli else _WHOLE, bernoulli)
        measure = _running(sample.measure * (self._totals.people / people))
        self._history = History(_running(sample.cases), measure, expected_in_longest(study))
        self._table = build_threshold_table(1, max(int(measure[:, -1].sum()), 1), self._totals)

    def sweep(
        self, block: Events, first: int, stop: int, best: Floats, observe: bool
    ) -> SweepResult:
        def sweep_shape(shape: int, best: Floats) -> Floats:
            bins = np.minimum(best / LLR_BIN_WIDTH, LLR_BINS - 1).astype(int)
            search = SpaceTimeSearch(
                best=best,
                thresholds=np.ascontiguousarray(self._table.safe[bins].T, np.int32),
                counts=np.zeros(self.depth * self.lanes, np.int32),
                sums=np.zeros((self.depth + 1, self.lanes), np.int32),
                inner=np.zeros(self.depth + 1, np.int64),
                outer=np.zeros(self.depth + 1, np.int64),
            )
            rules = self.spans, self.directions[0], self._totals
            for chains in self.family.chains(first, stop, shape, self.most):
                sweep_replicates(chains, self._history, block, search, self._table, *rules)
            return best

        return SweepResult(across_shapes(self.family.penalties, best, sweep_shape))

    def score(self, chains: Chains, found: BestWindows) -> None:
        working = np.zeros((3, self.depth + 1), np.int64)
        observe(chains, self._history, found, working, self.spans, self.directions[0], self._totals)


def _running(grid: Floats | Ints) -> Ints:
    return running(np.rint(grid).astype(np.int64))

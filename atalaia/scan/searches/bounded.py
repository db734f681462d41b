"""The tuned search for the other scans of counts: low rates, strata of time, several data sets."""

import numpy as np

from atalaia.core.types import Floats
from atalaia.scan.kernels.arrays import BoundedState, Events, SetHistory
from atalaia.scan.kernels.bounded import BAR_SHARE, sweep_with_bounds
from atalaia.scan.montecarlo import SweepResult, across_shapes
from atalaia.scan.searches.events import EventSearch, expected_in_longest
from atalaia.scan.study import Study, running
from atalaia.scan.windows.family import ChainFamily


class BoundedSearch(EventSearch):
    """`kernels/bounded.py` describes the method. The general search scans the observed data."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        assert isinstance(study.family, ChainFamily)
        self._family, self._most = study.family, study.most
        self._spans, self._directions = study.spans, study.directions
        self.centres, self.effort = len(study.family.rank), float(len(study.family.penalties))
        sums = running(np.stack([sample.sums for sample in study.counts], axis=2))
        totals = sums.sum(axis=1)
        if not study.stratified:
            totals[:, :, -1] = np.transpose([sample.totals for sample in study.counts])
        self._history = SetHistory(
            measure=np.ascontiguousarray(sums[1]),
            expected=expected_in_longest(study),
            cases=np.ascontiguousarray(totals[0]),
            people=np.ascontiguousarray(totals[1]),
            bernoulli=study.model.has_controls,
            stratified=study.stratified,
            adjusting=study.adjusting,
        )

    def sweep(
        self, block: Events, first: int, stop: int, best: Floats, observe: bool
    ) -> SweepResult:
        sets, slots = len(self._nulls), len(self._nulls) * self._depth

        def sweep_shape(shape: int, best: Floats) -> Floats:
            state = BoundedState(
                best=best,
                bars=(best * BAR_SHARE).astype(np.float32),
                bounds=np.zeros(self.lanes, np.float32),
                counts=np.zeros(slots * self.lanes, np.int32),
                sums=np.zeros((slots + 1, self.lanes), np.int32),
                inner=np.zeros((sets, self._depth + 1)),
                outer=np.zeros((sets, self._depth + 1)),
                walked=np.zeros((sets, 3)),
            )
            for chains in self._family.chains(first, stop, shape, self._most):
                for direction in self._directions:
                    sweep_with_bounds(chains, self._history, block, state, self._spans, direction)
            return best

        return SweepResult(across_shapes(self._family.penalties, best, sweep_shape))

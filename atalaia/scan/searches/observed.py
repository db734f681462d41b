"""Each centre's best windows in the observed data."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import BestWindows, Chains
from atalaia.scan.pvalues import TIE
from atalaia.scan.reporting import Candidates
from atalaia.scan.study import Study
from atalaia.scan.windows.family import ChainFamily

_WINDOWS_AT_ONCE = 1_000_000
# SaTScan's least ratio for a centre's second and later windows.
_LEAST_FURTHER_LLR = 1.0


class ChainObserver(ABC):
    """What the searches along chains share. They differ in how they score some chains' windows."""

    def __init__(self, study: Study) -> None:
        assert isinstance(study.family, ChainFamily)
        self.family, self.most = study.family, study.most
        self.spans, self.depth, self.intervals = study.spans, study.depth, study.intervals
        self.directions = study.directions
        self.centres, self.effort = len(study.family.rank), float(len(study.family.penalties))

    @abstractmethod
    def score(self, chains: Chains, found: BestWindows) -> None:
        """Raise `found` to each chain's best window, for each span of time."""

    def observe(self, first: int, stop: int, floor: float) -> Candidates:
        """These centres' best windows, of those whose ratio is above the floor."""
        step = max(_WINDOWS_AT_ONCE // (self.spans.ends * (self.spans.longest + 1)), 1)
        starts = range(first, stop, step)
        return Candidates.joined([self._observe(at, min(at + step, stop), floor) for at in starts])

    def _observe(self, first: int, stop: int, floor: float) -> Candidates:
        form = (stop - first, self.spans.ends, self.spans.longest + 1)
        llr, distance = np.zeros((2, *form))
        size, shapes = np.zeros((2, *form), np.int64)
        for shape, penalty in enumerate(self.family.penalties):
            done = 0
            for chains in self.family.chains(first, stop, shape, self.most):
                own = slice(done, done := done + len(chains.edges) - 1)
                # A later shape must do better than an earlier one, and not only as well.
                bar = np.maximum(llr[own] + TIE, floor) / penalty
                found = BestWindows(bar, np.zeros(bar.shape, np.int64))
                self.score(chains, found)
                at = found.size.nonzero()
                llr[own][at], size[own][at] = found.llr[at] * penalty, found.size[at]
                distance[own][at] = chains.distance[chains.edges[at[0]] + found.size[at] - 1]
                shapes[own][at] = shape
        at = size.nonzero()
        stops = self.intervals - at[1]
        every = Candidates(
            first + at[0], shapes[at], size[at], distance[at], llr[at], stops - at[2], stops
        )
        chosen = [
            own[one]
            for own in np.split(np.arange(len(stops)), np.flatnonzero(np.diff(at[0])) + 1)
            for one in _choose(
                every.llr[own], every.size[own], every.first[own], stops[own], self.intervals
            )
        ]
        return Candidates._make(column[chosen] for column in every)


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

"""Each centre's best windows in the observed data."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from atalaia.core.types import Bools, Ints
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
        # With a penalty, SaTScan 10.3 takes a centre's further windows only from the ellipses of
        # the last ratio. In time alone, it takes the latest window that is free, and not the best.
        settings, shapes = study.settings, len(study.family.penalties)
        is_copied = settings.as_satscan and study.spans.ends > 1
        has_penalty = shapes > 1 and settings.penalty != "none"
        self._further_from = shapes - settings.ellipses[-1][1] if is_copied and has_penalty else 0
        self._follows_latest = is_copied and settings.window == "temporal"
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
        floor = min(floor, _LEAST_FURTHER_LLR) if self._follows_latest else floor
        every, may_follow = self._best(first, stop, floor, 0), None
        if self._further_from:
            last = self._best(first, stop, floor, self._further_from)
            both = Candidates.joined([every, last])
            order = both.centre.argsort(kind="stable")
            every, may_follow = _taken(both, order), order >= len(every.llr)
        further = (every.llr > _LEAST_FURTHER_LLR) & (every.stop < self.intervals)
        further &= True if may_follow is None else may_follow
        runs = np.split(np.arange(len(further)), np.flatnonzero(np.diff(every.centre)) + 1)
        chosen = [
            own[one]
            for own in runs
            for one in _choose(_taken(every, own), further[own], self._follows_latest)
        ]
        return _taken(every, np.array(chosen, np.int64))

    def _best(self, first: int, stop: int, floor: float, first_shape: int) -> Candidates:
        """Each centre's best window in each span of time, among the shapes from one on."""
        form = (stop - first, self.spans.ends, self.spans.longest + 1)
        llr, distance = np.zeros((2, *form))
        size, shapes = np.zeros((2, *form), np.int64)
        for shape, penalty in list(enumerate(self.family.penalties))[first_shape:]:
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
        return Candidates(
            first + at[0], shapes[at], size[at], distance[at], llr[at], stops - at[2], stops
        )


def _taken(found: Candidates, at: Ints) -> Candidates:
    return Candidates._make(column[at] for column in found)


def _choose(found: Candidates, may_follow: Bools, follows_latest: bool) -> Iterator[int]:
    """A centre's best window, then the best of those apart from it in time, and so on.

    Ties go as in SaTScan, which also lets no further window end with the last interval.
    """
    llr, firsts, stops = found.llr, found.first, found.stop
    free = np.ones(len(llr), bool)
    order = np.lexsort([-firsts, stops, found.size])
    while free.any():
        at = int(order[(free & (llr >= llr[free].max() - TIE))[order].argmax()])
        yield at
        free &= may_follow & ((stops < firsts[at]) | (firsts > stops[at]))
        order = np.lexsort([-firsts, -stops]) if free.any() else order
        llr = np.zeros(len(llr)) if follows_latest else llr

"""The plain search, which scores every window of every replicate. It serves any model."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import BestWindows, Chains, Direction
from atalaia.scan.models.base import ScanModel
from atalaia.scan.montecarlo import Search, SweepResult, across_shapes
from atalaia.scan.searches.observed import ChainObserver
from atalaia.scan.study import Study, running

# Arrays of about this many numbers stay in the processor's cache.
_AT_ONCE = 60_000

Spans = Iterator[tuple[int, slice | Ints]]


@dataclass(frozen=True)
class Statistic:
    """A model's ratio, over one data set or several (Kulldorff and others 2007).

    The data sets' ratios are added. One whose rate goes the other way adds nothing, or if
    `adjusting` counts against the window.
    """

    model: ScanModel
    adjusting: bool

    def ratios(
        self, inside: Sequence[Floats], totals: Sequence[Floats], direction: Direction
    ) -> Floats:
        ratios, cases = np.zeros((2, *inside[0].shape[1:]))
        for sums, whole in zip(inside, totals, strict=True):
            own = self.model.ratio(sums, whole, direction.sign)
            if direction.risk != 1:
                own *= _is_extreme(sums, whole, direction)
            if self.adjusting:
                own -= self.model.ratio(sums, whole, -direction.sign)
            ratios += own
            cases += self.model.cases(sums) * (own != 0)
        return np.where(cases >= direction.min_cases, ratios, 0.0)


def _is_extreme(sums: Floats, totals: Floats, direction: Direction) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        expected = sums[1] * totals[0] / totals[1]
        if not direction.against_expected:
            expected = expected * (totals[0] - sums[0]) / (totals[0] - expected)
        return np.asarray(
            direction.sign * (sums[0] - direction.risk * expected) >= -1e-12 * sums[0]
        )


class GeneralSearch(ChainObserver, Search[list[Floats], list[Floats]]):
    """A block has an array for each data set, indexed by sum, location, replicate and interval.

    The intervals are running totals. One more location, which is empty, pads the shorter chains.
    """

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.lanes = self.stream
        self._samples, self._stratified = study.samples, study.stratified
        self._statistic = Statistic(study.model, study.adjusting)
        self._observed = self.pack([sample.sums[:, :, None] for sample in study.samples])
        self._by_interval = [sums.sum(axis=1)[:, 0] for sums in self._observed]
        self._is_held = np.asarray(np.diff(np.vstack(self._by_interval)).any(axis=0))

    def draw(self, random: np.random.Generator, count: int) -> list[Floats]:
        drawn = [[sample.draw(random) for sample in self._samples] for _ in range(count)]
        return [np.stack(own, axis=2) for own in zip(*drawn, strict=True)]

    def pack(self, *drawn: list[Floats]) -> list[Floats]:
        joined = (np.concatenate(own, axis=2) for own in zip(*drawn, strict=True))
        return [np.pad(running(sums), [(0, 0), (0, 1), (0, 0), (0, 0)]) for sums in joined]

    def sweep(
        self, block: list[Floats], first: int, stop: int, best: Floats, observe: bool
    ) -> SweepResult:
        def sweep_shape(shape: int, best: Floats) -> Floats:
            own = best[: block[0].shape[2]]
            for chains in self.family.chains(first, stop, shape, self.most):
                for _, _, ratios in self._ratios(chains, block, self._distinct_spans):
                    np.maximum(own, ratios.max(axis=(0, 1, 3)), out=own)
            return best

        return SweepResult(across_shapes(self.family.penalties, best, sweep_shape))

    def score(self, chains: Chains, found: BestWindows) -> None:
        for some, recent, ratios in self._ratios(chains, self._observed, self._every_span):
            at = some, recent, slice(self.spans.shortest, self.spans.shortest + ratios.shape[3])
            top = ratios[:, :, 0].max(axis=1)
            found.size[at] = np.where(top > found.llr[at], ratios[:, :, 0].argmax(axis=1) + 1, 0)
            found.llr[at] = np.maximum(top, found.llr[at])

    def _every_span(self) -> Iterator[tuple[int, slice]]:
        """Each end of a span, counted back from the last interval, and the starts that it has."""
        for recent in range(min(self.spans.ends, self.depth - self.spans.shortest + 1)):
            yield recent, slice(recent + self.spans.shortest, recent + self.spans.longest + 1)

    def _distinct_spans(self) -> Spans:
        """Leave out a span that could lose an empty interval at one end, and keep its ratio."""
        if self._is_held.all():
            yield from self._every_span()
            return
        starts = np.flatnonzero(self._is_held) + 1
        for recent, early in self._every_span():
            if self._is_held[recent] or self.spans.ends == 1:
                longer = starts[(early.start < starts) & (starts < early.stop)]
                yield recent, np.append(early.start, longer)
            elif self._is_held[recent : early.start].any():
                yield recent, np.array([early.start])

    def _ratios(
        self, chains: Chains, block: list[Floats], spans: Callable[[], Spans]
    ) -> Iterator[tuple[slice, int, Floats]]:
        """Some chains, a span's end, and ratios by chain, size, replicate and length of time."""
        sizes = np.diff(chains.edges)
        _, places, lanes, columns = block[0].shape
        step = max(_AT_ONCE // (max(int(sizes.max()), 1) * lanes * columns), 1)
        for first in range(0, len(sizes), step):
            some = slice(first, min(first + step, len(sizes)))
            is_member = np.arange(max(sizes[some].max(), 1)) < sizes[some, None]
            order = np.full(is_member.shape, places - 1)
            order[is_member] = chains.order[chains.edges[some.start] : chains.edges[some.stop]]
            held = [sums[:, order].cumsum(axis=2) for sums in block]
            for recent, early in spans():
                inside = [sums[..., early] - sums[..., [recent]] for sums in held]
                totals = [one[:, None, None, None] for one in self._totals(recent, early)]
                ratios = [self._statistic.ratios(inside, totals, one) for one in self.directions]
                yield some, recent, np.maximum(ratios[0], ratios[-1])

    def _totals(self, recent: int, early: slice | Ints) -> list[Floats]:
        if self._stratified:
            return [sums[:, early] - sums[:, [recent]] for sums in self._by_interval]
        return [sample.totals[:, None] for sample in self._samples]

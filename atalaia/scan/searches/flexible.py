"""The search of flexible windows, plain and restricted (Tango 2008)."""

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats
from atalaia.scan.kernels.arrays import Branches, Direction, SpanCounts, Vicinities
from atalaia.scan.kernels.connected import best_connected
from atalaia.scan.montecarlo import Search, SweepResult
from atalaia.scan.pvalues import TIE
from atalaia.scan.reporting import Window
from atalaia.scan.study import MOST_CELLS, Study, running
from atalaia.scan.windows.family import Extent
from atalaia.scan.windows.flexible import ConnectedSets

# A few seconds of work, for the observed data or for one task's replicates.
MOST_BRANCHES = 10_000_000

_TOO_LARGE = Message(
    "scan.flexible_too_large",
    "The flexible search is too large to finish. Lower --nearest, shorten the time that a cluster "
    "may last, or use the restricted window with a smaller --restriction.",
)


class FlexibleSearch(Search[list[Floats], list[Floats]]):
    """A restricted window holds only locations that are extreme by themselves, in its own days."""

    effort = 0.0  # one task takes all centres, so that no split changes what is too large

    def __init__(self, study: Study) -> None:
        assert isinstance(study.family, ConnectedSets)
        self._near = Vicinities(study.family.members, study.family.links, study.sizes, study.most)
        self.centres, self.lanes = len(study.sizes), self.stream
        (self._sample,), self._directions = study.counts, study.directions
        self._bernoulli, self._intervals = study.model.has_controls, study.intervals
        ends, shortest, longest = study.spans
        starts = [range(at + shortest, min(at + longest, study.depth) + 1) for at in range(ends)]
        if sum(map(len, starts)) * self.centres * study.settings.nearest > MOST_CELLS:
            raise InputError(_TOO_LARGE)
        self._spans = np.array([(at, early) for at, own in enumerate(starts) for early in own])
        self._cases, self._people = map(self._by_span, self._sample.sums)
        self._totals = np.tile(self._sample.totals, (len(self._spans), 1))
        if study.stratified:
            self._totals = np.column_stack([self._cases.sum(axis=1), self._people.sum(axis=1)])
        restriction = study.settings.restriction if study.settings.window == "restricted" else 1
        self._limits = [self._limit(one.sign, restriction) for one in study.directions]

    def draw(self, random: np.random.Generator, count: int) -> list[Floats]:
        return [self._sample.draw(random)[0].copy() for _ in range(count)]

    def pack(self, *drawn: list[Floats]) -> list[Floats]:
        return [one for stream in drawn for one in stream]

    def sweep(
        self, block: list[Floats], first: int, stop: int, best: Floats, observe: bool
    ) -> SweepResult:
        best, budget, free = best.copy(), MOST_BRANCHES, np.ones(self.centres, bool)
        for lane, cases in enumerate(block):
            work, budget = self._best(self._by_span(cases), free, 0, budget)
            best[lane] = work.best[0]
        return SweepResult(best)

    def windows(self, least: float, count: int | None) -> list[Window]:
        """The best window, then the best that shares no location with it, and so on."""
        found: list[Window] = []
        free, budget = np.ones(self.centres, bool), MOST_BRANCHES
        while len(found) != count:
            work, budget = self._best(self._cases, free, least + TIE if found else TIE, budget)
            if not work.chosen[0]:
                break
            span, centre = work.where.tolist()
            near = self._near.members[centre]
            members = near[
                (work.chosen[0] >> np.arange(len(near), dtype=np.uint64)) & np.uint64(1) > 0
            ]
            stop, first = (self._intervals - self._spans[span]).tolist()
            extent = Extent(centre, 0, len(members), 0.0)
            found.append(Window(extent, members, float(work.best[0]), (first, stop)))
            free[members] = False
        return found

    def _by_span(self, grid: Floats) -> Floats:
        totals = running(grid).T
        return np.ascontiguousarray(totals[self._spans[:, 1]] - totals[self._spans[:, 0]])

    def _best(self, cases: Floats, free: Bools, floor: float, budget: int) -> tuple[Branches, int]:
        nearest = self._near.members.shape[1]
        work = Branches(
            ranked=np.zeros(nearest, np.int64),
            rates=np.zeros(nearest),
            masks=np.zeros((nearest + 1, 2), np.uint64),
            sums=np.zeros((nearest + 1, 3)),
            best=np.full(1, floor, float),
            where=np.zeros(2, np.int64),
            chosen=np.zeros(1, np.uint64),
        )
        direction: Direction
        for direction, limit in zip(self._directions, self._limits, strict=True):
            allowed = free & (direction.sign * cases >= direction.sign * limit)
            counts = SpanCounts(cases, self._people, allowed, self._totals, self._bernoulli)
            if (budget := best_connected(self._near, counts, work, direction, budget)) <= 0:
                raise InputError(_TOO_LARGE)
        return work, budget

    def _limit(self, sign: int, restriction: float) -> Floats:
        """The least extreme count of each location whose mid-p is below the restriction.

        The mid-p is the chance of a more extreme count, plus half the chance of the same count.
        """
        if restriction == 1:
            return np.full(1, -sign * np.inf)
        from scipy.special import bdtr, pdtr

        rate = self._totals[:, [0]] / np.maximum(self._totals[:, [1]], 1e-300)
        people = self._people

        def at_most(cases: Floats) -> Floats:
            held = cases.clip(0)
            if self._bernoulli:
                chance = bdtr(np.minimum(held, people), people.astype(np.int64), rate)
            else:
                chance = pdtr(held, people * rate)
            return np.where(cases < 0, 0.0, chance)

        # A bisection for the first count whose lower mid-p reaches the level.
        level = 1 - restriction if sign > 0 else restriction
        low = np.full(people.shape, -1.0)
        high = np.ceil(people * rate + 40 * np.sqrt(people * rate) + 40)
        while (high - low > 1).any():
            middle = np.floor((low + high + 1) / 2)
            lower_p = (at_most(middle) + at_most(middle - 1)) / 2
            reached = lower_p > level if sign > 0 else lower_p >= level
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return high if sign > 0 else low

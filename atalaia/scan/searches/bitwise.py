"""The fastest search, for high rates in circles or ellipses with no time."""

import math
from copy import copy

import numpy as np

from atalaia.core.types import Floats
from atalaia.scan.kernels.arrays import (
    CentreGroup,
    LocationTree,
    Replicates,
    SpatialSearch,
    Totals,
    Windows,
)
from atalaia.scan.kernels.counters import LOOK_AHEAD, TALLY_DIGITS
from atalaia.scan.kernels.lanes import LANES
from atalaia.scan.kernels.sweep import sweep
from atalaia.scan.montecarlo import Search, SweepResult, across_shapes
from atalaia.scan.pvalues import TIE
from atalaia.scan.reporting import Candidates
from atalaia.scan.searches.stages import plan_stage
from atalaia.scan.searches.words import PER_WORD, Word, aligned_rows, assemble, draw_word
from atalaia.scan.study import Study
from atalaia.scan.windows.circles import Circles, new_neighbours

# A replicate's maximum mostly lies in a small window. A first pass over windows this many times
# smaller is cheap, and gives the tasks of the full pass thresholds that are nearly final.
WARM_UP_DIVISOR = 64
WARM_UP_FROM_LOCATIONS = 1000
GROUP = 16


class BitwiseSearch(Search[Word, Replicates]):
    """It scans 1,024 replicates at once, and the observed data with the first of them."""

    lanes, stream = LANES, PER_WORD

    def __init__(self, study: Study) -> None:
        assert isinstance(study.family, Circles)
        self._family, (sample,) = study.family, study.counts
        self.centres = len(study.family.rank)
        self._cases = sample.cases[study.family.region(0).tie, 0].astype(np.int64)
        people = float(study.sizes.sum())
        self._totals = Totals(float(sample.totals[0]), people, study.model.has_controls)
        self._stage = plan_stage(
            self._region(0), self._totals, study.most, study.family.most_distance
        )

    def _region(self, shape: int) -> LocationTree:
        return self._family.region(shape)._replace(cases=self._cases)

    def warm_up(self) -> "BitwiseSearch | None":
        if len(self._cases) < WARM_UP_FROM_LOCATIONS:
            return None
        limits, small = self._stage.limits, copy(self)
        smaller = limits.people // WARM_UP_DIVISOR, limits.distance / math.sqrt(WARM_UP_DIVISOR)
        small._stage = plan_stage(self._region(0), self._totals, *smaller)
        return small

    def draw(self, random: np.random.Generator, count: int) -> Word:
        return draw_word(self._region(0), self._totals, random, count)

    def pack(self, *drawn: Word) -> Replicates:
        return assemble(self._region(0), *drawn)

    def observe(self, first: int, stop: int, floor: float) -> Candidates:
        nothing = Replicates(aligned_rows(1), np.zeros(1, np.uint8), np.zeros(1, np.uint32), 0)
        found = self.sweep(nothing, first, stop, np.zeros(LANES), True).found
        assert found is not None
        return found

    def sweep(
        self, block: Replicates, first: int, stop: int, best: Floats, observe: bool
    ) -> SweepResult:
        if block.rows.ctypes.data % 64:  # rows sent to a worker lose their alignment
            rows = aligned_rows(len(block.rows))
            rows[:] = block.rows
            block = block._replace(rows=rows)
        search, near, stage = self._new_state(), new_neighbours(self._region(0)), self._stage
        group, count = self._new_group(), stop - first if observe else 0
        llr, distance = np.zeros((2, count))
        size, shapes, starts = np.zeros((3, count), np.int64)

        def sweep_shape(shape: int, best: Floats) -> Floats:
            search.best[:] = best
            own = Windows(np.zeros(count), np.zeros(count, np.int64), np.zeros(count))
            centres, region = self._family.centres(slice(first, stop), shape), self._region(shape)
            sweep(
                centres,
                near,
                group,
                region,
                stage.limits,
                block,
                self._totals,
                stage.table,
                search,
                own,
            )
            ratios = own.llr * self._family.penalties[shape]
            at = ratios > llr + (TIE if shape else 0)
            llr[at], size[at], distance[at], shapes[at] = (
                ratios[at],
                own.size[at],
                own.distance[at],
                shape,
            )
            return search.best

        best = across_shapes(self._family.penalties, best, sweep_shape)
        found = Candidates(
            first + np.arange(count), shapes, size, distance, llr, starts, starts + 1
        )
        return SweepResult(best, found if observe else None)

    def _new_group(self) -> CentreGroup:
        """Room for the largest windows. Only the part that is used takes memory."""
        size, digits = len(self._cases) + LOOK_AHEAD, self._stage.table.digits + TALLY_DIGITS
        return CentreGroup(
            order=np.zeros((GROUP, size), np.uint32),
            cuts=np.zeros((GROUP, size), np.uint32),
            fewest=np.zeros((GROUP, size), np.int64),
            most=np.zeros((GROUP, size), np.int64),
            settled=np.zeros((GROUP, size), np.bool_),
            counts=aligned_rows(GROUP * digits).reshape(GROUP, digits, -1),
            cursors=np.zeros((GROUP, 3), np.int64),
        )

    def _new_state(self) -> SpatialSearch:
        table, size = self._stage.table, len(self._cases)
        search = SpatialSearch(
            best=np.zeros(LANES),
            llr_bins=np.full(LANES, -1),
            thresholds=aligned_rows(table.safe.shape[1] * table.digits),
            masks=aligned_rows(2),
            flagged=aligned_rows(1),
            deep=np.zeros(size + LOOK_AHEAD, np.uint32),
            picked=np.zeros(size + LOOK_AHEAD, np.uint32),
        )
        search.masks[1] = ~search.masks[0]
        return search

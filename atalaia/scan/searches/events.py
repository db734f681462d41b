"""Replicates of counts as lists of cases, which is how the kernels of chains read them."""

from abc import ABC

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import Events
from atalaia.scan.models.counts import CountSample
from atalaia.scan.montecarlo import Search
from atalaia.scan.study import Study, check_size

MOST_LANES = 256
_EVENTS_A_TASK = 2_000_000

CaseLists = list[tuple[Ints, Ints]]


class EventSearch(Search[CaseLists, Events], ABC):
    """The intervals of several data sets lie end to end, as if they were one longer study."""

    def __init__(self, study: Study) -> None:
        self._nulls = [sample.null for sample in study.counts]
        self._places, self._depth = study.counts[0].cases.shape
        cases = int(sum(one.totals[0] for one in study.counts))
        check_size(self._places, self._depth, cases, len(self._nulls))
        events = sum(map(_events, study.counts))
        streams = min(_EVENTS_A_TASK // events, MOST_LANES) // self.stream
        self.lanes = max(streams, 1) * self.stream

    def draw(self, random: np.random.Generator, count: int) -> CaseLists:
        return [self._draw_one(random) for _ in range(count)]

    def _draw_one(self, random: np.random.Generator) -> tuple[Ints, Ints]:
        if len(self._nulls) == 1:
            return self._nulls[0].draw(random)
        parts = []
        for number, null in enumerate(self._nulls):
            cells, cases = null.draw(random)
            place, back = np.divmod(cells, self._depth)
            parts.append(((place * len(self._nulls) + number) * self._depth + back, cases))
        cells, cases = map(np.concatenate, zip(*parts, strict=True))
        return cells, cases

    def pack(self, *drawn: CaseLists) -> Events:
        replicates = [one for stream in drawn for one in stream]
        lanes, depth = self.lanes, self._depth * len(self._nulls)
        cells, cases = map(np.concatenate, zip(*replicates, strict=True))
        lane = np.repeat(np.arange(len(replicates)), [len(one) for one, _ in replicates])
        keys = cells // depth * lanes + lane
        order = keys.argsort(kind="stable")
        starts = np.concatenate([[0], np.bincount(keys, minlength=self._places * lanes).cumsum()])
        slots = (cells % depth * lanes + lane)[order]
        return Events(starts, slots.astype(np.uint32), cases[order].astype(np.int32))


def expected_in_longest(study: Study) -> Floats:
    """Each location's expected cases in a window of the longest length. They size the rings."""
    parts = [one.measure.sum(axis=1) * one.totals[0] / one.totals[1] for one in study.counts]
    return np.asarray(np.sum(parts, axis=0) * study.spans.longest / study.depth)


def _events(sample: CountSample) -> int:
    """About how much memory one replicate takes, in events."""
    scanned = int(sample.totals[0] * sample.measure.sum() / sample.totals[1])
    return max(len(sample.cases) // 4 + 1, min(sample.cases.size, scanned))

"""The data of a scan: counts at distinct coordinates."""

from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.scan.models import MODELS
from atalaia.scan.rows import Rows

if TYPE_CHECKING:
    from atalaia.scan.timeline import Span, Timeline


class Locations:
    """Rows merged by coordinate, and ordered by their least id.

    SaTScan orders them so, and prefers the earlier centre where two windows are equally likely.
    They have a timeline unless they are plain counts: one data set, with no dates or adjustments.
    """

    def __init__(self, rows: Rows) -> None:
        by_id = np.array(sorted(range(len(rows.ids)), key=rows.ids.__getitem__))
        places = rows.xy[by_id, 0] + 1j * rows.xy[by_id, 1]
        _, first, inverse = np.unique(places, return_index=True, return_inverse=True)
        self.of_row = np.empty(len(by_id), np.int64)
        self.of_row[by_id] = first.argsort().argsort()[inverse]
        self.timeline: Timeline | None = None
        model = MODELS[rows.model]
        is_plain = rows.days is None and rows.strata is None and rows.sets is None
        if not is_plain or rows.risks or model.cases_alone or model.has_values:
            from atalaia.scan.timeline import build_timeline  # which brings in scipy.sparse

            self.timeline = build_timeline(rows, self.of_row)
        self.xy = rows.xy[by_id[np.sort(first)]]
        self._count(self.timeline.rows if self.timeline else rows)

    def _count(self, rows: Rows) -> None:
        self.rows = rows
        self.cases = np.bincount(self.of_row, self.rows.cases).astype(np.int64)
        self.population = np.bincount(self.of_row, self.rows.population).astype(np.float64)

    @cached_property
    def points(self) -> Floats:
        """The locations as the scan measures them."""
        return self.rows.space.embed(self.xy)

    @property
    def can_be_scanned(self) -> bool:
        """Whether there are cases enough for a cluster, and something to compare them with."""
        cases, people = self.cases.sum(), self.population.sum()
        return bool(cases >= 2 and not (MODELS[self.rows.model].has_controls and cases == people))

    def without(self, members: Ints, span: "Span") -> "Locations":
        """The same locations, once a cluster's cases and people are taken away."""
        left, at = copy(self), np.isin(self.of_row, members)
        left.timeline = self.timeline.without(at, span) if self.timeline else None
        left._count(left.timeline.rows if left.timeline else self.rows.only(~at))
        return left

    def rows_at(self, members: Ints) -> Ints:
        """The rows at some locations, in the order of those locations."""
        place = np.full(len(self.xy), -1)
        place[members] = np.arange(len(members))
        found = np.flatnonzero(place[self.of_row] >= 0)
        return found[place[self.of_row[found]].argsort(kind="stable")]

    def during(self, span: "Span") -> tuple[Ints, Floats, Floats]:
        """Each row's cases, people and expected cases in a window of time."""
        if self.timeline is not None:
            return self.timeline.during(span)
        people = self.rows.population
        return self.rows.cases, people, people * self.cases.sum() / self.population.sum()

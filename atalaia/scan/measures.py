"""The measure of a data set: how much of its risk lies in each row, in each interval."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from atalaia.core.types import Bools, Floats, Ints
from atalaia.scan.period import Period
from atalaia.scan.rows import Rows


@dataclass(frozen=True, eq=False)
class RowMeasure:
    """A row adds `weight` × `profile[kind, t]` to its location's measure in interval t.

    `rate[kind]` turns that into expected cases. `people` are each row's mean over the study.
    """

    people: Floats
    weight: Floats
    kind: Ints
    profile: sparse.csc_array
    rate: Floats
    trend_percent: float | None = None


@dataclass(frozen=True, eq=False)
class DatedRows:
    """Rows in the intervals of a study. `edges` are the ordinals at which those start and stop.

    Rows of other data sets have no cases and no people here.
    """

    rows: Rows
    period: Period
    edges: Ints
    days: Ints
    place_of: Ints
    interval_of: Ints
    inside: Bools

    @property
    def intervals(self) -> int:
        return len(self.edges) - 1

    @property
    def cases(self) -> Ints:
        return self.rows.cases * self.inside

    @property
    def strata(self) -> Ints:
        return np.zeros(len(self.days), np.int64) if self.rows.strata is None else self.rows.strata

    def by_people(self, each: Floats | None = None) -> RowMeasure:
        """A row's people are at risk in its own interval. `each` is a weight for each person."""
        people = self.rows.population * self.inside
        weight = people if each is None else people * each
        rate = np.full(self.intervals, self.cases.sum() / weight.sum())
        if self.period.adjust_time:
            cases, among = (
                np.bincount(self.interval_of, w, len(rate)) for w in (self.cases, weight)
            )
            rate = cases / np.where(among > 0, among, 1)
        profile = sparse.csc_array(sparse.eye_array(self.intervals))
        return RowMeasure(people, weight, self.interval_of, profile, rate)

    def by_margins(self) -> RowMeasure:
        """A location expects its share of a stratum's cases in every interval."""
        weight = self.cases.astype(float)
        weekdays = self.days % 7 if self.period.adjust_weekday else 0
        kind = np.unique(7 * self.strata + weekdays, return_inverse=True)[1]
        shares = weight / np.maximum(np.bincount(kind, weight), 1)[kind]
        shape = kind.max() + 1, self.intervals
        profile = sparse.csc_array(sparse.coo_array((shares, (kind, self.interval_of)), shape))
        return RowMeasure(weight, weight, kind, profile, np.ones(shape[0]))


def stacked(parts: list[RowMeasure], sets: Ints) -> RowMeasure:
    """One measure for the rows of several data sets, each of which keeps its own kinds."""
    if len(parts) == 1:
        return parts[0]
    firsts = np.cumsum([0, *(len(part.rate) for part in parts)])
    return RowMeasure(
        np.sum([part.people for part in parts], axis=0),
        np.sum([part.weight for part in parts], axis=0),
        np.array([part.kind for part in parts])[sets, np.arange(len(sets))] + firsts[sets],
        sparse.csc_array(sparse.vstack([part.profile for part in parts])),
        np.concatenate([part.rate for part in parts]),
        parts[0].trend_percent,
    )

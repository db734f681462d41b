"""The Bernoulli and Poisson models (Kulldorff 1997), and permutation (Kulldorff 2005)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.scan.models.base import Cells, ScanModel, exact, times_log
from atalaia.scan.models.nulls import ByInterval, ByLocation, NullModel, Permutation, Scatter

if TYPE_CHECKING:
    from atalaia.core.types import Floats, Ints
    from atalaia.scan.measures import DatedRows, RowMeasure
    from atalaia.scan.period import Period
    from atalaia.scan.timeline import Timeline


@dataclass(frozen=True, eq=False)
class CountSample:
    """Cases and their measure, which is people or expected cases, by location and interval."""

    cases: Ints
    measure: Floats
    totals: Floats
    null: NullModel

    @property
    def sums(self) -> Floats:
        return np.stack([self.cases, exact(self.measure, self.totals[1])])

    def draw(self, random: np.random.Generator) -> Floats:
        sums = self.sums
        sums[0] = np.bincount(*self.null.draw(random), self.cases.size).reshape(self.cases.shape)
        return sums


def count_ratio(inside: Floats, totals: Floats, sign: int, has_controls: bool = False) -> Floats:
    """The sum of observed × log(observed / expected), over the cells of each window's table."""
    raised = (sign * (inside[0] * totals[1] - inside[1] * totals[0]) > 0) & (inside[1] > 0)
    cases, people, all_cases, everyone = (
        np.broadcast_to(one, raised.shape)[raised] for one in (*inside, *totals)
    )
    extra = (cases * everyone - people * all_cases) / everyone
    rate, others = all_cases / everyone, everyone - people
    own = times_log(cases, people * rate, extra) + times_log(
        all_cases - cases, others * rate, -extra
    )
    if has_controls:
        well = (everyone - all_cases) / everyone
        own += times_log(people - cases, people * well, -extra)
        own += times_log(others - all_cases + cases, others * well, extra)
    ratios = np.zeros(raised.shape)
    ratios[raised] = own
    return ratios


class CountModel(ScanModel):
    """A window has cases and a measure. The tuned searches serve these models."""

    def ratio(self, inside: Floats, totals: Floats, sign: int) -> Floats:
        return count_ratio(inside, totals, sign, self.has_controls)

    def sample(self, timeline: Timeline, cells: Cells) -> CountSample:
        cases, measure = timeline.grids(timeline.intervals - cells.depth)
        cases, measure = cases[cells.order, ::-1], measure[cells.order, ::-1]
        totals = np.array([timeline.rows.cases.sum(), timeline.place_measures().sum()])
        return CountSample(cases, measure, totals, self._null(timeline, cells, cases, measure))

    def undated_sample(self, cases: Ints, people: Floats) -> CountSample:
        """The sample of a scan with no dates and no strata, which needs no timeline."""
        null = self._scatter(np.arange(len(cases)), people, 0, int(cases.sum()))
        totals = np.array([cases.sum(), people.sum()])
        return CountSample(cases[:, None], people[:, None], totals, null)

    def _null(self, timeline: Timeline, cells: Cells, cases: Ints, measure: Floats) -> NullModel:
        numbers = np.arange(measure.size).reshape(measure.shape)
        if timeline.period.adjust_time:
            columns = zip(numbers.T, measure.T, cases.sum(axis=0).tolist(), strict=True)
            return ByInterval([self._scatter(at, own, 0, count) for at, own, count in columns])
        whole = timeline.place_measures()
        has_rest = cells.depth < timeline.intervals
        if timeline.period.adjust_space:
            held = np.bincount(timeline.place_of, timeline.rows.cases).astype(np.int64)[cells.order]
            rest = np.maximum(whole[cells.order] - measure.sum(axis=1), 0) * has_rest
            shares = np.column_stack([rest, measure])[held > 0]
            shares /= shares.sum(axis=1, keepdims=True)
            return ByLocation(np.flatnonzero(held), held[held > 0], shares)
        left = max(float(whole.sum() - measure.sum()), 0) * has_rest
        return self._scatter(numbers.ravel(), measure.ravel(), left, int(timeline.rows.cases.sum()))

    def _scatter(self, cells: Ints, measure: Floats, rest: float, cases: int) -> Scatter:
        held = measure > 0
        return Scatter(cells[held], measure[held].cumsum(), rest, cases, self.has_controls)


class Bernoulli(CountModel):
    """Cases among cases and controls."""

    name = "bernoulli"
    has_controls = True

    def measure(self, dated: DatedRows) -> RowMeasure:
        measure = dated.by_people()
        if dated.cases.sum() == measure.people.sum():
            raise InputError(
                Message("scan.no_controls_in_period", "There are no controls in the study period.")
            )
        return measure

    def check_period(self, period: Period, has_covariates: bool) -> None:
        if period.adjust_weekday or has_covariates:
            raise InputError(
                Message(
                    "period.bernoulli_adjusted",
                    "adjust-weekday and covariates are for the Poisson and permutation models. In "
                    "the Bernoulli model, the controls show what to expect.",
                )
            )
        super().check_period(period, has_covariates)


class Poisson(CountModel):
    """Cases among the people who live in each place."""

    name = "poisson"
    has_population = True
    takes_covariates = True

    def measure(self, dated: DatedRows) -> RowMeasure:
        from atalaia.scan.expected import expected_cases  # which brings in pandas

        return expected_cases(dated)


class SpaceTimePermutation(CountModel):
    """Cases alone. A replicate shuffles their days, within each stratum."""

    name = "permutation"
    cases_alone = True
    takes_covariates = True

    def measure(self, dated: DatedRows) -> RowMeasure:
        return dated.by_margins()

    def check_period(self, period: Period, has_covariates: bool) -> None:
        if period.time is None:
            raise InputError(
                Message(
                    "period.permutation_needs_time",
                    "The permutation model needs --time prospective or --time retrospective.",
                )
            )
        super().check_period(period, has_covariates)

    def _null(self, timeline: Timeline, cells: Cells, cases: Ints, measure: Floats) -> NullModel:
        rank = cells.order.argsort()
        rows = np.repeat(np.arange(len(timeline.kind)), timeline.rows.cases)
        rows = rows[timeline.kind[rows].argsort(kind="stable")]
        strata = []
        for own in np.split(rows, np.flatnonzero(np.diff(timeline.kind[rows])) + 1):
            backs = np.sort(timeline.intervals - 1 - timeline.interval_of[own])
            strata.append((np.sort(rank[timeline.place_of[own]]), backs[backs < cells.depth]))
        return Permutation(strata, cells.depth)

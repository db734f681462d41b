"""The models of measurements: normal (Kulldorff and others 2009) and exponential (Huang 2007)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from atalaia.scan.models.base import Cells, ScanModel, ValueSummary, exact
from atalaia.scan.models.counts import count_ratio
from atalaia.scan.models.people import PeopleSample, weighted_mean

if TYPE_CHECKING:
    from atalaia.core.types import Floats
    from atalaia.scan.measures import DatedRows, RowMeasure
    from atalaia.scan.rows import Rows
    from atalaia.scan.timeline import Timeline

# A window that explains all of the variance would have an infinite ratio.
_MOST_EXPLAINED = 1 - 1e-12
# So would an event whose time was rounded to nothing. This is a share of all the time at risk.
_LEAST_TIME = 2.0**-50


class Normal(ScanModel):
    """A high or low mean. The sums are the people, and their values as standard scores."""

    name = "normal"
    has_values = True
    fewest_low = 2

    def sample(self, timeline: Timeline, cells: Cells) -> PeopleSample:
        values, people = timeline.rows.values, timeline.rows.population
        assert values is not None
        apart = values - math.fsum(values * people) / people.sum()
        scores = np.zeros(len(values))
        if width := np.ptp(values[people > 0]):
            apart = apart * (people > 0) / width  # so that no square is too small to be held
            spread = math.sqrt(math.fsum(apart**2 * people) / people.sum())
            scores = exact(apart / spread, people.sum())
        return PeopleSample.of(timeline, cells, np.stack([np.ones(len(values)), scores]))

    def ratio(self, inside: Floats, totals: Floats, sign: int) -> Floats:
        """With r² the share of the variance that the window explains, it is -N/2 × log(1 - r²)."""
        people, everyone = inside[0], totals[0]
        extra = np.maximum(sign * (inside[1] - people * totals[1] / everyone), 0)
        explained = extra**2 / np.maximum(people * (everyone - people), 1)
        return np.asarray(-everyone / 2 * np.log1p(-np.minimum(explained, _MOST_EXPLAINED)))

    def summarise(self, rows: Rows, inside: Floats) -> tuple[ValueSummary, ...]:
        assert rows.values is not None
        within, without = (
            weighted_mean(rows.values, w) for w in (inside, rows.population - inside)
        )
        return (ValueSummary(kind="mean", inside=within, outside=without),)


class Exponential(ScanModel):
    """Survival times, some of them censored. A high rate of events is a short survival.

    The sums are the events and the time at risk, and the ratio is that of the Poisson model.
    """

    name = "exponential"
    has_values = True

    def measure(self, dated: DatedRows) -> RowMeasure:
        return dated.by_people(dated.rows.values)

    def sample(self, timeline: Timeline, cells: Cells) -> PeopleSample:
        rows = timeline.rows
        assert rows.values is not None
        whole = float(rows.values @ rows.population)
        times = exact(np.maximum(rows.values, whole * _LEAST_TIME), whole)
        return PeopleSample.of(timeline, cells, np.stack([rows.cases > 0, times]))

    def ratio(self, inside: Floats, totals: Floats, sign: int) -> Floats:
        return count_ratio(inside, totals, sign)

    def summarise(self, rows: Rows, inside: Floats) -> tuple[ValueSummary, ...]:
        assert rows.values is not None
        means = []
        for people in (inside, rows.population - inside):
            events = people[rows.cases > 0].sum()
            means.append(float(rows.values @ people / events) if events else math.inf)
        return (ValueSummary(kind="mean_time", inside=means[0], outside=means[1]),)

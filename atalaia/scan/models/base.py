"""What a probability model gives to the scan."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message

if TYPE_CHECKING:
    from atalaia.core.types import Floats, Ints
    from atalaia.scan.measures import DatedRows, RowMeasure
    from atalaia.scan.period import Period
    from atalaia.scan.rows import Rows
    from atalaia.scan.settings import Model
    from atalaia.scan.timeline import Timeline


class Sample(Protocol):
    """One data set, as sums that add up over a window.

    Sums are indexed by what is summed, by location, and by interval, counted back from the last.
    """

    @property
    def sums(self) -> Floats: ...

    @property
    def totals(self) -> Floats:
        """The sums of the whole study, with the intervals that no window holds."""

    def draw(self, random: np.random.Generator) -> Floats:
        """The sums of one replicate."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The locations and intervals of a scan. `order` lists the locations as the scan numbers them.

    A window can hold only the last `depth` intervals.
    """

    order: Ints
    depth: int


@dataclass(frozen=True, kw_only=True)
class ValueSummary:
    """A figure of a model of values, inside a cluster and outside it.

    `kind` is "mean", "mean_time" or "share". A share is that of one `category`.
    """

    kind: str
    inside: float
    outside: float
    category: str | None = None


class ScanModel(ABC):
    """A model needs only `sample` and `ratio`. The general search then scans it in every window."""

    name: Model
    has_controls = False  # its people are cases and controls
    has_population = False  # its cases are compared with the people who live there
    has_values = False  # each person has a category, a measurement or a time
    has_direction = True  # its clusters are high or low
    takes_covariates = False
    is_signed = True  # data sets that differ in opposite ways can cancel each other
    cases_alone = False  # it expects what the cases' own places and days suggest
    fewest_low = 0  # the least cases of a cluster with a low rate

    @abstractmethod
    def sample(self, timeline: Timeline, cells: Cells) -> Sample:
        """One data set, laid out for the scan."""

    @abstractmethod
    def ratio(self, inside: Floats, totals: Floats, sign: int) -> Floats:
        """Windows' log likelihood ratios, or 0 where they are not high (1) or low (-1).

        The first index of both arrays is what was summed. The others broadcast.
        """

    def cases(self, inside: Floats) -> Floats:
        """The cases of windows, which must reach `min_cases`."""
        return np.asarray(inside[0])

    def measure(self, dated: DatedRows) -> RowMeasure:
        """Where and when cases are expected. By default, in proportion to each row's people."""
        return dated.by_people()

    def summarise(self, rows: Rows, inside: Floats) -> tuple[ValueSummary, ...]:
        """Describe a cluster, given how many of each row's people are inside it."""
        return ()

    def check_period(self, period: Period, has_covariates: bool) -> None:
        """Refuse the adjustments that the model cannot make."""
        if not self.takes_covariates and (period.adjust_weekday or has_covariates):
            raise InputError(
                Message(
                    "period.covariates_need_model",
                    "adjust-weekday and covariates are for the Poisson and permutation models.",
                )
            )
        if not self.has_population and period.trend is not None:
            raise InputError(
                Message("period.trend_needs_poisson", "trend is for the Poisson model.")
            )
        if not self.has_population and period.adjust_space:
            raise InputError(
                Message("period.space_needs_poisson", "adjust-space is for the Poisson model.")
            )
        if not (self.has_population or self.has_controls) and period.adjust_time:
            raise InputError(
                Message(
                    "period.time_needs_rates",
                    "adjust-time is for the Poisson and Bernoulli models. The permutation model "
                    "needs none, as it already allows for a rise or fall in the whole region.",
                )
            )


def exact(values: Floats, bound: float) -> Floats:
    """Round values so finely that every sum of them within ±`bound` is exact, in any order.

    A window then has one ratio, whichever centre it grew from.
    """
    digits = 51 - math.frexp(bound)[1]
    return np.asarray(np.ldexp(np.rint(np.ldexp(values, digits)), -digits))


def times_log(observed: Floats, expected: Floats, gap: Floats) -> Floats:
    """observed × log(observed / expected), where `gap` is their difference and 0 log 0 is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(observed > 0, observed * np.log1p(gap / expected), 0.0)

"""The share of each area's people who are infectious, from its recent cases."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Literal

import numpy as np
from scipy.special import gammaincinv

from atalaia.core.types import Floats
from atalaia.sim.checked import Result, Text
from atalaia.sim.nne import ATTACK_RATES, Estimate, Exclusion, Needed, needed, product


class AreaPrevalence(Result):
    """`series` has an estimate for each of the result's days, and none without a population."""

    key: str
    name: str
    series: tuple[Estimate, ...]


class Prevalence(Result):
    """Prevalence by area and day, with the options for its NNEs.

    Prevalence that was read from a file has no days. Without `has_nne`, the disease is one that
    the NNE does not apply to.
    """

    model: Literal["prevalence"] = "prevalence"
    title: Text
    days: tuple[date, ...] = ()
    whole: tuple[Estimate, ...] = ()
    areas: tuple[AreaPrevalence, ...]
    exclusion: Exclusion
    notes: tuple[Text, ...] = ()
    has_nne: bool = True

    @property
    def names(self) -> list[str]:
        return [one.name for one in self.areas]

    @property
    def needed(self) -> list[Needed]:
        """For each area that has a prevalence, and each setting, on the last day."""
        return [
            needed(area.key, area.series[-1], setting, self.exclusion)
            for area in self.areas
            if area.series and self.has_nne
            for setting in ATTACK_RATES
        ]


def point_prevalence(cases: Floats, people: float, under_reporting: Estimate) -> list[Estimate]:
    """For counts of cases who are still infectious, with Garwood's exact Poisson interval."""
    if not people > 0:
        return []
    # A small area has the same few counts week after week, so each is worked out once.
    cases, which = np.unique(cases, return_inverse=True)
    low = np.where(cases > 0, gammaincinv(np.maximum(cases, 1), 0.025), 0)
    counted = np.column_stack([cases, low, gammaincinv(cases + 1, 0.975)]) / people
    estimates = (product(Estimate(*row), under_reporting) for row in counted.tolist())
    rounded = [Estimate(*(min(float(f"{part:.6g}"), 1) for part in one)) for one in estimates]
    return [rounded[one] for one in which.tolist()]


def weekly_counts(
    daily: Floats, last: date, infectious_days: int, weeks: int
) -> tuple[Sequence[date], Floats]:
    """One day a week, up to `last`, and each area's cases who are infectious on those days."""
    backs = range(7 * weeks, -1, -7)
    sums = [daily[:, ::-1][:, back : back + infectious_days].sum(axis=1) for back in backs]
    return [last - timedelta(back) for back in backs], np.column_stack(sums)

"""The counts and the means that SaTScan's tables give for a cluster and for its locations."""

import math

import numpy as np

from atalaia.core.types import Ints
from atalaia.scan.locations import Locations
from atalaia.scan.models import MODELS
from atalaia.workflows.satscan.layout import Value


class WindowFigures:
    """The figures of any set of locations during one window of time."""

    def __init__(self, locations: Locations, span: tuple[int, int], has_means: bool) -> None:
        during, rows = locations.during(span), locations.rows
        self._cases, self._people, self._expected = (
            np.bincount(locations.of_row, column) for column in during
        )
        self._all_cases, self._sums = int(locations.cases.sum()), None
        # A relative risk compares with the whole study, or with strata of time the window's days.
        self._measure, self._all_measure = self._expected, float(self._all_cases)
        if rows.period and rows.period.adjust_time:
            self._measure = self._people if MODELS[rows.model].has_controls else self._expected
            self._all_cases, self._all_measure = int(during[0].sum()), float(self._measure.sum())
        if has_means and rows.values is not None:
            # Values are taken from their mean, so that the variance loses no digits.
            self._mean = float(np.average(rows.values, weights=rows.cases))
            apart = rows.values - self._mean
            self._sums = np.bincount(locations.of_row, apart * during[0])
            self._squares = float(apart**2 @ rows.cases)

    def of_cluster(self, members: Ints) -> dict[str, Value]:
        """By their names in the .col table."""
        return self._of(members, float(self._expected[members].sum()))

    def of_location(self, one: int) -> dict[str, Value]:
        """With strata of time, SaTScan gives a location one rate for all of the window's days."""
        expected = float(self._measure[one]) * self._all_cases / self._all_measure
        return self._of(np.array([one]), expected)

    def _of(self, members: Ints, expected: float) -> dict[str, Value]:
        cases, total = float(self._cases[members].sum()), self._all_cases
        if self._sums is not None:
            return self._means(cases, float(self._sums[members].sum()))
        measure = float(self._measure[members].sum())
        rate, outside = cases / measure if measure else 0, self._all_measure - measure
        return {
            "OBSERVED": cases,
            "EXPECTED": expected,
            "ODE": cases / expected if expected else None,
            "REL_RISK": None if cases == total else rate * outside / (total - cases),
            "POPULATION": float(self._people[members].sum()),
        }

    def _means(self, cases: float, extra: float) -> dict[str, Value]:
        """The variance is around the mean inside for those inside, and likewise outside."""
        others = self._all_cases - cases
        explained = extra**2 * (1 / max(cases, 1) + 1 / max(others, 1))
        variance = max(self._squares - explained, 0) / max(self._all_cases - 1, 1)
        return {
            "OBSERVED": cases,
            "MEAN_IN": _rounded(self._mean + extra / cases, self._mean) if cases else None,
            "MEAN_OUT": _rounded(self._mean - extra / others, self._mean) if others else None,
            "VARIANCE": variance,
            "STD": math.sqrt(variance),
        }


def _rounded(value: float, scale: float) -> float:
    """A mean that is zero but for rounding would be written with many digits."""
    return 0.0 if abs(value) < 1e-12 * abs(scale) else value

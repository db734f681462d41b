"""How far a forecast's quantiles lie from its centre, learnt from its past errors."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from atalaia.core.types import Floats
from atalaia.monitor.weekly.model import LEVELS
from atalaia.monitor.weekly.predictors import LEAST_ROOT, PredictorRows

_LEVELS, _NORMAL = np.array(LEVELS), special.ndtri(LEVELS)
_USUAL_NOISE, _USUAL_DRIFT = 0.4, 0.08
_LEAST_SPREAD = 0.02
# Small counts have lopsided errors, so each class of roots has its own shape.
_SIZE_CLASSES, _LEAST_IN_CLASS = (1, 1.5, 2.5, 5), 200
_TILT_PENALTY, _TILT_DOUBT_WEEKS, _FARTHEST_TERM = 30, 100, 2.5


@dataclass(frozen=True, eq=False)
class Centred:
    """Rows, with the change that the regression expects for each."""

    rows: PredictorRows
    change: Floats

    @property
    def root(self) -> Floats:
        return np.maximum(self.rows.level + self.change, LEAST_ROOT)

    def doubts(self) -> Floats:
        """What makes a forecast less sure: recent errors, and anything that is moving fast."""
        rows, change = self.rows, self.change
        moves = np.abs(rows.term("mean2")), np.abs(rows.term("region1"))
        season = rows.term("season_region").clip(0)
        return np.column_stack([rows.error, change.clip(0), (-change).clip(0), *moves, season])

    def spread(self, weights: Floats) -> Floats:
        return self.spread_terms() @ weights + _LEAST_SPREAD

    def spread_terms(self) -> Floats:
        root = self.root
        return np.column_stack([np.ones_like(root), root, np.sqrt(root), self.doubts()])

    def tilt_terms(self, spread: Floats) -> Floats:
        scaled = np.column_stack([self.rows.terms, self.doubts()]) / spread[:, None]
        return np.column_stack([scaled, np.log(self.root), np.log(spread / self.root)])

    def usual_offsets(self, ahead: int) -> Floats:
        """What is assumed before any error has been seen: chance, and a drift that grows."""
        drift = np.hypot(_USUAL_DRIFT, self.rows.unrest / 2)[:, None] * ahead**0.8 * _NORMAL
        # A fall slows as it goes, so that a busy place's band does not reach zero.
        moves = np.where(drift < 0, np.expm1(drift), drift) * self.root[:, None]
        return np.asarray(np.sign(_NORMAL) * np.sqrt(_USUAL_NOISE * _NORMAL**2 + moves**2))


def learn_spread(past: Centred, errors: Floats, worth: Floats) -> Floats:
    """The weights, none negative, that best predict the size of an error."""
    terms, spread = past.spread_terms(), 0.5 + 0.1 * past.rows.size
    for _ in range(2):
        weighted = terms.T * (worth / spread**2)
        products = weighted @ terms
        factor = np.linalg.cholesky(products + 1e-8 * products.trace() * np.eye(len(products)))
        weights = optimize.nnls(factor.T, np.linalg.solve(factor, weighted @ np.abs(errors)))[0]
        spread = terms @ weights + _LEAST_SPREAD
    return np.asarray(weights)


@dataclass(frozen=True, eq=False)
class ErrorShape:
    """The quantiles of an error, in units of its spread.

    They are those of its class of size, plus a tilt by the predictors. For example, the upper
    quantiles may reach further when the neighbours are rising.
    """

    by_class: Floats
    means: Floats
    deviations: Floats
    tilts: Floats

    def quantiles(self, centred: Centred, spread: Floats) -> Floats:
        terms = _tilt_basis(centred.tilt_terms(spread), self.means, self.deviations)
        usual = self.by_class[np.searchsorted(_SIZE_CLASSES, centred.root)]
        return np.sort(usual + terms @ self.tilts, axis=1)


def learn_shape(
    past: Centred, errors: Floats, spread: Floats, stands_for: Floats, worth: Floats
) -> ErrorShape:
    root, scaled = past.root, errors / spread
    classes, shapes = np.searchsorted(_SIZE_CLASSES, root), []
    for one, size in enumerate((0, *_SIZE_CLASSES)):
        alike = np.flatnonzero(classes == one)
        if len(alike) < _LEAST_IN_CLASS:
            alike = np.argsort(np.abs(root - size))[:_LEAST_IN_CLASS]
        shapes.append(
            np.quantile(scaled[alike], LEVELS, weights=stands_for[alike], method="inverted_cdf")
        )
    by_class, terms = np.array(shapes), past.tilt_terms(spread)
    means = worth @ terms / worth.sum()
    deviations = np.sqrt(worth @ (terms - means) ** 2 / worth.sum()) + 1e-3
    tilts = _learn_tilts(
        _tilt_basis(terms, means, deviations), scaled[:, None] - by_class[classes], worth
    )
    weeks = past.rows.week.max() + 1
    return ErrorShape(by_class, means, deviations, tilts * weeks / (weeks + _TILT_DOUBT_WEEKS))


def _tilt_basis(terms: Floats, means: Floats, deviations: Floats) -> Floats:
    bounded = _FARTHEST_TERM * np.tanh((terms - means) / deviations / _FARTHEST_TERM)
    return np.column_stack([bounded, np.ones(len(terms))])


def _learn_tilts(terms: Floats, misses: Floats, worth: Floats) -> Floats:
    """Ridge quantile regression, by Newton's steps that take the errors' density to be normal."""
    weighted, penalty = terms.T * worth, _TILT_PENALTY * np.sqrt(worth.sum())
    inverse = np.linalg.inv(weighted @ terms + penalty * np.eye(len(weighted)))
    density, tilts = np.exp(-(_NORMAL**2) / 2) / 3, np.zeros((len(weighted), len(LEVELS)))
    for _ in range(3):
        slope = weighted @ (_LEVELS - (terms @ tilts > misses)) / density - penalty * tilts
        tilts += 0.8 * inverse @ slope
    return tilts

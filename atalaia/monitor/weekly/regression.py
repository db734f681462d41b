"""One regression for all places, from a week's predictors to the quantiles of a later week."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse, special

from atalaia.core.types import Floats, Ints
from atalaia.monitor.weekly.model import LEVELS
from atalaia.monitor.weekly.predictors import ROOT_SHIFT, Predictors

# Before any data, the region's latest growth goes on, but fades.
_USUAL_WEIGHTS = {"region0": 0.3, "region1": 0.3}
_SHARED = ("region", "total", "season", "size", "many_size", "attack", "one")
_OWN_PENALTY, _SHARED_PENALTY = 600, 300
# A week's surprise is shared by all places, so a thousand places are still one lesson about it.
_SHARED_SURPRISE = 0.4
_QUIET_LEVEL, _QUIET_ONE_IN, _MOST_ROWS = 1.5, 7, 120_000
_SIZE_CLASSES, _LEAST_IN_CLASS = (1, 1.5, 2.5, 5), 200
# The spread of a root that is assumed before any data, and how many lessons that is worth.
_USUAL_NOISE, _USUAL_DRIFT, _USUAL_SPREAD_WORTH = 0.4, 0.08, 10


@dataclass(frozen=True, eq=False)
class _Rows:
    """Some weeks of some places. `terms` has a column for each of the predictors in `names`."""

    names: list[str]
    terms: Floats
    week: Ints
    level: Floats
    size: Floats
    error: Floats

    def spread_terms(self, change: Floats) -> Floats:
        """What makes a forecast less sure, given the change that it expects."""
        root = np.maximum(self.level + change, ROOT_SHIFT**0.5)
        mean2, region, season = (
            self.terms[:, self.names.index(name)] for name in ("mean2", "region1", "season_region")
        )
        moves = change.clip(0), (-change).clip(0), np.abs(mean2), np.abs(region), season.clip(0)
        return np.column_stack([np.ones_like(root), root, np.sqrt(root), self.error, *moves])


class Horizon:
    """Forecasts for one number of weeks ahead."""

    def __init__(self, known: Predictors, ahead: int) -> None:
        self._known, self._ahead, self._terms = known, ahead, known.for_horizon(ahead)

    def quantiles(self, learnt_to: int, weeks: Ints) -> Floats:
        """Forecasts from each of `weeks`, by week, place and level, as roots.

        They are learnt from the weeks up to `learnt_to`, which must not be after any of `weeks`.
        """
        known, ahead, places = self._known, self._ahead, self._known.cases.shape[1]
        cells, stands_for = _lessons(known.level[: max(learnt_to + 1 - ahead, 0)])
        past, wanted = self._rows(cells), self._rows((weeks[:, None] * places + np.arange(places)).ravel())
        weights = _usual_weights(past.names, ahead)
        if len(cells):
            changes = known.root.ravel()[cells + ahead * places] - past.level
            worth = stands_for * past.level / np.average(past.level, weights=stands_for)
            weights = _learn_weights(past, changes, worth, ahead)
        change = wanted.terms @ weights
        middle = np.maximum(wanted.level + change, ROOT_SHIFT**0.5)
        usual = np.sqrt(_USUAL_NOISE + (_USUAL_DRIFT * ahead**0.8 * middle) ** 2)
        offsets = usual[:, None] * special.ndtri(LEVELS)
        if len(cells):
            learnt = _offsets(past, changes, past.terms @ weights, worth, stands_for, wanted, change)
            lessons = (learnt_to + 1 - ahead) / ahead
            offsets += (learnt - offsets) * lessons / (lessons + _USUAL_SPREAD_WORTH)
        return np.maximum(middle[:, None] + offsets, 0).reshape(len(weeks), places, -1)

    def _rows(self, cells: Ints) -> _Rows:
        known = self._known
        terms = np.stack([term.ravel()[cells] for term in self._terms.values()]).T
        level, size, error = (
            one.ravel()[cells] for one in (known.level, known.size, known.recent_error)
        )
        return _Rows(list(self._terms), terms, cells // known.cases.shape[1], level, size, error)


def _lessons(level: Floats) -> tuple[Ints, Floats]:
    """The cells to learn from, and how many each stands for. Quiet ones are many and alike."""
    one_in = np.where(level.ravel() > _QUIET_LEVEL, 1.0, _QUIET_ONE_IN if level.size > 5000 else 1)
    one_in *= max((1 / one_in).sum() / _MOST_ROWS, 1)
    cells = np.flatnonzero(np.random.default_rng(0).random(level.size) * one_in < 1)
    return cells, one_in[cells]


def _usual_weights(names: list[str], ahead: int) -> Floats:
    return np.array([_USUAL_WEIGHTS.get(name, 0) * ahead**0.7 for name in names])


def _learn_weights(past: _Rows, changes: Floats, worth: Floats, ahead: int) -> Floats:
    """Ridge regression with Huber's loss, and a random effect for each week."""
    usual, terms = _usual_weights(past.names, ahead), past.terms
    penalty = [_SHARED_PENALTY if one.startswith(_SHARED) else _OWN_PENALTY for one in past.names]
    left, spread = changes - terms @ usual, 0.5 + 0.07 * past.size * ahead**0.5
    precision, weights = worth / spread**2, usual
    for _ in range(3):
        by_week = sparse.csr_array((precision * past.size, (past.week, np.arange(len(left)))))
        shared = by_week @ terms
        shrunk = shared.T / (by_week @ past.size + 1 / (_SHARED_SURPRISE**2 * ahead))
        weighted = terms.T * precision
        curvature = weighted @ terms - shrunk @ shared + np.diag(penalty) * ahead**0.5
        weights = usual + np.linalg.solve(curvature, weighted @ left - shrunk @ (by_week @ left))
        precision = 0.6 * worth / spread / np.maximum(np.abs(changes - terms @ weights), spread / 2)
    return weights


def _offsets(past, changes, fitted, worth, stands_for, wanted, change):
    terms, root = past.spread_terms(fitted), np.maximum(past.level + fitted, ROOT_SHIFT**0.5)
    errors, spread = changes + past.level - root, 0.5 + 0.1 * past.size
    for _ in range(2):
        weighted = terms.T * (worth / spread**2)
        factor = np.linalg.cholesky(weighted @ terms + 1e-3 * np.eye(len(weighted)))
        weights = optimize.nnls(factor.T, np.linalg.solve(factor, weighted @ np.abs(errors)))[0]
        spread = terms @ weights + 0.02
    classes, shapes = np.searchsorted(_SIZE_CLASSES, root), []
    for one, size in enumerate((0, *_SIZE_CLASSES)):
        alike = np.flatnonzero(classes == one)
        if len(alike) < _LEAST_IN_CLASS:
            alike = np.argsort(np.abs(root - size))[:_LEAST_IN_CLASS]
        shapes.append(np.quantile((errors / spread)[alike], LEVELS, weights=stands_for[alike], method="inverted_cdf"))
    return np.array(shapes)[np.searchsorted(_SIZE_CLASSES, wanted.level + change)] * (wanted.spread_terms(change) @ weights + 0.02)[:, None]

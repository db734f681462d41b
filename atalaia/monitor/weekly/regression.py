"""One model for all places, from a week's predictors to the quantiles of a later week."""

from dataclasses import dataclass

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.monitor.weekly.bands import Centred, ErrorShape, learn_shape, learn_spread
from atalaia.monitor.weekly.centre import learn_weights, usual_weights
from atalaia.monitor.weekly.model import MEDIAN
from atalaia.monitor.weekly.predictors import Predictors
from atalaia.monitor.weekly.trees import Trees, suits_trees

_QUIET_LEVEL, _QUIET_ONE_IN, _FEW_ROWS, _MOST_ROWS = 1.5, 7, 5000, 60_000
# The assumed bands are worth as much as this many lessons from the series itself.
_USUAL_BANDS_WORTH = 10
# The trees see errors cut to this many spreads, so that they aim at the median and not the mean.
_WILDEST = 3


@dataclass(frozen=True, eq=False)
class _Learnt:
    """`trust` is the share of the bands that comes from the series' own errors."""

    weights: Floats
    spread_weights: Floats
    shape: ErrorShape
    trees: Trees | None
    trust: float


class Forecaster:
    """Forecasts up to `horizons` weeks on, learnt from the weeks up to `last_week` and no later."""

    def __init__(self, known: Predictors, last_week: int, horizons: int) -> None:
        self._learnt = {
            ahead: _learn(known, last_week, ahead) if last_week >= ahead else None
            for ahead in range(1, horizons + 1)
        }

    def roots(self, known: Predictors, week: int) -> Floats:
        """The forecast from `week` as roots, by week ahead, place and level."""
        return np.array([self._roots(known, week, ahead) for ahead in self._learnt])

    def _roots(self, known: Predictors, week: int, ahead: int) -> Floats:
        places, learnt = known.cases.shape[1], self._learnt[ahead]
        rows = known.rows(week * places + np.arange(places), ahead)
        weights = learnt.weights if learnt else usual_weights(rows.names, ahead)
        centred = Centred(rows, rows.terms @ weights)
        offsets = centred.usual_offsets(ahead)
        if learnt:
            spread = centred.spread(learnt.spread_weights)
            own = learnt.shape.quantiles(centred, spread)
            if learnt.trees:
                median = centred.change / spread + own[:, MEDIAN]
                own += (learnt.trees.change(rows, spread) - median)[:, None] / 2
            offsets += learnt.trust * (own * spread[:, None] - offsets)
        return np.maximum(centred.root[:, None] + offsets, 0)


def _learn(known: Predictors, last_week: int, ahead: int) -> _Learnt:
    cells, stands_for = _examples(known.level[: last_week + 1 - ahead])
    rows, later = known.rows(cells, ahead), known.root.ravel()[cells + ahead * known.cases.shape[1]]

    def worth(stakes: Floats) -> Floats:
        """An error in a root costs more cases where the root is large."""
        return stands_for * stakes / np.average(stakes, weights=stands_for)

    changes = later - rows.level
    weights = learn_weights(rows, changes, worth(rows.level), ahead)
    past = Centred(rows, rows.terms @ weights)
    errors = later - past.root
    spread_weights = learn_spread(past, errors, worth(rows.level))
    spread = past.spread(spread_weights)
    stakes = worth((spread * past.root) ** 0.7)
    tamed = past.change + np.clip(errors, -_WILDEST * spread, _WILDEST * spread)
    # Weeks with few cases teach little, and forecasts that overlap teach the same lesson.
    sizes = np.bincount(rows.week, rows.size * stands_for) + 1e-9
    lessons = max(sizes.sum() ** 2 / (sizes**2).sum() / ahead - 2, 0)
    return _Learnt(
        weights=weights,
        spread_weights=spread_weights,
        shape=learn_shape(past, errors, spread, stands_for, stakes),
        trees=Trees(rows, tamed, spread, stakes) if suits_trees(rows) else None,
        trust=lessons / (lessons + _USUAL_BANDS_WORTH),
    )


def _examples(level: Floats) -> tuple[Ints, Floats]:
    """The cells to learn from, and how many each stands for. Quiet ones are many and alike."""
    is_quiet = (level.ravel() <= _QUIET_LEVEL) & (level.size > _FEW_ROWS)
    one_in = np.where(is_quiet, float(_QUIET_ONE_IN), 1)
    one_in *= max((1 / one_in).sum() / _MOST_ROWS, 1)
    cells = np.flatnonzero(np.random.default_rng(0).random(level.size) * one_in < 1)
    return cells, one_in[cells]

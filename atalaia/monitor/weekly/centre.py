"""The change that a forecast expects: a ridge regression, averaged with boosted trees."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from atalaia.core.types import Floats
from atalaia.monitor.weekly.predictors import WEEKS_A_YEAR, PredictorRows

if TYPE_CHECKING:
    from sklearn.ensemble import HistGradientBoostingRegressor

# Before any data, the region's latest growth goes on, but fades.
_USUAL_WEIGHTS = {"region0": 0.3, "region1": 0.3}
_SHARED = ("region", "total", "season", "size", "many_size", "attack", "one")
_OWN_PENALTY, _SHARED_PENALTY = 600, 300
# A week's surprise is shared by all places, so a thousand places are still one lesson about it.
_SHARED_SURPRISE = 0.4
_LEAST_TREE_WEEKS, _LEAST_TREE_ROWS, _TREE_ROWS = 80, 2000, 20_000


def usual_weights(names: list[str], ahead: int) -> Floats:
    return np.array([_USUAL_WEIGHTS.get(name, 0) * ahead**0.7 for name in names])


def learn_weights(past: PredictorRows, changes: Floats, worth: Floats, ahead: int) -> Floats:
    """Ridge regression with Huber's loss, and a random effect for each week."""
    usual, terms = usual_weights(past.names, ahead), past.terms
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


@dataclass(frozen=True, eq=False)
class Trees:
    """A second opinion on the change, in units of each row's spread."""

    model: "HistGradientBoostingRegressor"

    def change(self, rows: PredictorRows, spread: Floats) -> Floats:
        from threadpoolctl import threadpool_limits

        with threadpool_limits(1, "openmp"):
            return np.asarray(self.model.predict(_tree_terms(rows, spread)))


def learn_trees(
    past: PredictorRows, changes: Floats, spread: Floats, worth: Floats
) -> Trees | None:
    """None for a short series, whose few seasons the trees would only learn by heart."""
    if past.week.max() < _LEAST_TREE_WEEKS or len(changes) < _LEAST_TREE_ROWS:
        return None
    from sklearn.ensemble import HistGradientBoostingRegressor
    from threadpoolctl import threadpool_limits

    model = HistGradientBoostingRegressor(
        loss="absolute_error",
        learning_rate=0.12,
        max_iter=50,
        max_leaf_nodes=12,
        min_samples_leaf=100,
        max_features=0.4,
        max_bins=31,
        early_stopping=False,
        random_state=0,
    )
    # Rows are drawn in proportion to their worth, at even steps, which is quicker than weights.
    total, count = worth.cumsum(), min(2 * len(worth), _TREE_ROWS)
    drawn = total.searchsorted((np.arange(count) + 0.5) / count * total[-1])
    # Threads only slow so small a job, and badly so on a busy server.
    with threadpool_limits(1, "openmp"):
        model.fit(_tree_terms(past, spread)[drawn], (changes / spread)[drawn])
    return Trees(model)


def _tree_terms(rows: PredictorRows, spread: Floats) -> Floats:
    scaled = rows.terms / spread[:, None]
    return np.column_stack([scaled, rows.level, rows.error / spread, rows.week % WEEKS_A_YEAR])

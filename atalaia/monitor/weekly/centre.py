"""The change that a forecast expects: by a ridge regression over all places."""

import numpy as np
from scipy import sparse

from atalaia.core.types import Floats
from atalaia.monitor.weekly.predictors import PredictorRows

# Before any data, the region's latest growth goes on, but fades.
_USUAL_WEIGHTS = {"region0": 0.3, "region1": 0.3}
_SHARED = ("region", "total", "season", "size", "many_size", "attack", "one")
_OWN_PENALTY, _SHARED_PENALTY = 600, 300
# A week's surprise is shared by all places, so a thousand places are still one lesson about it.
_SHARED_SURPRISE = 0.4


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

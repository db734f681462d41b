"""Boosted trees, which give a second opinion on the change that a forecast expects."""

import numpy as np

from atalaia.core.types import Floats
from atalaia.monitor.weekly.predictors import WEEKS_A_YEAR, PredictorRows
from atalaia.monitor.weekly.threads import one_thread

_LEAST_WEEKS, _LEAST_ROWS, _MOST_ROWS, _BINS = 80, 4000, 24_000, 31


def suits_trees(past: PredictorRows) -> bool:
    """The trees would only learn a short series by heart."""
    return bool(past.week.max() >= _LEAST_WEEKS and len(past.week) >= _LEAST_ROWS)


class Trees:
    """They learn changes in units of each row's spread."""

    def __init__(self, past: PredictorRows, changes: Floats, spread: Floats, worth: Floats) -> None:
        from sklearn.ensemble import HistGradientBoostingRegressor  # which is slow to import

        # Rows are drawn in proportion to their worth, at even steps, which is quicker than weights.
        total, count = worth.cumsum(), min(2 * len(worth), _MOST_ROWS)
        drawn = total.searchsorted((np.arange(count) + 0.5) / count * total[-1])
        terms = _terms(past, spread)[drawn]
        # The library finds its own bins, but takes longer over that than over the trees.
        self._edges = np.quantile(terms[::7], np.arange(1, _BINS) / _BINS, axis=0).T
        self._model = HistGradientBoostingRegressor(
            learning_rate=0.17,
            max_iter=35,
            max_leaf_nodes=12,
            min_samples_leaf=100,
            max_features=0.4,
            early_stopping=False,
            random_state=0,
        )
        with one_thread():
            self._model.fit(self._binned(terms), (changes / spread)[drawn])

    def change(self, rows: PredictorRows, spread: Floats) -> Floats:
        with one_thread():
            return np.asarray(self._model.predict(self._binned(_terms(rows, spread))))

    def _binned(self, terms: Floats) -> Floats:
        return np.array(list(map(np.searchsorted, self._edges, terms.T)), float).T


def _terms(rows: PredictorRows, spread: Floats) -> Floats:
    others = rows.level, rows.error / spread, rows.week % WEEKS_A_YEAR
    return np.column_stack([rows.terms / spread[:, None], *others])

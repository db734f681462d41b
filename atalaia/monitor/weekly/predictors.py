"""What a forecast knows about each place in each week. No value uses a later week.

Counts are on the scale of square roots, where chance has about the same spread at every size.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from atalaia.core.types import Floats, Ints

# Anscombe's constant, which makes the root of a Poisson count nearly normal.
ROOT_SHIFT = 0.375
LEAST_ROOT = float(np.sqrt(ROOT_SHIFT))
WEEKS_A_YEAR = 365.25 / 7
_NEIGHBOURS = 8
_FASTEST_GROWTH = 0.3
_SEASON_BLUR = np.array([1, 4, 8, 10, 8, 4, 1]) / 36
# With this many cases a week, the last week alone gives half of a place's level.
_TRUSTED_CASES, _MANY_CASES = 15, 30


def smoothed(weekly: Floats, half_life_weeks: float) -> Floats:
    """Running means in which a week counts half as much after each half-life.

    >>> smoothed(np.array([[3.0], [0.0]]), 1).ravel()
    array([3., 1.])
    """
    means, kept, total = np.array(weekly), 0.5 ** (1 / half_life_weeks), 1.0
    for week in range(1, len(means)):
        total = 1 + kept * total
        means[week] = means[week - 1] + (means[week] - means[week - 1]) / total
    return means


def neighbour_means(centres_m: Floats | None, places: int) -> sparse.csr_array:
    """`counts @ neighbour_means(...)` is the mean of each place's nearest others, or its own."""
    count = min(_NEIGHBOURS, places - 1)
    if centres_m is None or count < 1:
        return sparse.eye_array(places, format="csr")
    distance, other = map(np.asarray, KDTree(centres_m).query(centres_m, list(range(2, count + 2))))
    weights = np.exp(-2 * (distance / np.maximum(distance[:, -1:], 1e-9)) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    own = np.repeat(np.arange(places), count)
    return sparse.csr_array((weights.ravel(), (other.ravel(), own)), (places, places))


def _bounded(growth: Floats) -> Floats:
    """An epidemic's first weeks show the start of testing as much as its growth."""
    return _FASTEST_GROWTH * np.tanh(growth / _FASTEST_GROWTH)


def _earlier_years(weekly: Floats, ahead: int) -> tuple[Floats, Floats]:
    """The sum over earlier years of the value `ahead` weeks on, and how many years there are."""
    weeks, reach = len(weekly), len(_SEASON_BLUR) // 2
    padded = np.pad(weekly, ((reach, reach), (0, 0)), "edge")
    blurred = sum(float(share) * padded[at : at + weeks] for at, share in enumerate(_SEASON_BLUR))
    sums, years = np.zeros_like(weekly), np.zeros((weeks, 1), weekly.dtype)
    for year in range(1, int(weeks / WEEKS_A_YEAR) + 1):
        back = round(year * WEEKS_A_YEAR)
        sums[back:] += np.asarray(blurred)[ahead : weeks - back + ahead]
        years[back:] += 1
    return sums, years


def _seasonal_growth(logs: Floats, ahead: int, doubt: float) -> Floats:
    """The usual growth over the next weeks, as if `doubt` more years had shown none."""
    (later, years), (now, _) = _earlier_years(logs, ahead), _earlier_years(logs, 0)
    return (later - now) / (years + doubt)


@dataclass(frozen=True, eq=False)
class PredictorRows:
    """Some weeks of some places. `terms` has a column for each of the predictors in `names`."""

    names: list[str]
    terms: Floats
    week: Ints
    level: Floats
    size: Floats
    error: Floats
    unrest: Floats

    def term(self, name: str) -> Floats:
        return self.terms[:, self.names.index(name)]


@dataclass(frozen=True, eq=False)
class Predictors:
    """Arrays are by week and place. `region` has the counts of the areas that share an epidemic.

    `around` has the mean roots of each place's neighbours, and `expected` the cases that the place
    would have at their incidence.
    """

    cases: Floats
    populations: Floats
    region: Floats
    around: Floats
    expected: Floats
    _by_horizon: dict[int, dict[str, Floats]] = field(default_factory=dict)

    @cached_property
    def root(self) -> Floats:
        return np.sqrt(self.cases + ROOT_SHIFT)

    @cached_property
    def level(self) -> Floats:
        """Many cases speak for themselves. Few need the weeks before them."""
        recent = smoothed(self.root, 0.8)
        return recent + recent**2 / (recent**2 + _TRUSTED_CASES) * (self.root - recent)

    @cached_property
    def size(self) -> Floats:
        """What a rate of growth is multiplied by. It is 0 where there are no cases."""
        return np.maximum(self.level - LEAST_ROOT, 0)

    @cached_property
    def logs(self) -> dict[str, Floats]:
        """The epidemic's size, as the log of a root."""
        return {
            "region": np.log(np.sqrt(self.region).mean(axis=1, keepdims=True) + 0.05),
            "total": np.log(self.region.sum(axis=1, keepdims=True) + 5) / 2,
            "around": np.log(self.around + 0.5),
        }

    @cached_property
    def usual(self) -> Floats:
        return smoothed(np.sqrt(self.cases), 52) + 0.05

    @cached_property
    def recent_error(self) -> Floats:
        return smoothed(np.abs(self.root - np.vstack([self.level[:1], self.level[:-1]])), 6)

    @cached_property
    def unrest(self) -> Floats:
        """How much the region's log has lately moved from one week to the next."""
        logs = self.logs["region"][:, 0]
        return smoothed(np.abs(np.diff(logs, prepend=logs[0])), 3)

    @cached_property
    def _any_horizon(self) -> dict[str, Floats]:
        root, level, size = self.root, self.level, self.size
        found = {"one": np.ones_like(root), "size": size, "last": root - level}
        found["before"] = np.vstack([root[:1], root[:-1]]) - level
        found |= {f"mean{weeks}": smoothed(root, weeks) - level for weeks in (2, 6, 26, 150)}
        found["rise"] = np.maximum(-found["mean2"], 0)
        for name, logs in self.logs.items():
            means = [logs, *(smoothed(logs, weeks) for weeks in (0.8, 2, 6))]
            found |= {f"{name}{at}": _bounded(means[at] - means[at + 1]) * size for at in range(3)}
        region = self.logs["region"]
        found["region_height"] = (
            _bounded(0.3 * (smoothed(region, 0.8) - smoothed(region, 52))) * size
        )
        # Where the place would be if it were like its neighbours, or like the whole region.
        found["as_neighbours"] = smoothed(np.sqrt(self.expected + ROOT_SHIFT), 0.8) - level
        for name, roots in (("around", self.around), ("region", np.exp(region) - 0.05)):
            height = smoothed(roots / (smoothed(roots, 52) + 0.05), 0.8)
            found[f"as_{name}"] = height * self.usual - size
        many = level**2 / (level**2 + _MANY_CASES)
        found |= {
            f"many_{name}": found[name] * many
            for name in ("last", "before", "mean2", "mean6", "size")
        }
        # An epidemic slows as it uses up the susceptible.
        attack = smoothed(self.cases / self.populations, 8)
        found["attack"] = 0.3 * np.sqrt(1000 * attack).clip(0, 2) * size
        return found

    def rows(self, cells: Ints, ahead: int) -> PredictorRows:
        """`cells` are positions in the flattened arrays."""
        if ahead not in self._by_horizon:
            self._by_horizon[ahead] = self._for_horizon(ahead)
        terms, week = self._by_horizon[ahead], cells // self.cases.shape[1]
        level, size, error = (
            one.ravel()[cells].astype(float) for one in (self.level, self.size, self.recent_error)
        )
        columns = np.stack([term.ravel()[cells] for term in terms.values()], dtype=float).T
        return PredictorRows(list(terms), columns, week, level, size, error, self.unrest[week])

    def _for_horizon(self, ahead: int) -> dict[str, Floats]:
        """The predictors of the change from `level` to the root `ahead` weeks later."""
        found, size, level = dict(self._any_horizon), self.size, self.level
        growth = {
            name: _seasonal_growth(logs, ahead, 1 + (name == "around"))
            for name, logs in self.logs.items()
        }
        found |= {f"season_{name}": rate * size for name, rate in growth.items()}
        season = growth["region"]
        found["season_many"] = season * found["many_size"]
        found["season_usual"] = season * self.usual
        found["season_mean2"] = 3 * season * found["mean2"]
        sums, years = _earlier_years(self.root, ahead)
        found["as_earlier_years"] = (sums - years * level) / (years + 1)
        return found

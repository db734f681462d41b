"""The cases still to be reported, from the triangle of cases by week of onset and by delay.

Each cell of the triangle is negative binomial, and the log of its mean is a sum of effects:

- the week's level, which moves as a random walk, and its slowly changing trend;
- the usual share of each delay;
- the week's slowness, which moves cases from short delays to long ones;
- the week of reporting, since a holiday holds back all reports and a backlog's entry adds old ones.

The effects' variances are learnt from the triangle by the updates of Wood and Fasiolo (2017).
Draws come from the normal approximation to the posterior. They are then moved halfway towards
a chain ladder of the latest weeks, which is quicker to follow a change in the delays.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from atalaia.core.types import Bools, Floats, Ints

_ROUNDS = 12
# A usual standard deviation counts as much as this many observed effects.
_USUAL_WORTH = 2.0
_USUAL_CELL_SD = 0.3
_LADDER_HALF_LIFE_WEEKS = 3


@dataclass(frozen=True, eq=False)
class _Effect:
    """One value for each `index`. A cell gets its own index's value, times its `load`.

    Each value is `memory` times the one before, plus noise of standard deviation about `usual_sd`.
    With `summed`, the values are the steps of the effect and not the effect itself.
    """

    index: Ints
    load: Floats
    memory: float
    usual_sd: float
    summed: bool = False

    @property
    def size(self) -> int:
        return int(self.index.max()) + 1

    def design(self) -> sparse.csr_array:
        cells = np.arange(self.index.size)
        return sparse.csr_array((self.load.ravel(), (cells, self.index.ravel())))

    def noise(self) -> Floats:
        """The matrix that turns the effect's values into independent noise."""
        size = self.size
        steps = np.eye(size) - self.memory * np.eye(size, k=-1)
        steps[0, 0] = np.sqrt(max(1 - self.memory**2, 1e-4))
        return steps @ (np.eye(size) - np.eye(size, k=-1)) if self.summed else steps


def _axes(cells: Floats) -> tuple[Ints, Ints]:
    """Each cell's week and delay."""
    week, delay = np.mgrid[: len(cells), : cells.shape[1]]
    return week, delay


def _effects(cells: Floats, seen: Bools) -> list[_Effect]:
    week, delay = _axes(cells)
    ones, share = np.ones(cells.shape), (cells * seen).sum(0) / np.maximum(seen.sum(0), 1) + 1e-9
    late = np.log1p(delay) - np.average(np.log1p(delay[0]), weights=share)
    return [
        _Effect(week, ones, memory=1, usual_sd=0.1),
        _Effect(week, ones, memory=0.8, usual_sd=0.05, summed=True),
        _Effect(delay, ones, memory=1, usual_sd=0.7),
        _Effect(week, late, memory=0.9, usual_sd=0.1),
        _Effect(week + delay, ones, memory=0, usual_sd=0.15),
        _Effect(week + delay, late, memory=0.5, usual_sd=0.15),
    ]


def draw_unreported(cells: Floats, seen: Bools, draws: int, rng: np.random.Generator) -> Floats:
    """Draws of each week's expected cases still to come, by draw and week.

    `cells` are by week and delay. `seen` marks those that the records cover. A cell is still to
    come if its week plus its delay lies beyond the last week.
    """
    effects = _effects(cells, seen)
    design = sparse.hstack([one.design() for one in effects], format="csr")
    counts = cells[seen]
    usual = np.log(counts.mean() + 0.1)
    mode, precision, dispersion = _fit(effects, design[seen.ravel()], counts, usual)
    noise = rng.standard_normal((len(mode), draws))
    values = mode[:, None] + linalg.solve_triangular(linalg.cholesky(precision), noise)
    week, delay = _axes(cells)
    to_come = week + delay >= len(cells)
    means = np.exp(np.minimum(usual + design[to_come.ravel()] @ values, 25))
    means *= rng.gamma(1 / dispersion, dispersion, means.shape)
    sums = np.zeros((len(cells), draws))
    np.add.at(sums, week[to_come], means)
    # The two methods err in different weeks, so their geometric mean beats both.
    pull = np.sqrt((_chain_ladder(cells, seen) + 1) / (np.median(sums, axis=1) + 1))
    return np.asarray(sums.T * pull)


def _chain_ladder(cells: Floats, seen: Bools) -> Floats:
    """Each week's cases still to come, if it grows as the latest weeks grew at the same ages."""
    weeks, so_far = len(cells), cells.cumsum(axis=1)
    age = weeks - 1 - np.indices(cells.shape).sum(axis=0)
    worth = (seen & seen[:, :1]) * 0.5 ** (age.clip(0) / _LADDER_HALF_LIFE_WEEKS)
    added, before = ((worth[:, 1:] * one).sum(axis=0) for one in (cells[:, 1:], so_far[:, :-1]))
    growth = np.cumprod((1 + added / (before + 1))[::-1])[::-1]
    return np.asarray(so_far[:, -1] * (np.pad(growth - 1, (0, weeks))[:weeks][::-1]))


def _fit(
    effects: list[_Effect], design: sparse.csr_array, counts: Floats, usual: float
) -> tuple[Floats, Floats, float]:
    """The posterior's mode and precision, and the cells' squared coefficient of variation."""
    penalties = [one.noise().T @ one.noise() for one in effects]
    ends = np.cumsum([one.size for one in effects])
    parts = [slice(end - one.size, end) for one, end in zip(effects, ends, strict=True)]
    variances = [one.usual_sd**2 for one in effects]
    dispersion, means = _USUAL_CELL_SD**2, counts + 0.5
    logs = np.log(means)
    for _ in range(_ROUNDS):
        weights = means / (1 + dispersion * means)
        weighted = design.T @ sparse.diags_array(weights)
        precision = (weighted @ design).toarray() + linalg.block_diag(
            *(penalty / variance for penalty, variance in zip(penalties, variances, strict=True))
        )
        covariance = linalg.inv(precision)
        mode = covariance @ (weighted @ (logs - usual + np.minimum(counts / means - 1, 4)))
        logs = np.clip(usual + design @ mode, -12, 25)
        means, free = np.exp(logs), 0.0
        for at, (one, part, penalty) in enumerate(zip(effects, parts, penalties, strict=True)):
            learnt = one.size - (covariance[part, part] * penalty).sum() / variances[at]
            squares = mode[part] @ penalty @ mode[part] + _USUAL_WORTH * one.usual_sd**2
            variances[at], free = squares / (learnt + _USUAL_WORTH), free + learnt
        dispersion = _next_dispersion(counts, means, dispersion, 1 - free / len(counts))
    return mode, precision, dispersion


def _next_dispersion(counts: Floats, means: Floats, now: float, left: float) -> float:
    """The same update, for the cells' own noise. `left` is the share of freedom not yet used."""
    own = now * means / (1 + now * means)
    squares = ((counts / means - 1) * own) ** 2
    usual = _USUAL_WORTH * _USUAL_CELL_SD**2
    learnt = own.sum() * max(left, 0.1) * (1 - (1 - max(left, 0.1)) * own.mean())
    return float(min((squares.sum() + usual) / (learnt + _USUAL_WORTH), 1))

"""An epidemic's course with no measures: the forecast, and then growth that relaxes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from atalaia.core.types import Floats
from atalaia.sim.metapopulation.kernels import Singles

# A distribution is kept as its values at these scores of a standard normal.
_SCORES = np.linspace(-3, 3, 25)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
# A week with fewer cases than this tells little of growth.
_FEWEST_CASES, _MOST_WEEKS = 20, 104
# What is assumed with no data, and how many weeks of data that assumption is worth.
_USUAL_KEPT, _USUAL_SHOCK, _USUAL_WEEKS = 0.5, 0.15, 4
_MOST_KEPT = 0.9
# After the forecast, no patch is expected to have less than this share of the region's incidence.
_LEAST_INCIDENCE = 0.01


@dataclass(frozen=True, eq=False)
class CasesAhead:
    """A forecast of reported cases, as quantiles at `levels`, from week 1.

    `patches` is by week, patch and level, and `whole` by week and level.
    """

    levels: tuple[float, ...]
    patches: Floats
    whole: Floats


class Relaxation(NamedTuple):
    """The logarithm of a week's growth is `kept` times the last week's, plus a normal shock."""

    kept: float
    shock_sd: float


@dataclass(frozen=True, eq=False)
class GrowthCourse:
    """`expected` infections are by forecast week, patch and normal score.

    `shared` is, for each of those weeks, the correlation between two patches' scores.
    """

    expected: Floats
    shared: Floats
    relaxation: Relaxation

    @property
    def growth(self) -> Floats:
        """Each patch's mean growth a week, over the weeks of the forecast."""
        first, last = self.expected[[0, -1]] @ _WEIGHTS + 1
        return np.asarray((last / first) ** (1 / max(len(self.expected) - 1, 1)))


def estimate_relaxation(weekly: Floats) -> Relaxation:
    """A regression of each week's log growth on the week before's, through the origin.

    >>> halving = 100 * np.exp(np.cumsum(4 * 0.5 ** np.arange(8)))
    >>> round(estimate_relaxation(halving).kept, 2)
    0.5
    """
    weekly = weekly[-_MOST_WEEKS:]
    growth = np.diff(np.log(np.where(weekly >= _FEWEST_CASES, weekly, np.nan)))
    known = ~np.isnan(growth[:-1] + growth[1:])
    before, after = growth[:-1][known], growth[1:][known]
    usual = _USUAL_WEEKS * _USUAL_SHOCK**2
    slope = (before @ after + usual * _USUAL_KEPT) / (before @ before + usual)
    kept = float(np.clip(slope, 0, _MOST_KEPT))
    # A week's chance excess is taken back in the next. Sums of four weeks keep only what lasts.
    running = np.append(0, np.cumsum(after - kept * before))
    lasting = running[4:] - running[:-4]
    return Relaxation(kept, float(np.sqrt((lasting @ lasting / 4 + usual) / (len(lasting) + 4))))


def unchanged_cases(last_week: Floats, levels: tuple[float, ...], weeks: int) -> CasesAhead:
    """For a series that is too short to forecast: its last week again, in a widening band."""
    cases = np.append(last_week, last_week.sum())[:, None] + 0.25
    ahead = np.arange(1, weeks + 1)[:, None, None]
    spread = np.sqrt(ahead * (2 * _USUAL_SHOCK) ** 2 + np.log1p(2 / cases))
    quantiles = (cases * np.exp(spread * ndtri(levels)) - 0.25).clip(0)
    return CasesAhead(levels, quantiles[:, :-1], quantiles[:, -1])


def course_of(ahead: CasesAhead, relaxation: Relaxation, under_reporting: float) -> GrowthCourse:
    cases, whole = (_at_scores(one, ahead.levels) for one in (ahead.patches, ahead.whole))
    cases = _reconciled(cases, whole) * under_reporting
    mean, variance = _moments(cases)
    # The simulation draws whole people, which adds a Poisson's variance. It is taken out here.
    narrowing = np.sqrt((1 - mean / variance.clip(1e-9)).clip(0))
    expected = mean[..., None] + narrowing[..., None] * (cases - mean[..., None])
    # The patches move together as much as is needed to give their sum the whole's variance.
    wanted = _moments(whole * under_reporting)[1]
    sd = narrowing * np.sqrt(variance)
    between = sd.sum(axis=1) ** 2 - (sd**2).sum(axis=1)
    shared = (wanted - variance.sum(axis=1)) / between.clip(1e-9)
    return GrowthCourse(expected, shared.clip(0, 1), relaxation)


def expected_infections(
    course: GrowthCourse, people: Floats, size: int, random: Generator
) -> Iterator[Singles]:
    """For week after week without end, by patch and replicate.

    A score is a scaled random walk, so a replicate that is high in one week stays high in the next.
    """
    patches, most = len(people), people[:, None].astype(np.float32)
    walks = np.zeros((patches + 1, size))
    totals = []
    for week, (table, shared) in enumerate(zip(course.expected, course.shared, strict=True), 1):
        walks += random.standard_normal(walks.shape)
        scores = (np.sqrt(shared) * walks[-1] + np.sqrt(1 - shared) * walks[:-1]) / np.sqrt(week)
        expected = np.minimum(_looked_up(table, scores).astype(np.float32), most)
        totals.append(expected.sum(axis=0) + _FEWEST_CASES)
        yield expected
    growth = np.log(totals[-1] / totals[-2:][0])
    expected = np.maximum(expected, _LEAST_INCIDENCE * most / most.sum() * expected.sum(axis=0))
    kept, shock_sd = course.relaxation
    while True:
        growth = kept * growth + shock_sd * random.standard_normal(size)
        expected = np.minimum(expected * np.exp(growth).astype(np.float32), most)
        yield expected


def _at_scores(quantiles: Floats, levels: tuple[float, ...]) -> Floats:
    """Square roots are interpolated in straight lines, which go on beyond the outer levels."""
    known, roots = ndtri(levels), np.sqrt(quantiles.clip(0))
    left = (np.searchsorted(known, _SCORES) - 1).clip(0, len(known) - 2)
    part = (_SCORES - known[left]) / np.diff(known)[left]
    return np.asarray((roots[..., left] * (1 - part) + roots[..., left + 1] * part).clip(0) ** 2)


def _reconciled(cases: Floats, whole: Floats) -> Floats:
    """Move the patches' means towards a sum that is the whole's, each by at most half a case.

    Quantiles of small counts are whole numbers, so they tell a mean only that well. Over thousands
    of small patches, those errors would add up.
    """
    mean = cases @ _WEIGHTS
    room = np.minimum(mean, 1) / 2
    used = (whole @ _WEIGHTS - mean.sum(axis=1)) / room.sum(axis=1).clip(1e-9)
    return np.asarray(cases * (1 + used.clip(-1, 1)[:, None] * room / mean.clip(1e-9))[..., None])


def _moments(values: Floats) -> tuple[Floats, Floats]:
    mean = values @ _WEIGHTS
    return mean, (values - mean[..., None]) ** 2 @ _WEIGHTS


def _looked_up(table: Floats, scores: Floats) -> Floats:
    """Each patch's row of the table, interpolated at that patch's scores."""
    place = ((scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0])).clip(0, len(_SCORES) - 1)
    left = np.minimum(place.astype(int), len(_SCORES) - 2)
    low, high = (np.take_along_axis(table, at, axis=1) for at in (left, left + 1))
    return np.asarray(low + (place - left) * (high - low))

"""The share of tests that would be positive in each place, once field results are counted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse, special

from atalaia.core.types import Bools, Floats
from atalaia.plan.model import FieldResult
from atalaia.plan.positivity import STUDY_POSITIVITY
from atalaia.plan.surface.borrowing import NEAR_NEIGHBOURS, neighbour_weights
from atalaia.plan.surface.model import Surface

# Standard deviations of log odds: of the baseline, and of how records carry over to field tests.
_UNKNOWN_BASELINE_SD, _KNOWN_BASELINE_SD, _RECORDS_TO_FIELD_SD = 1.0, 0.4, 0.5
_LEAST_SHARE = 1e-6
_UPDATE_STEPS = 20


@dataclass(frozen=True, eq=False)
class Outlook:
    """Each place's positivity. The variances are of its log odds: one shared, and one its own."""

    positivity: Floats
    shared_variance: float
    own_variance: Floats

    def beta(self, weights: Floats, yields: Floats | float = 1) -> tuple[float, float]:
        """The beta distribution of the positivity of tests that are shared out by `weights`.

        It has the mean and, by the delta method, the variance of the places' own. Their errors are
        taken to move together, as those of neighbours do.
        """
        mean = float(np.average(self.positivity * yields, weights=weights))
        variance = self.shared_variance + float(np.average(self.own_variance, weights=weights))
        size = 1 / (math.expm1(min(variance, 3)) * mean * (1 - mean)) - 1
        return mean * max(size, 0.5), (1 - mean) * max(size, 0.5)


def outlook_of(surface: Surface, people: Floats, usual: Bools, positivity: float | None) -> Outlook:
    """`positivity` is that expected in the `usual` places, which are those outside the zones.

    A surface of tests gives the positivity itself. Any other gives only how places compare.
    """
    rate = surface.rate.clip(_LEAST_SHARE * max(surface.level, _LEAST_SHARE), None)
    own_variance = np.log1p(surface.relative_variance)
    if surface.among == "tests" and positivity is None:
        # The variances are of a log rate, and a log odds moves 1 / (1 - rate) times as much.
        rate = rate.clip(_LEAST_SHARE, 1 - _LEAST_SHARE)
        stretch = 1 / (1 - np.minimum(rate, 0.5)) ** 2
        shared = math.log1p(surface.level_variance) * float(np.median(stretch))
        return Outlook(rate, shared, own_variance * stretch)
    odds = rate / (1 - rate) if surface.among in ("tests", "controls") else rate
    weights = people * usual if (people * usual).any() else np.ones(len(people))
    baseline = positivity or STUDY_POSITIVITY
    odds = odds / np.average(odds, weights=weights) * baseline / (1 - baseline)
    spread = _UNKNOWN_BASELINE_SD if positivity is None else _KNOWN_BASELINE_SD
    shares = (odds / (1 + odds)).clip(_LEAST_SHARE, 1 - _LEAST_SHARE)
    return Outlook(shares, spread**2, own_variance + _RECORDS_TO_FIELD_SD**2)


def with_results(
    outlook: Outlook, centres: Floats, results: Sequence[tuple[Floats, FieldResult]]
) -> Outlook:
    """Update the outlook by Bayes' rule. Each result comes with its tests' shares by place.

    The errors of the log odds are normal: one is shared by all places, and the others by
    neighbours. So a result moves its own places most, their neighbours less, and the baseline a
    little. The posterior is found by Laplace's approximation, with Fisher scoring.
    """
    results = [(weights, one) for weights, one in results if one.tested and weights.any()]
    if not results:
        return outlook
    near = neighbour_weights(centres, NEAR_NEIGHBOURS) + sparse.eye_array(len(centres))
    lengths = np.sqrt(np.asarray(near.multiply(near).sum(axis=1)).ravel())
    factor = sparse.diags_array(np.sqrt(outlook.own_variance) / lengths) @ near
    shares = np.array([weights / weights.sum() for weights, _ in results])
    # The covariance of each place with each result, and then of the results among themselves.
    across = outlook.shared_variance + factor @ (factor.T @ shares.T)
    among = shares @ across
    prior = special.logit(shares @ outlook.positivity)
    tested, positive, sensitivity, specificity = (
        np.array([getattr(one, name) for _, one in results], float)
        for name in ("tested", "positive", "sensitivity", "specificity")
    )
    shift = np.zeros(len(results))
    for _ in range(_UPDATE_STEPS):
        ill = special.expit(prior + shift).clip(1e-4, 1 - 1e-4)
        seen = sensitivity * ill + (1 - specificity) * (1 - ill)
        slope = (sensitivity + specificity - 1) * ill * (1 - ill)
        noise = np.diag(seen * (1 - seen) / (tested * slope**2))
        pulls = np.linalg.solve(among + noise, shift + (positive / tested - seen) / slope)
        shift += np.clip(among @ pulls - shift, -1, 1) * 0.7  # damped, as a full step can overshoot
    learnt = np.linalg.solve(among + noise, across.T).T
    variance = outlook.shared_variance + outlook.own_variance - (learnt * across).sum(axis=1)
    positivity = special.expit(special.logit(outlook.positivity) + across @ pulls)
    return replace(
        outlook,
        positivity=positivity.clip(_LEAST_SHARE, 1 - _LEAST_SHARE),
        shared_variance=0.0,
        own_variance=np.maximum(variance, 1e-3),
    )

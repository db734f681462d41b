"""What the field found, against the comparison and against the plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.special import ndtri

from atalaia.plan.model import OUTSIDE, FieldResult, Plan
from atalaia.plan.positivity import Evidence
from atalaia.plan.ranges import positives

_Z = float(ndtri(0.975))


@dataclass(frozen=True)
class Interval:
    """A value with its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Positivity:
    """`corrected` allows for the tests' errors, and is None where none were given."""

    tested: int
    positive: int
    share: Interval
    corrected: Interval | None


@dataclass(frozen=True, kw_only=True)
class ZoneCheck:
    """A zone's results, and the positives that the plan predicted for that many of those tests."""

    zone: int
    found: Positivity
    predicted: Interval


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """Ratios are inside over outside. They and `p_value` are None until both have been tested."""

    inside: Positivity | None
    outside: Positivity | None
    ratio: Interval | None
    corrected_ratio: Interval | None
    p_value: float | None
    zones: tuple[ZoneCheck, ...]


def evaluate(plan: Plan, results: Sequence[FieldResult]) -> Evaluation:
    """Intervals of a share are Clopper and Pearson's, and of a ratio Katz's."""
    from scipy.stats import fisher_exact  # slow to load, and a plan itself needs none of it

    groups = [[one for one in results if (one.zone == OUTSIDE) == out] for out in (False, True)]
    inside, outside = map(_positivity, groups)
    ratio = corrected = p_value = None
    if inside and outside:
        cells = [(one.positive, one.tested - one.positive) for one in (inside, outside)]
        p_value = float(fisher_exact(np.array(cells)).pvalue)
        ratio = _ratio(inside, outside)
        if inside.corrected or outside.corrected:
            corrected = _corrected_ratio(*groups)
    checks = []
    for zone in sorted({one.zone for one in results}, key=lambda zone: (zone == OUTSIDE, zone)):
        own = [one for one in results if one.zone == zone]
        if found := _positivity(own):
            checks.append(ZoneCheck(zone=zone, found=found, predicted=_predicted(plan, zone, own)))
    return Evaluation(
        inside=inside,
        outside=outside,
        ratio=ratio,
        corrected_ratio=corrected,
        p_value=p_value,
        zones=tuple(checks),
    )


def as_evidence(plan: Plan, results: Sequence[FieldResult]) -> list[Evidence]:
    """For the next plan, whose zones may be others."""
    invited = {(one.zone, one.site): one.invite_shape for one in plan.lines if one.zone != OUTSIDE}
    evidence: list[Evidence] = []
    for result in results:
        own = [
            shape
            for (zone, site), shape in invited.items()
            if shape and zone == result.zone and result.site in ("", site)
        ]
        evidence.append(
            (shapely.union_all(own) if own else plan.forecast(result.zone).geometry, result)
        )
    return evidence


def _pooled(results: Sequence[FieldResult]) -> tuple[int, int, float, float]:
    """The tested, the positive, the false positive rate, and the true positive rate less that.

    The rates are means over the results, weighted by their numbers of tests.
    """
    tested = sum(one.tested for one in results)
    false = sum(one.tested * (1 - one.specificity) for one in results) / (tested or 1)
    true = sum(one.tested * one.sensitivity for one in results) / (tested or 1)
    return tested, sum(one.positive for one in results), false, true - false


def _positivity(results: Sequence[FieldResult]) -> Positivity | None:
    from scipy.stats import binomtest

    tested, positive, false, gain = _pooled(results)
    if not tested:
        return None
    bounds = binomtest(positive, tested).proportion_ci()
    seen = positive / tested, float(bounds.low), float(bounds.high)
    # Rogan and Gladen's correction.
    true = Interval(*(min(max((share - false) / gain, 0), 1) for share in seen))
    return Positivity(
        tested=tested,
        positive=positive,
        share=Interval(*seen),
        corrected=true if gain < 1 else None,
    )


def _ratio(inside: Positivity, outside: Positivity) -> Interval | None:
    from scipy.stats.contingency import relative_risk

    if not inside.positive + outside.positive:
        return None
    if inside.positive and outside.positive:
        risk = relative_risk(inside.positive, inside.tested, outside.positive, outside.tested)
        return Interval(float(risk.relative_risk), *map(float, risk.confidence_interval()))
    # With no positive on one side, the one finite bound comes from adding a half to each count.
    shares = [(one.positive + 0.5) / (one.tested + 0.5) for one in (inside, outside)]
    variance = sum(1 / (one.positive + 0.5) - 1 / (one.tested + 0.5) for one in (inside, outside))
    around = _around(shares[0] / shares[1], variance)
    return (
        Interval(math.inf, around.low, math.inf) if inside.positive else Interval(0, 0, around.high)
    )


def _corrected_ratio(*groups: Sequence[FieldResult]) -> Interval | None:
    """By the delta method. None where false positives alone could explain one side."""
    shares, variance = [], 0.0
    for tested, positive, false, gain in map(_pooled, groups):
        if (seen := positive / tested) <= false:
            return None
        shares.append(min((seen - false) / gain, 1))
        variance += seen * (1 - seen) / tested / (seen - false) ** 2
    return _around(shares[0] / shares[1], variance)


def _around(ratio: float, log_variance: float) -> Interval:
    reach = math.exp(min(_Z * math.sqrt(log_variance), 700))
    return Interval(ratio, ratio / reach, ratio * reach)


def _predicted(plan: Plan, zone: int, results: Sequence[FieldResult]) -> Interval:
    """The forecast is of infection, and is seen here through the tests that were used."""
    tested, _, false, gain = _pooled(results)
    lines = [line for line in plan.lines if line.zone == zone]
    done = {one.site: one.tested for one in results}
    weights = [line.tests if "" in done else done.get(line.site, 0) for line in lines]
    forecast = plan.forecast(zone)
    alpha, beta = forecast.alpha, forecast.beta
    if sum(weights):  # lines can differ within a zone
        betas = np.array([plan.beta_of(line) for line in lines])
        share = np.average(betas[:, 0] / betas.sum(axis=1), weights=weights)
        alpha, beta = np.array([share, 1 - share]) * np.average(betas.sum(axis=1), weights=weights)
    ill = float(alpha / (alpha + beta))
    mean = false + gain * ill
    variance = gain**2 * ill * (1 - ill) / (alpha + beta + 1)
    size = float(mean * (1 - mean) / variance - 1)
    return Interval(*positives(tested, mean * size, (1 - mean) * size, plan.planning.rule))

"""How many of a zone's tests will be positive. docs/methods/plan.md gives the reasons for each step."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special, stats

from atalaia.core.types import Floats
from atalaia.plan.model import OUTSIDE, FieldResult, Findings, Forecast, Target
from atalaia.scan.zones import OutsideCounts

Evidence = tuple[Any, FieldResult]  # where a result was found: a zone's shape, or None outside

STUDY_POSITIVITY = 0.04  # outside the clusters, in Leal-Neto et al. (2020)
# Standard deviations, all of log odds.
_UNKNOWN_BASELINE_SD, _KNOWN_BASELINE_SD = 1.0, 0.4
_OUTBREAKS_SD = 1.5
_RECORDS_TO_FIELD_SD = 0.5
_STEPS = np.linspace(-6, 6, 241)


def _beyond(findings: Findings, zone: Target | None = None) -> OutsideCounts:
    """What is outside every zone; or if that leaves nothing to compare with, outside this one."""
    rest = findings.outside
    if min(rest.cases, rest.expected) > 0 and (rest.controls > 0 or findings.model != "bernoulli"):
        return rest
    own = (zone.cases, zone.population, zone.expected) if zone else (0, 0, 0)
    cases = findings.cases - own[0]
    return OutsideCounts(cases, findings.population - own[1] - cases, findings.cases - own[2])


def shrunk_ratio(zone: Target, findings: Findings) -> tuple[float, float, float]:
    """The log odds or rate ratio to outside the zones: observed, shrunk, and its variance."""
    cases, controls, expected = _beyond(findings, zone)
    inside, outside = zone.cases + 0.5, cases + 0.5
    variance = 1 / inside + 1 / outside
    if findings.model == "bernoulli":
        well, others = zone.population - zone.cases + 0.5, controls + 0.5
        variance += 1 / well + 1 / others
    else:
        well, others = zone.expected + 0.5, expected + 0.5
    raw = math.log(inside / well * others / outside)
    # The search would have found chance_llr with no outbreak, and a ratio's square goes with it.
    earned = math.sqrt(max(1 - findings.chance_llr / zone.llr, 0))
    kept = _OUTBREAKS_SD**2 / (_OUTBREAKS_SD**2 + variance)
    shrunk = raw * earned * kept * (0.5 if zone.doubted else 1)
    return raw, shrunk, variance * kept + ((raw - shrunk) / 2) ** 2


def forecast(
    findings: Findings, positivity: float | None, evidence: Sequence[Evidence]
) -> list[Forecast]:
    """Outside the zones, and then each zone. All share one baseline, which every result updates."""
    centre, spread = _baseline(findings, positivity)
    baselines = centre + spread * _STEPS
    belief = -(_STEPS**2) / 2 + _fit(baselines, outside := [r for at, r in evidence if at is None])
    zones = []
    for zone in findings.zones:
        raw, shrunk, variance = shrunk_ratio(zone, findings)
        own = [result for at, result in evidence if at is not None and _best(at, findings) is zone]
        odds = baselines[:, None] + shrunk + math.sqrt(variance + _RECORDS_TO_FIELD_SD**2) * _STEPS
        joint = -(_STEPS**2) / 2 + _fit(odds, own)
        belief = belief + special.logsumexp(joint, axis=1)
        zones.append((zone, raw, shrunk, own, odds, special.softmax(joint, axis=1)))
    weights = special.softmax(belief)
    rest = Target(
        rank=OUTSIDE,
        overlap=False,
        places=(),
        cases=0,
        population=0,
        expected=0,
        llr=0,
        doubted=False,
        geometry=None,
    )
    forecasts = [_summary(findings, rest, 0, 0, outside, baselines, weights)]
    for zone, raw, shrunk, own, odds, given in zones:
        forecasts.append(_summary(findings, zone, raw, shrunk, own, odds, weights[:, None] * given))
    return forecasts


def positives(tests: int, expectation: Forecast) -> tuple[float, int, int]:
    """The mean, and the range that holds 95% of outcomes."""
    if tests > 2000:  # the beta-binomial's quantiles add up every count
        shrink = tests / (tests + expectation.alpha + expectation.beta + 1)
        bounds = tests * stats.beta.ppf(
            [0.025, 0.975], expectation.alpha * shrink, expectation.beta * shrink
        )
    else:
        running = stats.betabinom.pmf(
            np.arange(tests + 1), tests, expectation.alpha, expectation.beta
        ).cumsum()
        bounds = running.searchsorted([0.025, 0.975])
    return tests * expectation.positivity, math.floor(bounds[0]), min(math.ceil(bounds[1]), tests)


def _baseline(findings: Findings, positivity: float | None) -> tuple[float, float]:
    if positivity is None and findings.of_tests:
        cases, controls, _ = _beyond(findings)
        return math.log(cases / controls), math.hypot(_KNOWN_BASELINE_SD, cases**-0.5)
    spread = _UNKNOWN_BASELINE_SD if positivity is None else _KNOWN_BASELINE_SD
    # So that the mean of the positivity, and not its median, is near the one that was given.
    return float(special.logit(positivity or STUDY_POSITIVITY)) * math.sqrt(
        1 + 0.3 * spread**2
    ), spread


def _best(shape: Any, findings: Findings) -> Target | None:
    """The zone most like an earlier one, if they share at least half of the smaller."""

    def shared(zone: Target) -> float:
        return float(zone.geometry.intersection(shape).area)

    alike = [z for z in findings.zones if 2 * shared(z) >= min(z.geometry.area, shape.area) > 0]
    return max(
        alike, key=lambda z: shared(z) / (z.geometry.area + shape.area - shared(z)), default=None
    )


def _fit(log_odds: Floats, results: Sequence[FieldResult]) -> Floats:
    """The log likelihood of the results, through their tests' errors."""
    ill, total = special.expit(log_odds), np.zeros_like(log_odds)
    for one in results:
        seen = (one.sensitivity * ill + (1 - one.specificity) * (1 - ill)).clip(1e-12, 1 - 1e-12)
        total += one.positive * np.log(seen) + (one.tested - one.positive) * np.log1p(-seen)
    return total


def _summary(
    findings: Findings,
    zone: Target,
    raw: float,
    shrunk: float,
    results: Sequence[FieldResult],
    odds: Floats,
    weights: Floats,
) -> Forecast:
    rates = special.expit(odds)
    mean = float(np.clip((weights * rates).sum(), 1e-6, 1 - 1e-6))
    variance = max(float((weights * (rates - mean) ** 2).sum()), (0.02 * mean * (1 - mean)) ** 2)
    size = max(mean * (1 - mean) / variance - 1, 0.1)
    return Forecast(
        zone=zone.rank,
        overlap=zone.overlap,
        places=zone.places,
        cases=zone.cases,
        expected=zone.expected,
        raw_ratio=math.exp(raw),
        ratio=math.exp(shrunk),
        of_odds=findings.model == "bernoulli",
        doubted=zone.doubted,
        field_tested=sum(one.tested for one in results),
        field_positive=sum(one.positive for one in results),
        alpha=mean * size,
        beta=(1 - mean) * size,
        geometry=zone.geometry,
    )

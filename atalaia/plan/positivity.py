"""How many of a zone's tests will be positive.

docs/methods/plan.md gives the reasons for each step.
"""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy import special
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats
from atalaia.plan.model import OUTSIDE, FieldResult, Findings, Forecast, ZoneFindings
from atalaia.scan.models import MODELS
from atalaia.scan.zones import OutsideCounts

# A field result, after the shape of the zone where it was found. Outside the zones that is None.
Evidence = tuple[BaseGeometry | None, FieldResult]

STUDY_POSITIVITY = 0.04  # outside the clusters, in Leal-Neto et al. (2020)
# Standard deviations, all of log odds.
_UNKNOWN_BASELINE_SD, _KNOWN_BASELINE_SD = 1.0, 0.4
_OUTBREAKS_SD = 1.5
_RECORDS_TO_FIELD_SD = 0.5
_STEPS = np.linspace(-6, 6, 241)


def _comparison_counts(findings: Findings, zone: ZoneFindings | None = None) -> OutsideCounts:
    """What is outside every zone; or if that leaves nothing to compare with, outside this one."""
    rest = findings.outside
    lacks_controls = MODELS[findings.model].has_controls and rest.controls <= 0
    if min(rest.cases, rest.expected) > 0 and not lacks_controls:
        return rest
    own = (zone.cases, zone.population, zone.expected) if zone else (0, 0, 0)
    cases = findings.cases - own[0]
    return OutsideCounts(cases, findings.population - own[1] - cases, findings.cases - own[2])


def shrunk_ratio(zone: ZoneFindings, findings: Findings) -> tuple[float, float, float]:
    """The log odds or rate ratio to outside the zones: observed, shrunk, and its variance."""
    cases, controls, expected = _comparison_counts(findings, zone)
    # A half is added to each count, so that a count of 0 still gives a finite ratio.
    inside, outside = zone.cases + 0.5, cases + 0.5
    variance = 1 / inside + 1 / outside
    if MODELS[findings.model].has_values and not zone.is_added:
        return 0, 0, variance  # its values say nothing of how many are ill
    if zone.is_added:  # the scan's controls say nothing of it, so it is held to its expected cases
        well, others = zone.expected + 0.5, outside
    elif MODELS[findings.model].has_controls:
        well, others = zone.population - zone.cases + 0.5, controls + 0.5
        variance += 1 / well + 1 / others
    else:
        well, others = zone.expected + 0.5, expected + 0.5
    raw = math.log(inside / well * others / outside)
    # With no outbreak the search would still have found a likelihood ratio of about chance_llr.
    # A log likelihood ratio grows with the square of the log ratio, hence the square root.
    earned = math.sqrt(max(1 - findings.chance_llr / zone.llr, 0))
    # The weight of the data, against a normal prior that is centred on no difference.
    kept = _OUTBREAKS_SD**2 / (_OUTBREAKS_SD**2 + variance)
    shrunk = raw * earned * kept * (0.5 if zone.doubted else 1)
    return raw, shrunk, variance * kept + ((raw - shrunk) / 2) ** 2


def forecast(
    findings: Findings, positivity: float | None, evidence: Sequence[Evidence]
) -> list[Forecast]:
    """Outside the zones, and then each zone. All share one baseline, which every result updates."""
    centre, spread = _baseline(findings, positivity)
    baselines = centre + spread * _STEPS
    belief = -(_STEPS**2) / 2 + _log_likelihood(
        baselines, outside := [r for at, r in evidence if at is None]
    )
    zones = []
    for zone in findings.zones:
        raw, shrunk, variance = shrunk_ratio(zone, findings)
        own = [
            result for at, result in evidence if at is not None and _successor(at, findings) is zone
        ]
        odds = baselines[:, None] + shrunk + math.sqrt(variance + _RECORDS_TO_FIELD_SD**2) * _STEPS
        joint = -(_STEPS**2) / 2 + _log_likelihood(odds, own)
        belief = belief + special.logsumexp(joint, axis=1)
        zones.append((zone, raw, shrunk, own, odds, special.softmax(joint, axis=1)))
    weights = special.softmax(belief)
    rest = ZoneFindings(
        rank=OUTSIDE,
        overlap=False,
        places=(),
        cases=0,
        population=0,
        expected=0,
        llr=0,
        doubted=False,
        geometry=shapely.Polygon(),
    )
    forecasts = [_summary(findings, rest, 0, 0, outside, baselines, weights)]
    for zone, raw, shrunk, own, odds, given in zones:
        forecasts.append(_summary(findings, zone, raw, shrunk, own, odds, weights[:, None] * given))
    return forecasts


def _baseline(findings: Findings, positivity: float | None) -> tuple[float, float]:
    if positivity is None and findings.of_tests:
        cases, controls, _ = _comparison_counts(findings)
        return math.log(cases / controls), math.hypot(_KNOWN_BASELINE_SD, cases**-0.5)
    spread = _UNKNOWN_BASELINE_SD if positivity is None else _KNOWN_BASELINE_SD
    # The mean of a logit-normal variable lies nearer to a half than its median does. The centre
    # is moved outwards, so that the mean of the positivity is near the one that was given.
    centre = float(special.logit(positivity or STUDY_POSITIVITY)) * math.sqrt(1 + 0.3 * spread**2)
    return centre, spread


def _successor(shape: BaseGeometry, findings: Findings) -> ZoneFindings | None:
    """The zone that an earlier zone's field results carry over to.

    It is the zone that overlaps the earlier one most, for their size. The overlap must cover at
    least half of the smaller of the two.
    """

    def shared(zone: ZoneFindings) -> float:
        return float(zone.geometry.intersection(shape).area)

    alike = [z for z in findings.zones if 2 * shared(z) >= min(z.geometry.area, shape.area) > 0]
    return max(
        alike, key=lambda z: shared(z) / (z.geometry.area + shape.area - shared(z)), default=None
    )


def _log_likelihood(log_odds: Floats, results: Sequence[FieldResult]) -> Floats:
    """The log likelihood of the results, through their tests' errors."""
    ill = special.expit(log_odds)
    total = np.zeros_like(log_odds)
    for one in results:
        seen = (one.sensitivity * ill + (1 - one.specificity) * (1 - ill)).clip(1e-12, 1 - 1e-12)
        total += one.positive * np.log(seen) + (one.tested - one.positive) * np.log1p(-seen)
    return total


def _summary(
    findings: Findings,
    zone: ZoneFindings,
    raw: float,
    shrunk: float,
    results: Sequence[FieldResult],
    odds: Floats,
    weights: Floats,
) -> Forecast:
    rates = special.expit(odds)
    mean = float(np.clip((weights * rates).sum(), 1e-6, 1 - 1e-6))
    variance = max(float((weights * (rates - mean) ** 2).sum()), (0.02 * mean * (1 - mean)) ** 2)
    # A beta distribution has the variance mean (1 - mean) / (alpha + beta + 1).
    size = max(mean * (1 - mean) / variance - 1, 0.1)
    return Forecast(
        zone=zone.rank,
        overlap=zone.overlap,
        places=zone.places,
        cases=zone.cases,
        expected=zone.expected,
        raw_ratio=math.exp(raw),
        ratio=math.exp(shrunk),
        of_odds=MODELS[findings.model].has_controls,
        doubted=zone.doubted,
        field_tested=sum(one.tested for one in results),
        field_positive=sum(one.positive for one in results),
        alpha=mean * size,
        beta=(1 - mean) * size,
        geometry=None if zone.rank == OUTSIDE else zone.geometry,
        of_values=MODELS[findings.model].has_values and not zone.is_added,
    )

"""The windows, the limits and the rules of reporting in a parameter file, as `ScanSettings`."""

import secrets
from dataclasses import replace
from typing import get_args

from atalaia.core.messages import Message
from atalaia.geo.space import Space
from atalaia.ingest.satscan.analysis import Analysis
from atalaia.ingest.satscan.parameters import Parameters
from atalaia.scan.settings import ELLIPSES, Combination, Overlap, Penalty, Rates, ScanSettings

LEAST_REPLICATES_FOR_P = 99
_MOST_ITERATIONS = 500
# With a limit of 0, only a window with no cases is low enough.
_LEAST_RISK = 1e-12
_SHARE, _DISTANCE = "MaxSpatialSizeInPopulationAtRisk", "MaxSpatialSizeInDistanceFromCenter"


def read_settings(analysis: Analysis, space: Space, replicates: int) -> ScanSettings:
    """Each list of choices in `ScanSettings` is in the order of SaTScan's codes."""
    prm = analysis.prm
    settings = ScanSettings(
        replicates=replicates or ScanSettings.replicates,
        seed=secrets.randbits(31) if prm.flag("RandomlyGenerateSeed") else prm.whole("RandomSeed"),
        as_satscan=True,
    )
    if len(analysis.data_sets) > 1:
        purpose = prm.whole("MultipleDataSetsPurposeType", most=1)
        settings = replace(settings, combine=get_args(Combination)[purpose])
    settings = _with_rates(settings, analysis)
    if analysis.is_temporal:
        settings = replace(settings, window="temporal", overlap="none")
    else:
        settings = _with_reporting(_with_window(settings, analysis, space), analysis, space)
    if prm.flag("IterativeScan"):
        # SaTScan goes on only while p is small. It gives no p for a few replicates, and then stops.
        asked = prm.whole("IterativeScanMaxIterations")
        most = 1 if 0 < replicates < LEAST_REPLICATES_FOR_P else _MOST_ITERATIONS
        return replace(settings, secondary="iterative", iterations=max(min(asked, most), 1))
    if analysis.has_gini:
        is_tested = replicates >= LEAST_REPLICATES_FOR_P
        return replace(
            settings,
            secondary="both" if prm.flag("ReportHierarchicalClusters") else "gini",
            cutoff=prm.number("GiniIndexClustersPValueCutOff", most=1) if is_tested else 1,
        )
    return settings


def _with_rates(settings: ScanSettings, analysis: Analysis) -> ScanSettings:
    prm, model = analysis.prm, analysis.model
    rates = get_args(Rates)[prm.whole("ScanAreas", 1, 3) - 1 if model.has_direction else 0]
    settings = replace(settings, rates=rates)
    if not model.is_signed:  # SaTScan has no limits in the models of categories
        return settings
    if model.name == "normal":
        return _with_normal_limits(settings, prm)
    if rates != "low":
        settings = replace(
            settings, min_cases=prm.whole("MinimumCasesInHighRateClusters", 2, 10**9)
        )
        if prm.flag("RiskLimitHighClusters") and analysis.is_simple:
            if (risk := prm.number(key := "RiskThresholdHighClusters")) < 1:
                raise prm.fault(key, Message("satscan.rule.risk", "must be 1 or more"))
            settings = replace(settings, min_risk=risk)
    if rates != "high":
        least = prm.whole("MinimumCasesInLowRateClusters", most=10**9)
        settings = replace(settings, min_low_cases=least)
        if prm.flag("RiskLimitLowClusters") and analysis.is_simple:
            risk = prm.share("RiskThresholdLowClusters")
            settings = replace(settings, max_risk=max(risk, _LEAST_RISK))
    return settings


def _with_normal_limits(settings: ScanSettings, prm: Parameters) -> ScanSettings:
    """SaTScan holds high means to the limit for low rates, and low means to that for high rates.

    So one observation alone can be a cluster, unless low means are scanned for too.
    """
    least = prm.whole("MinimumCasesInLowRateClusters", most=10**9)
    return replace(
        settings,
        min_high_cases=max(least, 1 if settings.rates == "high" else 2),
        min_low_cases=prm.whole("MinimumCasesInHighRateClusters", most=10**9),
    )


def _with_window(settings: ScanSettings, analysis: Analysis, space: Space) -> ScanSettings:
    prm = analysis.prm
    settings = replace(
        settings,
        max_share=prm.number(_SHARE, most=100) / 100,
        max_radius_m=_radius_m(analysis, space, ""),
    )
    if analysis.has_network:
        return replace(settings, window="network")
    if analysis.has_ellipses and (ellipses := _read_ellipses(prm)):
        penalty = get_args(Penalty)[prm.whole("NonCompactnessPenalty", most=2)]
        return replace(settings, window="ellipse", ellipses=ellipses, penalty=penalty)
    return settings


def _radius_m(analysis: Analysis, space: Space, ending: str) -> float | None:
    """On the globe, SaTScan's limit is in kilometres, along the network or else on the chord."""
    if not analysis.prm.flag(f"UseDistanceFromCenterOption{ending}"):
        return None
    distance = analysis.prm.number(_DISTANCE + ending)
    return 1000 * distance if analysis.has_network and space.on_earth else space.radius_m(distance)


def _read_ellipses(prm: Parameters) -> tuple[tuple[float, int], ...]:
    """SaTScan has usual shapes to fall back on, but it scans no ellipse without angles."""
    ratios = prm.numbers("EllipseShapes", 1, 100) or [ratio for ratio, _ in ELLIPSES]
    angles = prm.numbers("EllipseAngles", 1, 180)
    if not angles:
        return ()
    if len(angles) != len(ratios) or len(angles) > 10 or not all(map(float.is_integer, angles)):
        rule = Message(
            "satscan.rule.angles",
            "must give a whole number for each of the EllipseShapes, of which there may be ten",
        )
        raise prm.fault("EllipseAngles", rule)
    return tuple(zip(ratios, map(int, angles), strict=True))


def _with_reporting(settings: ScanSettings, analysis: Analysis, space: Space) -> ScanSettings:
    prm, rule = analysis.prm, 0
    if prm.flag("ReportHierarchicalClusters"):
        rule = prm.whole("CriteriaForReportingSecondaryClusters", most=5)
    settings = replace(settings, overlap=get_args(Overlap)[rule])
    share = settings.max_share
    if prm.flag("UseReportOnlySmallerClusters"):
        share = min(share, prm.number(f"{_SHARE}_Reported", most=100) / 100)
        settings = replace(settings, max_reported_radius_m=_radius_m(analysis, space, "_Reported"))
    if analysis.asks_for_gini:
        # With Gini clusters on, SaTScan holds every cluster to the last stop within the limit.
        stops = [one / 100 for one in prm.numbers("SpatialMaxima", 0, 100)] or settings.gini_shares
        if not (within := tuple(stop for stop in stops if 0 < stop <= share)):
            fault = Message("satscan.rule.stops", "must hold a size within the scan's limit")
            raise prm.fault("SpatialMaxima", fault)
        settings, share = replace(settings, gini_shares=within), max(within)
    return replace(settings, max_reported_share=share if share < settings.max_share else None)

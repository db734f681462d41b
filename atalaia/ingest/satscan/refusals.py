"""The settings that would change the answer, and that Atalaia does not support."""

import re
from collections.abc import Iterator

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.ingest.satscan.analysis import (
    ANALYSIS_CODES,
    FITTED_TREND,
    GIVEN_TREND,
    MODEL_CODES,
    SPACE_STRATA,
    SPACE_WITH_TIME_STRATA,
    TIME_STRATA,
    Analysis,
)
from atalaia.ingest.satscan.keys import DEFAULTS, FURTHER_DATA_SET, SECTIONS, SWITCH_OF, is_known
from atalaia.ingest.satscan.parameters import Parameters
from atalaia.ingest.values.text import quoted, suggestion

_DRILLDOWN = Message("satscan.unsupported.drilldown", "drilldown")
_SWITCHES = {
    "UseNeighborsFile": Message("satscan.unsupported.neighbours", "a file of neighbours"),
    "UseMaxCirclePopulationFileOption": Message(
        "satscan.unsupported.second_population", "a size limit from a second population file"
    ),
    "PerformStandardDrilldown": _DRILLDOWN,
    "PerformBernoulliDrilldown": _DRILLDOWN,
    "CalculateOliveira": Message("satscan.unsupported.oliveira", "Oliveira's F"),
    "PerformPowerEvaluation": Message("satscan.unsupported.power", "power evaluation"),
}
_CHOICES = {
    "AnalysisType": (
        tuple(ANALYSIS_CODES),
        Message("satscan.unsupported.analysis", "seasonal scans, and variation in trends"),
    ),
    "ModelType": (
        tuple(MODEL_CODES),
        Message(
            "satscan.unsupported.model",
            "the continuous Poisson, rank, uniform time and batched models",
        ),
    ),
    "SpatialWindowShapeType": (
        (0, 1),
        Message("satscan.unsupported.shape", "only 0, circles, and 1, ellipses"),
    ),
    "MultipleCoordinatesType": (
        (0,),
        Message("satscan.unsupported.several_locations", "several locations for one id"),
    ),
    "SimulatedDataMethodType": (
        (0,),
        Message("satscan.unsupported.replicates", "replicates from elsewhere"),
    ),
}
_UNKNOWN = Message("satscan.unsupported.unknown_key", "an unknown key")
_OF_DATA_SETS = SECTIONS["MultipleDataSetsPurposeType"]
_OLDEST = (7, 0)
# From this version on, SaTScan has kept each key in the same section.
_SECTIONS_SETTLED = (10, 0)

Refusals = Iterator[tuple[str, Message]]


def check_supported(analysis: Analysis) -> None:
    """Refuse every unsupported setting in one error, so that the user edits the file only once."""
    prm = analysis.prm
    found = [*_of_the_file(prm), *_of_the_analysis(analysis), *_of_sources(analysis)]
    if prm.whole("ModelType") in MODEL_CODES:
        found += [*_of_adjustments(analysis), *_of_limits(analysis)]
    if found:
        settings = joined((_refused(prm, key, why) for key, why in found), "; ")
        raise InputError(
            Message(
                "satscan.unsupported",
                "{file}: Atalaia does not support {settings}.",
                file=prm.path,
                settings=settings,
            )
        )


def _refused(prm: Parameters, key: str, why: Message) -> Message:
    entry = prm.entries[key.lower()]
    setting = f"{entry.key}={quoted(entry.value)[1:-1]}" if is_known(key) else quoted(entry.key)
    return Message(
        "satscan.refused_setting",
        "{setting} (line {line:d}: {why})",
        setting=setting,
        line=entry.line,
        why=why,
    )


def _of_the_file(prm: Parameters) -> Refusals:
    if not (found := re.match(r"(\d{1,3})(?:\.(\d{1,3}))?", prm.text("Version"))):
        raise prm.fault(
            "Version", Message("satscan.rule.version", "must be SaTScan's, such as 10.3.1")
        )
    if (version := (int(found[1]), int(found[2] or 0))) < _OLDEST:
        yield (
            "Version",
            Message(
                "satscan.unsupported.version", "open the file in a later SaTScan and save it again"
            ),
        )
        return
    for name in prm.entries:
        if not is_known(name):
            yield name, joined([_UNKNOWN, suggestion(name, DEFAULTS)], ". ")
    sections = SECTIONS | {
        key: _OF_DATA_SETS for key in prm.entries if FURTHER_DATA_SET.fullmatch(key)
    }
    for key, section in sections.items() if version >= _SECTIONS_SETTLED else ():
        is_read = _is_changed(prm, key) and _is_changed(prm, SWITCH_OF.get(key, key))
        if is_read and prm.entries[key.lower()].section.lower() != section.lower():
            yield (
                key,
                Message(
                    "satscan.unsupported.section",
                    "SaTScan reads it only under [{section}]",
                    section=section,
                ),
            )


def _is_changed(prm: Parameters, key: str) -> bool:
    return prm.text(key) != DEFAULTS.get(key, "")


def _of_the_analysis(analysis: Analysis) -> Refusals:
    prm = analysis.prm
    yield from ((key, why) for key, (known, why) in _CHOICES.items() if prm.whole(key) not in known)
    yield from ((key, why) for key, why in _SWITCHES.items() if prm.flag(key))
    if analysis.has_network and (analysis.has_grid or analysis.has_ellipses):
        yield (
            "UseLocationsNetworkFile",
            Message("satscan.unsupported.network_and_plane", "a network with a grid or ellipses"),
        )
    if analysis.time is None:
        if prm.whole("IsotonicScan"):
            yield "IsotonicScan", Message("satscan.unsupported.isotonic", "the isotonic scan")
        return
    for key in () if analysis.is_temporal else ("IncludePurelyTemporal", "IncludePurelySpatial"):
        if prm.flag(key):
            yield key, Message("satscan.unsupported.pure_clusters", "only space-time clusters")
    if analysis.time == "retrospective" and prm.whole("IncludeClusters"):
        yield "IncludeClusters", Message("satscan.unsupported.windows", "only 0, all windows")
    if analysis.time == "prospective" and prm.flag("AdjustForEarlierAnalyses"):
        yield (
            "AdjustForEarlierAnalyses",
            Message("satscan.unsupported.earlier_analyses", "use the recurrence interval"),
        )


def _of_adjustments(analysis: Analysis) -> Refusals:
    prm, model, trend = analysis.prm, analysis.model, analysis.trend
    in_both = bool(analysis.time) and not analysis.is_temporal
    trends = [0, TIME_STRATA] if in_both else [0]
    if trend not in trends + ([GIVEN_TREND, FITTED_TREND] if model.has_population else []):
        yield (
            "TimeTrendAdjustmentType",
            Message(
                "satscan.unsupported.trend",
                "only 2 and 3, log-linear, in the Poisson model, and 4, stratified, in space-time",
            ),
        )
    space = SPACE_WITH_TIME_STRATA if trend == TIME_STRATA else SPACE_STRATA
    if analysis.space_adjustment not in (0, space if in_both and model.has_population else 0):
        yield (
            "SpatialAdjustmentType",
            Message(
                "satscan.unsupported.spatial_adjustment",
                "only in a Poisson space-time scan, as 2 with TimeTrendAdjustmentType=4, else 1",
            ),
        )
    if analysis.time and prm.flag("AdjustForWeeklyTrends"):
        if not model.takes_covariates:
            why = Message(
                "satscan.unsupported.weekday", "only in the Poisson and permutation models"
            )
            yield "AdjustForWeeklyTrends", why
        elif trend == TIME_STRATA:
            why = Message(
                "satscan.unsupported.weekday_and_strata",
                "TimeTrendAdjustmentType=4 already removes a weekly pattern",
            )
            yield "AdjustForWeeklyTrends", why
    key = "MultipleDataSetsPurposeType"
    if len(analysis.data_sets) > 1 and not model.is_signed and prm.whole(key):
        yield key, Message("satscan.unsupported.purpose", "only 0 in the models of categories")


def _of_limits(analysis: Analysis) -> Refusals:
    prm = analysis.prm
    for side, unused in () if analysis.is_simple else (("High", 2), ("Low", 1)):
        is_on = prm.whole("ScanAreas") != unused and prm.flag(key := f"RiskLimit{side}Clusters")
        if is_on and prm.number(f"RiskThreshold{side}Clusters", -1) != 1:
            why = Message(
                "satscan.unsupported.risk_limit",
                "only for one data set, in the Poisson, Bernoulli or permutation model",
            )
            yield key, why
    is_alone = not (prm.flag("ReportHierarchicalClusters") or prm.flag("IterativeScan"))
    if analysis.asks_for_gini and is_alone and not analysis.has_gini:
        why = Message(
            "satscan.unsupported.gini_model",
            "only for one data set, in the Poisson or the Bernoulli model",
        )
        yield "ReportGiniClusters", why
    key = "UseMaxCirclePopulationFileOption"
    if prm.flag("UseReportOnlySmallerClusters") and prm.flag(f"{key}_Reported"):
        yield f"{key}_Reported", _SWITCHES[key]


def _of_sources(analysis: Analysis) -> Refusals:
    for key in analysis.file_keys:
        if analysis.prm.text(kind := f"{key}-SourceType") and analysis.prm.whole(kind) > 1:
            yield kind, Message("satscan.unsupported.source", "only 0, text, and 1, dBase")

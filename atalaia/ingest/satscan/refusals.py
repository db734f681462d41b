"""The settings that would change the answer, and that Atalaia does not support."""

import re
from collections.abc import Iterator

from atalaia.core.errors import InputError
from atalaia.ingest.satscan.keys import DEFAULTS, FURTHER_DATA_SET, SECTIONS, is_known
from atalaia.ingest.satscan.parameters import Parameters
from atalaia.ingest.satscan.text import as_number
from atalaia.ingest.values.text import quoted, suggestion
from atalaia.scan.settings import Model

MODELS: dict[int, Model] = {0: "poisson", 1: "bernoulli", 2: "permutation"}
SPATIAL, RETROSPECTIVE, PROSPECTIVE = 1, 3, 4

_SWITCHES = {
    "UseGridFile": "a grid of centres",
    "UseNeighborsFile": "a file of neighbours",
    "UseLocationsNetworkFile": "a network of locations",
    "UseMaxCirclePopulationFileOption": "a size limit from a second population file",
    "IterativeScan": "the iterative scan",
    "PerformStandardDrilldown": "drilldown",
    "PerformBernoulliDrilldown": "drilldown",
    "CalculateOliveira": "Oliveira's F",
    "PerformPowerEvaluation": "power evaluation",
}
_CHOICES = {
    "AnalysisType": ((1, 3, 4), "only 1, spatial, and 3 and 4, space-time"),
    "ModelType": (tuple(MODELS), "only 0, Poisson, 1, Bernoulli, and 2, permutation"),
    "ScanAreas": ((1,), "only 1, high rates"),
    "SpatialWindowShapeType": ((0,), "only 0, circles"),
    "MultipleCoordinatesType": ((0,), "several locations for one id"),
    "SimulatedDataMethodType": ((0,), "replicates from elsewhere"),
}
_OLDEST, _SECTIONS_SETTLED = (7, 0), (10, 0)

Refusals = Iterator[tuple[str, str]]


def check_supported(prm: Parameters) -> None:
    """Name them all at once, so that one edit is enough."""
    found = [*_of_the_file(prm), *_of_the_analysis(prm), *_of_reporting(prm), *_of_sources(prm)]
    if found:
        listed = "; ".join(f"{_setting(prm, key)}: {why})" for key, why in found)
        raise InputError(f"{prm.path}: Atalaia does not support {listed}.")


def file_keys(prm: Parameters) -> list[str]:
    """The keys of the files that the model reads."""
    among = {0: ["PopulationFile"], 1: ["ControlFile"]}.get(prm.whole("ModelType"), [])
    return ["CoordinatesFile", "CaseFile", *among]


def _setting(prm: Parameters, key: str) -> str:
    entry = prm.entries[key.lower()]
    if not is_known(key):
        return f"{quoted(entry.key)} (line {entry.line}"
    return f"{entry.key}={quoted(entry.value)[1:-1]} (line {entry.line}"


def _of_the_file(prm: Parameters) -> Refusals:
    if not (found := re.match(r"(\d{1,3})(?:\.(\d{1,3}))?", prm.text("Version"))):
        raise prm.fault("Version", "must be SaTScan's, such as 10.3.1")
    if (version := (int(found[1]), int(found[2] or 0))) < _OLDEST:
        yield "Version", "open the file in a later SaTScan and save it again"
        return
    for name, entry in prm.entries.items():
        if not is_known(name):
            yield name, f"an unknown key. {suggestion(name, DEFAULTS)}".strip(". ")
        elif FURTHER_DATA_SET.fullmatch(name) and entry.value:
            yield name, "several data sets"
    for key, section in SECTIONS.items() if version >= _SECTIONS_SETTLED else ():
        given = prm.entries.get(key.lower())
        if given and given.value != DEFAULTS[key] and given.section.lower() != section.lower():
            yield key, f"SaTScan reads it only under [{section}]"


def _of_the_analysis(prm: Parameters) -> Refusals:
    yield from ((key, why) for key, (known, why) in _CHOICES.items() if prm.whole(key) not in known)
    yield from ((key, why) for key, why in _SWITCHES.items() if prm.flag(key))
    analysis, model = prm.whole("AnalysisType"), MODELS.get(prm.whole("ModelType"))
    if model == "poisson" and prm.flag("UseAdjustmentsByRRFile"):
        yield "UseAdjustmentsByRRFile", "known relative risks"
    if model != "permutation" and prm.whole("SpatialAdjustmentType"):
        yield "SpatialAdjustmentType", "spatial adjustment"
    if analysis == SPATIAL:
        if prm.whole("IsotonicScan"):
            yield "IsotonicScan", "the isotonic scan"
        return
    for key in ("IncludePurelyTemporal", "IncludePurelySpatial"):
        if prm.flag(key):
            yield key, "only space-time clusters"
    if analysis == RETROSPECTIVE and prm.whole("IncludeClusters"):
        yield "IncludeClusters", "only 0, all windows"
    if analysis == PROSPECTIVE and prm.flag("AdjustForEarlierAnalyses"):
        yield "AdjustForEarlierAnalyses", "use the recurrence interval"
    trends = (0, 2, 3) if model == "poisson" else (0,)
    if model != "permutation" and prm.whole("TimeTrendAdjustmentType") not in trends:
        yield "TimeTrendAdjustmentType", "only 2 and 3, log-linear, in the Poisson model"
    if model == "bernoulli" and prm.flag("AdjustForWeeklyTrends"):
        yield "AdjustForWeeklyTrends", "only in the Poisson and permutation models"


def _of_reporting(prm: Parameters) -> Refusals:
    hierarchical = prm.flag("ReportHierarchicalClusters")
    if hierarchical and prm.whole("CriteriaForReportingSecondaryClusters") > 1:
        yield "CriteriaForReportingSecondaryClusters", "only 0 and 1"
    if prm.whole("AnalysisType") == SPATIAL and prm.flag("ReportGiniClusters"):
        # With Gini clusters on, SaTScan holds every cluster to the last stop within the limit.
        stops = (prm.word("SpatialMaxima") or DEFAULTS["SpatialMaxima"]).replace(",", " ").split()
        if not hierarchical:
            yield "ReportGiniClusters", "Gini clusters alone. Set ReportHierarchicalClusters=y"
        elif prm.number("MaxSpatialSizeInPopulationAtRisk", most=100) not in map(as_number, stops):
            yield (
                "ReportGiniClusters",
                "with a size limit that is not in SpatialMaxima. Set it to n",
            )
    if prm.flag("UseReportOnlySmallerClusters") and _reports_smaller(prm):
        yield "UseReportOnlySmallerClusters", "a smaller limit for reporting than for scanning"


def _reports_smaller(prm: Parameters) -> bool:
    def is_smaller(key: str) -> bool:
        return prm.number(f"{key}_Reported") < prm.number(key)

    if prm.flag("UseDistanceFromCenterOption_Reported") and (
        not prm.flag("UseDistanceFromCenterOption")
        or is_smaller("MaxSpatialSizeInDistanceFromCenter")
    ):
        return True
    by_file = prm.flag("UseMaxCirclePopulationFileOption_Reported")
    return by_file or is_smaller("MaxSpatialSizeInPopulationAtRisk")


def _of_sources(prm: Parameters) -> Refusals:
    for key in file_keys(prm):
        if prm.text(kind := f"{key}-SourceType") and prm.whole(kind) > 1:
            yield kind, "only 0, text, and 1, dBase"

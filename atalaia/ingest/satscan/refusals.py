"""The settings that would change the answer, and that Atalaia does not support."""

import re
from collections.abc import Iterator

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.ingest.satscan.keys import DEFAULTS, FURTHER_DATA_SET, SECTIONS, is_known
from atalaia.ingest.satscan.parameters import Parameters
from atalaia.ingest.satscan.text import as_number
from atalaia.ingest.values.text import quoted, suggestion
from atalaia.scan.settings import Model

MODELS: dict[int, Model] = {0: "poisson", 1: "bernoulli", 2: "permutation"}
SPATIAL, RETROSPECTIVE, PROSPECTIVE = 1, 3, 4

_DRILLDOWN = Message("satscan.unsupported.drilldown", "drilldown")
_SWITCHES = {
    "UseGridFile": Message("satscan.unsupported.grid", "a grid of centres"),
    "UseNeighborsFile": Message("satscan.unsupported.neighbours", "a file of neighbours"),
    "UseLocationsNetworkFile": Message("satscan.unsupported.network", "a network of locations"),
    "UseMaxCirclePopulationFileOption": Message(
        "satscan.unsupported.second_population", "a size limit from a second population file"
    ),
    "IterativeScan": Message("satscan.unsupported.iterative", "the iterative scan"),
    "PerformStandardDrilldown": _DRILLDOWN,
    "PerformBernoulliDrilldown": _DRILLDOWN,
    "CalculateOliveira": Message("satscan.unsupported.oliveira", "Oliveira's F"),
    "PerformPowerEvaluation": Message("satscan.unsupported.power", "power evaluation"),
}
_CHOICES = {
    "AnalysisType": (
        (1, 3, 4),
        Message("satscan.unsupported.analysis", "only 1, spatial, and 3 and 4, space-time"),
    ),
    "ModelType": (
        tuple(MODELS),
        Message("satscan.unsupported.model", "only 0, Poisson, 1, Bernoulli, and 2, permutation"),
    ),
    "ScanAreas": ((1,), Message("satscan.unsupported.low_rates", "only 1, high rates")),
    "SpatialWindowShapeType": ((0,), Message("satscan.unsupported.shape", "only 0, circles")),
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
_OLDEST = (7, 0)
# From this version on, SaTScan has kept each key in the same section.
_SECTIONS_SETTLED = (10, 0)

Refusals = Iterator[tuple[str, Message]]


def check_supported(prm: Parameters) -> None:
    """Refuse every unsupported setting in one error, so that the user edits the file only once."""
    found = [*_of_the_file(prm), *_of_the_analysis(prm), *_of_reporting(prm), *_of_sources(prm)]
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


def file_keys(prm: Parameters) -> list[str]:
    """The keys of the files that the model reads."""
    among = {0: ["PopulationFile"], 1: ["ControlFile"]}.get(prm.whole("ModelType"), [])
    return ["CoordinatesFile", "CaseFile", *among]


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
    for name, entry in prm.entries.items():
        if not is_known(name):
            yield name, joined([_UNKNOWN, suggestion(name, DEFAULTS)], ". ")
        elif FURTHER_DATA_SET.fullmatch(name) and entry.value:
            yield name, Message("satscan.unsupported.data_sets", "several data sets")
    for key, section in SECTIONS.items() if version >= _SECTIONS_SETTLED else ():
        given = prm.entries.get(key.lower())
        if given and given.value != DEFAULTS[key] and given.section.lower() != section.lower():
            yield (
                key,
                Message(
                    "satscan.unsupported.section",
                    "SaTScan reads it only under [{section}]",
                    section=section,
                ),
            )


def _of_the_analysis(prm: Parameters) -> Refusals:
    yield from ((key, why) for key, (known, why) in _CHOICES.items() if prm.whole(key) not in known)
    yield from ((key, why) for key, why in _SWITCHES.items() if prm.flag(key))
    analysis, model = prm.whole("AnalysisType"), MODELS.get(prm.whole("ModelType"))
    if model == "poisson" and prm.flag("UseAdjustmentsByRRFile"):
        yield (
            "UseAdjustmentsByRRFile",
            Message("satscan.unsupported.known_risks", "known relative risks"),
        )
    if model != "permutation" and prm.whole("SpatialAdjustmentType"):
        yield (
            "SpatialAdjustmentType",
            Message("satscan.unsupported.spatial_adjustment", "spatial adjustment"),
        )
    if analysis == SPATIAL:
        if prm.whole("IsotonicScan"):
            yield "IsotonicScan", Message("satscan.unsupported.isotonic", "the isotonic scan")
        return
    for key in ("IncludePurelyTemporal", "IncludePurelySpatial"):
        if prm.flag(key):
            yield key, Message("satscan.unsupported.pure_clusters", "only space-time clusters")
    if analysis == RETROSPECTIVE and prm.whole("IncludeClusters"):
        yield "IncludeClusters", Message("satscan.unsupported.windows", "only 0, all windows")
    if analysis == PROSPECTIVE and prm.flag("AdjustForEarlierAnalyses"):
        yield (
            "AdjustForEarlierAnalyses",
            Message("satscan.unsupported.earlier_analyses", "use the recurrence interval"),
        )
    trends = (0, 2, 3) if model == "poisson" else (0,)
    if model != "permutation" and prm.whole("TimeTrendAdjustmentType") not in trends:
        yield (
            "TimeTrendAdjustmentType",
            Message("satscan.unsupported.trend", "only 2 and 3, log-linear, in the Poisson model"),
        )
    if model == "bernoulli" and prm.flag("AdjustForWeeklyTrends"):
        yield (
            "AdjustForWeeklyTrends",
            Message("satscan.unsupported.weekday", "only in the Poisson and permutation models"),
        )


def _of_reporting(prm: Parameters) -> Refusals:
    hierarchical = prm.flag("ReportHierarchicalClusters")
    if hierarchical and prm.whole("CriteriaForReportingSecondaryClusters") > 1:
        yield (
            "CriteriaForReportingSecondaryClusters",
            Message("satscan.unsupported.overlap", "only 0 and 1"),
        )
    if prm.whole("AnalysisType") == SPATIAL and prm.flag("ReportGiniClusters"):
        # With Gini clusters on, SaTScan holds every cluster to the last stop within the limit.
        stops = (prm.word("SpatialMaxima") or DEFAULTS["SpatialMaxima"]).replace(",", " ").split()
        if not hierarchical:
            yield (
                "ReportGiniClusters",
                Message(
                    "satscan.unsupported.gini_alone",
                    "Gini clusters alone. Set ReportHierarchicalClusters=y",
                ),
            )
        elif prm.number("MaxSpatialSizeInPopulationAtRisk", most=100) not in map(as_number, stops):
            yield (
                "ReportGiniClusters",
                Message(
                    "satscan.unsupported.gini_limit",
                    "with a size limit that is not in SpatialMaxima. Set it to n",
                ),
            )
    if prm.flag("UseReportOnlySmallerClusters") and _reports_smaller(prm):
        yield (
            "UseReportOnlySmallerClusters",
            Message(
                "satscan.unsupported.reporting_limit",
                "a smaller limit for reporting than for scanning",
            ),
        )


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
            yield kind, Message("satscan.unsupported.source", "only 0, text, and 1, dBase")

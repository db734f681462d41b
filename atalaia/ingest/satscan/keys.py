"""Every key of SaTScan's parameter files from version 7 on.

docs/reference/satscan.md lists them by use.
"""

import re

# The keys that bear on the answer, in the sections where SaTScan looks, with its defaults.
_BY_SECTION = {
    "Input": """CaseFile= ControlFile= PopulationFile= CoordinatesFile= CoordinatesType=1
        PrecisionCaseTimes=1 StartDate=2000/1/1 EndDate=2000/12/31 UseGridFile=n GridFile=""",
    "Analysis": """AnalysisType=1 ModelType=0 ScanAreas=1 TimeAggregationUnits=0
        TimeAggregationLength=0""",
    "Output": "ResultsFile=",
    "Data Checking": "StudyPeriodCheckType=0 GeographicalCoordinatesCheckType=0",
    "Multiple Data Sets": "MultipleDataSetsPurposeType=0",
    "Locations Network": "UseLocationsNetworkFile=n LocationsNetworkFilename=",
    "Elliptic Scan": "EllipseShapes= EllipseAngles=",
    "Spatial Neighbors": "UseNeighborsFile=n MultipleCoordinatesType=0",
    "Spatial Window": """MaxSpatialSizeInPopulationAtRisk=50 UseMaxCirclePopulationFileOption=n
        UseDistanceFromCenterOption=n MaxSpatialSizeInDistanceFromCenter=1 IncludePurelyTemporal=n
        SpatialWindowShapeType=0 NonCompactnessPenalty=1 IsotonicScan=0""",
    "Temporal Window": """MinimumTemporalClusterSize=1 MaxTemporalSizeInterpretation=0
        MaxTemporalSize=50 IncludePurelySpatial=n IncludeClusters=0""",
    "Cluster Restrictions": """RiskLimitHighClusters=n RiskThresholdHighClusters=1
        MinimumCasesInHighRateClusters=2 RiskLimitLowClusters=n RiskThresholdLowClusters=1
        MinimumCasesInLowRateClusters=0""",
    "Space and Time Adjustments": """TimeTrendAdjustmentType=0 TimeTrendPercentage=0
        AdjustForWeeklyTrends=n SpatialAdjustmentType=0 UseAdjustmentsByRRFile=n
        AdjustmentsByKnownRelativeRisksFilename=""",
    "Inference": """PValueReportType=0 ReportGumbel=n MonteCarloReps=999
        AdjustForEarlierAnalyses=n IterativeScan=n IterativeScanMaxIterations=0
        IterativeScanMaxPValue=0.05""",
    "Cluster Drilldown": "PerformStandardDrilldown=n PerformBernoulliDrilldown=n",
    "Miscellaneous Analysis": """CalculateOliveira=n ProspectiveFrequencyType=0
        ProspectiveFrequency=1""",
    "Power Evaluation": "PerformPowerEvaluation=n",
    "Spatial Output": """ReportHierarchicalClusters=y CriteriaForReportingSecondaryClusters=0
        ReportGiniClusters=n SpatialMaxima=1,2,3,4,5,6,8,10,12,15,20,25,30,40,50
        GiniIndexClustersPValueCutOff=0.05 UseReportOnlySmallerClusters=n
        MaxSpatialSizeInPopulationAtRisk_Reported=50 UseMaxCirclePopulationFileOption_Reported=n
        UseDistanceFromCenterOption_Reported=n MaxSpatialSizeInDistanceFromCenter_Reported=1""",
    "Other Output": "PrintAsciiColumnHeaders=n ResultsTitle=",
    "Power Simulations": "SimulatedDataMethodType=0",
    "Run Options": "RandomSeed=12345678 RandomlyGenerateSeed=n",
    "System": "Version=10.3",
}
_SETTINGS = [
    (section, *pair.split("=")) for section, text in _BY_SECTION.items() for pair in text.split()
]
SECTIONS = {key: section for section, key, _ in _SETTINGS}
DEFAULTS = {key: default for _, key, default in _SETTINGS}
# The keys that bear on the answer only if another key switches their feature on.
_DETAILS = {
    "UseGridFile": "GridFile",
    "CaseFile2": "MultipleDataSetsPurposeType",
    "UseLocationsNetworkFile": "LocationsNetworkFilename",
    "SpatialWindowShapeType": "EllipseShapes EllipseAngles NonCompactnessPenalty",
    "ScanAreas": "RiskLimitLowClusters RiskThresholdLowClusters MinimumCasesInLowRateClusters",
    "UseAdjustmentsByRRFile": "AdjustmentsByKnownRelativeRisksFilename",
    "IterativeScan": "IterativeScanMaxIterations IterativeScanMaxPValue",
    "ReportGiniClusters": "GiniIndexClustersPValueCutOff",
}
SWITCH_OF = {key: switch for switch, keys in _DETAILS.items() for key in keys.split()}

MAPS = ("OutputGoogleEarthKML", "OutputShapefiles", "OutputCartesianGraph", "OutputGoogleMaps")
_OUTPUTS = """OutputTemporalGraphHTML
    MostLikelyClusterEachCentroidDBase CensusAreasReportedClustersDBase
    MostLikelyClusterCaseInfoEachCentroidASCII MostLikelyClusterCaseInfoEachCentroidDBase
    IncludeRelativeRisksCensusAreasASCII IncludeRelativeRisksCensusAreasDBase SaveSimLLRsASCII
    SaveSimLLRsDBase PrintSimulatedDataToFile CriticalValue ReportClusterRank EmailAlwaysSummary
    EmailCutoffSummary EmailResultsSummary"""
# Switches for further output, which is not written. A note names those that are on.
OUTPUTS = [*MAPS, *_OUTPUTS.split()]

# How SaTScan runs or reports, and the details of features that other keys switch on.
_INERT = """MostLikelyClusterEachCentroidASCII CensusAreasReportedClustersASCII
    NumberParallelProcesses SuppressWarnings LogRunToHistoryFile ExecutionType
    EarlyTerminationThreshold EarlySimulationTermination
    PurposeLocationsNetworkFile NeighborsFilename UseMetaLocationsFile
    MetaLocationsFilename MultipleLocationsFile MaxSpatialSizeInMaxCirclePopulationFile
    MaxCirclePopulationFile MaxSizeInMaxCirclePopulationFile_Reported
    IntervalStartRange IntervalEndRange TimeStratifiedAdjLength TimeTrendType ProspectiveStartDate
    DrilldownMinimumClusterLocations DrilldownMinimumClusterCases
    DrilldownClusterCutoff DrilldownClusterPvalueCutoff DrilldownAdjustForWeeklyTrends
    NumBootstrapReplications OliveiraPvalueCutoff PowerEvaluationsMethod PowerEvaluationTotalCases
    CriticalValueType CriticalValue05 CriticalValue01 CriticalValue001 PowerEstimationType
    NumberPowerReplications AlternativeHypothesisFilename PowerEvaluationsSimulationMethod
    PowerEvaluationsSimulationSourceFilename ReportPowerEvaluationSimulationData
    PowerEvaluationsSimulationOutputFilename PValues2PrespecifiedLLRs LLR1 LLR2
    SimulatedDataInputFilename SimulatedDataOutputFilename LaunchMapViewer LaunchKMLViewer
    LaunchCartesianGraph CompressKMLtoKMZ IncludeClusterLocationsKML ThresholdLocationsSeparateKML
    GiniIndexClusterReportingType
    ReportGiniIndexCoefficents TemporalGraphReportType TemporalGraphMostMLC
    TemporalGraphSignificanceCutoff CutoffClusterLinelistCSV LineListEventCache
    LineListIndividualCache ClusterSignificanceByRecurrence ClusterSignificanceRecurrenceCutoff
    ClusterSignificanceRecurrenceCutoffType ClusterSignificanceByPvalue
    ClusterSignificancePvalueCutoff EmailAlwaysRecipients EmailSignificantRecipients
    EmailCutoffRecipients EmailCutoffValue EmailAttachResults EmailIncludeResults
    EmailSubjectLineNoSignificant EmailMessageBodyNoSignificant EmailSubjectLineSignificant
    EmailMessageBodySignificant CustomEmail CustomEmailSubjectLine CustomEmailMessageBody"""

_NAMED = {key.lower() for key in (*DEFAULTS, *OUTPUTS, *_INERT.split())}
FURTHER_DATA_SET = re.compile(r"(?:case|control|population)file(\d{1,4})")
_NUMBERED = re.compile(rf"polygon(?:s|\d+)|dataset\d+-name|{FURTHER_DATA_SET.pattern}")
_OF_A_FILE = re.compile(
    r"(.+file(?:name|\d*))-source(?:type|delimiter|grouper|skip|firstrowheader|(?:linelist)?fieldmap)"
)


def is_known(key: str) -> bool:
    """
    >>> is_known("montecarloreps"), is_known("CaseFile-SourceSkip"), is_known("Replicates")
    (True, True, False)
    """
    key = found[1] if (found := _OF_A_FILE.fullmatch(key.lower())) else key.lower()
    return key in _NAMED or bool(_NUMBERED.fullmatch(key))

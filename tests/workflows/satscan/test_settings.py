import math

import pytest

from atalaia.core.errors import InputError
from atalaia.ingest.satscan.job import read_job
from atalaia.ingest.satscan.parameters import read_parameters
from tests.workflows.satscan.files import PERMUTATION, TIMED, outbreak, write
from tests.workflows.satscan.town import ELLIPSES

POISSON = TIMED | {"ModelType": 0}
LOW_RISK = {"ScanAreas": 2, "RiskLimitLowClusters": "y"}


@pytest.fixture
def job(tmp_path):
    return lambda **keys: read_job(read_parameters(write(tmp_path, **keys)))


@pytest.mark.parametrize(
    ("setting", "others"),
    [
        *((f"AnalysisType={code}", {}) for code in (5, 7)),
        *((f"ModelType={code}", {}) for code in (6, 8, 9, 10)),
        ("UseNeighborsFile=y", {}),
        ("UseLocationsNetworkFile=y", {"UseGridFile": "y"}),
        ("UseLocationsNetworkFile=y", {"SpatialWindowShapeType": 1}),
        ("MultipleCoordinatesType=1", {}),
        ("UseMaxCirclePopulationFileOption=y", {}),
        ("SpatialWindowShapeType=2", {}),
        ("IsotonicScan=1", {}),
        ("PerformStandardDrilldown=y", {}),
        ("PerformBernoulliDrilldown=y", {}),
        ("CalculateOliveira=y", {}),
        ("PerformPowerEvaluation=y", {}),
        ("SimulatedDataMethodType=2", {}),
        ("MultipleDataSetsPurposeType=1", {"ModelType": 3, "CaseFile2": "data.cas"}),
        ("RiskLimitHighClusters=y", {"CaseFile2": "data.cas", "RiskThresholdHighClusters": 2}),
        ("RiskLimitLowClusters=y", {"ModelType": 4, "ScanAreas": 3, "RiskThresholdLowClusters": 0}),
        ("ReportGiniClusters=y", {"ReportHierarchicalClusters": "n", "ModelType": 5}),
        ("UseMaxCirclePopulationFileOption_Reported=y", {"UseReportOnlySmallerClusters": "y"}),
        ("CoordinatesFile-SourceType=2", {}),
        ("Version=6.1.0", {}),
        ("SpatialAdjustmentType=2", POISSON),
        ("SpatialAdjustmentType=1", POISSON | {"TimeTrendAdjustmentType": 4}),
        ("SpatialAdjustmentType=1", TIMED),
        ("SpatialAdjustmentType=1", {"ModelType": 0}),
        ("TimeTrendAdjustmentType=1", POISSON),
        ("TimeTrendAdjustmentType=5", POISSON),
        ("TimeTrendAdjustmentType=3", TIMED),
        ("TimeTrendAdjustmentType=4", POISSON | {"AnalysisType": 2}),
        ("AdjustForWeeklyTrends=y", POISSON | {"TimeTrendAdjustmentType": 4}),
        ("AdjustForWeeklyTrends=y", TIMED),
        ("IncludePurelyTemporal=y", TIMED),
        ("IncludePurelySpatial=y", TIMED),
        ("AdjustForEarlierAnalyses=y", TIMED),
        ("IncludeClusters=2", TIMED | {"AnalysisType": 3}),
    ],
)
def test_a_setting_that_changes_the_answer_is_refused_by_name(refusal, setting, others):
    key, value = setting.split("=")
    assert f"does not support {setting} (line " in refusal(**others | {key: value})


def test_all_refusals_come_in_one_message(refusal):
    message = refusal(AnalysisType=7, CalculateOliveira="y", MonteCarloRep=9)
    assert "'MonteCarloRep' (line 11: an unknown key. Did you mean 'MonteCarloReps'?)" in message
    assert "AnalysisType=7 (line 16: seasonal scans, and variation in trends); Calc" in message


@pytest.mark.parametrize(
    ("inert", "others"),
    [
        ({"GridFile": "gone.grd", "NonCompactnessPenalty": 2, "IterativeScanMaxPValue": ""}, {}),
        ({"IncludePurelyTemporal": "y", "MaxTemporalSize": "?", "TimeTrendAdjustmentType": 4}, {}),
        ({"RiskThresholdHighClusters": 9, "MaxSpatialSizeInDistanceFromCenter": 0}, {}),
        ({"UseReportOnlySmallerClusters": "y", "RiskLimitLowClusters": "y"}, {}),
        ({"DataSet1__Name": "x", "Polygon1": "y>=0", "GridFile__SourceType": 2}, {}),
        ({"UseAdjustmentsByRRFile": "y", "PopulationFile__SourceType": 2}, {}),
        ({"UseGridFile": "y", "SpatialWindowShapeType": 1}, POISSON | {"AnalysisType": 2}),
        ({"ScanAreas": 2, "MinimumCasesInHighRateClusters": 9}, {"ModelType": 7}),
        ({"TimeTrendAdjustmentType": 4, "IncludeClusters": 2}, PERMUTATION),
        ({"AdjustForEarlierAnalyses": "y", "ReportGiniClusters": "y"}, TIMED | {"AnalysisType": 3}),
    ],
)
def test_an_inert_setting_changes_nothing(job, inert, others):
    plain, same = job(**others), job(**others | inert)
    assert (same.settings, same.period) == (plain.settings, plain.period)


def test_absent_keys_have_satscans_defaults(job):
    read = job(MonteCarloReps=None, ModelType=None, CoordinatesType=None, PValueReportType=None)
    assert (read.model, read.space.on_earth, read.p_value) == ("poisson", True, 0)
    settings = read.settings
    assert (settings.replicates, settings.seed, settings.overlap) == (999, 12345678, "none")
    assert (settings.max_share, settings.min_cases, settings.min_risk) == (0.5, 2, None)


def test_limits_and_seed_reach_the_scan(job):
    settings = job(
        MaxSpatialSizeInPopulationAtRisk="12.5 ; percent",
        CriteriaForReportingSecondaryClusters=1,
        RiskLimitHighClusters="YES",
        RiskThresholdHighClusters=1.5,
        MinimumCasesInHighRateClusters=7,
        RandomSeed=5,
    ).settings
    assert (settings.max_share, settings.overlap, settings.seed) == (0.125, "centres-apart", 5)
    assert (settings.min_risk, settings.min_cases) == (1.5, 7)


def test_a_random_seed_is_drawn_when_asked_for(job, monkeypatch):
    monkeypatch.setattr("secrets.randbits", lambda _: 77)
    assert job(RandomlyGenerateSeed="y").settings.seed == 77


def test_the_radius_is_a_chord_in_kilometres(job):
    keys = {"UseDistanceFromCenterOption": "y", "MaxSpatialSizeInDistanceFromCenter": 6367}
    assert job(**keys).settings.max_radius_m == 6367
    sixth_of_the_way_round = 6_367_000 * math.pi / 3
    assert job(**keys, CoordinatesType=1).settings.max_radius_m == pytest.approx(
        sixth_of_the_way_round
    )


@pytest.mark.parametrize(
    ("start", "unit", "length", "shortest", "size", "in_units", "lengths"),
    [
        ("2024/11/1", 3, 7, 8, 50, 0, (2, 4)),  # 61 days
        ("2024/11/1", 3, 7, 1, 20, 1, (1, 2)),
        ("2023/1/1", 2, 3, 1, 45, 0, (1, 3)),
        ("2024/2/15", 2, 1, 1, 48, 0, (1, 5)),  # 10.5 months: the half counts
        ("2024/3/1", 2, 1, 1, 48, 0, (1, 4)),
        ("2006/1/1", 1, 2, 3, 50, 0, (2, 4)),
    ],
)
def test_windows_are_whole_intervals(job, start, unit, length, shortest, size, in_units, lengths):
    period = job(
        **TIMED | {"TimeAggregationUnits": unit, "TimeAggregationLength": length},
        StartDate=start,
        EndDate="2024/12/31",
        MinimumTemporalClusterSize=shortest,
        MaxTemporalSize=size,
        MaxTemporalSizeInterpretation=in_units,
    ).period
    assert period.lengths(len(period.edges(period.start, period.end)) - 1) == lengths


def test_a_key_of_a_feature_that_is_off_may_be_in_any_section(tmp_path):
    prm = write(tmp_path)
    prm.write_text(prm.read_text() + "[Input]\nEllipseAngles=4\nIterativeScanMaxIterations=9\n")
    assert read_job(read_parameters(prm)).settings.window == "circle"


@pytest.mark.parametrize(
    ("keys", "iterations", "last_p"),
    [
        ({"IterativeScanMaxPValue": 0.2}, 7, 0.2),
        ({"MonteCarloReps": 0}, 7, 1),
        ({"MonteCarloReps": 9}, 1, 0.05),
        ({"IterativeScanMaxIterations": 32000}, 500, 0.05),
        (PERMUTATION | {"IterativeScanMaxPValue": 100}, 7, 1 / 99.5),  # days, once rounded
    ],
)
def test_when_an_iterative_scan_stops(job, keys, iterations, last_p):
    read = job(**{"IterativeScan": "y", "IterativeScanMaxIterations": 7} | keys)
    assert (read.settings.iterations, read.last_p) == (iterations, last_p)
    assert read.settings.cutoff == last_p


@pytest.mark.parametrize(
    ("keys", "is_gumbel"),
    [
        ({}, True),
        ({"ModelType": 3}, True),
        ({"ScanAreas": 3}, False),
        ({"ModelType": 5}, False),
        (TIMED | {"ModelType": 3}, False),
        (TIMED | {"AnalysisType": 2}, False),
    ],
)
def test_the_default_p_is_gumbels_only_where_satscans_is(job, keys, is_gumbel):
    assert job(**keys, PValueReportType=0).reported_p(0.01, 1e-5) == (1e-5 if is_gumbel else 0.01)


def test_trends(job):
    given = POISSON | {"TimeTrendAdjustmentType": 2, "TimeTrendPercentage": 1}
    generic = {"PrecisionCaseTimes": 4, "TimeAggregationUnits": 4, "StartDate": 1, "EndDate": 9}
    assert job(**given).period.trend == 1
    assert job(**given | generic).period.trend == pytest.approx(100 * (1.01**365.25 - 1))
    assert job(**POISSON, TimeTrendAdjustmentType=3).period.trend == "auto"


@pytest.mark.parametrize(
    ("key", "value", "cause", "others"),
    [
        ("MaxSpatialSizeInPopulationAtRisk", "12,5", "must be a number above 0", {}),
        ("MonteCarloReps", "", "must be a whole number", {}),
        ("UseGridFile", "maybe", "must be y or n", {}),
        ("ScanAreas", "4", "must be a whole number from 1 to 3", {}),
        ("RiskThresholdLowClusters", "2", "must be a number from 0 to 1", LOW_RISK),
        ("EllipseShapes", "2,0.5", "must list numbers from 1 to 100", ELLIPSES),
        ("EllipseAngles", "4,6,9", "must give a whole number for each", ELLIPSES),
        ("SpatialMaxima", "60,70", "must hold a size within", {"ReportGiniClusters": "y"}),
        ("GridFile", "", "this analysis needs that file", {"UseGridFile": "y"}),
        ("ControlFile2", "", "this analysis needs that file", {"CaseFile2": "data.cas"}),
        ("AnalysisType", "2", "the permutation model needs", PERMUTATION),
        ("StartDate", "1/1/2024", "must be a day", {}),
        ("EndDate", "2023/1/1", "must not be before", {}),
        ("EndDate", "2024/1/14", "must be the last day of a month", {"PrecisionCaseTimes": 2}),
        ("AnalysisType", "1", "the permutation model needs", {"ModelType": 2}),
        ("PopulationFile", "", "this analysis needs that file", {"ModelType": 0}),
        ("CaseFile", "gone.cas", "there is no such file", {}),
        ("PrecisionCaseTimes", "0", "a space-time analysis needs dates", TIMED),
        ("TimeAggregationUnits", "4", "must be no finer", TIMED),
        ("TimeAggregationLength", "8", "must part the study period", TIMED),
        ("MaxTemporalSize", "5", "must allow a window", TIMED),
        ("MinimumTemporalClusterSize", "8", "must be within", TIMED),
        ("AdjustForWeeklyTrends", "y", "needs intervals", POISSON | {"TimeAggregationLength": 2}),
    ],
)
def test_a_bad_value_is_named_with_its_line(refusal, key, value, cause, others):
    message = refusal(**others | {key: value})
    assert message.startswith("/job.prm, line ")
    assert f"{key} is {value!r}, but {cause}" in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "has no settings"),
        ("home -8.28351 -35.9\n", "line 1: a SaTScan parameter file holds"),
        ("[Input]\nCaseFile=a\ncasefile=b\n", "line 3: 'casefile' has another value in line 2"),
        ("[Input]\nModelType=1\n", r"ModelType=1 \(line 2: SaTScan reads it only under \[Analysis"),
        ("[Input]\nCaseFile2=a\n", r"only under \[Multiple Data Sets"),
        ("[Spatial Window]\nSpatialWindowShapeType=1\nEllipseAngles=4\n", r"only under \[Elliptic"),
    ],
)
def test_a_malformed_file(tmp_path, text, cause):
    (tmp_path / "job.prm").write_text(text)
    with pytest.raises(InputError, match=cause) as error:
        read_job(read_parameters(tmp_path / "job.prm"))
    assert "8.28" not in str(error.value)


def test_notes_say_what_was_not_done(run):
    asked = {"ReportGiniClusters": "y", "OutputShapefiles": "y", "EmailAlwaysSummary": "y"}
    asked |= {"CaseFile2": "data.cas", "ControlFile2": "data.ctl"}
    p_value, gini, unwritten = run(**asked, PValueReportType=0).notes
    assert p_value.startswith("PValueReportType=0: every replicate was run")
    assert gini.startswith("ReportGiniClusters=y: Gini clusters were not computed")
    assert unwritten.endswith(": OutputShapefiles, EmailAlwaysSummary.")
    assert run(outbreak(), **PERMUTATION, ReportGiniClusters="y").notes == ()

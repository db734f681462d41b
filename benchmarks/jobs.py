"""A scan to be measured, and the files that ask SaTScan for it."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from benchmarks import tables


@dataclass(frozen=True)
class Job:
    """A table (id, lon and lat or x and y, cases, controls or population) and its options.

    With `max_days` it has date and cases, for a prospective scan. That is a permutation scan unless
    it has populations. A window that needs links gets those of the areas that touch.
    """

    table: pd.DataFrame
    max_share: float = 0.5
    max_radius_m: float | None = None
    overlap: str = "none"
    replicates: int = 999
    max_days: int | None = None
    weekday: bool = False
    window: str = "circle"
    nearest: int = 15
    adjust_time: bool = False


def write_satscan_files(job: Job, folder: Path) -> None:
    """The data, and analysis.prm."""
    table, plane = job.table.assign(year=2020), "x" in job.table
    bernoulli = "controls" in table
    files = {
        "data.geo": ["id", "x", "y"] if plane else ["id", "lat", "lon"],
        "data.cas": ["id", "cases"],
        "data.among": ["id", "controls"] if bernoulli else ["id", "year", "population"],
    }
    if job.max_days:
        table["date"] = table["date"].dt.strftime("%Y/%m/%d")
        files["data.cas"].append("date")
    if permutation := not bernoulli and "population" not in table:
        del files["data.among"]
    for name, columns in files.items():
        rows = table if name == "data.cas" else table.drop_duplicates("id")
        rows[columns].to_csv(folder / name, sep=" ", index=False, header=False)
    radius = (job.max_radius_m or 1) / (1 if plane else 1000)
    sections = {
        "Input": {
            "CaseFile": "data.cas",
            "ControlFile" if bernoulli else "PopulationFile": "data.among",
            "CoordinatesFile": "data.geo",
            "CoordinatesType": int(not plane),
            "PrecisionCaseTimes": 0,
            "StartDate": "2020/1/1",
            "EndDate": "2020/12/31",
        },
        "Analysis": {"AnalysisType": 1, "ModelType": int(bernoulli), "ScanAreas": 1},
        "Output": {
            "ResultsFile": "satscan.txt",
            "MostLikelyClusterEachCentroidASCII": "y",
            "CensusAreasReportedClustersASCII": "y",
        },
        "Spatial Window": {
            "MaxSpatialSizeInPopulationAtRisk": 100 * job.max_share,
            "UseDistanceFromCenterOption": "y" if job.max_radius_m else "n",
            "MaxSpatialSizeInDistanceFromCenter": radius,
        },
        "Inference": {"PValueReportType": 1, "MonteCarloReps": job.replicates},
        "Spatial Output": {
            "ReportHierarchicalClusters": "y",
            "CriteriaForReportingSecondaryClusters": 0 if job.overlap == "none" else 1,
            "ReportGiniClusters": "n",
        },
        "Other Output": {"PrintAsciiColumnHeaders": "y"},
        "Run Options": {"NumberParallelProcesses": 0, "LogRunToHistoryFile": "n"},
        "System": {"Version": "10.3.1"},
    }
    if job.max_days:
        dates = {"StartDate": table["date"].min(), "EndDate": table["date"].max()}
        sections["Input"] |= {"PrecisionCaseTimes": 3, **dates}
        sections["Analysis"] |= {"AnalysisType": 4}
        sections["Analysis"] |= {"TimeAggregationUnits": 3, "TimeAggregationLength": 1}
        sections["Temporal Window"] = {
            "MaxTemporalSizeInterpretation": 1,
            "MaxTemporalSize": job.max_days,
        }
        sections["Space and Time Adjustments"] = {"AdjustForWeeklyTrends": "ny"[job.weekday]}
    if permutation:
        sections["Input"]["PopulationFile"] = ""
        sections["Analysis"]["ModelType"] = 2
    if job.adjust_time:
        sections["Space and Time Adjustments"]["TimeTrendAdjustmentType"] = 4
    if job.window == "ellipse":
        sections["Spatial Window"] |= {"SpatialWindowShapeType": 1, "NonCompactnessPenalty": 1}
        sections["Elliptic Scan"] = {"EllipseShapes": "1.5,2,3,4,5", "EllipseAngles": "4,6,9,12,15"}
    if job.window == "network":
        links = tables.links(job.table)
        links["length_m"] /= 1 if plane else 1000
        links.to_csv(folder / "data.net", sep=" ", index=False, header=False, float_format="%.6f")
        sections["Locations Network"] = {
            "UseLocationsNetworkFile": "y",
            "LocationsNetworkFilename": "data.net",
        }
    (folder / "analysis.prm").write_text(
        "".join(
            f"[{name}]\n" + "".join(f"{key}={value}\n" for key, value in values.items())
            for name, values in sections.items()
        )
    )

"""Runs Atalaia and an installed SaTScan on one table, each as a whole process."""

import csv
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pandas as pd


@dataclass(frozen=True)
class Usage:
    """What a process cost."""

    seconds: float
    cpu_seconds: float
    megabytes: float


@dataclass(frozen=True)
class Found:
    """A cluster, as both programs report it."""

    llr: float
    p_value: float
    members: frozenset[str]


@dataclass(frozen=True)
class Job:
    """A table (id, lon and lat or x and y, cases, controls or population) and its options.

    With `max_days` it has date and cases, for a prospective permutation scan.
    """

    table: pd.DataFrame
    max_share: float = 0.5
    max_radius_m: float | None = None
    overlap: str = "none"
    replicates: int = 999
    max_days: int | None = None
    weekday: bool = False


def measure(command: list[str], folder: Path) -> Usage:
    """Run a command to its end."""
    with (folder / "output.log").open("w") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        sys.exit(f"{command[0]} failed:\n{(folder / 'output.log').read_text()[-2000:]}")
    return Usage(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def run_atalaia(job: Job, folder: Path) -> tuple[Usage, list[Found]]:
    """From the CSV file to the map and every table."""
    job.table.to_csv(folder / "table.csv", index=False)
    command = [sys.executable, "-m", "atalaia", "scan", "table.csv", "--out", "results"]
    command += ["--max-share", str(job.max_share), "--overlap", job.overlap]
    command += ["--replicates", str(job.replicates)]
    command += ["--crs", "cartesian"] if "x" in job.table else []
    command += ["--max-radius", str(job.max_radius_m)] if job.max_radius_m else []
    command += ["--time", "prospective", "--max-days", str(job.max_days)] if job.max_days else []
    command += ["--adjust-weekday"] * job.weekday
    usage = measure(command, folder)
    clusters = json.loads((folder / "results" / "result.json").read_text())["clusters"]
    return usage, [Found(c["llr"], c["p_value"], frozenset(c["members"])) for c in clusters]


def run_satscan(program: Path, job: Job, folder: Path) -> tuple[Usage, list[Found]]:
    """On every core, with standard Monte Carlo p-values and no Gini clusters."""
    table, plane = job.table.assign(year=2020), "x" in job.table
    bernoulli = "controls" in table
    files = {
        "data.geo": ["id", "x", "y"] if plane else ["id", "lat", "lon"],
        "data.cas": ["id", "cases"],
        "data.among": ["id", "controls"] if bernoulli else ["id", "year", "population"],
    }
    if job.max_days:
        table["date"] = table["date"].dt.strftime("%Y/%m/%d")
        files = {"data.geo": files["data.geo"], "data.cas": ["id", "cases", "date"]}
    for name, columns in files.items():
        rows = table.drop_duplicates("id") if name == "data.geo" else table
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
        sections["Input"] |= {"PopulationFile": "", "PrecisionCaseTimes": 3, **dates}
        sections["Analysis"] |= {"AnalysisType": 4, "ModelType": 2}
        sections["Analysis"] |= {"TimeAggregationUnits": 3, "TimeAggregationLength": 1}
        sections["Temporal Window"] = {
            "MaxTemporalSizeInterpretation": 1,
            "MaxTemporalSize": job.max_days,
        }
        sections["Space and Time Adjustments"] = {"AdjustForWeeklyTrends": "ny"[job.weekday]}
    (folder / "analysis.prm").write_text(
        "".join(
            f"[{name}]\n" + "".join(f"{key}={value}\n" for key, value in values.items())
            for name, values in sections.items()
        )
    )
    usage = measure([str(program.resolve()), "analysis.prm"], folder)
    members = _records(folder / "satscan.gis.txt")
    return usage, [
        Found(
            float(row.get("LLR") or row["TEST_STAT"]),
            float(row["P_VALUE"]),
            frozenset(one["LOC_ID"] for one in members if one["CLUSTER"] == row["CLUSTER"]),
        )
        for row in _records(folder / "satscan.col.txt")
    ]


def difference(ours: list[Found], theirs: list[Found]) -> str | None:
    """The first cluster that differs. Where p nears 1, chance decides which are listed."""
    for rank, other in enumerate(theirs, 1):
        if rank > 1 and other.p_value > 0.9:
            break
        if rank > len(ours):
            return f"cluster {rank} is missing"
        if abs(ours[rank - 1].llr - other.llr) > 2e-6 * max(1, other.llr):
            return f"cluster {rank} has ratio {ours[rank - 1].llr:.6f}, not {other.llr:.6f}"
        if ours[rank - 1].members != other.members:
            return f"cluster {rank} has other members"
    return None


def _records(path: Path) -> list[dict[str, str]]:
    lines = [line.strip() for line in path.read_text().splitlines()] if path.exists() else []
    return list(csv.DictReader(lines, delimiter=" ", skipinitialspace=True))

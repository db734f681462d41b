"""Runs Atalaia and an installed SaTScan on one table, each as a whole process."""

import csv
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks import tables
from benchmarks.jobs import Job, write_satscan_files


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


def run_atalaia(job: Job, folder: Path, *options: str) -> tuple[Usage, list[Found]]:
    """From the CSV file to the map and every table."""
    job.table.to_csv(folder / "table.csv", index=False)
    command = [sys.executable, "-m", "atalaia", "scan", "table.csv", "--out", "results"]
    command += ["--max-share", str(job.max_share), "--overlap", job.overlap]
    command += ["--replicates", str(job.replicates)]
    command += ["--crs", "cartesian"] if "x" in job.table else []
    command += ["--max-radius", str(job.max_radius_m)] if job.max_radius_m else []
    command += ["--time", "prospective", "--max-days", str(job.max_days)] if job.max_days else []
    command += ["--adjust-weekday"] * job.weekday
    command += ["--adjust-time"] * job.adjust_time
    command += ["--window", job.window] if job.window != "circle" else []
    command += ["--nearest", str(job.nearest)] if job.window in ("flexible", "restricted") else []
    if job.window not in ("circle", "ellipse"):
        tables.links(job.table).to_csv(folder / "links.csv", index=False)
        command += ["--network", "links.csv"]
    return measure([*command, *options], folder), _results(folder)


def run_atalaia_satscan(job: Job, folder: Path) -> tuple[Usage, list[Found]]:
    """From the very files that SaTScan is given, to the map and every table."""
    write_satscan_files(job, folder)
    command = [sys.executable, "-m", "atalaia", "satscan", "analysis.prm", "--out", "results"]
    return measure(command, folder), _results(folder)


def median_run(results: list[tuple[Usage, list[Found]]]) -> tuple[Usage, list[Found]]:
    """The run of the middle time."""
    return sorted(results, key=lambda result: result[0].seconds)[len(results) // 2]


def _results(folder: Path) -> list[Found]:
    clusters = json.loads((folder / "results" / "result.json").read_text())["clusters"]
    return [Found(c["llr"], c["p_value"], frozenset(c["members"])) for c in clusters]


def run_satscan(program: Path, job: Job, folder: Path) -> tuple[Usage, list[Found]]:
    """On every core, with standard Monte Carlo p-values and no Gini clusters."""
    write_satscan_files(job, folder)
    usage = measure([str(program.resolve()), "analysis.prm"], folder)
    members = _records(folder / "satscan.gis.txt")
    return usage, [
        Found(
            float(row.get("TEST_STAT") or row["LLR"]),  # the first is after any penalty
            float(row["P_VALUE"].replace("n/a", "nan")),  # none under 99 replicates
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

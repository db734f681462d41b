"""Both programs on the same awkward SaTScan files: python -m benchmarks.agreement_time SATSCAN"""

import argparse
import csv
import math
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from atalaia.core.errors import InputError
from atalaia.ingest.satscan.keys import SECTIONS
from atalaia.workflows.satscan.run import run_satscan

Table = list[dict[str, str]]

POISSON, BERNOULLI, PERMUTATION = range(3)
YEAR, MONTH, DAY, GENERIC = range(1, 5)
_ZERO = date(2000, 1, 1)

_BY_CHANCE = ("P_VALUE", "RECURR_INT", "GBL_PVALUE")


def write_job(seed: int, folder: Path) -> dict[str, Any]:
    """Few cases, so that ratios tie; periods that the intervals do not divide; censuses missing."""
    random, model = np.random.default_rng(seed), seed % 3
    analysis = int(random.choice([3, 4] if model == PERMUTATION else [1, 3, 3, 3, 4, 4, 4]))
    start, end, keys = _time(random, model)
    plane, precision = random.random() < 0.4, keys["PrecisionCaseTimes"]
    keys |= {
        "AnalysisType": analysis,
        "ModelType": model,
        "CaseFile": "data.cas",
        "CoordinatesFile": "data.geo",
        "CoordinatesType": int(not plane),
        "StudyPeriodCheckType": 1,
        "MaxSpatialSizeInPopulationAtRisk": random.choice([50, 50, 35, 20]),
        "UseDistanceFromCenterOption": random.choice(["n", "n", "y"]),
        "MaxSpatialSizeInDistanceFromCenter": 10 if plane else 900,
        "MinimumCasesInHighRateClusters": random.choice([2, 2, 5, 12]),
        "RiskLimitHighClusters": random.choice(["n", "n", "y"]),
        "RiskThresholdHighClusters": random.choice([1.3, 2.1, 3.7]),
        "CriteriaForReportingSecondaryClusters": random.integers(2),
        "PValueReportType": 1,
        "PrintAsciiColumnHeaders": "y",
        "ResultsFile": "results.txt",
    }
    if analysis == 1:
        keys["AdjustForWeeklyTrends"] = "n"
    size = int(random.integers(8, 40))
    spots = random.integers(0, 30, (size, 2)) + (0 if plane else random.random((size, 2)).round(4))
    ids = [f"g{number}" for number in random.permutation(size)]
    _write(folder / "data.geo", zip(ids, *spots.T, strict=True))
    groups = [()] if model == BERNOULLI or random.random() < 0.5 else [("a", 1), ("a", 2), ("b", 1)]
    weights, days = random.integers(1, 9, size), (end - start).days + 1

    def events(count: int, shares: Any, first: int, stop: int) -> list[tuple[Any, ...]]:
        places = random.choice(size, count, p=shares / shares.sum())
        when = (start + timedelta(int(day)) for day in random.integers(first, stop, count))
        return [
            (ids[p], random.choice([1, 1, 2]), _written(d, precision), *groups[g])
            for p, d, g in zip(places, when, random.integers(len(groups), size=count), strict=True)
        ]

    cases = events(int(random.choice([40, 150, 600])), weights, -3, days + 3)
    for stop in (days, int(random.integers(days // 4, days))):
        near = np.hypot(*(spots - spots[random.integers(size)]).T) < 7
        cases += events(len(cases) // 8, weights * near, stop - days // 5, stop)
    _write(folder / "data.cas", cases)
    if model == BERNOULLI:
        keys["ControlFile"] = "data.ctl"
        _write(folder / "data.ctl", events(2 * len(cases), weights, -3, days + 3))
    elif model == POISSON:
        keys["PopulationFile"] = "data.pop"
        exact = GENERIC if precision == GENERIC else int(random.integers(YEAR, GENERIC))
        steps = random.integers(-days // 2, days * 3 // 2, random.integers(1, 5))
        dates = dict.fromkeys(_written(start + timedelta(int(step)), exact) for step in steps)
        censuses = [
            (name, when, weight * random.integers(500, 1000), *group)
            for when in dates
            for name, weight in zip(ids, weights, strict=True)
            for group in groups
            if group != ("b", 1) or random.random() < 0.9
        ]
        _write(folder / "data.pop", censuses)
    sections = defaultdict(list)
    sections["Output"] = ["MostLikelyClusterEachCentroidASCII=y"]
    sections["Output"] += ["CensusAreasReportedClustersASCII=y"]
    for key, value in (keys | {"Version": "10.3.1"}).items():
        sections[SECTIONS[key]].append(f"{key}={value}")
    lines = (line for name, own in sections.items() for line in (f"[{name}]", *own))
    (folder / "job.prm").write_text("\n".join(lines) + "\n")
    return keys


def _time(random: Generator, model: int) -> tuple[date, date, dict[str, Any]]:
    unit = int(random.choice([YEAR, MONTH, MONTH, DAY, DAY, DAY, DAY, GENERIC]))
    length = int(random.choice({YEAR: [1, 2], MONTH: [1, 1, 3]}.get(unit, [1, 1, 3, 7])))
    precision = GENERIC if unit == GENERIC else int(random.integers(unit, GENERIC))
    units = int(random.integers(15, 40)) * length // (2 if unit == YEAR else 1)
    start = date(1995, 1, 1) + timedelta(int(random.integers(4000)))
    days = units * {YEAR: 365, MONTH: 30}.get(unit, 1)
    after = start + timedelta(days + int(random.integers(length)))
    if unit == MONTH and random.random() < 0.4:  # the days that some months lack
        after = after.replace(day=1) - timedelta(int(random.integers(4)))
    if precision < DAY:
        first = {"day": 1, "month": 1} if precision == YEAR else {"day": 1}
        start, after = start.replace(**first), after.replace(**first)
    end, percent = after - timedelta(1), random.random() < 0.5
    weekday = (unit, length) == (DAY, 1) and model != BERNOULLI and random.random() < 0.7
    longest = random.choice([50, 45, 33.3]) if percent else random.integers(2 * length, units // 2)
    keys = {
        "PrecisionCaseTimes": precision,
        "StartDate": _written(start, max(precision, DAY)),
        "EndDate": _written(end, max(precision, DAY)),
        "TimeAggregationUnits": unit,
        "TimeAggregationLength": length,
        "MaxTemporalSizeInterpretation": int(not percent),
        "MaxTemporalSize": longest,
        "MinimumTemporalClusterSize": random.choice([1, 1, length + 1]),
        "AdjustForWeeklyTrends": "y" if weekday else "n",
        "TimeTrendAdjustmentType": random.choice([0, 2, 3]) if model == POISSON else 0,
        "TimeTrendPercentage": random.choice([-4, 2.5] + [30] * (unit in (MONTH, DAY))),
    }
    return start, end, keys


def _written(day: date, precision: int) -> str:
    if precision == GENERIC:
        return str((day - _ZERO).days)
    return "/".join(map(str, (day.year, day.month, day.day)[:precision]))


def _write(path: Path, records: Iterable[Iterable[object]]) -> None:
    path.write_text("".join(" ".join(map(str, record)) + "\n" for record in records))


def _read(path: Path) -> Table:
    lines = [line.strip() for line in path.read_text().splitlines()] if path.exists() else []
    return list(csv.DictReader(lines, delimiter=" ", skipinitialspace=True))


def _same(ours: str, theirs: str) -> bool:
    """Numbers may differ by one in the last place, or by 2 in a million."""
    try:
        last_place = 1.01 * 0.1 ** len(theirs.partition(".")[2]) if "." in theirs else 1e-9
        return math.isclose(float(ours), float(theirs), rel_tol=2e-6, abs_tol=last_place)
    except ValueError:
        return ours == theirs


def compare(ours: Path, theirs: Path) -> tuple[int, str | None]:
    """How many clusters agree, and the first cell that does not.

    Where p nears 1, chance decides which clusters are listed.
    """
    (our_col, our_gis), (col, gis) = (
        [_read(folder / f"results.{kind}.txt") for kind in ("col", "gis")]
        for folder in (ours, theirs)
    )
    listed = [row for row in col if row["CLUSTER"] == "1" or float(row["P_VALUE"]) <= 0.95]
    for at, row in enumerate(listed):
        if at >= len(our_col):
            return at, f"cluster {at + 1} is missing"
        mine, other = (
            {one["LOC_ID"]: one for one in table if one["CLUSTER"] == row["CLUSTER"]}
            for table in (our_gis, gis)
        )
        for got, wanted in [(our_col[at], row), *((mine.get(name), other[name]) for name in other)]:
            if got is None or list(got) != list(wanted):
                return at, f"cluster {at + 1} has other members or columns"
            for name in wanted:
                if name not in _BY_CHANCE and not _same(got[name], wanted[name]):
                    return at, f"cluster {at + 1} has {name} {got[name]}, not {wanted[name]}"
        p, our_p = float(row["P_VALUE"]), float(our_col[at]["P_VALUE"])
        mean = (p + our_p) / 2
        if abs(our_p - p) > 4.5 * math.sqrt(2 * mean * (1 - mean) / 999) + 0.003:
            return at, f"cluster {at + 1} has p {our_p}, not {p}"
    if any(float(row["P_VALUE"]) < 0.9 for row in our_col[len(col) :]):
        return len(listed), f"cluster {len(col) + 1} is not SaTScan's"
    return len(listed), None


def run_job(program: Path, seed: int, folder: Path) -> tuple[int, str | None]:
    """A job that SaTScan refuses counts as a difference, unless Atalaia refuses it too."""
    write_job(seed, folder)
    done = subprocess.run([program, "job.prm"], cwd=folder, capture_output=True, text=True)
    try:
        run_satscan(folder / "job.prm", folder / "ours")
    except InputError as error:
        return 0, None if done.returncode else f"only Atalaia refuses it: {error}"
    if done.returncode:
        return 0, f"only SaTScan refuses it: {(done.stdout + done.stderr).strip()[-300:]}"
    return compare(folder / "ours", folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("satscan", type=Path, help="SaTScan's batch program")
    parser.add_argument("--jobs", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the first job's seed")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave each job's files")
    arguments, totals = parser.parse_args(), Counter[str]()
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(arguments.first, arguments.first + arguments.jobs):
            (folder := Path(arguments.keep or scratch, str(seed))).mkdir(parents=True)
            clusters, fault = run_job(arguments.satscan.resolve(), seed, folder)
            if fault:
                print(f"job {seed}: {fault}", flush=True)
            totals.update(agreed=not fault, clusters=clusters, empty=not (clusters or fault))
    print(
        f"{totals['agreed']} of {arguments.jobs} jobs agree with SaTScan, in "
        f"{totals['clusters']} clusters; {totals['empty']} of them have none"
    )
    sys.exit(totals["agreed"] < arguments.jobs)


if __name__ == "__main__":
    main()

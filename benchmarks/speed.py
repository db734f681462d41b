"""Atalaia beside SaTScan, and Atalaia's growth with size: python -m benchmarks.speed SATSCAN"""

import argparse
import os
import tempfile
from pathlib import Path

from benchmarks import tables
from benchmarks.harness import Found, Usage, difference, median_run, run_atalaia, run_satscan
from benchmarks.jobs import Job

BESIDE_SATSCAN = {
    "people-2400": lambda: Job(tables.people(2400)),
    "people-20000": lambda: Job(tables.people(20_000)),
    "areas-bernoulli": lambda: Job(tables.areas(3000, 1_000_000, "controls")),
    "areas-poisson": lambda: Job(tables.areas(3000, 1_000_000, "population")),
    "year": lambda: Job(tables.a_year(2000, 20_000), max_days=30),
    "year-weekday": lambda: Job(tables.a_year(2000, 20_000), max_days=30, weekday=True),
}
SIZES = (25_000, 50_000, 100_000)


def _median_run(job: Job, folder: Path, runs: int) -> tuple[Usage, list[Found]]:
    return median_run([run_atalaia(job, folder) for _ in range(runs)])


def compare(program: Path, names: list[str], folder: Path) -> None:
    """SaTScan once, and the median of five runs of Atalaia."""
    print("| Case | SaTScan | Atalaia | Times faster | Clusters |\n" + "| --- " * 5 + "|")
    for name in names:
        job = BESIDE_SATSCAN[name]()
        peer, theirs = run_satscan(program, job, folder)
        own, ours = _median_run(job, folder, 5)
        print(
            f"| {name} | {peer.seconds:.1f} s, {peer.megabytes:.0f} MB "
            f"| {own.seconds:.2f} s, {own.megabytes:.0f} MB | {peer.seconds / own.seconds:.1f} "
            f"| {difference(ours, theirs) or 'same'} |",
            flush=True,
        )


def growth(folder: Path) -> None:
    """The radius shrinks as the city fills, so that a window holds as many neighbours."""
    print("\n| People | No radius | Map | Radius | With it |\n" + "| --- " * 5 + "|")
    for size in SIZES:
        table, radius = tables.people(size), round(400 * (SIZES[0] / size) ** 0.5)
        whole, _ = run_atalaia(Job(table), folder)
        page = (folder / "results" / "map.html").stat().st_size / 1000
        near, _ = _median_run(Job(table, max_radius_m=radius), folder, 3)
        print(
            f"| {size:,} | {whole.seconds:.1f} s, {whole.megabytes:.0f} MB | {page:.0f} kB "
            f"| {radius} m | {near.seconds:.1f} s, {near.megabytes:.0f} MB |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("satscan", type=Path, help="SaTScan's batch program")
    parser.add_argument("--only", nargs="+", choices=[*BESIDE_SATSCAN, "growth"])
    arguments = parser.parse_args()
    chosen = arguments.only or [*BESIDE_SATSCAN, "growth"]
    print(f"{len(os.sched_getaffinity(0))} cores\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_atalaia(Job(tables.people(200)), folder)  # compiles the kernels, if need be
        compare(arguments.satscan, [one for one in chosen if one != "growth"], folder)
        if "growth" in chosen:
            growth(folder)


if __name__ == "__main__":
    main()

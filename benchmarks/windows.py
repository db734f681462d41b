"""Ellipses, networks, strata and flexible windows beside a peer: python -m benchmarks.windows

The peer of flexible windows is the package rflexscan, which R must be able to find.
"""

import argparse
import csv
import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks import tables
from benchmarks.harness import (
    Found,
    Usage,
    difference,
    measure,
    median_run,
    run_atalaia,
    run_atalaia_satscan,
    run_satscan,
)
from benchmarks.jobs import Job

Program = Callable[[Job, Path], tuple[Usage, list[Found]]]
TINY = 0.04


def _areas(share: float, count: int, window: str, nearest: int = 15) -> Job:
    count = round(count * share)
    table = tables.areas(count, 1000 * count, "population")
    return Job(tables.on_a_plane(table), window=window, nearest=nearest)


def _people(share: float) -> Job:
    return Job(tables.on_a_plane(tables.people(round(5000 * share))), window="ellipse")


def _network(share: float) -> Job:
    table = tables.a_year(round(2000 * share), round(20_000 * share))
    return Job(table, max_days=30, window="network")


def _stratified(share: float) -> Job:
    table = tables.with_populations(_network(share).table)
    return Job(table, max_days=30, adjust_time=True)


# Each case is made at a share of its full size.
BESIDE_SATSCAN = {
    "ellipse-areas": partial(_areas, count=1000, window="ellipse"),
    "ellipse-people": _people,
    "network": _network,
    "stratified": _stratified,
}
BESIDE_RFLEXSCAN = {
    f"{window}-{nearest}": partial(_areas, count=300, window=window, nearest=nearest)
    for window in ("flexible", "restricted")
    for nearest in (15, 20)
}
CASES = BESIDE_SATSCAN | BESIDE_RFLEXSCAN


def run_rflexscan(job: Job, folder: Path) -> tuple[Usage, list[Found]]:
    """It uses one core, and draws no map."""
    job.table.to_csv(folder / "table.csv", index=False)
    tables.links(job.table).to_csv(folder / "links.csv", index=False)
    script = Path(__file__).resolve().with_name("flexscan.R")
    kind = "RESTRICTED" if job.window == "restricted" else "ORIGINAL"
    usage = measure(["Rscript", str(script), kind, str(job.nearest), str(job.replicates)], folder)
    return usage, [
        Found(float(row["llr"]), float(row["p_value"]), frozenset(row["members"].split()))
        for row in csv.DictReader((folder / "flexscan.csv").read_text().splitlines())
    ]


def extrapolate(
    peer: Program, job: Job, folder: Path, counts: list[int]
) -> tuple[Usage, list[Found], str]:
    """Run with two smaller numbers of replicates, and follow the line through the two times."""
    few, more = sorted(counts)
    first, _ = peer(replace(job, replicates=few), folder)
    second, found = peer(replace(job, replicates=more), folder)
    each = max(second.seconds - first.seconds, 0) / (more - few)
    note = (
        f" (**extrapolated** from {first.seconds:.1f} s for {few} replicates and "
        f"{second.seconds:.1f} s for {more})"
    )
    return replace(second, seconds=second.seconds + each * (job.replicates - more)), found, note


def compare(name: str, arguments: argparse.Namespace, folder: Path) -> None:
    """The peer once, and the median of Atalaia's runs, which always have every replicate."""
    peer, own, peer_name = run_rflexscan, run_atalaia, "rflexscan"
    if name in BESIDE_SATSCAN:
        peer, peer_name = partial(run_satscan, arguments.satscan), "SaTScan"
        own = run_atalaia_satscan
    own(CASES[name](TINY), folder)  # compiles the kernels, if need be
    job = CASES[name](arguments.share)
    usage, ours = median_run([own(job, folder) for _ in range(arguments.runs)])
    if arguments.extrapolate:
        slow, theirs, note = extrapolate(peer, job, folder, arguments.extrapolate)
        # Few replicates give no useful p-values, so Atalaia's say how many clusters to compare.
        theirs = [replace(b, p_value=a.p_value) for a, b in zip(ours, theirs, strict=False)]
    else:
        (slow, theirs), note = peer(job, folder), ""
    compared = max(sum(one.p_value <= 0.9 for one in theirs), 1)
    verdict = difference(ours, theirs) if theirs else "none to compare"
    print(
        f"| {name} | {peer_name} | {slow.seconds:.1f} s{note}, {slow.megabytes:.0f} MB "
        f"| {usage.seconds:.2f} s, {usage.megabytes:.0f} MB "
        f"| {'about ' if note else ''}{slow.seconds / usage.seconds:.1f} "
        f"| {verdict or f'the same {compared}'} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("satscan", type=Path, nargs="?", help="SaTScan's batch program")
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument(
        "--extrapolate",
        nargs=2,
        type=int,
        metavar=("FEW", "MORE"),
        help="estimate the peer's time from these numbers of replicates, which the cores divide",
    )
    parser.add_argument("--runs", type=int, default=3, help="of Atalaia")
    parser.add_argument("--share", type=float, default=1, help="of each table's full size")
    arguments = parser.parse_args()
    if arguments.satscan is None and BESIDE_SATSCAN.keys() & arguments.only:
        parser.error("these cases need SaTScan's batch program")
    if arguments.extrapolate and len(set(arguments.extrapolate)) < 2:
        parser.error("--extrapolate needs two different numbers")
    print(f"{len(os.sched_getaffinity(0))} cores, and {arguments.share:.0%} of the full size\n")
    print("| Case | Peer | Its time | Atalaia | Times faster | Clusters |\n" + "| --- " * 6 + "|")
    for name in arguments.only:
        with tempfile.TemporaryDirectory() as folder:
            compare(name, arguments, Path(folder))


if __name__ == "__main__":
    main()

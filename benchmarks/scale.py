"""Large tables, a cluster of workers, and the first scan: python -m benchmarks.scale"""

import argparse
import logging
import os
import socket
import struct
import tempfile
from pathlib import Path
from unittest import mock

import psutil
from distributed import Client, LocalCluster
from scipy.spatial import KDTree

from atalaia.workflows.demo.city import CENTRE
from benchmarks import tables
from benchmarks.harness import Found, Usage, run_atalaia
from benchmarks.jobs import Job

TINY = 0.02
# Where tcpi_bytes_received lies in Linux's struct tcp_info.
_BYTES_RECEIVED = "128xQ"


def _jobs(share: float) -> dict[str, Job]:
    """A scan in space and a scan in time, which use different kernels."""
    people, areas = round(20_000 * share), round(2000 * share)
    return {
        f"{people:,} people": Job(tables.people(people)),
        f"A year of {areas:,} areas": Job(tables.a_year(areas, 10 * areas), max_days=30),
    }


def _head(*cells: str) -> None:
    print("\n| " + " | ".join(cells) + " |\n" + "| --- " * len(cells) + "|")


def _cost(usage: Usage) -> str:
    return f"{usage.seconds:.1f} s | {usage.cpu_seconds:.1f} s | {usage.megabytes:.0f} MB"


def doubling(folder: Path, share: float) -> None:
    """With no radius, twice the people are four times the work."""
    _head("People", "Time", "CPU time", "Peak memory", "Time over the first")
    usages = []
    for size in (round(50_000 * share), round(100_000 * share)):
        usages.append(usage := run_atalaia(Job(tables.people(size)), folder)[0])
        print(f"| {size:,} | {_cost(usage)} | {usage.seconds / usages[0].seconds:.2f} |")


def million(folder: Path, share: float) -> None:
    """The time depends on how many people live within 500 m, so the table says how many do.

    The generated city is made twice as wide, as a million people would crowd it unusually.
    """
    table = tables.people(round(1_000_000 * share))
    lonlat = (CENTRE + 2 * (table[["lon", "lat"]].to_numpy() - CENTRE)).round(8)
    table[["lon", "lat"]], xy = lonlat, tables.metres(lonlat)
    near = KDTree(xy).query_ball_point(xy[:1000], 500, return_length=True).mean()
    usage, _ = run_atalaia(Job(table, max_radius_m=500), folder)
    _head("People", "Within 500 m of each, on average", "Time", "CPU time", "Peak memory")
    print(f"| {len(table):,} | {near:,.0f} | {_cost(usage)} |")


def bytes_received() -> int:
    """What this process has read from its open connections. Dask keeps its own open."""
    total = 0
    for connection in psutil.Process().net_connections("tcp"):
        if connection.status == psutil.CONN_ESTABLISHED:
            with socket.socket(fileno=os.dup(connection.fd)) as twin:
                info = twin.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 256)
            total += struct.unpack_from(_BYTES_RECEIVED, info)[0]
    return total


def _on_threads(job: Job, folder: Path, count: int) -> tuple[Usage, list[Found]]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(cores)[:count])  # which the scan's process inherits
    try:
        return run_atalaia(job, folder)
    finally:
        os.sched_setaffinity(0, cores)


def cluster(folder: Path, share: float) -> None:
    """Each worker has one thread, and has already loaded the kernels. All are on this computer."""
    _head("Table", "Runs on", "Time", "Sent to each worker", "Clusters and p-values")
    jobs, expected = _jobs(share), {}
    for count in (1, 2):
        for name, job in jobs.items():
            usage, expected[name] = _on_threads(job, folder, count)
            print(f"| {name} | Threads: {count} | {usage.seconds:.1f} s | | |")
        with (
            LocalCluster(
                n_workers=count,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
            ) as workers,
            Client(workers) as client,
        ):
            option = "--scheduler", workers.scheduler_address
            for (name, job), tiny in zip(jobs.items(), _jobs(TINY).values(), strict=True):
                run_atalaia(tiny, folder, *option)
                before = client.run(bytes_received)
                usage, found = run_atalaia(job, folder, *option)
                after = client.run(bytes_received)
                sent = " and ".join(f"{(after[one] - before[one]) / 1e6:.1f} MB" for one in after)
                verdict = "the same" if found == expected[name] else "DIFFERENT"
                print(f"| {name} | Workers: {count} | {usage.seconds:.1f} s | {sent} | {verdict} |")


def cold(folder: Path, share: float) -> None:
    """Each table is small, and starts with an empty folder of compiled kernels."""
    _head("Table", "First scan", "Second scan", "Compiling")
    for name, job in _jobs(0.1 * share).items():
        with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder)):
            first, second = (run_atalaia(job, folder)[0].seconds for _ in range(2))
        print(f"| {name} | {first:.1f} s | {second:.1f} s | {first - second:.1f} s |")


PARTS = {"doubling": doubling, "million": million, "cluster": cluster, "cold": cold}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--share", type=float, default=1, help="of each table's full size")
    arguments = parser.parse_args()
    print(f"{len(os.sched_getaffinity(0))} cores")
    with tempfile.TemporaryDirectory() as name:
        for job in _jobs(TINY).values():
            run_atalaia(job, Path(name))  # compiles the kernels, if need be
        for part in arguments.only:
            PARTS[part](Path(name), arguments.share)


if __name__ == "__main__":
    main()

"""Atalaia's clusters against SaTScan's on awkward tables: python -m benchmarks.agreement SATSCAN"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import difference, run_atalaia, run_satscan
from benchmarks.jobs import Job


def awkward_job(seed: int) -> Job:
    """Rounded coordinates, so that distances tie; small counts, so that ratios do."""
    random = np.random.default_rng(seed)
    spots = np.unique(random.integers(0, random.choice([15, 40, 10**4]), (200, 2)), axis=0)
    table = pd.DataFrame({"id": [f"g{i}" for i in random.permutation(len(spots))]})
    step = 15 / spots.max()
    if plane := seed % 2:
        table[["x", "y"]] = spots
    else:
        table[["lon", "lat"]] = (spots * round(step / 100, 6) + [-36, -8]).round(6)
    people = random.integers(1, random.choice([2, 5, 3000]), len(spots))
    outbreak = np.hypot(*(spots - spots[len(spots) // 2]).T) * step < 3
    table["cases"] = random.binomial(people, np.where(outbreak, 0.45, 0.3))
    if random.random() < 0.6:
        table["controls"] = people - table["cases"]
    else:
        table["population"] = people
    return Job(
        table,
        max_share=random.choice([0.5, 0.1]),
        max_radius_m=random.choice([None, None, 4 / step if plane else 4000]),
        overlap=random.choice(["none", "centres-apart"]),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("satscan", type=Path, help="SaTScan's batch program")
    parser.add_argument("--tables", type=int, default=100)
    arguments = parser.parse_args()
    agreed = 0
    for seed in range(arguments.tables):
        job = awkward_job(seed)
        with tempfile.TemporaryDirectory() as folder:
            _, theirs = run_satscan(arguments.satscan, job, Path(folder))
            _, ours = run_atalaia(job, Path(folder))
        if fault := difference(ours, theirs):
            print(f"table {seed} ({', '.join(job.table)}; {job.overlap}): {fault}", flush=True)
        agreed += not fault
    print(f"{agreed} of {arguments.tables} tables give SaTScan's clusters")
    sys.exit(agreed < arguments.tables)


if __name__ == "__main__":
    main()

"""How a projection held up: python -m benchmarks.pernambuco POLYGONS CASES

It fits Pernambuco's municipalities up to 5 May 2020, with every default, and sets the next four
weeks' new cases beside the 90% bands. The no-change forecast repeats the last week, in a
Poisson band.
"""

import argparse
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit
from scipy import stats

from atalaia import simulate_metapopulation

LAST = date(2020, 5, 5)


def scores(seen: np.ndarray, low: np.ndarray, middle: np.ndarray, high: np.ndarray) -> str:
    """The interval score is Gneiting and Raftery's, for which less is better."""
    missed = (low - seen).clip(0) + (seen - high).clip(0)
    return (
        f"held {np.mean(missed == 0):.0%} (above it {np.mean(seen > high):.0%}), "
        f"median's error {np.abs(middle - seen).mean():.1f}, "
        f"interval score {(high - low + 20 * missed).mean():.0f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("polygons", type=Path)
    parser.add_argument("cases", type=Path)
    given = parser.parse_args()
    files = {"areas": str(given.polygons.absolute()), "cases": str(given.cases.absolute())}
    files |= {"area_key": "ibge_code", "until": LAST}
    rows = pd.read_csv(given.cases, parse_dates=["date"])
    rows["week"] = -((pd.Timestamp(LAST) - rows["date"]).dt.days // 7)
    weekly = rows.pivot_table("newCases", "ibgeID", "week", "sum")
    for name, fit in (("Default", {}), ("Cumulative", {"series": "cumulative", "days": 3660})):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "pernambuco.toml")
            file.write_text(tomlkit.dumps({"weeks": 4, "files": files, "fit": fit}))
            risk = simulate_metapopulation(file, out=folder)
            bands = pd.read_csv(Path(folder, "patch_weeks.csv")).pivot(index="key", columns="week")
        seen = weekly.reindex(bands.index, columns=range(5)).fillna(0).clip(lower=0).to_numpy()
        print(name, scores(seen[:, 1:], *(bands[f"new_{q}"].to_numpy() for q in (5, 50, 95))))
        print("  state:", [band[::2] for band in risk.scenarios[0].new[1:]], risk.notes)
    same = stats.poisson.ppf(np.reshape([0.05, 0.5, 0.95], (3, 1, 1)), seen[:, :1])
    print("No change", scores(seen[:, 1:], *same))
    print("What happened in the state, from week 0:", seen.sum(axis=0))


if __name__ == "__main__":
    main()

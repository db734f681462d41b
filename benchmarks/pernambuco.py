"""How projections held up: python -m benchmarks.pernambuco POLYGONS CASES [--from DAY ...]

It fits the metapopulation model to the cases up to each day, and sets each area's new cases of the
next four weeks beside its 90% band. The forecast is that of `atalaia forecast`, for weeks that end
on the same weekday. No change repeats the last week, in a Poisson band.

The defaults are for Pernambuco's COVID-19 of 2020. For a table of `area,date,cases`, give
`--area-key area --preset dengue` and the days.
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
from atalaia.ingest.places.shapes import read_polygons
from atalaia.ingest.simulations.patches import PatchCases
from atalaia.monitor.weekly.forecast import forecast
from atalaia.monitor.weekly.model import HIGH_90, LOW_90, MEDIAN
from atalaia.workflows.simulations.metapopulation import history_ending_a_week

DAYS = [date(2020, 5, 5)]
FITS = {"Relaxing": {}, "Constant": {"trend": "constant"}}


def interval_score(seen: np.ndarray, band: np.ndarray) -> float:
    """Gneiting and Raftery's, for which less is better. `band` is the 5%, 50% and 95% levels."""
    low, _middle, high = band
    return float((high - low + 20 * ((low - seen).clip(0) + (seen - high).clip(0))).mean())


def scores(seen: np.ndarray, band: np.ndarray) -> str:
    return (
        f"interval score {interval_score(seen, band):.1f}, "
        f"held {np.mean((band[0] <= seen) & (seen <= band[2])):.0%}, "
        f"median's error {np.abs(band[1] - seen).mean():.1f}"
    )


def simulated(scenario: dict[str, object], keys: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The bands by level, area and week, and the whole region's medians."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "scenario.toml")
        file.write_text(tomlkit.dumps(scenario | {"weeks": 4, "replicates": 2000}))
        risk = simulate_metapopulation(file, out=folder)
        table = pd.read_csv(Path(folder, "patch_weeks.csv"), dtype={"key": str})
    bands = table.pivot(index="key", columns="week").loc[keys]
    whole = np.array(risk.scenarios[0].new)[1:, 2]
    return np.array([bands[f"new_{level}"] for level in (5, 50, 95)]), whole


def compare(
    polygons: Path, cases: Path, key: str, preset: str, last: date, fits: dict[str, dict]
) -> tuple[np.ndarray, dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The cases that followed by area and week, each method's bands, and its whole's medians."""
    names = {"ibgeID": "area", "newCases": "cases"}
    rows = pd.read_csv(cases, dtype={"ibgeID": str, "area": str}).rename(columns=names)
    found = read_polygons(polygons, key)
    area = pd.Index(found.areas.keys).get_indexer(rows["area"])
    rows, area = rows[area >= 0], area[area >= 0]
    day = np.array([date.fromisoformat(one).toordinal() for one in rows["date"]])
    counts, week = rows["cases"].to_numpy(float), -((last.toordinal() - day) // 7)
    size = len(found.areas.keys)
    weekly = np.transpose([np.bincount(area, counts * (week == at), size) for at in range(5)]).clip(
        0
    )
    past = week <= 0
    known = PatchCases(np.zeros(0), last, area[past], day[past], 0 * day[past], counts[past])
    history = history_ending_a_week(known, found.areas, found.populations)
    ahead = forecast(history, None, with_record=False).quantiles[..., [LOW_90, MEDIAN, HIGH_90]].T
    same = stats.poisson.ppf(np.reshape([0.05, 0.5, 0.95], (3, 1, 1)), weekly[:, :1])
    bands, wholes = {"No change": same, "Forecast": ahead[:, :size]}, {"Forecast": ahead[1, -1]}
    files = {"areas": str(polygons.absolute()), "cases": str(cases.absolute()), "area_key": key}
    for name, fit in fits.items():
        scenario = {"files": files | {"until": last}, "fit": fit, "disease": {"preset": preset}}
        bands[name], wholes[name] = simulated(scenario, found.areas.keys)
    return weekly[:, 1:], bands, wholes


def gap(bands: dict[str, np.ndarray]) -> np.ndarray:
    """By week: the areas' distances between the two medians, as a share of the forecast's sum."""
    ours, theirs = bands["Relaxing"][1], bands["Forecast"][1]
    return np.abs(ours - theirs).sum(axis=0) / theirs.sum(axis=0).clip(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("polygons", type=Path)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--area-key", default="ibge_code")
    parser.add_argument("--preset", default="covid_19")
    parser.add_argument("--from", dest="days", nargs="+", type=date.fromisoformat, default=DAYS)
    given = parser.parse_args()
    for last in given.days:
        seen, bands, wholes = compare(
            given.polygons, given.cases, given.area_key, given.preset, last, FITS
        )
        print(f"From {last}, the region then had {seen.sum(axis=0).astype(int)}")
        for name, band in bands.items():
            whole = f"; region {wholes[name].astype(int)}" if name in wholes else ""
            print(f"  {name}: {scores(seen, band)}{whole}")
        print("  Relaxing, from the forecast:", *(f"{one:.0%}" for one in gap(bands)), flush=True)


if __name__ == "__main__":
    main()

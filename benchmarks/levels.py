"""What the levels tell: python -m benchmarks.levels FOLDER... [--option NAME=VALUE]...

Each folder has areas.geojson (`area`, `population`) and weeks.csv (`area`, `date`, `cases`).
Every area is judged in every week that has a channel, on final counts. The rival raises a week
whose count is above the upper quartile. An excess is four weeks that together have at least ten
cases, and more than the sum of their upper quartiles.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from atalaia.monitor.weekly.channel import endemic_channel
from atalaia.monitor.weekly.corrected import corrected_cases
from atalaia.monitor.weekly.direction import FALLING, RISING, directions
from atalaia.monitor.weekly.history import CaseHistory, Places
from atalaia.monitor.weekly.levels import HIGH, LEVEL_ORDER, WATCH, levels, place_populations
from atalaia.monitor.weekly.options import WeeklyOptions


def read_series(folder: Path) -> CaseHistory:
    features = json.loads((folder / "areas.geojson").read_text("utf-8"))["features"]
    areas = pd.DataFrame([feature["properties"] for feature in features])
    keys = areas["area"].astype(str).tolist()
    rows = pd.read_csv(folder / "weeks.csv", dtype={"area": str})
    days = rows["date"].map({day: pd.Timestamp(day).toordinal() for day in set(rows["date"])})
    populations = areas["population"].to_numpy(float)
    return CaseHistory(
        places=Places(keys=keys, names=keys, districts=[""] * len(keys), populations=populations),
        is_weekly=True,
        as_of=days.max() + 6,
        area=pd.Index(keys).get_indexer(rows["area"]),
        day=days.to_numpy(),
        known=np.zeros(len(rows), int),
        totals={"probable": rows["cases"].to_numpy(float)},
    )


def next_four(values: np.ndarray, weeks: np.ndarray) -> np.ndarray:
    return sliding_window_view(values, 4, axis=0)[weeks + 1].sum(axis=-1)


def changes_a_year(values: np.ndarray) -> float:
    return 52 * np.mean(values[1:] != values[:-1])


def measure(history: CaseHistory, options: WeeklyOptions) -> None:
    cases, populations = corrected_cases(history, None), place_populations(history.places)
    calendar = [history.week(at) for at in range(history.week_count)]
    limits = endemic_channel(cases.counts, cases.recorded, calendar, 0, options).high
    weeks = np.flatnonzero(~np.isnan(sliding_window_view(limits[:, 0], 5).sum(axis=1)))
    level, alone = (
        np.array([levels(cases, top, populations, week, options)[:-1] for week in weeks])
        for top in (limits, limits * np.nan)
    )
    counts, limits = cases.counts[:, :-1], limits[:, :-1]
    above, coming = next_four(counts > limits, weeks) / 4, next_four(counts, weeks)
    excess = (coming > next_four(limits, weeks)) & (coming >= 10)
    shares = ", ".join(f"{name} {np.mean(level == at):.1%}" for at, name in enumerate(LEVEL_ORDER))
    print(f"  {level.size:,} area-weeks: {shares}; {changes_a_year(level):.1f} changes a year")

    rival = counts[weeks] > limits[weeks]
    # The rival is also given a least count, so that it raises about as many weeks as the rule.
    least = np.sort(counts[weeks][rival])[::-1][: max((level >= HIGH).sum(), 1)][-1]
    for name, raised in {
        "any week": np.ones_like(rival),
        "rival": rival,
        f"rival, {least:.0f} cases or more": rival & (counts[weeks] >= least),
        "watch or higher": level >= WATCH,
        "high or higher": level >= HIGH,
        "high or higher, no channel": alone >= HIGH,
    }.items():
        print(
            f"  {name:27} raised {raised.mean():6.1%}, flips a year {changes_a_year(raised):4.1f}, "
            f"next four weeks above {above[raised].mean():.0%}, "
            f"followed by an excess {excess[raised].mean():.0%}, "
            f"excesses foreseen {raised[excess].mean():.0%}"
        )
    direction = np.array([directions(cases, week, options.min_cases)[:-1] for week in weeks])
    for name, called in (("rising", direction == RISING), ("falling", direction == FALLING)):
        print(f"  {name} {called.mean():.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--option", action="append", default=[], metavar="NAME=VALUE")
    given = parser.parse_args()
    options = WeeklyOptions.model_validate(dict(one.split("=") for one in given.option))
    for folder in given.folders:
        print(folder.name)
        measure(read_series(folder), options)


if __name__ == "__main__":
    main()

"""Forecasts and nowcasts on real past weeks: python -m benchmarks.forecasts PATH... [--weeks N]

A folder is a weekly series, as in benchmarks.levels, and is forecast. A file has the columns
`onset`, `notified` and `cases`, by week, and is nowcast. N weeks are tried, spread evenly, each
with only what was known by its end. A score is the weighted interval score, over the rival's.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from atalaia.ingest.weekly.history import read_case_history
from atalaia.monitor.weekly.forecast import forecast
from atalaia.monitor.weekly.history import CaseHistory
from atalaia.monitor.weekly.model import HIGH_90, LEVELS, LOW_90, MEDIAN, WEEKS_AHEAD
from atalaia.monitor.weekly.nowcast import nowcast
from atalaia.monitor.weekly.scoring import interval_score, no_change

_BUSY = 5


def judged(ours: np.ndarray, rival: np.ndarray, seen: np.ndarray) -> str:
    """Bands are judged where at least five cases were expected, as any band holds a zero."""
    held = (ours[..., LOW_90] <= seen) & (seen <= ours[..., HIGH_90])
    score = interval_score(ours, seen).sum() / interval_score(rival, seen).sum()
    return f"score {score:.3f}, 90% bands held {held[ours[..., MEDIAN] >= _BUSY].mean():.0%}"


def spread(start: int, stop: int, count: int) -> list[int]:
    return np.unique(start + np.linspace(0, stop - start - 1, count).round()).astype(int).tolist()


def until(history: CaseHistory, week: int) -> CaseHistory:
    return history.known_on(history.week(week).last.toordinal())


def try_forecasts(history: CaseHistory, count: int) -> str:
    counts = history.by_week()
    counts[:, -1] = counts.sum(axis=1)
    weeks = spread(len(counts) // 3, len(counts) - WEEKS_AHEAD, count)
    ahead = range(1, WEEKS_AHEAD + 1)
    trials = [
        np.array([forecast(until(history, at), None, with_record=False).quantiles for at in weeks]),
        np.array([[no_change(counts[: at + 1], one) for one in ahead] for at in weeks]),
        np.array([counts[at + 1 : at + 1 + WEEKS_AHEAD] for at in weeks]),
    ]
    areas, total = (judged(*(one[:, :, at] for one in trials)) for at in (slice(-1), -1))
    return f"{len(weeks)} weeks. Areas: {areas}. Total: {total}."


def try_nowcasts(history: CaseHistory, count: int) -> str:
    history = replace(history, known=np.where(history.known, history.known, history.day))
    final, ours, so_far, seen = history.by_week().sum(axis=1), [], [], []
    for week in spread(26, len(final) - 16, count):
        then = until(history, week)
        now = nowcast(then, with_record=False)
        assert now is not None
        ours.append(now.quantiles[-4:, -1])
        so_far.append(then.by_week().sum(axis=1)[-4:, None].repeat(len(LEVELS), axis=1))
        seen.append(final[week - 3 : week + 1])
    return f"{len(ours)} weeks. {judged(*map(np.array, (ours, so_far, seen)))}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--weeks", type=int, default=20)
    given = parser.parse_args()
    for path in given.paths:
        began, is_series = time.process_time(), path.is_dir()
        history = read_case_history(
            path / "weeks.csv" if is_series else path,
            areas=path / "areas.geojson" if is_series else None,
            area_key="area" if is_series else None,
        ).history
        found = (try_forecasts if is_series else try_nowcasts)(history, given.weeks)
        print(f"{path.name}: {found} ({time.process_time() - began:.0f} s)", flush=True)


if __name__ == "__main__":
    main()

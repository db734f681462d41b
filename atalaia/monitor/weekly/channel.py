"""The endemic channel: what the same week counted in earlier years."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from atalaia.core.types import Bools, Floats
from atalaia.core.weeks import Week
from atalaia.monitor.weekly.options import WeeklyOptions


@dataclass(frozen=True, eq=False)
class UsualCases:
    """The channel by week and place. It is NaN in a week that has too few `years`."""

    low: Floats
    middle: Floats
    high: Floats
    years: list[tuple[int, ...]]


def years_before(year: int, options: WeeklyOptions) -> list[int]:
    """
    >>> years_before(2024, WeeklyOptions(leave_out_years=(2022,)))
    [2018, 2019, 2020, 2021, 2023]
    """
    kept = (one for one in count(year - 1, -1) if one not in options.leave_out_years)
    return sorted(islice(kept, options.channel_years))


def endemic_channel(
    counts: Floats, usable: Bools, weeks: Sequence[Week], first: int, options: WeeklyOptions
) -> UsualCases:
    """The channel of `weeks[first:]`, which may run on beyond the `counts` by week and place."""
    index = {(week.year, week.number): at for at, week in enumerate(weeks[: len(counts)])}
    bands = np.full((3, len(weeks), counts.shape[1]), np.nan)
    years: list[tuple[int, ...]] = [()] * len(weeks)
    for at, week in enumerate(weeks[first:], first):
        same = {}
        for year in years_before(week.year, options):
            found = index.get((year, week.number))
            if found is None and week.number == 53:
                found = index.get((year, 52))
            if found is not None and usable[found]:
                same[year] = found
        years[at] = tuple(same)
        if len(same) >= options.least_years:
            bands[:, at] = _bands(counts[list(same.values())].clip(0), options)
    return UsualCases(bands[0], bands[1], bands[2], years)


def _bands(past: Floats, options: WeeklyOptions) -> Floats:
    if options.channel == "quartiles":
        return np.quantile(past, [0.25, 0.5, 0.75], axis=0)
    mean, margin = past.mean(axis=0), 1.96 * past.std(axis=0, ddof=1)
    return np.stack([(mean - margin).clip(0), mean, mean + margin])

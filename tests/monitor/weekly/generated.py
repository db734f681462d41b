"""Generated histories of cases, for the tests of the weekly picture."""

from datetime import date

import numpy as np

from atalaia.core.weeks import week_start
from atalaia.monitor.weekly.history import CaseHistory, Places

SATURDAY = date(2024, 5, 4)


def generated_places(areas=6, districts=2, population=20_000.0):
    """Areas "A0", "A1" and so on, a kilometre apart, dealt in turn to the districts."""
    at, side = np.arange(areas), max(1, int(np.ceil(np.sqrt(areas))))
    return Places(
        keys=[f"A{n}" for n in at],
        names=[f"Area {n}" for n in at],
        districts=[f"District {n % districts + 1}" if districts else "" for n in at],
        populations=np.full(areas, population, float),
        centres_m=1000.0 * np.column_stack([at % side, at // side]),
    )


def history_of(counts, *, as_of=SATURDAY, system="epidemiological", places=None):
    """A weekly table with these counts, by week and area, and no delays. A zero has no row."""
    counts = np.asarray(counts, float).reshape(len(counts), -1)
    week, area = np.nonzero(counts)
    last = week_start(as_of.toordinal(), system)
    return CaseHistory(
        places=places or generated_places(counts.shape[1], districts=0),
        system=system,
        is_weekly=True,
        as_of=last + 6,
        area=area,
        day=last - 7 * (len(counts) - 1 - week),
        known=np.zeros_like(week),
        totals={"probable": counts[week, area]},
    )


def generated_history(
    *,
    areas=6,
    districts=2,
    weeks=330,
    mean=5.0,
    outbreak=1.0,
    is_weekly=False,
    delays=True,
    as_of=SATURDAY,
    system="epidemiological",
    seed=0,
):
    """A line list with a season that peaks in April, and about `mean` cases an area a week.

    The first area has `outbreak` times its cases in the last six weeks. With `delays`, a case
    takes a week on average to be known, and those not known on `as_of` are left out.
    """
    rng = np.random.default_rng(seed)
    last = week_start(as_of.toordinal(), system)
    starts = last - 7 * np.arange(weeks)[::-1]
    season = 1 + 0.7 * np.cos(2 * np.pi * (starts - date(2024, 4, 7).toordinal()) / 365.25)
    expected = np.outer(mean * season, np.ones(max(areas, 1)))
    expected[-6:, 0] *= outbreak
    cell = np.repeat(np.arange(expected.size), rng.poisson(expected).ravel())
    week, area = np.divmod(cell, expected.shape[1])
    day = starts[week] + rng.integers(0, 7, len(cell))
    known = day + rng.geometric(1 / 8, len(cell)) - 1
    end = last + 6 if is_weekly else as_of.toordinal()
    kept = (known if delays else day) <= end
    if is_weekly:
        day, known = starts[week], last + (known - last) // 7 * 7
    luck = rng.random(len(cell))[kept]
    return CaseHistory(
        places=generated_places(areas, districts),
        system=system,
        is_weekly=is_weekly,
        as_of=end,
        area=area[kept] if areas else area[kept] - 1,
        day=day[kept],
        known=known[kept] * delays,
        totals={
            "notified": np.ones(len(luck)),
            "probable": 1.0 * (luck < 0.9),
            "confirmed": 1.0 * (luck < 0.5),
            "discarded": 1.0 * (luck >= 0.9),
            "severe": 1.0 * (luck < 0.02),
            "dead": 1.0 * (luck < 0.002),
        },
    )

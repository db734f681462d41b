"""A region's records by area and day, and what was known of them on an earlier day."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.geo.areas import Areas, or_middling
from atalaia.geo.space import degree_m
from atalaia.plan.surface.delays import reported_shares
from atalaia.plan.surface.model import Among, WeeklyCounts

Step = Literal["day", "week", "none"]

# The surface has all but forgotten a week of five years ago.
MOST_WEEKS = 260
_ROWS = ("area", "day", "notified", "settled", "cases", "confirmed", "others", "people")


@dataclass(frozen=True, kw_only=True, eq=False)
class RecordHistory:
    """A row for each person, or for each area and date of a table. Days are ordinals, or 0.

    `others` are the negative tests or the controls, as `compared` says. If it is None, they are
    discarded notifications, which were taken for cases until the day that they were `settled`.
    `people` is the population that a row states, or 0. `populations` are the polygons' own.
    Where the `step` is a week, every day is its week's Sunday. Weeks are counted back from `last`.
    """

    areas: Areas
    populations: Floats | None
    compared: Literal["tests", "controls"] | None
    step: Step
    last: int
    area: Ints
    day: Ints
    notified: Ints
    settled: Ints
    cases: Ints
    confirmed: Ints
    others: Ints
    people: Floats

    @property
    def weeks(self) -> int:
        dated = self.day[self.day > 0]
        return int(self.last - dated.min()) // 7 + 1 if len(dated) else 1

    def known_on(self, day: int) -> "RecordHistory":
        """The records as they stood at the end of a day, which must end one of the weeks."""
        kept = (self.day <= day) & (self.notified <= day)
        known = replace(self, last=day, **{name: getattr(self, name)[kept] for name in _ROWS})
        is_open = known.settled > day
        return replace(
            known,
            settled=known.settled * ~is_open,
            cases=known.cases + known.others * is_open,
            confirmed=known.confirmed * ~is_open,
            others=known.others * ~is_open,
        )

    def by_week(self, counts: Ints, weeks: int) -> Floats:
        """The last weeks' sums: a row a week, the oldest first, and a column an area."""
        week, size = weeks - 1 - (self.last - self.day) // 7, len(self.areas.keys)
        kept = (week >= 0) & (self.day > 0)
        sums = np.bincount(week[kept] * size + self.area[kept], counts[kept], weeks * size)
        return sums.reshape(weeks, size).astype(float)

    @cached_property
    def stated_residents(self) -> Floats:
        """The most that an area's rows give for any one day, or else its polygon's, or else NaN."""
        size, given = len(self.areas.keys), self.people > 0
        pairs, of_row = np.unique((self.day * size + self.area)[given], return_inverse=True)
        most = np.zeros(size)
        np.maximum.at(most, pairs % size, np.bincount(of_row, self.people[given]))
        return np.where(most > 0, most, np.nan if self.populations is None else self.populations)

    @cached_property
    def residents(self) -> Floats | None:
        """An area whose population is not stated is taken to be of middling size."""
        stated = self.stated_residents
        if not np.nansum(stated):
            return None
        return or_middling(stated)

    @property
    def among(self) -> Among:
        return self.compared or ("expected" if self.residents is None else "residents")

    def weekly(self, weeks: int | None = None) -> WeeklyCounts:
        """With cases alone and no residents, every area is expected to have as many as another."""
        weeks = weeks or min(self.weeks, MOST_WEEKS)
        cases, centres = self.by_week(self.cases, weeks), self.areas.centres()
        if self.compared:
            exposure = cases + self.by_week(self.others, weeks)
        else:
            exposure = np.ones_like(cases) * (1 if self.residents is None else self.residents)
        metres = centres * degree_m(float(centres[:, 1].mean()))
        return WeeklyCounts(self.among, metres, cases * (exposure > 0), exposure)

    def weekly_so_far(self) -> WeeklyCounts:
        """The same, with the last weeks' exposure cut to the share that has been reported yet."""
        counts, dated = self.weekly(), self.notified > 0
        if self.compared or not dated.any():
            return counts
        # A file that goes on being notified after its last onset has had that much longer.
        longer = max(int(self.notified.max()) - self.last, 0)
        shares = reported_shares(
            self.last - self.day[dated],
            np.maximum((self.notified - self.day)[dated] - longer, 0),
            self.cases[dated].astype(float),
            self.area[dated],
            len(self.areas.keys),
        )[-len(counts.cases) :]
        exposure = counts.exposure.copy()
        exposure[-len(shares) :] *= shares
        return replace(counts, exposure=exposure)


def sunday_of(days: Ints) -> Ints:
    """The Sunday that begins each day's week. The ordinal of a Sunday is a multiple of 7.

    >>> from datetime import date
    >>> date.fromordinal(sunday_of(np.array([date(2024, 5, 4).toordinal()]))[0])
    datetime.date(2024, 4, 28)
    """
    return days - days % 7

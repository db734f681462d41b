"""Cases by place, by day of onset and by the day that they became known."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np
from scipy import sparse

from atalaia.core.types import Floats, Ints
from atalaia.core.weeks import Week, WeekSystem, week_of, week_start

Total = Literal["notified", "probable", "confirmed", "discarded", "severe", "dead"]
Counted = Literal["probable", "notified", "confirmed"]
NO_AREA = -1


@dataclass(frozen=True, kw_only=True, eq=False)
class Places:
    """The areas. There may be none, and then every case is in NO_AREA.

    A population that is not known is NaN. An area in no district has "". `centres_m` are in
    metres, and are None without polygons.
    """

    keys: list[str]
    names: list[str]
    districts: list[str]
    populations: Floats
    centres_m: Floats | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class CaseHistory:
    """A row for each person or each count. Days are ordinals, and no row is later than `as_of`.

    `known` is the day of entry or of notification, never before `day`, or 0 if it is not stated.
    `totals` has each row's part of every total that the source tells. It always has "probable",
    which is the notified less the discarded. A correction may be negative.

    Where `is_weekly`, every `day` and `known` is the first day of its week, and `as_of` is the
    last day of one.
    """

    places: Places
    system: WeekSystem = "epidemiological"
    counted: Counted = "probable"
    is_weekly: bool
    as_of: int
    area: Ints
    day: Ints
    known: Ints
    totals: Mapping[Total, Floats]

    @property
    def cases(self) -> Floats:
        return self.totals[self.counted]

    @property
    def last_start(self) -> int:
        """The first day of the last week, which is the week of `as_of`."""
        return week_start(self.as_of, self.system)

    @property
    def has_open_week(self) -> bool:
        """Whether the last week has days still to come."""
        return self.as_of < self.last_start + 6

    @property
    def week_count(self) -> int:
        return int(self.last_start + 6 - self.day.min(initial=self.as_of)) // 7 + 1

    @property
    def week_index(self) -> Ints:
        """Each row's week, counted from the first."""
        return self.week_count - 1 - (self.last_start + 6 - self.day) // 7

    def week(self, index: int) -> Week:
        """The week of this index, which may lie beyond the last."""
        first = self.last_start + 7 * (index + 1 - self.week_count)
        return week_of(date.fromordinal(first), self.system)

    def by_week(self, values: Floats | None = None) -> Floats:
        """Sums of the cases, or of `values`: a row a week, and a column an area.

        One more column, the last, holds the rows that are in no area.
        """
        weeks, columns = self.week_count, len(self.places.keys) + 1
        cell = self.week_index * columns + self.area % columns
        sums = np.bincount(cell, self.cases if values is None else values, weeks * columns)
        return sums.reshape(weeks, columns).astype(float)

    def known_on(self, day: int) -> "CaseHistory":
        """The rows that were known at the end of an earlier day, with today's classifications."""
        kept = np.maximum(self.day, self.known) <= day
        return replace(
            self,
            as_of=day,
            area=self.area[kept],
            day=self.day[kept],
            known=self.known[kept],
            totals={name: values[kept] for name, values in self.totals.items()},
        )


def district_names(places: Places) -> list[str]:
    return sorted(set(places.districts) - {""})


def place_weights(places: Places) -> sparse.csr_array:
    """`by_week() @ place_weights()` has columns for the areas, the districts and the city."""
    areas, names = len(places.keys), district_names(places)
    column = {name: areas + at for at, name in enumerate(names)}
    cells = [(area, area) for area in range(areas)]
    cells += [(area, column[name]) for area, name in enumerate(places.districts) if name]
    cells += [(area, areas + len(names)) for area in range(areas + 1)]
    rows, columns = np.transpose(cells)
    return sparse.csr_array((np.ones(len(cells)), (rows, columns)))

"""A city's official records as a history by area, now or as they stood on an earlier day."""

from datetime import date, timedelta

import numpy as np

from atalaia.geo.areas import Areas
from atalaia.geo.cells import square_cells
from atalaia.ingest.values.days import EARLIEST_DAY
from atalaia.plan.history import RecordHistory, sunday_of
from atalaia.store.database import Connection
from atalaia.store.window import read_window
from atalaia.workflows.city import City
from atalaia.workflows.night.population import of_syndrome
from atalaia.workflows.night.surface import HISTORY_DAYS

_LEAST_SQUARE_M = 1000


class CityHistory:
    """One syndrome's records, as its first analysis counts them.

    A city with no areas is cut into squares, which are wide enough to hold most masked cases.
    """

    def __init__(self, city: City, connection: Connection, syndrome: str | None) -> None:
        settings, stored = city.settings, city.stored
        self.syndrome = settings.chosen_syndrome(syndrome)
        self._settings, self._connection = settings, connection
        self._method = next(iter(settings.methods(self.syndrome).values()))
        self._squares, self._populations = None, stored.territory.populations
        if (areas := stored.territory.areas) is None:
            side_m = max(2 * stored.mask_radius_m, _LEAST_SQUARE_M)
            self._squares = squares = square_cells(stored.territory, side_m)
            keys = [str(number + 1) for number in range(len(squares.keys))]
            areas, self._populations = Areas("squares", keys, keys, squares.shapes), None
            if tracts := stored.tracts:
                people = np.bincount(squares.holding(tracts.middles), tracts.people, len(keys))
                self._populations = people.astype(float)
        self.areas = areas

    def whole(self) -> RecordHistory:
        """Everything up to yesterday, since today's records are not all in."""
        return self._read(EARLIEST_DAY, self._settings.today() - timedelta(1), None)

    def known_on(self, day: int) -> RecordHistory:
        """What that night's run could have read."""
        night = date.fromordinal(day)
        return self._read(night - timedelta(HISTORY_DAYS - 1), night, night)

    def _read(self, first: date, last: date, as_of: date | None) -> RecordHistory:
        rows = read_window(self._connection, first, last, with_reports=False, as_of=as_of).cases
        rows = of_syndrome(rows[rows["inside"]], self._settings, self.syndrome)
        if of_tests := self._method.comparison == "tests":
            rows = rows[rows["tested"].astype(bool)]
        # A person counts once a week, and as a case if any of their records is one.
        rows = rows.assign(week=sunday_of(rows["day"].to_numpy(np.int64)))
        rows = rows.sort_values("cases", ascending=False, kind="stable")
        rows = rows.drop_duplicates(["person", "week"])
        if self._squares:
            rows = rows.assign(area_id=self._squares.holding(rows[["lon", "lat"]].to_numpy(float)))
        rows = rows[rows["area_id"].notna()]
        area, day, notified, cases, negatives = (
            rows[name].to_numpy(np.int64)
            for name in ("area_id", "day", "notified", "cases", "negatives")
        )
        counts_all = self._method.count_discarded
        return RecordHistory(
            areas=self.areas,
            populations=self._populations,
            compared="tests" if of_tests else None,
            step="day",
            last=int(day.max()) if len(day) and as_of is None else last.toordinal(),
            area=area,
            day=day,
            notified=notified,
            settled=np.zeros_like(day),
            cases=cases + negatives * counts_all,
            confirmed=cases * rows["tested"].to_numpy(bool),
            others=negatives * (not counts_all),
            people=np.zeros(len(day)),
        )

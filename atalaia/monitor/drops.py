"""Whether a low cluster is a true drop in reports. docs/methods/drops.md gives the reasons."""

from dataclasses import dataclass

import numpy as np

from atalaia.core.types import Bools, Ints
from atalaia.monitor.evidence.records import Days, poisson_llr


@dataclass(frozen=True, eq=False)
class Notifications:
    """Each row has so many `cases` that were notified on one `day`, and `arrived` on another.

    They are those from `first_day` on, as the city had them on `night`. Days are ordinals.
    """

    day: Ints
    arrived: Ints
    cases: Ints
    first_day: int
    night: int

    def due(self, inside: Bools, days: Days, expected: float) -> float:
        """How many notifications of these days a place should have sent by tonight.

        `expected` is the scan's figure, which rises when any other place has an outbreak. So it is
        held to the place's own usual weeks. Each figure allows for the place's own delays.
        """
        own, everywhere = (self._arrived_share(one, days) for one in (inside, np.ones_like(inside)))
        usual = self._usual_day(inside, days[0]) * (days[1] - days[0] + 1)
        return min(expected * min(own / everywhere, 1), usual * own) if everywhere else 0

    def _usual_day(self, inside: Bools, start: int) -> float:
        """A seventh of the median week before `start`. A past outbreak does not raise a median."""
        weeks, back = (start - self.first_day) // 7, (start - 1 - self.day) // 7
        kept = inside & (back >= 0) & (back < weeks)
        return float(np.median(np.bincount(back[kept], self.cases[kept], weeks))) / 7

    def _arrived_share(self, among: Bools, days: Days) -> float:
        """The share of these days' notifications that is in by tonight, if delays are as before."""
        earlier = among & (self.day < days[0])
        ages = self.night - np.arange(days[0], days[1] + 1)
        delays = (self.arrived - self.day)[earlier].clip(0, ages.max() + 1)
        by_age = np.bincount(delays, self.cases[earlier], ages.max() + 1).cumsum()
        return float(by_age[ages].mean() / by_age[-1]) if earlier.any() else 0


def lowered_llr(llr: float, cases: int, expected: float, due: float, total: int) -> float:
    """A low cluster's log likelihood ratio, had only `due` cases been expected.

    >>> lowered_llr(9.0, 0, 9.0, 9.0, 1000), lowered_llr(9.0, 3, 9.0, 2.0, 1000)
    (9.0, 0.0)
    """
    # Too few cases inside are too many outside.
    before, after = (poisson_llr(total - cases, total - one, total) for one in (expected, due))
    return llr * after / before if before else 0.0

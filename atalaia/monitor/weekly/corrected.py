"""Each place's weekly cases, with the nowcast in place of the last weeks' counts."""

from dataclasses import dataclass, replace

import numpy as np

from atalaia.core.types import Bools, Floats, Ints
from atalaia.monitor.weekly.coverage import recorded_weeks
from atalaia.monitor.weekly.history import CaseHistory, place_weights
from atalaia.monitor.weekly.model import MEDIAN
from atalaia.monitor.weekly.outlook import Nowcast

_MOST_DRAWS = 200


@dataclass(frozen=True, eq=False)
class CorrectedCases:
    """`counts` are by week and place. `draws` are by draw, week and place, for the last weeks.

    Only the `recorded` weeks may be judged. A count is negative where corrections outweigh cases.
    """

    counts: Floats
    recorded: Bools
    draws: Floats | None = None

    def recorded_among(self, last: int, length: int) -> Ints:
        """The recorded weeks among the `length` that end with `last`."""
        weeks = np.arange(max(last + 1 - length, 0), max(last + 1, 0))
        return weeks[self.recorded[weeks]]

    def drawn(self, weeks: Ints, places: Ints | slice = slice(None)) -> Floats:
        """Cases by draw, week and place. There is one draw if no week of these has a nowcast."""
        counts = self.counts[weeks][None, :, places]
        if self.draws is not None:
            in_nowcast = weeks - (len(self.counts) - self.draws.shape[1])
            late = in_nowcast >= 0
            if late.any():
                counts = counts.repeat(len(self.draws), axis=0)
                counts[:, late] = self.draws[:, :, places][:, in_nowcast[late]]
        return counts.clip(0)


def corrected_cases(history: CaseHistory, now: Nowcast | None) -> CorrectedCases:
    counts = history.by_week() @ place_weights(history.places)
    city = counts[:, -1].copy()
    if now:
        city[-len(now.quantiles) :] = now.quantiles[-len(city) :, -1, MEDIAN]
    cases = CorrectedCases(counts, recorded_weeks(history, city))
    if now is None:
        return cases
    return replace(cases, draws=now.draws[:: -(-len(now.draws) // _MOST_DRAWS)])

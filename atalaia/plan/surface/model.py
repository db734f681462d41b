"""What a risk surface is made from, and what it is."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from atalaia.core.types import Floats

# What the cases are counted among. It is the tests, the residents, the cases and controls
# together, or the cases that were expected.
Among = Literal["tests", "residents", "controls", "expected"]

_SURE_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class WeeklyCounts:
    """A row for each week, the oldest first, and a column for each place.

    `centres` are the places' positions in metres. `exposure` is what the cases are counted among.
    Where only a share of a week's cases has been reported yet, its exposure is cut to that share.
    """

    among: Among
    centres: Floats
    cases: Floats
    exposure: Floats

    @property
    def is_share(self) -> bool:
        """Whether a rate is a share of its exposure, and so cannot pass 1."""
        return self.among in ("tests", "controls")

    def up_to(self, week: int) -> "WeeklyCounts":
        """What was known at the end of a week, counted from 0."""
        known = slice(week + 1)
        return WeeklyCounts(self.among, self.centres, self.cases[known], self.exposure[known])


@dataclass(frozen=True, kw_only=True, eq=False)
class Surface:
    """Each place's rate in the coming week. docs/methods/surface.md gives the method.

    `level` is the whole region's rate, and `relative` each place's rate over that. The two
    variances are of those, relative to their squares. `recent_cases` are each place's in the last
    two weeks. `weeks` is how many weeks the surface could learn from.
    """

    among: Among
    level: float
    level_variance: float
    relative: Floats
    relative_variance: Floats
    recent_cases: Floats
    weeks: int

    @property
    def rate(self) -> Floats:
        return self._bounded(self.level * self.relative)

    def interval(self) -> tuple[Floats, Floats]:
        """The 95% interval of each rate, from a gamma distribution with its mean and variance."""
        shape = 1 / ((1 + self.level_variance) * (1 + self.relative_variance) - 1)
        scale = self.level * self.relative / shape
        low, high = (special.gammaincinv(shape, level) * scale for level in (0.025, 0.975))
        return self._bounded(low), self._bounded(high)

    def _bounded(self, rate: Floats) -> Floats:
        """A share is bent as it nears 1, so that it never passes 1 and places keep their order."""
        if self.among not in ("tests", "controls"):
            return rate
        room, above = 1 - _SURE_SHARE, np.maximum(rate - _SURE_SHARE, 0)
        return np.asarray(rate - above + room * above / (above + room))

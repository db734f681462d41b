"""What a scan is given."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from atalaia.core.types import Bools, Floats, Ints
from atalaia.geo.areas import Areas
from atalaia.geo.space import Space
from atalaia.scan.period import Period
from atalaia.scan.settings import Model

# A row with fewer people may be a person or a household, and is not named or marked on a map.
PLACE_PEOPLE = 20
UNDATED = 0
_ARRAYS = ("xy", "cases", "population", "area_of", "days", "strata", "instants", "vacant")


@dataclass(frozen=True, eq=False)
class Rows:
    """Checked rows of a table. `labels` name places, and are empty for a person's row.

    `days` are ordinals, and `strata` number the combinations of covariates.

    In the Poisson model, the population of a dated row is a census of its id and stratum. A census
    holds throughout its day, unless `instants` marks it as taken at the start of that day. A
    population of 0 usually means that the row gives none, so `vacant` marks a census of nobody.
    """

    model: Model
    space: Space
    xy: Floats
    cases: Ints
    population: Floats
    ids: list[str]
    labels: list[str]
    areas: Areas | None = None
    area_of: Ints | None = None  # None where the areas are only outlines
    days: Ints | None = None
    strata: Ints | None = None
    instants: Bools | None = None
    vacant: Bools | None = None
    period: Period | None = None
    of_tests: bool = False  # its cases and controls are positive and negative tests

    def joined(self, other: "Rows") -> "Rows":
        """These rows and then the others, which take zeros in a column that they lack."""
        columns: dict[str, Any] = {}
        for name in _ARRAYS:
            parts = [getattr(one, name) for one in (self, other)]
            if given := [part for part in parts if part is not None]:
                blanks = (np.zeros(len(one.ids), given[0].dtype) for one in (self, other))
                filled = [b if p is None else p for p, b in zip(parts, blanks, strict=True)]
                columns[name] = np.concatenate(filled)
        return replace(self, ids=self.ids + other.ids, labels=self.labels + other.labels, **columns)

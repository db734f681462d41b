"""What a scan is given."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from atalaia.core.types import Floats, Ints
from atalaia.geo.areas import Areas
from atalaia.geo.space import Space
from atalaia.scan.period import Period
from atalaia.scan.settings import Model

# A row with fewer people may be a person or a household, and is not named or marked on a map.
PLACE_PEOPLE = 20
UNDATED = 0


@dataclass(frozen=True, eq=False)
class Rows:
    """Checked rows of a table. `labels` name places, and are empty for a person's row.

    `days` are ordinals, and `strata` number the combinations of covariates. For the Poisson model
    the population of a dated row is a census of its id and stratum. It holds throughout its day,
    unless it is one of the `instants`, which are taken at the day's start. A census of nobody is
    one of the `vacant`, as a population of 0 otherwise means that the row gives none.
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
    instants: NDArray[np.bool_] | None = None
    vacant: NDArray[np.bool_] | None = None
    period: Period | None = None
    of_tests: bool = False  # its cases and controls are positive and negative tests

    def joined(self, other: "Rows") -> "Rows":
        """These rows and then the others, which take zeros in a column that they lack."""
        columns: dict[str, Any] = {
            "ids": self.ids + other.ids,
            "labels": self.labels + other.labels,
        }
        for name in (
            "xy",
            "cases",
            "population",
            "area_of",
            "days",
            "strata",
            "instants",
            "vacant",
        ):
            parts = [getattr(one, name) for one in (self, other)]
            if given := [part for part in parts if part is not None]:
                blanks = (np.zeros(len(one.ids), given[0].dtype) for one in (self, other))
                filled = [b if p is None else p for p, b in zip(parts, blanks, strict=True)]
                columns[name] = np.concatenate(filled)
        return replace(self, **columns)

"""What a scan is given."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from atalaia.core.types import Bools, Floats, Ints
from atalaia.geo.areas import Areas
from atalaia.geo.network import Network
from atalaia.geo.space import Space
from atalaia.scan.period import Period
from atalaia.scan.settings import Model

# A row with fewer people may be a person or a household, and is not named or marked on a map.
PLACE_PEOPLE = 20
UNDATED = 0
_ARRAYS = (
    *("xy", "cases", "population", "area_of", "days", "strata", "instants", "vacant"),
    *("values", "sets", "node_of"),
)


class KnownRisk(NamedTuple):
    """A relative risk that is known beforehand, of the rows with one id or else of all rows.

    `first` and `last` are the ordinals of the days on which it holds. None is no limit.
    """

    id: str | None
    risk: float
    first: int | None = None
    last: int | None = None


@dataclass(frozen=True, eq=False)
class Rows:
    """Checked rows of a table. `labels` name places, and are empty for a person's row.

    `days` are ordinals, and `strata` number the combinations of covariates.

    In the Poisson model, the population of a dated row is a census of its id and stratum. A census
    holds throughout its day, unless `instants` marks it as taken at the start of that day. A
    population of 0 usually means that the row gives none, so `vacant` marks a census of nobody.

    In a model of values, a row is `population` people who share one of the `values`: a category's
    number, a measurement, or a survival time. They are all `cases`, unless the time is censored.

    `sets` number the data sets that are scanned together. `node_of` is each row's node of the
    `network`. `centres` are coordinates like `xy`, and replace the locations as windows' centres.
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
    values: Floats | None = None
    categories: tuple[str, ...] = ()  # their names, from the lowest to the highest
    sets: Ints | None = None
    set_names: tuple[str, ...] = ()
    network: Network | None = None
    node_of: Ints | None = None
    centres: Floats | None = None
    risks: tuple[KnownRisk, ...] = ()
    is_population_assumed: bool = False  # only that it is constant, so its size means nothing

    def set_masks(self) -> list[Bools]:
        """The rows of each data set."""
        if self.sets is None:
            return [np.ones(len(self.ids), bool)]
        return [self.sets == number for number in range(len(self.set_names))]

    def only(self, kept: Bools) -> "Rows":
        """The same rows, of which all but these have no cases and no people."""
        if kept.all():
            return self
        vacant = None if self.vacant is None else self.vacant & kept
        return replace(
            self, cases=self.cases * kept, population=self.population * kept, vacant=vacant
        )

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

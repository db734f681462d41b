"""The data of a scan: counts at distinct coordinates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from atalaia.geo.areas import Areas
from atalaia.geo.space import Floats, Space
from atalaia.scan.settings import Model

Ints = NDArray[np.int64]

# A row with fewer people may be a person or a household, and is not named or marked on a map.
PLACE_PEOPLE = 20


@dataclass(frozen=True, eq=False)
class Rows:
    """Checked rows of a table. `labels` name places, and are empty for a person's row."""

    model: Model
    space: Space
    xy: Floats
    cases: Ints
    population: Floats
    ids: list[str]
    labels: list[str]
    areas: Areas | None = None
    area_of: Ints | None = None  # None where the areas are only outlines


class Locations:
    """Rows merged by coordinate, and ordered by their least id.

    SaTScan orders them so, and prefers the earlier centre where two windows are equally likely.
    """

    def __init__(self, rows: Rows) -> None:
        by_id = np.array(sorted(range(len(rows.ids)), key=rows.ids.__getitem__))
        places = rows.xy[by_id, 0] + 1j * rows.xy[by_id, 1]
        _, first, inverse = np.unique(places, return_index=True, return_inverse=True)
        self.rows = rows
        self.of_row = np.empty(len(by_id), np.int64)
        self.of_row[by_id] = first.argsort().argsort()[inverse]
        self.xy = rows.xy[by_id[np.sort(first)]]
        self.cases = np.bincount(self.of_row, rows.cases).astype(np.int64)
        self.population = np.bincount(self.of_row, rows.population).astype(np.float64)

    @cached_property
    def points(self) -> Floats:
        """The locations as the scan measures them."""
        return self.rows.space.embed(self.xy)

    def rows_at(self, members: Ints) -> Ints:
        """The rows at some locations, in the order of those locations."""
        place = np.full(len(self.xy), -1)
        place[members] = np.arange(len(members))
        found = np.flatnonzero(place[self.of_row] >= 0)
        return found[place[self.of_row[found]].argsort(kind="stable")]

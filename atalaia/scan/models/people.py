"""The sample of a model of values, whose replicates deal the same people to the same places."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message

if TYPE_CHECKING:
    from atalaia.core.types import Floats, Ints
    from atalaia.scan.models.base import Cells
    from atalaia.scan.timeline import Timeline

MOST_SHUFFLED = 20_000_000
# Each thread holds about six copies of 16 replicates' sums, which at this limit is 1.5 GB.
MOST_SUMS = 2_000_000
_MOST_PEOPLE = 999_999_999  # NumPy's limit for drawing without replacement


@dataclass(frozen=True, eq=False)
class PeopleSample:
    """People of several kinds. One of kind k adds column k of `traits` to the sums of its cell.

    `cells` are those that hold anybody, and `sizes` their people. The last of them stands for the
    intervals that no window holds.
    """

    sums: Floats
    totals: Floats
    traits: Floats
    of_kind: Ints
    cells: Ints
    sizes: Ints

    @classmethod
    def of(cls, timeline: Timeline, cells: Cells, traits: Floats) -> PeopleSample:
        """`traits` has a column for each row: what each of its people adds."""
        people = timeline.rows.population.astype(np.int64)
        places, back = len(cells.order), timeline.intervals - 1 - timeline.interval_of
        count = places * cells.depth
        _check_sums(count, len(traits) * max(len(timeline.rows.set_names), 1))
        cell = cells.order.argsort()[timeline.place_of] * cells.depth + back
        cell = np.where(back < cells.depth, cell, count)
        sums = np.array([np.bincount(cell, people * row, count + 1) for row in traits], float)
        kinds, kind = np.unique(traits[:, people > 0], axis=1, return_inverse=True)
        of_kind = np.bincount(kind, people[people > 0]).astype(np.int64)
        sizes = np.bincount(cell, people, count + 1).astype(np.int64)
        held = np.append(np.flatnonzero(sizes[:-1]), count)
        scanned = sums[:, :-1].reshape(-1, places, cells.depth)
        sample = cls(scanned, sums.sum(axis=1), kinds, of_kind, held, sizes[held])
        if people.sum() > (most := _MOST_PEOPLE if sample._by_kind else MOST_SHUFFLED):
            raise InputError(
                Message(
                    "scan.too_many_people",
                    "This model takes up to {most} people, and the data has {n}.",
                    most=most,
                    n=int(people.sum()),
                )
            )
        return sample

    @property
    def _by_kind(self) -> bool:
        """With many people of few kinds, dealing a kind at a time is the quicker way."""
        return bool(self.sizes.sum() > 8 * len(self.of_kind) * len(self.sizes))

    def draw(self, random: np.random.Generator) -> Floats:
        if self._by_kind:
            left = self.sizes.copy()
            dealt = np.zeros((len(self.of_kind), len(left)))
            for kind, count in enumerate(self.of_kind.tolist()):
                dealt[kind] = taken = random.multivariate_hypergeometric(left, count)
                left -= taken
            own = self.traits @ dealt[:, :-1]
        else:
            kinds = random.permutation(np.repeat(np.arange(len(self.of_kind)), self.of_kind))
            seat = np.repeat(np.arange(len(self.sizes)), self.sizes)
            rows = (np.bincount(seat, row[kinds], len(self.sizes)) for row in self.traits)
            own = np.array(list(rows))[:, :-1]
        sums = np.zeros((len(self.traits), self.sums[0].size))
        sums[:, self.cells[:-1]] = own
        return sums.reshape(self.sums.shape)


def _check_sums(cells: int, sums_a_cell: int) -> None:
    if cells * sums_a_cell > MOST_SUMS:
        raise InputError(
            Message(
                "scan.too_many_sums",
                "With this model and data, a scan takes up to {most} locations × intervals, and "
                "this has {n}. Use areas, or longer intervals.",
                most=MOST_SUMS // sums_a_cell,
                n=cells,
            )
        )


def weighted_mean(values: Floats, weights: Floats) -> float:
    """Not a number where there is nothing to average."""
    return float(values @ weights / weights.sum()) if weights.sum() else float("nan")

"""Counts drawn under the null hypothesis, only for the intervals that are scanned.

A cell is one location in one interval. Its number is location × depth + interval, where the
intervals are counted back from the last.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from atalaia.core.types import Floats, Ints


class NullModel(Protocol):
    """How a model distributes its cases when there is no cluster."""

    def draw(self, random: np.random.Generator) -> tuple[Ints, Ints]:
        """One replicate's cells, and the cases in each. A cell may recur."""


@dataclass(frozen=True)
class Permutation:
    """In each stratum, every case's location and the intervals of those that are scanned."""

    strata: list[tuple[Ints, Ints]]
    depth: int

    def draw(self, random: np.random.Generator) -> tuple[Ints, Ints]:
        parts = [
            random.choice(places, len(backs), replace=False) * self.depth + backs
            for places, backs in self.strata
        ]
        return np.unique(np.concatenate(parts), return_counts=True)


@dataclass(frozen=True)
class Scatter:
    """Cases fall among the people of `cells` (Bernoulli), or in proportion to their measure.

    `running` adds up the cells' measure, and `rest` is that of the intervals not scanned.
    """

    cells: Ints
    running: Floats
    rest: float
    cases: int
    bernoulli: bool

    def draw(self, random: np.random.Generator) -> tuple[Ints, Ints]:
        if not len(self.cells):
            return self.cells, self.cells
        held = self.running[-1]
        if self.bernoulli:
            count = int(random.hypergeometric(int(held), int(self.rest), self.cases))
        else:
            count = int(random.binomial(self.cases, held / (held + self.rest)))
        if count < len(self.cells):  # placing each case is then the quicker way
            if self.bernoulli:
                spots = random.choice(int(held), count, replace=False, shuffle=False) + 0.5
            else:
                spots = random.random(count) * held
            at = self.running.searchsorted(np.sort(spots))
            return self.cells[at], np.ones(count, np.int64)
        sizes = np.diff(self.running, prepend=0)
        if self.bernoulli:
            counts = random.multivariate_hypergeometric(sizes.astype(np.int64), count)
        else:
            counts = random.multinomial(count, sizes / held)
        return self.cells[counts > 0], counts[counts > 0]


@dataclass(frozen=True)
class ByInterval:
    """Each interval keeps its own cases, which one of `parts` scatters over its locations."""

    parts: list[Scatter]

    def draw(self, random: np.random.Generator) -> tuple[Ints, Ints]:
        cells, counts = zip(*(part.draw(random) for part in self.parts), strict=True)
        return np.concatenate(cells), np.concatenate(counts)


@dataclass(frozen=True)
class ByLocation:
    """Each of `places` keeps its own cases, which fall among its intervals by their `shares`.

    The first column of `shares` is for all the intervals that are not scanned.
    """

    places: Ints
    cases: Ints
    shares: Floats

    def draw(self, random: np.random.Generator) -> tuple[Ints, Ints]:
        counts = random.multinomial(self.cases, self.shares)[:, 1:]
        row, back = counts.nonzero()
        return self.places[row] * counts.shape[1] + back, counts[row, back]

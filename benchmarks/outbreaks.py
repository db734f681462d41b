"""Two small generated cities, one of areas and one of people, with outbreaks of known shapes.

Their places lie in the five districts of the demonstration city. Two places are joined by a street
unless a third is nearer to both, so that two or three streets meet at most places.
"""

from abc import ABC, abstractmethod
from datetime import date

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra
from scipy.spatial import distance_matrix

from atalaia.geo.network import Network
from atalaia.geo.space import Space
from atalaia.scan.rows import Rows
from atalaia.settings.model import Settings
from atalaia.workflows.demo.city import homes
from benchmarks import tables

SHAPES = ("round", "street", "two parts")
PARTS_APART_M = (1500, 3000)
NIGHT = date(2023, 12, 31)


class Town(ABC):
    """`preset` is the nightly analysis that scans it. An outbreak covers `sizes` places."""

    preset: str
    count: int
    sizes: tuple[int, int]

    def __init__(self) -> None:
        random = np.random.default_rng([18, self.count])
        self.method = Settings(timezone="UTC").method(self.preset)
        self.xy = tables.metres(homes(random, self.count))
        self.ids = [f"g{number:04d}" for number in range(self.count)]
        self.residents = self._residents(random)
        self._apart = distance_matrix(self.xy, self.xy)
        touching = tables.touching(self.xy)
        lengths = self._apart[tuple(touching.T)]
        is_street = self._apart[touching].max(axis=1).min(axis=1) >= lengths
        self.networks = {
            "touching": Network(self.count, touching, lengths),
            "streets": Network(self.count, touching[is_street], lengths[is_street]),
        }
        streets = np.zeros_like(self._apart)
        streets[tuple(touching[is_street].T)] = lengths[is_street]
        _, self._before = dijkstra(csgraph_from_dense(streets), False, return_predecessors=True)

    def outbreak(self, random: np.random.Generator, shape: str | None) -> np.ndarray:
        """Which places are in an outbreak. With no shape, none is."""
        inside = np.zeros(self.count, bool)
        size, origin = random.integers(*self.sizes, endpoint=True), random.integers(self.count)
        apart = self._apart[origin]
        if shape == "round":
            inside[apart.argsort()[:size]] = True
        elif shape == "street":
            routes = [self._route(origin, end) for end in random.permutation(self.count)]
            inside[min(routes, key=lambda route: abs(len(route) - size))] = True
        elif shape == "two parts":
            other = np.abs(apart - random.uniform(*PARTS_APART_M)).argmin()
            inside[apart.argsort()[: size // 2]] = True
            inside[self._apart[other].argsort()[: size - size // 2]] = True
        return inside

    @abstractmethod
    def rows(self, random: np.random.Generator, outbreak: np.ndarray) -> Rows:
        """One night's records. Each row's node is its place."""

    @abstractmethod
    def _residents(self, random: np.random.Generator) -> np.ndarray: ...

    def _route(self, origin: int, end: int) -> list[int]:
        route = [end]
        while route[-1] != origin:
            route.append(self._before[origin, route[-1]])
        return route


class AreaTown(Town):
    """Ten cases a year in the average area. An outbreak adds about ten in the last week."""

    preset, count, sizes = "nyc", 250, (6, 15)

    def rows(self, random: np.random.Generator, outbreak: np.ndarray) -> Rows:
        rates = np.outer(self.residents / self.residents.mean(), np.full(365, 10 / 365))
        if outbreak.any():
            shares = self.residents[outbreak] / self.residents[outbreak].sum()
            rates[outbreak, -7:] += 10 / 7 * shares[:, None]
        counts = random.poisson(rates)
        area, day = np.nonzero((counts > 0) | (np.arange(365) == 0))  # a row for every area
        ids, cases = [self.ids[one] for one in area], counts[area, day]
        return Rows(
            *("permutation", Space(), self.xy[area], cases, cases.astype(float), ids, ids),
            days=NIGHT.toordinal() - 364 + day,
            period=self.method.period(NIGHT),
            node_of=area,
        )

    def _residents(self, random: np.random.Generator) -> np.ndarray:
        return random.dirichlet(np.full(self.count, 3))


class PeopleTown(Town):
    """One person a place, 30% of them cases, and 75% in the outbreak."""

    preset, count, sizes = "study", 500, (20, 40)

    def rows(self, random: np.random.Generator, outbreak: np.ndarray) -> Rows:
        cases = random.binomial(1, np.where(outbreak, 0.75, 0.3))
        return Rows(
            *("bernoulli", Space(), self.xy, cases, self.residents, self.ids, self.ids),
            node_of=np.arange(self.count),
        )

    def _residents(self, random: np.random.Generator) -> np.ndarray:
        return np.ones(self.count)

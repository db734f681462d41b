"""Where a city's people live, and where the mask shows them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

from atalaia.core.types import Floats, Ints, Shapes
from atalaia.geo.space import degree_m

_SAMPLE_HOMES, _LEAST_SAMPLE_HOMES = 60_000, 20
_TRIES = 12


class Masking(Protocol):
    def apply(self, seeds: NDArray[np.uint64], lonlat: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Tracts:
    """Small polygons with their residents: census tracts, a grid, or the ground around points.

    Each lies in one of the city's areas, whose number is in `area_of`; -1 stands for none.
    """

    keys: list[str]
    shapes: Shapes
    people: Floats
    area_of: Ints

    @cached_property
    def middles(self) -> Floats:
        """A point inside each tract."""
        return np.asarray(shapely.get_coordinates(shapely.point_on_surface(self.shapes)))

    def holding(self, lonlat: Floats) -> Ints:
        """The tract that holds each point, or the one with the nearest middle if none does."""
        found = np.full(len(lonlat), -1)
        tract, point = shapely.STRtree(np.asarray(shapely.points(lonlat))).query(
            self.shapes, "intersects"
        )
        found[point] = tract
        if (loose := found < 0).any():
            found[loose] = KDTree(self.middles).query(lonlat[loose])[1]
        return found


@dataclass(frozen=True, eq=False)
class Mixing:
    """How the mask mixes the tracts. `flows[i, j]` are the residents of i whom it shows in j.

    `blur_m` is how far it moves the typical home.
    """

    tracts: Tracts
    flows: sparse.csr_array
    blur_m: float

    @cached_property
    def seen_people(self) -> Floats:
        """Each tract's residents as the mask shows them. Masked cases compare with these."""
        return np.asarray(self.flows.sum(axis=0))

    def unmasked(self, seen: Floats, risk: Floats | None = None) -> Floats:
        """Share each tract's counts, a row a week, among the tracts whose people it shows.

        Each gets a share in proportion to those people, times its `risk` if that is given.
        """
        flows = self.flows if risk is None else sparse.diags_array(risk) @ self.flows
        shown = np.asarray(flows.sum(axis=0))
        return np.asarray(
            (seen / np.where(shown > 0, shown, np.inf)) @ flows.T + seen * (shown == 0)
        )


def mixing_of(tracts: Tracts, mask: Masking) -> Mixing:
    """Pass generated homes through the city's own mask, so that any kind of mask is allowed for."""
    random = np.random.default_rng(0)
    counts = np.maximum(_SAMPLE_HOMES * tracts.people / tracts.people.sum(), _LEAST_SAMPLE_HOMES)
    counts = np.where(tracts.people > 0, counts, 0).astype(np.int64)
    home = np.repeat(np.arange(len(counts)), counts)
    seeds = random.integers(2**63, size=len(home), dtype=np.uint64)
    homes = _points_in(tracts, home, random)
    masked = mask.apply(seeds, homes)
    moved_m = np.hypot(*((masked - homes) * degree_m(float(homes[:, 1].mean()))).T)
    pairs, shape = (home, tracts.holding(masked)), (len(counts), len(counts))
    flows = sparse.csr_array((tracts.people[home] / counts[home], pairs), shape)
    return Mixing(tracts, flows, float(np.median(moved_m)))


def _points_in(tracts: Tracts, which: Ints, random: np.random.Generator) -> Floats:
    """A point drawn evenly from each of these tracts. A very thin one gives its middle."""
    bounds, points = shapely.bounds(tracts.shapes)[which], tracts.middles[which]
    waiting = np.arange(len(which))
    shapely.prepare(tracts.shapes)
    for _ in range(_TRIES):
        tried = random.uniform(bounds[waiting, :2], bounds[waiting, 2:])
        inside = shapely.intersects_xy(tracts.shapes[which[waiting]], tried)
        points[waiting[inside]] = tried[inside]
        waiting = waiting[~inside]
    return np.asarray(points)

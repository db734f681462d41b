"""Whose residents each site can invite."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from atalaia.core.types import Floats, Ints, Shapes
from atalaia.plan.model import Site

_NODES_A_SIDE = 5
# Within a large place it is not known where people live, but sites are put where many do.
_LEAST_SHARE_OF_OWN_PLACE = 0.5


class Walks(Protocol):
    def within(self, sites: Floats, homes: Floats, walk_m: float) -> tuple[Ints, Ints]:
        """The numbers of each site and home that are within a walk. Both are map coordinates."""


@dataclass(frozen=True, eq=False)
class StraightWalks:
    """`metres` are the lengths of a unit of x and of y."""

    metres: Floats

    def within(self, sites: Floats, homes: Floats, walk_m: float) -> tuple[Ints, Ints]:
        pairs = KDTree(sites * self.metres).sparse_distance_matrix(
            KDTree(homes * self.metres), walk_m, output_type="ndarray"
        )
        return pairs["i"].astype(np.int64), pairs["j"].astype(np.int64)


@dataclass(frozen=True, eq=False)
class HomePoints:
    """Points spread evenly over each place, each standing for a `share` of its people."""

    xy: Floats
    place: Ints
    share: Floats


def homes_in(shapes: Shapes, middles: Floats) -> HomePoints:
    steps = (np.arange(_NODES_A_SIDE) + 0.5) / _NODES_A_SIDE
    grid, bounds = (
        np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2),
        shapely.bounds(shapes),
    )
    nodes = bounds[:, None, :2] + grid * (bounds[:, 2:] - bounds[:, :2])[:, None]
    shapely.prepare(shapes)
    inside = shapely.intersects_xy(shapes[:, None], nodes[..., 0], nodes[..., 1])
    place = np.append(inside.nonzero()[0], np.arange(len(shapes)))
    return HomePoints(np.vstack([nodes[inside], middles]), place, 1 / np.bincount(place)[place])


def positions(sites: Sequence[Site]) -> Floats:
    return np.array([(one.lon, one.lat) for one in sites], float).reshape(-1, 2)


def shares_in_reach(
    sites: Sequence[Site], shapes: Shapes, homes: HomePoints, walks: Walks, walk_m: float
) -> sparse.coo_array:
    """The share of each place's people that each site can invite, a row a site.

    A place that has health units is served by its own, as in primary care. A place that has none
    is served by any unit within a walk. A mobile unit or a meeting point can serve any place.
    """
    xy, shape = positions(sites), (len(sites), len(shapes))
    site, home = walks.within(xy, homes.xy, walk_m)
    walking = sparse.csr_array((homes.share[home], (site, homes.place[home])), shape)
    own_place, own_site = shapely.STRtree(np.asarray(shapely.points(xy))).query(
        shapes, "intersects"
    )
    is_own = sparse.csr_array((np.ones(len(own_site)), (own_site, own_place)), shape)
    shares = sparse.coo_array(walking.maximum(_LEAST_SHARE_OF_OWN_PLACE * is_own))
    is_unit = np.array([bool(one.id) for one in sites], bool)
    has_unit = np.bincount(own_place, is_unit[own_site], len(shapes)) > 0
    row, place = shares.coords
    at_home = np.isin(row * len(shapes) + place, own_site * len(shapes) + own_place)
    kept = at_home | ~is_unit[row] | ~has_unit[place]
    return sparse.coo_array((np.minimum(shares.data[kept], 1), (row[kept], place[kept])), shape)

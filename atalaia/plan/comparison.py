"""The tests that go by population, against which the rest of a plan is judged."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from atalaia.core.types import Floats
from atalaia.plan.allocation import Allocation
from atalaia.plan.model import Site
from atalaia.plan.options import Planning
from atalaia.plan.places import PlanPlaces
from atalaia.plan.reach import HomePoints, positions
from atalaia.plan.spread import spread


def by_population(
    tests: int,
    places: PlanPlaces,
    homes: HomePoints,
    sites: Sequence[Site],
    room: Floats,
    planning: Planning,
) -> Allocation:
    """Everyone outside the alarmed zones has the same chance of a test, at their nearest site.

    The surface plays no part. Each site that is drawn gets a worthwhile batch.
    """
    alarmed = shapely.union_all(places.ground.shapes[~places.usual])
    is_free = ~shapely.intersects_xy(alarmed, positions(sites))
    free = np.flatnonzero(
        is_free & np.array([one.doubt != "outside" for one in sites], bool) & (room > 0)
    )
    people = homes.share * (places.ground.people * places.usual)[homes.place]
    if not (tests and len(free) and people.any()):
        return Allocation(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), 0)
    tree = KDTree(positions(sites)[free] * places.metres)
    nearest = np.asarray(free[tree.query(homes.xy * places.metres)[1]], np.int64)
    served: sparse.csr_array = sparse.csr_array(
        (people.astype(float), (nearest, homes.place)), (len(sites), len(places.zone))
    )
    totals = np.asarray(served.sum(axis=1))
    usable = np.bincount(
        nearest, homes.share * (places.usable * places.usual)[homes.place], len(sites)
    )
    batches = min(max(tests // planning.least_tests, 1), planning.max_sites or math.inf)
    random = np.random.default_rng(planning.seed)
    given = spread(tests, totals, np.minimum(room, usable), int(batches), random, in_batches=True)
    shares = sparse.coo_array(sparse.diags_array(given / np.maximum(totals, 1e-300)) @ served)
    used = shares.data > 0
    site, place = (axis[used].astype(np.int64) for axis in shares.coords)
    return Allocation(site, place, shares.data[used], 0)

"""Who visits whom. `visits[i, j]` is the share of patch j's people who go to patch i in a week."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from atalaia.core.types import Floats
from atalaia.geo.space import Sphere
from atalaia.sim.metapopulation.study import Gravity

Visits = Floats | sparse.csc_array

# Up to this many patches, every pair is linked. With more, a patch is linked to its nearest patches
# and to the most populous, so that the work grows only as the patches do.
MOST_FULLY_LINKED, _NEAREST, _LARGEST = 256, 48, 8
_NEAREST_KM = 0.1


def gravity(lonlat: Floats, people: Floats, model: Gravity) -> Visits:
    """The gravity model: trips between two patches are P1 × P2 / distance ** power, each way.

    The trips are scaled so that `model.share` of all people travel. No patch sends more than half
    of its people.
    """
    points = Sphere().embed(lonlat)
    if len(people) > MOST_FULLY_LINKED:
        return _sparse_gravity(points, people, model)
    trips = np.outer(people, people) / cdist(points, points).clip(_NEAREST_KM) ** model.power
    np.fill_diagonal(trips, 0)
    visits = trips * (model.share * people.sum() / (trips.sum() or 1)) / people
    return np.asarray(visits / np.maximum(2 * visits.sum(axis=0), 1))


def _sparse_gravity(points: Floats, people: Floats, model: Gravity) -> sparse.csc_array:
    count = len(people)
    nearest = np.asarray(KDTree(points).query(points, _NEAREST + 1)[1])
    largest = np.tile(people.argsort(kind="stable")[-_LARGEST:], (count, 1))
    ends = np.hstack([nearest, largest])
    starts = np.indices(ends.shape)[0]
    pairs = np.unique([starts * count + ends, ends * count + starts])
    home, away = np.divmod(pairs[pairs // count != pairs % count], count)
    km = np.linalg.norm(points[home] - points[away], axis=1).clip(_NEAREST_KM)
    trips = people[home] * people[away] / km**model.power
    visits = trips * (model.share * people.sum() / trips.sum()) / people[home]
    visits /= np.maximum(2 * np.bincount(home, visits, count), 1)[home]
    return sparse.csc_array((visits, (away, home)), shape=(count, count))

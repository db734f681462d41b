"""Tango's flexible windows (Tango and Takahashi 2005, doi:10.1186/1476-072X-4-11)."""

import math

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.scan.windows.family import Terrain, WindowFamily

MOST_LOCATIONS = 50_000


class ConnectedSets(WindowFamily):
    """Every connected set that holds a centre, among the centre and its nearest locations.

    `members` and `links` are those of `Vicinities`.
    """

    def __init__(self, terrain: Terrain) -> None:
        from scipy.spatial import KDTree

        super().__init__(terrain)
        size, settings = len(terrain.xy), terrain.settings
        _, links = terrain.numbered_links()
        if (links >= size).any() or size > MOST_LOCATIONS:
            raise InputError(
                Message(
                    "scan.flexible_needs_areas",
                    "Flexible windows are for up to {most} areas, each linked straight to those "
                    "that it touches. For people along streets, use the network window.",
                    most=MOST_LOCATIONS,
                )
            )
        count = min(settings.nearest, size)
        # More are asked for than are kept, so that a tie at the rim goes to the lesser coordinate.
        ranks = list(range(1, min(2 * count + 8, size) + 1))
        apart, near = (
            np.asarray(one) for one in KDTree(terrain.points).query(terrain.points, ranks)
        )
        # The centre comes first, even if another location is no distance away.
        order = np.lexsort([near, near != np.arange(size)[:, None], apart])[:, :count]
        apart, near = (np.take_along_axis(one, order, axis=1) for one in (apart, near))
        reach = terrain.space.distance(settings.max_radius_m or math.inf)
        self.members = np.where(apart <= reach, near, -1).astype(np.int64)
        pairs = np.unique(np.vstack([links, links[:, ::-1]]) @ [size, 1])
        self.links = np.zeros(near.shape, np.uint64)
        for member in range(count):
            touches = np.isin(near * size + near[:, [member]], pairs)
            self.links |= touches.astype(np.uint64) << np.uint64(member)

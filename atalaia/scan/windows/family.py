"""What a family of windows gives to the scan."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats, Ints
from atalaia.geo.chart import Ellipse
from atalaia.geo.network import Network
from atalaia.geo.space import Space
from atalaia.scan.kernels.arrays import Chains
from atalaia.scan.settings import ScanSettings

_CHAIN_ROOM = 200_000


@dataclass(frozen=True, eq=False)
class Terrain:
    """The locations, in the order of their coordinates, and what windows are made from.

    `given` is each location's number in the data. `sizes` are the whole numbers of which
    `max_share` is a share. `location_of` is the location at each node of the network, or -1.
    """

    settings: ScanSettings
    space: Space
    xy: Floats
    points: Floats
    given: Ints
    sizes: Ints
    centres: Floats | None = None
    network: Network | None = None
    location_of: Ints | None = None

    def numbered_links(self) -> tuple[Network, Ints]:
        """The network, and its links with the locations numbered first and the junctions after."""
        if self.network is None or self.location_of is None:
            raise InputError(
                Message(
                    "scan.needs_network",
                    "The {window} window needs a network: a file of links, a streets layer, or "
                    "areas that touch.",
                    window=self.settings.window,
                )
            )
        if self.centres is not None:
            raise InputError(
                Message("scan.grid_needs_round", "A grid of centres is for circles and ellipses.")
            )
        is_junction = self.location_of < 0
        number = np.where(is_junction, len(self.xy) + is_junction.cumsum() - 1, self.location_of)
        return self.network, number[self.network.links].reshape(-1, 2)


class Extent(NamedTuple):
    """One window: the first `size` locations of a chain, of which the last is `distance` away."""

    centre: int
    shape: int
    size: int
    distance: float


class WindowFamily:
    """Centres are numbered so that those next to each other are near, which makes tasks quick.

    `location_at` is each centre's location, or None for a grid. Of two equal windows, the one
    whose centre has the lower `rank` is reported.
    """

    centre_xy: Floats
    location_at: Ints | None
    rank: Ints
    penalties: tuple[float, ...] = (1.0,)  # what each shape's ratios are multiplied by

    def __init__(self, terrain: Terrain) -> None:
        self.centre_xy, self.rank = terrain.xy, terrain.given
        self.location_at = np.arange(len(terrain.xy))

    def ellipse(self, extent: Extent) -> Ellipse | None:
        return None

    def path_m(self, extent: Extent) -> float | None:
        """How far the window reaches along a network."""
        return None


class ChainFamily(WindowFamily, ABC):
    """Windows that grow from a centre one location at a time. A family needs only `chains`."""

    @abstractmethod
    def chains(self, first: int, stop: int, shape: int, most: int) -> Iterator[Chains]:
        """These centres' chains, some at a time, each up to a window whose size is `most`.

        A batch's arrays are used again for the next.
        """

    def members(self, extent: Extent, most: int) -> Ints:
        """A window's locations, nearest first."""
        chain = next(self.chains(extent.centre, extent.centre + 1, extent.shape, most))
        return chain.order[: extent.size].astype(np.int64)

    def covers(self, extent: Extent, most: int, centres: Ints) -> Bools:
        """Which of these centres lie in a window."""
        assert self.location_at is not None
        return np.isin(self.location_at[centres], self.members(extent, most))

    def surely_holding(self, centres: Ints, shapes: Ints, distances: Floats, some: Ints) -> Bools:
        """Windows that are quickly seen to hold one of some locations. It may miss any of them."""
        return np.zeros(len(centres), bool)


def room_for_chains(centres: int, locations: int) -> Chains:
    room = min(centres * locations, locations + _CHAIN_ROOM)
    return Chains(np.empty(room, np.uint32), np.empty(room), np.zeros(centres + 1, np.int64))

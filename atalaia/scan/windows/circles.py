"""Circles, and ellipses (Kulldorff and others 2006, doi:10.1002/sim.2490)."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from atalaia.core.types import Bools, Floats, Ints
from atalaia.geo.chart import Ellipse, FlatChart
from atalaia.scan.kernels.arrays import Chains, Limits, LocationTree, Neighbours
from atalaia.scan.kernels.counters import LOOK_AHEAD
from atalaia.scan.kernels.neighbours import order_by_distance
from atalaia.scan.settings import Penalty
from atalaia.scan.tree import build_region, lengths, moved
from atalaia.scan.windows.family import ChainFamily, Extent, Terrain, room_for_chains

_WELL_INSIDE = 1 - 1e-5
_PENALTY_POWERS = {"none": 0.0, "medium": 0.5, "strong": 1.0}


class Circles(ChainFamily):
    """Around each location, or around each point of a grid."""

    def __init__(self, terrain: Terrain) -> None:
        points, grid, self.most_distance = self._measured(terrain)
        self._region = build_region(points, terrain.sizes)
        if grid is None or terrain.centres is None:
            self.location_at = self._region.tie.astype(np.int64)
            self.centre_xy, self.rank = (
                terrain.xy[self.location_at],
                terrain.given[self.location_at],
            )
            self._grid = None
        else:
            self.location_at = None
            self.rank = build_region(grid, np.zeros(len(grid), np.int64)).tie.astype(np.int64)
            self.centre_xy, self._grid = terrain.centres[self.rank], grid[self.rank]

    def _measured(self, terrain: Terrain) -> tuple[Floats, Floats | None, float]:
        """The locations, the grid and the greatest radius, as distances are measured."""
        space = terrain.space
        grid = None if terrain.centres is None else space.embed(terrain.centres)
        return terrain.points, grid, space.distance(terrain.settings.max_radius_m or math.inf)

    def squeezed(self, points: Floats, shape: int) -> Floats:
        """The points, moved so that windows of this shape are circles."""
        return points

    def region(self, shape: int) -> LocationTree:
        if not shape:
            return self._region
        return moved(self._region, self.squeezed(np.column_stack(self._region[:3]), shape))

    def centres(self, at: slice | Ints, shape: int) -> Floats:
        if self._grid is not None:
            return np.ascontiguousarray(self.squeezed(self._grid[at], shape))
        return self.squeezed(np.column_stack([axis[at] for axis in self._region[:3]]), shape)

    def chains(self, first: int, stop: int, shape: int, most: int) -> Iterator[Chains]:
        region, centres = self.region(shape), self.centres(slice(first, stop), shape)
        near, room = new_neighbours(region), room_for_chains(stop - first, len(region.x))
        limits, reach = Limits(most, self.most_distance, math.inf), math.inf
        while len(centres):
            count, reach = order_by_distance(centres, reach, near, region, limits, room)
            yield room._replace(edges=room.edges[: count + 1])
            centres = centres[count:]

    def members(self, extent: Extent, most: int) -> Ints:
        region, centre = self._region, np.array([extent.centre])
        leaves = slice(len(region.spans) // 2, None)
        (middle,) = self.centres(centre, 0)
        gaps = np.maximum(region.boxes[leaves, :3] - middle, middle - region.boxes[leaves, 3:])
        is_near = lengths(gaps.clip(0)) <= extent.distance * self._stretch(extent.shape) * 1.001
        starts, stops = region.spans[leaves][is_near].T
        counts = stops - starts
        near = np.arange(counts.sum()) + np.repeat(stops - counts.cumsum(), counts)
        points = self.squeezed(np.column_stack([axis[near] for axis in region[:3]]), extent.shape)
        apart = lengths(self.centres(centre, extent.shape) - points)
        nearest = near[np.lexsort([region.tie[near], apart])[: extent.size]]
        return np.asarray(region.tie[nearest], np.int64)

    def covers(self, extent: Extent, most: int, centres: Ints) -> Bools:
        own = self.centres(np.array([extent.centre]), extent.shape)
        apart = lengths(own - self.centres(centres, extent.shape))
        # In single precision, as in SaTScan, so that a centre on the rim is inside.
        return apart.astype(np.float32) <= np.float32(extent.distance)

    def surely_holding(self, centres: Ints, shapes: Ints, distances: Floats, some: Ints) -> Bools:
        at = self._place_in_tree[some]
        points = np.column_stack([axis[at] for axis in self._region[:3]])
        holding = np.zeros(len(centres), bool)
        for shape in np.unique(shapes).tolist():
            own, probes = np.flatnonzero(shapes == shape), self.squeezed(points, shape)
            middles, radii = self.centres(centres[own], shape), distances[own] * _WELL_INSIDE
            near = lengths(middles - probes[0]) < radii + lengths(probes - probes[0]).max()
            for probe in probes:
                if not near.any():
                    break
                own, middles, radii = own[near], middles[near], radii[near]
                near = lengths(middles - probe) >= radii
                holding[own[~near]] = True
        return holding

    @cached_property
    def _place_in_tree(self) -> Ints:
        return self._region.tie.argsort()

    def _stretch(self, shape: int) -> float:
        return 1.0


class Ellipses(Circles):
    """The circle, and each ratio of axes at each of its angles. The radius is the short half axis.

    With s the ratio of the axes, a window's ratio is multiplied by a power of 4s / (s + 1)².
    """

    def __init__(self, terrain: Terrain) -> None:
        self._chart = FlatChart.of(terrain.space, terrain.xy)
        super().__init__(terrain)
        self._shapes = [(1.0, 0.0)] + [
            (ratio, math.pi * turn / angles)
            for ratio, angles in terrain.settings.ellipses
            for turn in range(angles)
        ]
        penalty, self._as_satscan = terrain.settings.penalty, terrain.settings.as_satscan
        self.penalties = tuple(penalty_factor(ratio, penalty) for ratio, _ in self._shapes)

    def _measured(self, terrain: Terrain) -> tuple[Floats, Floats | None, float]:
        def flat(xy: Floats) -> Floats:
            return np.pad(self._chart.flat(xy), ((0, 0), (0, 1)))

        grid = None if terrain.centres is None else flat(terrain.centres)
        radius_m = terrain.settings.max_radius_m or math.inf
        return flat(terrain.xy), grid, radius_m / self._chart.metres_a_unit

    def squeezed(self, points: Floats, shape: int) -> Floats:
        """Each point moves towards its foot on the short axis, to 1 / ratio of its distance.

        The constants have single precision, as in SaTScan, so that near ties fall the same way.
        """
        if not shape:
            return points
        ratio, angle = map(np.float32, self._shapes[shape])
        x, y, z = points.T
        kept = 1 / ratio
        if not angle:
            return np.column_stack([x * kept, y, z])
        slope = -np.float32(math.cos(angle)) / np.float32(math.sin(angle))
        foot = (x + slope * y) / (1 + slope * slope)
        return np.column_stack(
            [x * kept + foot * (1 - kept), y * kept + slope * foot * (1 - kept), z]
        )

    def covers(self, extent: Extent, most: int, centres: Ints) -> Bools:
        """SaTScan measures from the foci, so rounding decides whether a centre on the rim is in."""
        if not (self._as_satscan and extent.shape):
            return super().covers(extent, most, centres)
        ratio, angle = self._shapes[extent.shape]
        own, points = self.centres(np.array([extent.centre]), 0), self.centres(centres, 0)
        along = np.array([math.cos(angle), math.sin(angle), 0])
        focus = extent.distance * math.sqrt(ratio**2 - 1) * along
        near, far = (lengths(points - (own + one)).astype(np.float32) for one in (focus, -focus))
        return np.asarray(near + far <= 2 * np.float32(extent.distance) * np.float32(ratio))

    def _stretch(self, shape: int) -> float:
        return self._shapes[shape][0]

    def ellipse(self, extent: Extent) -> Ellipse:
        ratio, angle = self._shapes[extent.shape]
        short_m = extent.distance * self._chart.metres_a_unit
        return Ellipse(short_m, short_m * ratio, math.degrees(angle))


def penalty_factor(ratio: float, penalty: Penalty) -> float:
    """What the log likelihood ratio of an ellipse with this ratio of axes is multiplied by."""
    return math.pow(4 * ratio / (ratio + 1) ** 2, _PENALTY_POWERS[penalty])


def new_neighbours(region: LocationTree) -> Neighbours:
    """Room for any one centre's neighbours."""
    size, nodes = len(region.x), len(region.spans)
    order, cuts, keys, bins, spare, spare_bins, pending = np.zeros(
        (7, size + LOOK_AHEAD), np.uint32
    )
    people, cases, fewest, most = np.zeros((4, size + 2), np.int64)
    return Neighbours(
        order=order,
        distance=np.zeros(size),
        people=people,
        cases=cases,
        cuts=cuts,
        fewest=fewest,
        most=most,
        settled=np.zeros(size + 1, np.bool_),
        keys=keys,
        bins=bins,
        runs=np.zeros((nodes, 2), np.int64),
        spare=spare,
        spare_bins=spare_bins,
        pending=pending,
    )

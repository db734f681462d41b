"""A flat chart of a study region, on which ellipses have a shape and an angle."""

from dataclasses import dataclass

import numpy as np

from atalaia.core.types import Floats
from atalaia.geo.space import EARTH_RADIUS_M, Space, Sphere, travel


@dataclass(frozen=True)
class Ellipse:
    """Its half axes in metres, and the angle of the long one in degrees anticlockwise from east."""

    short_m: float
    long_m: float
    angle: float


@dataclass(frozen=True, eq=False)
class FlatChart:
    """A plane is its own chart. The globe is charted in metres east and north of an `origin`.

    That is the azimuthal equidistant projection. It stretches lengths by about 0.1% at 500 km
    from the origin, and by less than 2% at 2,000 km.

    >>> chart = FlatChart.of(Sphere(), np.array([[179.5, 0.0], [-179.5, 0.0]]))
    >>> np.rint(chart.flat(np.array([[-179.0, 0.0]]))).tolist()
    [[111125.0, 0.0]]
    """

    space: Space
    origin: Floats | None = None

    @classmethod
    def of(cls, space: Space, xy: Floats) -> "FlatChart":
        if not isinstance(space, Sphere):
            return cls(space)
        # Sorted, so that the order of the rows cannot change the last digit of the mean.
        x, y, z = np.sort(space.embed(xy), axis=0).mean(axis=0)
        return cls(space, np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))

    @property
    def metres_a_unit(self) -> float:
        return self.space.radius_m(1) if self.origin is None else 1.0

    def flat(self, xy: Floats) -> Floats:
        if self.origin is None:
            return xy
        turn, lat = np.radians(xy[:, 0] - self.origin[0]), np.radians(xy[:, 1])
        sin, cos = np.sin(np.radians(self.origin[1])), np.cos(np.radians(self.origin[1]))
        east = np.cos(lat) * np.sin(turn)
        north = cos * np.sin(lat) - sin * np.cos(lat) * np.cos(turn)
        arc = np.arctan2(
            np.hypot(east, north), sin * np.sin(lat) + cos * np.cos(lat) * np.cos(turn)
        )
        scale = EARTH_RADIUS_M / np.sinc(arc / np.pi)
        return np.column_stack([east * scale, north * scale])

    def to_map(self, flat: Floats) -> Floats:
        if self.origin is None:
            return self.space.to_map(flat)
        return travel(self.origin[None], np.arctan2(*flat.T), np.hypot(*flat.T))

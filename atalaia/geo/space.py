"""The surface that coordinates lie on: the globe, a map projection, or a plain plane."""

import math
from typing import TYPE_CHECKING

import numpy as np
import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats

if TYPE_CHECKING:
    import pyproj


# SaTScan's sphere. With its radius and its unit, distances that tie there tie here.
EARTH_RADIUS_KM = 6367.0
EARTH_RADIUS_M = 1000 * EARTH_RADIUS_KM
CARTESIAN = "cartesian"

_BEARINGS = np.linspace(0, -2 * math.pi, 128, endpoint=False)  # anticlockwise, for GeoJSON
# Corners lie just outside the circle, so that the sides leave no member out.
_CORNER = 1.0001 / math.cos(math.pi / len(_BEARINGS))


class Space:
    """A plain plane. Maps are drawn in its own coordinates, and radii are in its own unit."""

    name = CARTESIAN
    on_earth = False
    _metres_a_unit = 1.0

    def embed(self, xy: Floats) -> Floats:
        """Points in three dimensions, whose straight-line distances order neighbours."""
        return np.column_stack([xy, np.zeros(len(xy))])

    def distance(self, radius_m: float) -> float:
        """The distance between embedded points that a radius spans."""
        return radius_m / self._metres_a_unit

    def radius_m(self, distance: float) -> float:
        """The reverse of `distance`."""
        return distance * self._metres_a_unit

    def to_map(self, xy: Floats) -> Floats:
        """Longitude and latitude, where there are any."""
        return xy

    def circle(self, centre: Floats, radius_m: float) -> shapely.Polygon:
        """A polygon, in map coordinates, that covers every point within a radius."""
        steps = np.column_stack([np.sin(_BEARINGS), np.cos(_BEARINGS)])
        return shapely.Polygon(self.to_map(centre + steps * self.distance(radius_m) * _CORNER))


class Sphere(Space):
    """Longitude and latitude in degrees, with great-circle distances.

    >>> globe = Sphere()
    >>> a, b = globe.embed(np.array([[0.0, 0.0], [0.0, 1.0]]))
    >>> round(globe.radius_m(math.dist(a, b)))
    111125
    """

    name = "EPSG:4326"
    on_earth = True

    def embed(self, xy: Floats) -> Floats:
        # The C library's sine and cosine: NumPy's may differ in the last digit between processors.
        angles = (xy * math.pi / 180.0).ravel().tolist()
        cos_lon, cos_lat = np.fromiter(map(math.cos, angles), float).reshape(-1, 2).T
        sin_lon, sin_lat = np.fromiter(map(math.sin, angles), float).reshape(-1, 2).T
        km = EARTH_RADIUS_KM
        return np.column_stack([km * cos_lon * cos_lat, km * sin_lon * cos_lat, km * sin_lat])

    def distance(self, radius_m: float) -> float:
        # The chord of an arc with the central angle a is 2 R sin(a / 2).
        half_angle = radius_m / (2 * EARTH_RADIUS_M)
        return 2 * EARTH_RADIUS_KM * math.sin(half_angle) if half_angle < math.pi / 2 else math.inf

    def radius_m(self, distance: float) -> float:
        return 2 * EARTH_RADIUS_M * math.asin(min(distance / (2 * EARTH_RADIUS_KM), 1))

    def circle(self, centre: Floats, radius_m: float) -> shapely.Polygon:
        rim = travel(centre[None], _BEARINGS, np.array(radius_m * _CORNER))
        for pole in (90, -90):
            if math.radians(abs(pole - centre[1])) * EARTH_RADIUS_M < radius_m * _CORNER:
                west, east = centre[0] - 180, centre[0] + 180
                rim = rim[rim[:, 0].argsort()]
                edges = [(east, rim[-1, 1]), (east, pole), (west, pole), (west, rim[0, 1])]
                return shapely.orient_polygons(shapely.Polygon([*rim, *edges]))
        return shapely.Polygon(rim)


class Projection(Space):
    """A projected coordinate system. Distances are straight lines on its plane."""

    on_earth = True

    def __init__(self, crs: "pyproj.CRS") -> None:
        from pyproj import Transformer

        self.crs = crs
        self.name = crs.to_string()
        self._metres_a_unit = crs.axis_info[0].unit_conversion_factor
        self._transformer = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)

    def to_map(self, xy: Floats) -> Floats:
        return np.column_stack(self._transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


def degree_m(latitude: float) -> Floats:
    """The length of a degree of longitude and of latitude."""
    return np.multiply(
        [math.cos(math.radians(latitude)), 1], math.radians(EARTH_RADIUS_M), dtype=float
    )


def travel(lonlat: Floats, bearing: Floats, distance_m: Floats) -> Floats:
    """The points reached by following great circles. Bearings are in radians.

    The start, the end and the pole form a triangle on the sphere. The law of cosines gives the
    end's latitude, and the angle at the pole is the change of longitude. Longitudes are not
    wrapped at ±180, so that a circle across that meridian stays in one piece.
    """
    lat = np.radians(lonlat[:, 1])
    arc = distance_m / EARTH_RADIUS_M
    sin_end = np.sin(lat) * np.cos(arc) + np.cos(lat) * np.sin(arc) * np.cos(bearing)
    east = np.sin(bearing) * np.sin(arc)
    north = np.cos(lat) * np.cos(arc) - np.sin(lat) * np.sin(arc) * np.cos(bearing)
    lon = lonlat[:, 0] + np.degrees(np.arctan2(east, north))
    return np.column_stack([lon, np.degrees(np.arcsin(sin_end.clip(-1, 1)))])


def space_of(crs: object) -> Space:
    """The space named by "cartesian", an EPSG code, or anything else that pyproj reads."""
    if str(crs).strip().lower() == CARTESIAN:
        return Space()
    import pyproj

    try:
        system = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        system = None
    if system is not None and system.is_geographic:
        return Sphere()
    if system is not None and system.is_projected:
        return Projection(system)
    raise InputError(
        Message(
            "crs.unknown",
            "crs must be the EPSG code of a map, such as EPSG:31985, or {plane}, not {given}.",
            plane=CARTESIAN,
            given=repr(str(crs)),
        )
    )

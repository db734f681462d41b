import math

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from atalaia.geo.space import Sphere, space_of

GLOBE = pyproj.Geod(a=6_367_000, f=0)
PLACES = st.tuples(st.floats(-180, 180), st.floats(-80, 80)).map(np.array)


@given(PLACES, PLACES)
def test_distance_is_the_great_circles(a, b):
    chord = math.dist(*Sphere().embed(np.array([a, b])))
    assert Sphere().radius_m(chord) == pytest.approx(GLOBE.inv(*a, *b)[2], abs=0.5)


@given(PLACES, st.floats(10, 500_000), st.floats(0, 360))
def test_a_circle_covers_its_rim_and_little_more(centre, radius_m, bearing):
    circle = Sphere().circle(centre, radius_m)

    def at(metres):
        lon, lat, _ = GLOBE.fwd(*centre, bearing, metres)
        return shapely.Point(centre[0] + (lon - centre[0] + 180) % 360 - 180, lat)

    assert circle.is_valid
    assert circle.contains(at(radius_m))
    assert not circle.contains(at(radius_m * 1.002))


def test_a_circle_over_a_pole_is_a_cap():
    cap = Sphere().circle(np.array([10.0, 88.0]), 500_000)
    assert cap.is_valid
    assert cap.contains(shapely.Point(-160, 89.5))


def test_a_projection_in_feet_measures_in_metres():
    long_island = space_of("EPSG:2263")
    assert long_island.radius_m(1000) == pytest.approx(304.8006, abs=1e-4)
    centre = np.array([1_000_000.0, 200_000.0])
    rim = long_island.circle(centre, 500).exterior.coords[17]
    ground = pyproj.Geod(ellps="WGS84").inv(*long_island.to_map(centre[None])[0], *rim)[2]
    assert ground == pytest.approx(500, rel=1e-3)

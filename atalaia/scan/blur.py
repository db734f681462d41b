"""Rounding a cluster's shape, whose centre and rim would each give a person's masked position."""

import math
from dataclasses import replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats
from atalaia.geo.chart import Ellipse, FlatChart
from atalaia.geo.space import Sphere
from atalaia.scan.bands import band_of_cells
from atalaia.scan.clusters import Cluster
from atalaia.scan.locations import Locations
from atalaia.scan.outlines import ellipse_on

GRID_DECIMALS = 3  # about 110 m
RADIUS_STEP_M = 50


def blur(cluster: Cluster, locations: Locations) -> Cluster:
    """The cluster with its centre on a grid and with round lengths. It still covers its members.

    A circle stays a circle, and an ellipse an ellipse. Any other shape becomes cells of a grid.
    """
    globe, members = Sphere(), locations.xy[cluster.window.locations]
    centre = np.round(cluster.centre, GRID_DECIMALS)
    moved = globe.radius_m(math.dist(*globe.embed(np.array([cluster.centre, centre]))))
    radius = _rounded_up(cluster.radius + moved)
    shape: BaseGeometry = globe.circle(centre, radius)
    ellipse = None
    if cluster.ellipse:
        # The scan's own chart is centred on the mean of everyone's positions.
        chart = FlatChart(globe, centre)
        ellipse = _covering(cluster.ellipse, chart.flat(members))
        shape = ellipse_on(chart, centre, ellipse)
    elif cluster.shape not in ("circle", "temporal") and len(members) > 1:
        shape = band_of_cells(members, on_earth=True)
    return replace(
        cluster,
        centre=tuple(centre.tolist()),
        radius=radius,
        geometry=shape,
        ellipse=ellipse,
        path_m=None if cluster.path_m is None else _rounded_up(cluster.path_m),
    )


def _covering(ellipse: Ellipse, offsets_m: Floats) -> Ellipse:
    """Its ratio and angle are kept: they come from the settings, and not from any position."""
    ratio = round(ellipse.long_m / ellipse.short_m, 6) if ellipse.short_m else 1.0
    turned = offsets_m @ [1, 1j] * np.exp(-1j * math.radians(ellipse.angle))
    short_m = _rounded_up(np.hypot(turned.real / ratio, turned.imag).max())
    return Ellipse(short_m, short_m * ratio, ellipse.angle)


def _rounded_up(length_m: float) -> float:
    return float(RADIUS_STEP_M * max(math.ceil(length_m / RADIUS_STEP_M), 2))

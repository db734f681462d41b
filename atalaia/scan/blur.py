"""Rounding a cluster's circle, whose centre and rim would each give a person's masked position."""

import math
from dataclasses import replace

import numpy as np

from atalaia.geo.space import Sphere
from atalaia.scan.clusters import Cluster

GRID_DECIMALS = 3  # about 110 m
RADIUS_STEP_M = 50


def blur(cluster: Cluster) -> Cluster:
    """The circle about the nearest grid point, of a round radius, that covers the cluster."""
    globe = Sphere()
    centre = np.round(cluster.centre, GRID_DECIMALS)
    moved = globe.radius_m(math.dist(*globe.embed(np.array([cluster.centre, centre]))))
    radius = RADIUS_STEP_M * max(math.ceil((cluster.radius + moved) / RADIUS_STEP_M), 2)
    shape = globe.circle(centre, radius)
    return replace(cluster, centre=tuple(centre.tolist()), radius=float(radius), geometry=shape)

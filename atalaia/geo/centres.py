"""A square grid of centres for a scan's windows."""

import numpy as np
import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.space import Space, Sphere, degree_m

MOST_CENTRES = 200_000
_MOST_TRIED = 2_000_000


def spaced_centres(space: Space, xy: Floats, spacing_m: float) -> Floats:
    """The points of a grid that lie among the locations, or within one step of their outline.

    The grid starts at the origin of the coordinates, so it stays put when locations are added.

    >>> spaced_centres(Space(), np.array([[10.0, 5], [18, 5]]), 10).tolist()
    [[10.0, 0.0], [10.0, 10.0], [20.0, 0.0], [20.0, 10.0]]
    """
    unit_m = np.full(2, space.radius_m(1))
    if isinstance(space, Sphere):
        unit_m = degree_m(round(float(np.median(xy[:, 1])))).clip(1000)
    with np.errstate(over="ignore", invalid="ignore"):
        steps = xy * unit_m / spacing_m
        low, high = np.floor(steps.min(axis=0)), np.ceil(steps.max(axis=0))
        is_small = np.prod(high - low + 1) <= _MOST_TRIED
    if is_small:
        x, y = np.mgrid[low[0] : high[0] + 1, low[1] : high[1] + 1].reshape(2, -1)
        outline = shapely.convex_hull(shapely.multipoints(steps)).buffer(1)
        grid = np.column_stack([x, y])[shapely.contains_xy(outline, x, y)] * spacing_m / unit_m
        if len(grid) <= MOST_CENTRES:
            return np.asarray(grid)
    raise InputError(
        Message(
            "centres.too_many",
            "A grid with a spacing of {spacing:g} m has too many centres here. The limit is "
            "{most}. Give a wider spacing, in metres.",
            spacing=spacing_m,
            most=MOST_CENTRES,
        )
    )

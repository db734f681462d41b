"""A city's streets as lines that are light enough to put in a page."""

import numpy as np
import shapely

from atalaia.core.types import Floats, Shapes

MOST_VERTICES = 60_000
_UNITS_A_DEGREE = 10**5  # a unit is about a metre
_DIRECTIONS = 8
_TOLERANCES = (1, 2, 5, 10, 20)


def light_lines(segments: Floats, most: int = MOST_VERTICES) -> Shapes:
    """Segments joined into long lines, with at most `most` vertices in all.

    Bends are smoothed by up to 20 metres. If that is not enough, the shortest lines are left out.
    """
    units = np.rint(segments * _UNITS_A_DEGREE)
    steps = units[:, 1] - units[:, 0]
    units, steps = units[steps.any(axis=1)], steps[steps.any(axis=1)]
    # Merging stops at every crossing. Taking one direction at a time lets a street run through.
    direction = np.rint(np.arctan2(*steps.T) / np.pi * _DIRECTIONS) % _DIRECTIONS
    pieces = np.asarray(shapely.linestrings(units), object)
    lines = _merged(np.concatenate([_merged(pieces[direction == n]) for n in range(_DIRECTIONS)]))
    light = lines
    for tolerance in _TOLERANCES:
        light = shapely.simplify(lines, tolerance, preserve_topology=False)
        if shapely.get_num_coordinates(light).sum() <= most:
            break
    light = light[np.argsort(-shapely.length(light), kind="stable")]
    kept = light[shapely.get_num_coordinates(light).cumsum() <= most]
    return shapely.transform(kept, lambda xy: xy / _UNITS_A_DEGREE)


def _merged(lines: Shapes) -> Shapes:
    if not len(lines):
        return lines
    distinct = np.unique(shapely.to_wkb(shapely.normalize(lines)))  # a street drawn both ways
    return shapely.get_parts(
        shapely.line_merge(shapely.multilinestrings(shapely.from_wkb(distinct)))
    )


def packed(lines: Shapes) -> str:
    """As names.js unpacks them: each vertex is its step from the last, and ";" parts lines.

    >>> packed(shapely.linestrings([[(0, 0), (0.001, 0)], [(0.001, 0.002), (0, 0.002)]]))
    '0,0,100,0;0,200,-100,0'
    """
    xy, line_of = shapely.get_coordinates(lines, return_index=True)
    steps = np.diff(np.rint(xy * _UNITS_A_DEGREE).astype(np.int64), axis=0, prepend=0)
    marks = np.where(np.diff(line_of, append=-1), ";", ",").tolist()
    words = (f"{x},{y}{mark}" for (x, y), mark in zip(steps.tolist(), marks, strict=True))
    return "".join(words).removesuffix(";")

"""The k-d tree that lets a centre look only at the locations near it."""

import math

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import LocationTree

_LEAF = 32


def whole_units(population: Floats) -> Ints:
    """Fractional populations in a unit so small that they are whole, and add up in any order."""
    if np.all(population == np.floor(population)) and population.sum() < 2**52:
        return population.astype(np.int64)
    scaled = np.ldexp(population, 52 - math.frexp(population.sum())[1])
    return np.where(population > 0, np.maximum(np.rint(scaled), 1), 0).astype(np.int64)


def build_region(points: Floats, people: Ints) -> LocationTree:
    """Arrange locations in a balanced tree. `tie` keeps each one's place in the arguments."""
    order = np.arange(len(points))
    edges = np.array([0, len(points)])
    boxes, spans = [np.zeros((1, 6))], [np.zeros((1, 2), np.int64)]
    while True:
        placed, starts, stops = points[order], edges[:-1], edges[1:]
        low, high = np.minimum.reduceat(placed, starts), np.maximum.reduceat(placed, starts)
        boxes.append(np.hstack([low, high]))
        spans.append(np.column_stack([starts, stops]))
        if (stops - starts).max() <= _LEAF:
            break
        middles = (starts + stops) // 2
        for start, middle, stop, axis in zip(
            starts, middles, stops, (high - low).argmax(axis=1), strict=True
        ):
            halves = placed[start:stop, axis].argpartition(middle - start)
            order[start:stop] = order[start:stop][halves]
        edges = np.sort(np.concatenate([edges, middles]))
    # Within a leaf, locations go along its longest side, so that neighbours stay together.
    leaf = np.repeat(np.arange(len(starts)), stops - starts)
    order = order[
        np.lexsort([placed[np.arange(len(leaf)), (high - low).argmax(axis=1)[leaf]], leaf])
    ]
    x, y, z = (np.ascontiguousarray(column) for column in points[order].T)
    tie = order.astype(np.uint32)
    return LocationTree(
        x, y, z, tie, people[order], np.zeros_like(people), np.vstack(boxes), np.vstack(spans)
    )


def moved(region: LocationTree, points: Floats) -> LocationTree:
    """The same tree, with its locations at other points. They are given in the tree's order."""
    boxes = np.zeros_like(region.boxes)
    level = 1
    while level < len(boxes):
        starts = region.spans[level : 2 * level, 0]
        boxes[level : 2 * level, :3] = np.minimum.reduceat(points, starts)
        boxes[level : 2 * level, 3:] = np.maximum.reduceat(points, starts)
        level *= 2
    x, y, z = (np.ascontiguousarray(column) for column in points.T)
    return region._replace(x=x, y=y, z=z, boxes=boxes)


def lengths(steps: Floats) -> Floats:
    """The length of each row of three, rounded exactly as in the kernels."""
    dx, dy, dz = steps.T
    return np.asarray(np.sqrt(dx * dx + dy * dy + dz * dz))

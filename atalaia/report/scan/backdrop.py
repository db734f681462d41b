"""What lies under the zones: outlines, names, and rates by area, place or grid cell."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from atalaia.core.types import Ints
from atalaia.geo.grid import bin_points
from atalaia.report import wording
from atalaia.scan.locations import Locations
from atalaia.scan.rows import PLACE_PEOPLE

FEWEST_IN_A_CELL = 5
_MOST_DOTS = 1500


@dataclass(frozen=True, eq=False)
class Backdrop:
    """Shapes with their counts, in map coordinates. Grid cells have no labels."""

    caption: str
    shapes: NDArray[Any]
    cases: NDArray[Any]
    people: NDArray[Any]
    expected: NDArray[Any]
    labels: list[str] | None
    outlines: NDArray[Any]


def build_backdrop(locations: Locations, span: tuple[int, int]) -> Backdrop:
    """Areas if the rows name them, dots if they are a few large places, and otherwise a grid."""
    rows, during = locations.rows, locations.during(span)
    start, end = locations.timeline.dates(span) if locations.timeline else (None, None)
    when = f", {wording.days(start, end)}" if start and end else ""

    def add_up(group_of: Ints, shown: Any = slice(None)) -> tuple[Any, Any, Any]:
        cases, people, expected = (np.bincount(group_of, column)[shown] for column in during)
        return cases, people, expected

    if rows.areas is not None and rows.area_of is not None:
        used, area_of = np.unique(rows.area_of, return_inverse=True)
        shapes, labels = rows.areas.shapes, _first_labels(area_of, rows.labels)
        return Backdrop(f"By area{when}.", shapes[used], *add_up(area_of), labels, shapes)

    points, people = rows.space.to_map(locations.xy), locations.population
    grid = bin_points(points, people, rows.space.on_earth)
    hull = shapely.convex_hull(shapely.geometrycollections(grid.cells))
    outlines = np.array([hull]) if rows.areas is None else rows.areas.shapes
    if len(points) <= _MOST_DOTS and np.median(people) >= PLACE_PEOPLE:
        shown = np.flatnonzero(people >= PLACE_PEOPLE)
        named = _first_labels(locations.of_row, rows.labels)
        caption = f"By place{when}."
        if len(shown) < len(points):
            caption += f" Places with fewer than {PLACE_PEOPLE} people are not drawn."
        dots, labels = shapely.points(points[shown]), [named[i] for i in shown]
        return Backdrop(caption, dots, *add_up(locations.of_row, shown), labels, outlines)

    shown = np.flatnonzero(np.bincount(grid.cell_of, people) >= FEWEST_IN_A_CELL)
    caption = (
        f"By squares of {wording.length(grid.side, rows.space.on_earth)}{when}. "
        f"Those with fewer than {FEWEST_IN_A_CELL} people are blank."
    )
    counts = add_up(grid.cell_of[locations.of_row], shown)
    return Backdrop(caption, grid.cells[shown], *counts, None, outlines)


def _first_labels(group_of: Ints, labels: list[str]) -> list[str]:
    first = [""] * (int(group_of.max()) + 1)
    for group, label in zip(group_of.tolist(), labels, strict=True):
        first[group] = first[group] or label
    return first

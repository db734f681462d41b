"""What lies under the zones: outlines, names, and rates by area, place or grid cell."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from atalaia.core.messages import Message, joined
from atalaia.core.types import Column, Floats, Ints, Shapes
from atalaia.geo.grid import bin_points
from atalaia.report import wording
from atalaia.report.scan.periods import leading_rank
from atalaia.scan.locations import Locations
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanResult
from atalaia.scan.rows import PLACE_PEOPLE

if TYPE_CHECKING:
    from atalaia.plan.model import Ground

FEWEST_IN_A_CELL = 5
_MOST_DOTS = 1500


@dataclass(frozen=True, eq=False)
class Backdrop:
    """Shapes with their counts, in map coordinates. Grid cells have no labels.

    Where people have measurements, `means` are each shape's mean. Where they have categories,
    `means` are each shape's share of one `category`.
    """

    caption: Message
    shapes: Shapes
    cases: Column
    people: Column
    expected: Column
    labels: list[str] | None
    outlines: Shapes
    means: Floats | None = None
    category: str | None = None


def backdrop_of(result: ScanResult) -> Backdrop:
    """Its counts are for the days of the leading cluster, where the scan has days.

    Of categories, it shows the one that is most in excess in that cluster.
    """
    locations, rows = result.basis.locations, result.basis.locations.rows
    span = (0, locations.timeline.intervals if locations.timeline else 1)
    summaries = MODELS[result.model].summarise(rows, rows.population)
    if result.clusters:
        rank = leading_rank([one.significant and one.rate != "low" for one in result.clusters])
        span, summaries = result.clusters[rank - 1].window.span, result.clusters[rank - 1].values
    if rows.categories and summaries:
        held = [one for one in summaries if one.inside > 0]
        category = max(held, key=lambda one: one.inside - one.outside).category
        is_in = np.asarray(rows.values) == rows.categories.index(category)
        return replace(build_backdrop(locations, span, 1.0 * is_in), category=category)
    has_means = any(one.kind == "mean" for one in summaries)
    return build_backdrop(locations, span, rows.values if has_means else None)


def ground_of(result: ScanResult) -> "Ground | None":
    """Where the scan's people are, for a test plan. It is None if nothing shows that."""
    from atalaia.plan.findings import ground_from_counts, ground_of_zones, valid_shape

    backdrop = backdrop_of(result)
    ground = ground_from_counts(
        list(shapely.orient_polygons(backdrop.shapes)),
        backdrop.labels or [""] * len(backdrop.shapes),
        backdrop.people.astype(float),
        backdrop.cases.astype(float),
        result.model,
        backdrop.expected.round(3),
    )
    return ground or ground_of_zones([valid_shape(zone.geometry) for zone in result.zones])


def build_backdrop(
    locations: Locations, span: tuple[int, int], values: Floats | None = None
) -> Backdrop:
    """Areas if the rows name them, dots if they are a few large places, and otherwise a grid."""
    rows = locations.rows
    during = locations.during(span)

    def add_up(group_of: Ints, shown: Ints | slice = slice(None)) -> tuple[Column, Column, Column]:
        cases, people, expected = (np.bincount(group_of, column)[shown] for column in during)
        return cases, people, expected

    def means(group_of: Ints, shown: Ints | slice = slice(None)) -> Floats | None:
        if values is None:
            return None
        total, people = (np.bincount(group_of, w)[shown] for w in (values * during[1], during[1]))
        return np.asarray(total / np.where(people > 0, people, np.nan))

    if rows.areas is not None and rows.area_of is not None:
        used, area_of = np.unique(rows.area_of, return_inverse=True)
        shapes = rows.areas.shapes
        labels = _first_labels(area_of, rows.labels)
        caption = Message("backdrop.areas", "By area.")
        return Backdrop(caption, shapes[used], *add_up(area_of), labels, shapes, means(area_of))

    points = rows.space.to_map(locations.xy)
    people = locations.population
    grid = bin_points(points, people, rows.space.on_earth)
    hull = shapely.convex_hull(shapely.geometrycollections(grid.cells))
    outlines = np.array([hull]) if rows.areas is None else rows.areas.shapes
    if len(points) <= _MOST_DOTS and np.median(people) >= PLACE_PEOPLE:
        shown = np.flatnonzero(people >= PLACE_PEOPLE)
        named = _first_labels(locations.of_row, rows.labels)
        caption = Message("backdrop.places", "By place.")
        if len(shown) < len(points):
            hidden = Message(
                "backdrop.small_places",
                "Places with fewer than {n} people are not drawn.",
                n=PLACE_PEOPLE,
            )
            caption = joined([caption, hidden])
        dots = np.asarray(shapely.points(points[shown]))
        labels = [named[i] for i in shown]
        counts = add_up(locations.of_row, shown)
        return Backdrop(caption, dots, *counts, labels, outlines, means(locations.of_row, shown))

    shown = np.flatnonzero(np.bincount(grid.cell_of, people) >= FEWEST_IN_A_CELL)
    caption = Message(
        "backdrop.squares",
        "By squares of {side}. Those with fewer than {n} people are blank.",
        side=wording.length(grid.side, rows.space.on_earth),
        n=FEWEST_IN_A_CELL,
    )
    cell_of = grid.cell_of[locations.of_row]
    counts = add_up(cell_of, shown)
    return Backdrop(caption, grid.cells[shown], *counts, None, outlines, means(cell_of, shown))


def _first_labels(group_of: Ints, labels: list[str]) -> list[str]:
    first = [""] * (int(group_of.max()) + 1)
    for group, label in zip(group_of.tolist(), labels, strict=True):
        first[group] = first[group] or label
    return first

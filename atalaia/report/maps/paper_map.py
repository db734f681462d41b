"""A map to print. Its lines and hatching show in grey too."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.language import shown
from atalaia.core.types import Floats, Shapes
from atalaia.geo.space import degree_m
from atalaia.plan.model import Ground
from atalaia.report import charts, wording

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMES = 25
_SHADED = {"fc": "#ffd98a", "ec": "#a85a00", "lw": 2, "alpha": 0.75}
_HATCHED = {"fc": "none", "ec": "#a85a00", "hatch": "//", "alpha": 0.35}
_BADGE = {"boxstyle": "circle", "fc": charts.BLUE, "ec": "white"}


def paper_map(
    outlines: Ground,
    zones: Sequence[tuple[BaseGeometry, bool]],
    badges: Mapping[str, tuple[float, float]],
    on_earth: bool = True,
    walk_m: float | None = None,
) -> str:
    """`zones` are shapes, and whether each is shaded. `walk_m` closes in on the first badge."""
    origin = np.array(next(iter(badges.values()), shapely.total_bounds(outlines.shapes)[:2]))
    unit = degree_m(origin[1]) if on_earth else np.ones(2)

    def in_metres(xy: Floats) -> Floats:
        return np.asarray((xy - origin) * unit)

    areas = shapely.transform(outlines.shapes, in_metres)
    zones = [(shapely.transform(shape, in_metres), shaded) for shape, shaded in zones]
    spots = [in_metres(np.array(at)) for at in badges.values()]
    if walk_m is None:
        extent = shapely.box(
            *shapely.total_bounds(
                [*areas, *(one for one, _shaded in zones), *map(shapely.Point, spots)]
            )
        )
        frame = shapely.envelope(extent.buffer(math.sqrt(extent.area) / 40))
    else:
        frame = shapely.box(*np.multiply([-2.4, -1.6, 2.4, 1.6], walk_m))
    west, south, east, north = frame.bounds
    with charts.drawing(5.4, width=8) as chart:
        axes = chart.axes
        detail = (east - west) / 800
        _fill(axes, areas, frame, detail, fc="#fbfaf7", ec="#9aa5ae", lw=0.7)
        for shape, shaded in reversed(zones):
            _fill(axes, [shape], frame, detail, **_SHADED if shaded else _HATCHED)
        if walk_m is not None:
            walk = shapely.Point(0, 0).buffer(walk_m)
            _fill(axes, [walk], frame, detail, fc="none", ec=charts.BLUE, ls="--", lw=1.5)
        _name(axes, areas, outlines.names, frame, spots)
        centred = {"ha": "center", "va": "center", "bbox": _BADGE}
        for text, spot in zip(badges, spots, strict=True):
            axes.text(*spot, text, color="white", size=8, weight="bold", **centred)
        bar = 10.0 ** math.floor(math.log10((east - west) / 3))
        left, base = west + 20 * detail, south + (north - south) / 25
        axes.plot([left, left + bar], [base, base], color="black", lw=3, solid_capstyle="butt")
        axes.text(left, base + (north - south) / 60, shown(wording.length(bar, on_earth)), size=9)
        axes.text(0.98, 0.97, "N ↑", transform=axes.transAxes, ha="right", va="top")
        axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
        axes.set_axis_off()
    return charts.as_image(chart.svg)


def _fill(
    axes: "Axes",
    shapes: Shapes | Sequence[BaseGeometry],
    frame: BaseGeometry,
    detail: float,
    **style: Any,
) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    near = shapely.simplify(shapely.clip_by_rect(shapes, *frame.buffer(10 * detail).bounds), detail)
    parts = shapely.orient_polygons(shapely.get_parts(near))
    if rings := [
        Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(parts)
    ]:
        axes.add_patch(PathPatch(Path.make_compound_path(*rings), **style))


def _name(
    axes: "Axes", areas: Shapes, names: list[str], frame: BaseGeometry, taken: list[Floats]
) -> None:
    """As many names as fit, those of the largest areas in view first."""
    west, south, east, north = frame.bounds
    side = max(east - west, 1.5 * (north - south))
    seen = shapely.intersection(areas, frame.buffer(-side / 25))
    boxes = [shapely.Point(at).buffer(side / 60) for at in taken]
    for at in np.argsort(-shapely.area(seen))[:_MOST_NAMES]:
        if names[at] and not seen[at].is_empty:
            text = "".join(filter(str.isprintable, names[at]))[:24]
            x, y = seen[at].point_on_surface().coords[0]
            box = shapely.box(
                x - side * len(text) / 220, y - side / 90, x + side * len(text) / 220, y + side / 90
            )
            if not any(map(box.intersects, boxes)):
                boxes.append(box)
                axes.text(x, y, text, size=8, color=charts.GREY, ha="center", va="center")

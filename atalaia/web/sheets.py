"""The pages that field teams print: an overview, and a sheet with a map for each site."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from atalaia.geo.space import Floats, degree_m
from atalaia.plan.model import Ground, Line, Plan
from atalaia.web import charts, plan_wording, wording
from atalaia.web.pages import render_page

_MOST_NAMES = 25


def render_sheets(plan: Plan, outlines: Ground) -> str:
    return render_page("sheets.html", plan=plan, say=plan_wording, **sheet_maps(plan, outlines))


def sheet_maps(plan: Plan, outlines: Ground) -> dict[str, Any]:
    """The overview's map, and each team's lines and map."""
    sites = dict.fromkeys(line.site for line in plan.lines)
    teams = [[line for line in plan.lines if line.site == site] for site in sites]
    return {
        "overview": _map(plan, outlines, plan.lines, whole=True),
        "teams": [(lines, _map(plan, outlines, lines, whole=False)) for lines in teams],
    }


def _map(plan: Plan, outlines: Ground, lines: Sequence[Line], whole: bool) -> str:
    """Drawn in metres from the first site, with north up. Lines and hatching print in grey too."""
    origin, walk = np.array([lines[0].lon, lines[0].lat]), plan.planning.walk_m
    unit = degree_m(origin[1]) if plan.on_earth else np.ones(2)

    def flat(shapes: Any) -> Any:
        return shapely.transform(shapes, lambda xy: (xy - origin) * unit)

    areas, spots = (
        flat(outlines.shapes),
        {one.site: (np.array([one.lon, one.lat]) - origin) * unit for one in lines},
    )
    frame = shapely.box(-2.4 * walk, -1.6 * walk, 2.4 * walk, 1.6 * walk)
    if whole:
        extent = shapely.union(
            shapely.box(*shapely.total_bounds(areas)), shapely.MultiPoint(list(spots.values()))
        )
        frame = shapely.envelope(extent.buffer(math.sqrt(extent.envelope.area) / 40))
    (west, south, east, north), served = frame.bounds, {line.zone for line in lines}
    with charts.drawing(5.4) as chart:
        axes, detail = chart.axes, (east - west) / 800
        _fill(axes, areas, frame, detail, fc="#fbfaf7", ec="#9aa5ae", lw=0.7)
        for zone in reversed(plan.forecasts[1:]):
            style = {"fc": "#ffd98a", "ec": "#a85a00", "lw": 2, "alpha": 0.75}
            style = (
                style
                if zone.zone in served
                else {"fc": "none", "ec": "#a85a00", "hatch": "//", "alpha": 0.35}
            )
            _fill(axes, [flat(zone.geometry)], frame, detail, **style)
        if not whole:
            _fill(
                axes,
                [shapely.Point(0, 0).buffer(walk)],
                frame,
                detail,
                fc="none",
                ec=charts.BLUE,
                ls="--",
                lw=1.5,
            )
        _name(axes, areas, outlines.names, frame, list(spots.values()))
        for number, spot in enumerate(spots.values(), 1):
            box = {"boxstyle": "circle", "fc": charts.BLUE, "ec": "white"}
            axes.text(
                *spot,
                number if whole else "+",
                color="white",
                size=8,
                weight="bold",
                ha="center",
                va="center",
                bbox=box,
            )
        bar = 10.0 ** math.floor(math.log10((east - west) / 3))
        left, base = west + 20 * detail, south + (north - south) / 25
        axes.plot([left, left + bar], [base, base], color="black", lw=3, solid_capstyle="butt")
        axes.text(left, base + (north - south) / 60, wording.length(bar, plan.on_earth), size=9)
        axes.text(0.98, 0.97, "N ↑", transform=axes.transAxes, ha="right", va="top")
        axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
        axes.set_axis_off()
    return charts.as_image(chart.svg)


def _fill(axes: Any, shapes: Any, frame: Any, detail: float, **style: Any) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    near = shapely.simplify(shapely.clip_by_rect(shapes, *frame.buffer(10 * detail).bounds), detail)
    parts = shapely.orient_polygons(shapely.get_parts(near))
    if rings := [
        Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(parts)
    ]:
        axes.add_patch(PathPatch(Path.make_compound_path(*rings), **style))


def _name(axes: Any, areas: Any, names: list[str], frame: Any, taken: list[Floats]) -> None:
    """As many names as fit, those of the largest areas in view first."""
    west, south, east, north = frame.bounds
    side = max(east - west, 1.5 * (north - south))
    seen, boxes = (
        shapely.intersection(areas, frame.buffer(-side / 25)),
        [shapely.Point(at).buffer(side / 60) for at in taken],
    )
    for at in np.argsort(-shapely.area(seen))[:_MOST_NAMES]:
        if names[at] and not seen[at].is_empty:
            text, (x, y) = (
                "".join(filter(str.isprintable, names[at]))[:24],
                seen[at].point_on_surface().coords[0],
            )
            box = shapely.box(
                x - side * len(text) / 220, y - side / 90, x + side * len(text) / 220, y + side / 90
            )
            if not any(map(box.intersects, boxes)):
                boxes.append(box)
                axes.text(x, y, text, size=8, color=charts.GREY, ha="center", va="center")

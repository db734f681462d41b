"""A folium map of layers, each with its legend.

No text of the user's goes through folium, which runs its output through Jinja again. It travels
beside the map as data, and static/overlays.js sets it with `textContent`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.language import _, rounded, shown
from atalaia.core.types import Floats, JsonObject, Shapes
from atalaia.report.maps import leaflet
from atalaia.report.maps.basemap import Bounds
from atalaia.report.pages import render_page, static_text
from atalaia.report.scan.map_drawing import (
    Geometries,
    Style,
    as_features,
    extent_of,
    lighten,
    new_canvas,
    script_of,
)

NO_DATA = "#e3e3e3"
# ColorBrewer's, which run from light to dark under every common colour blindness.
BLUES = ("#eff3ff", "#bdd7e7", "#6baed6", "#2171b5")
GREENS = ("#edf8e9", "#bae4b3", "#74c476", "#238b45")
ORANGES = ("#feedde", "#fdbe85", "#fd8d3c", "#d94701")
PURPLES = ("#f2f0f7", "#cbc9e2", "#9e9ac8", "#6a51a3")
_MOST_NAMES = 600
_MOST_UNPACKED = 300
_MOST_PACKED_VERTICES = 40_000
_DECIMALS = 5
_CLASS_EDGES = (0.4, 0.7, 0.9)
_SHADING = {"color": "#7a8691", "weight": 0.4, "fillOpacity": 0.75, "radius": 9}
_OUTLINES = {"color": "#7a8691", "weight": 1, "fill": False, "interactive": False}


@dataclass(frozen=True, eq=False)
class Overlay:
    """Shapes or points. Each has a colour, lines of text whose first is its name, and perhaps a
    badge. Of the overlays with no `style`, which shade the ground, one is shown at a time.

    `footnote` ends the text of every shape. A shape's entry in `own_styles` adds to `style`.
    `period` is the time that the layer stands for, which its legend states under its name.
    """

    name: str
    shapes: Geometries
    colours: Sequence[str]
    texts: Sequence[Sequence[str]]
    legend: Sequence[tuple[str, str]]
    caption: str = ""
    show: bool = False
    style: Style | None = None
    badges: Sequence[str] = ()
    footnote: str = ""
    own_styles: Sequence[Style] = ()
    period: str = ""


@dataclass(frozen=True)
class OverlayMap:
    """What a page needs: the map's element, folium's script, and the data for overlays.js."""

    element: str
    script: str
    data: JsonObject
    bounds: Bounds


def shaded(
    name: str,
    shapes: Geometries,
    values: Floats,
    palette: Sequence[str],
    texts: Sequence[Sequence[str]],
    caption: str,
    show: bool = False,
    period: str = "",
) -> Overlay:
    """An overlay in four classes with round edges. The darkest has about a tenth of the shapes."""
    known = values[~np.isnan(values)]
    quantiles = np.quantile(known[known > 0], _CLASS_EDGES) if known.any() else np.empty(0)
    edges = sorted({float(f"{one:.2g}") for one in quantiles})
    classes = np.searchsorted(edges, values, side="right")
    colours = [NO_DATA if np.isnan(v) else palette[c] for v, c in zip(values, classes, strict=True)]
    labels = [_("Under {n}", n=rounded(edges[0])) if edges else "0"]
    labels += [_("From {n}", n=rounded(edge)) for edge in edges]
    legend = [*zip(palette, labels, strict=False), (NO_DATA, _("No data"))]
    legend = [one for one in legend if one[0] in colours]
    return Overlay(name, shapes, colours, texts, legend, caption, show, period=period)


def draw_overlays(
    overlays: Sequence[Overlay], outlines: Geometries, names: Sequence[str] = ()
) -> OverlayMap:
    """Later overlays lie above earlier ones. Those with the very same `shapes` share one copy."""
    import folium

    canvas = new_canvas(on_earth=True)
    overlays = [one for one in overlays if len(one.shapes)]
    bounds = shapely.total_bounds(outlines).reshape(2, 2)
    frame = outlines
    extent = max(extent_of(outlines), 1e-3)
    if (shapely.get_dimensions(outlines) == 0).all():  # points have no outline to frame them
        bounds += np.array([[-1], [1]]) * (0.08 * extent if len(outlines) > 1 else 10)
        frame = [shapely.box(*bounds.ravel())]
    sources = {id(shapes): shapes for shapes in (frame, *(one.shapes for one in overlays))}
    layers, packed = [], {}
    for number, shapes in enumerate(sources.values()):
        whole = np.array(shapes, object)
        if len(whole) > _MOST_UNPACKED and _are_polygons(whole):
            packed[number] = _packed(lighten(whole, extent, _DECIMALS, _MOST_PACKED_VERTICES))
            whole = whole[:0]
        light = lighten(whole, extent, _DECIMALS)
        data = as_features(range(len(light)), light, [{}] * len(light))
        layers.append(folium.GeoJson(data, show=False).add_to(canvas).get_name())
    told = [_layer_data(one, list(sources).index(id(one.shapes))) for one in overlays]
    data = {
        "bounds": bounds[:, ::-1].tolist(),
        "outlines": _OUTLINES,
        "layers": told,
        "packed": packed,
        "names": place_names(outlines, names),
        "words": {"in": _("Zoom in"), "out": _("Zoom out"), "close": _("Close")},
    }
    call = f"setUpOverlays({canvas.get_name()}, [{', '.join(layers)}]);"
    return OverlayMap(
        canvas.get_name(), f"{script_of(canvas)}\n{call}", data, tuple(bounds.ravel())
    )


def _are_polygons(shapes: Shapes) -> bool:
    kinds = shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON
    return bool(np.isin(shapely.get_type_id(shapes), kinds).all())


def _packed(shapes: Shapes) -> list[str]:
    """Many polygons in about a quarter of GeoJSON's size, as overlays.js unpacks them.

    Each vertex is its step from the one before, in units of the last decimal. Rings are parted
    by ";" and polygons by "|".

    >>> _packed(np.array([shapely.box(0, 0, 0.001, 0.002)]))
    ['100,0,0,200,-100,0,0,-200']
    """
    parts, shape_of = shapely.get_parts(shapes, return_index=True)
    rings, part_of = shapely.get_rings(parts, return_index=True)
    xy, ring_of = shapely.get_coordinates(rings, return_index=True)
    is_open = np.diff(ring_of, append=-1) == 0  # a ring's last vertex repeats its first
    units = np.rint(xy[is_open] * 10**_DECIMALS).astype(np.int64)
    steps = np.split(
        np.diff(units, axis=0, prepend=0), np.flatnonzero(np.diff(ring_of[is_open])) + 1
    )
    nested: list[dict[int, list[str]]] = [{} for _shape in shapes]
    for part, own in zip(part_of, steps, strict=False):
        nested[shape_of[part]].setdefault(part, []).append(",".join(map(str, own.ravel().tolist())))
    return ["|".join(";".join(part) for part in shape.values()) for shape in nested]


def _layer_data(overlay: Overlay, source: int) -> JsonObject:
    """An overlay as overlays.js reads it. `source` is the number of its set of shapes."""
    return {
        "name": shown(overlay.name),
        "colours": overlay.colours,
        "texts": [[shown(line) for line in lines] for lines in overlay.texts],
        "legend": [(colour, shown(label)) for colour, label in overlay.legend],
        "caption": shown(overlay.caption),
        "period": shown(overlay.period),
        "footnote": shown(overlay.footnote),
        "own": overlay.own_styles,
        "show": overlay.show,
        "style": overlay.style or _SHADING,
        "badges": overlay.badges,
        "source": source,
        "shades": not overlay.style,
        "spots": badge_spots(overlay.shapes) if overlay.badges else [],
    }


def place_names(shapes: Geometries, names: Sequence[str]) -> list[list[object]]:
    """Names with their latitude and longitude, from the largest area's."""
    if not any(names):
        return []
    largest = np.argsort(-shapely.area(shapes))[:_MOST_NAMES]
    return [[names[at], _spot(shapes[at])] for at in largest if names[at]]


def badge_spots(shapes: Geometries) -> list[list[float]]:
    """Latitude and longitude in each shape: if it can be, where no later one covers it."""
    spots = []
    above: BaseGeometry = shapely.Polygon()
    for shape in reversed(shapes):
        seen = shapely.make_valid(shape).difference(above)
        spots.append(_spot(seen if seen.area > shape.area / 20 else shape))
        above = above.union(seen) if shape.area else above
    return spots[::-1]


def render_with_map(template: str, drawn: OverlayMap | None, **values: object) -> str:
    """A page that stands alone as a file, with any map's code inside it."""
    styles, scripts = [], []
    if drawn is not None:
        styles = [leaflet.styles(), static_text("overlays.css")]
        scripts = [
            leaflet.script(),
            static_text("names.js"),
            static_text("overlays.js"),
            drawn.script,
        ]
    return render_page(template, map=drawn, styles=styles, scripts=scripts, **values)


def _spot(shape: BaseGeometry) -> list[float]:
    point = shape.point_on_surface()
    return [round(point.y, 5), round(point.x, 5)]

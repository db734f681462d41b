"""A folium map of shaded layers, each with its legend.

No text of the user's goes through folium, which runs its output through Jinja again. It travels
beside the map as data, and static/overlays.js sets it with `textContent`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import folium
import numpy as np
import shapely

from atalaia.web import leaflet
from atalaia.web.language import _, rounded
from atalaia.web.layers import as_features, lighten, new_canvas
from atalaia.web.pages import render_page, static_text

NO_DATA = "#e3e3e3"
# ColorBrewer's, which run from light to dark under every common colour blindness.
BLUES = ("#eff3ff", "#bdd7e7", "#6baed6", "#2171b5")
ORANGES = ("#feedde", "#fdbe85", "#fd8d3c", "#d94701")
PURPLES = ("#f2f0f7", "#cbc9e2", "#9e9ac8", "#6a51a3")


@dataclass(frozen=True, eq=False)
class Overlay:
    """Shapes or points. Each has a colour, and lines of text whose first is its name."""

    name: str
    shapes: Any
    colours: Sequence[str]
    texts: Sequence[Sequence[str]]
    legend: Sequence[tuple[str, str]]
    caption: str = ""
    show: bool = False
    style: dict[str, Any] | None = None


@dataclass(frozen=True)
class OverlayMap:
    """What a page needs: the map's element, folium's script, and the data for overlays.js."""

    element: str
    script: str
    data: dict[str, Any]


def shaded(
    name: str,
    shapes: Any,
    values: Any,
    palette: Sequence[str],
    texts: Sequence[Sequence[str]],
    caption: str,
    show: bool = False,
) -> Overlay:
    """In classes of about as many shapes each, between round numbers. NaN is no data."""
    known = values[~np.isnan(values)]
    levels = np.linspace(0, 1, len(palette) + 1)[1:-1]
    quantiles = np.quantile(known[known > 0], levels) if known.any() else []
    edges = sorted({float(f"{one:.2g}") for one in quantiles})
    classes = np.searchsorted(edges, values, side="right")
    colours = [NO_DATA if np.isnan(v) else palette[c] for v, c in zip(values, classes, strict=True)]
    labels = [_("Under {n}", n=rounded(edges[0])) if edges else "0"]
    labels += [_("From {n}", n=rounded(edge)) for edge in edges]
    legend = [*zip(palette, labels, strict=False), (NO_DATA, _("No data"))]
    return Overlay(
        name, shapes, colours, texts, [one for one in legend if one[0] in colours], caption, show
    )


def draw_overlays(overlays: Sequence[Overlay], outlines: Any) -> OverlayMap:
    """Later overlays lie above earlier ones."""
    canvas, overlays = new_canvas(on_earth=True), [one for one in overlays if len(one.shapes)]
    bounds = shapely.total_bounds(outlines).reshape(2, 2)
    extent, names = max(float(np.ptp(bounds, axis=0).max()), 1e-3), []
    lines = {"color": "#7a8691", "weight": 1, "fill": False, "interactive": False}
    if (shapely.get_dimensions(outlines) == 0).all():  # points have no outline to frame them
        bounds += np.array([[-1], [1]]) * (0.08 * extent if len(outlines) > 1 else 10)
        outlines = [shapely.box(*bounds.ravel())]
    parts = [(outlines, [lines] * len(outlines))]
    for one in overlays:
        usual = {"color": "#56616b", "weight": 0.7, "fillOpacity": 0.8} | (one.style or {})
        parts.append((one.shapes, [usual | {"fillColor": colour} for colour in one.colours]))
    for height, (shapes, styles) in enumerate(parts):
        pane = f"overlay{height}"
        folium.map.CustomPane(pane, z_index=401 + height, pointer_events=True).add_to(canvas)
        data = as_features(range(len(shapes)), lighten(np.array(shapes), extent, 5), styles)
        style, dot = (
            folium.JsCode("feature => feature.properties.style"),
            folium.CircleMarker(radius=9, fill=True, pane=pane),
        )
        layer = folium.GeoJson(
            data, style=style, marker=dot, pane=pane, show=not height, smooth_factor=0.2
        )
        names.append(layer.add_to(canvas).get_name())
    canvas.render()
    figure: Any = canvas.get_root()
    told = [
        {key: getattr(one, key) for key in ("name", "texts", "legend", "caption", "show")}
        for one in overlays
    ]
    script = (
        f"{figure.script.render()}\nsetUpOverlays({canvas.get_name()}, [{', '.join(names[1:])}]);"
    )
    return OverlayMap(
        canvas.get_name(), script, {"bounds": bounds[:, ::-1].tolist(), "layers": told}
    )


def render_with_map(template: str, drawn: OverlayMap | None, **values: Any) -> str:
    """A page that stands alone as a file, with any map's code inside it."""
    styles, scripts = [], []
    if drawn is not None:
        styles = [leaflet.styles(), static_text("overlays.css")]
        scripts = [leaflet.script(), static_text("overlays.js"), drawn.script]
    return render_page(template, map=drawn, styles=styles, scripts=scripts, **values)

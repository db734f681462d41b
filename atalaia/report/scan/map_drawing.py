"""The folium map. No text of the user's goes in: folium runs its output through Jinja again."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.language import _
from atalaia.core.types import JsonObject, Shapes
from atalaia.report.evidence import grade_of
from atalaia.report.maps.zone_looks import LOOKS
from atalaia.report.scan.backdrop import Backdrop
from atalaia.report.scan.shading import COLOURS, Shading
from atalaia.report.scan.traits import unzoned
from atalaia.scan.result import ScanResult
from atalaia.scan.zones import Zone

if TYPE_CHECKING:  # it is slow to import, and much that imports this file draws no map
    import folium

Geometries = Shapes | Sequence[BaseGeometry]
# Leaflet's options for drawing a shape.
Style = Mapping[str, object]

# Zones are vermilion and amber, and rates take ColorBrewer's blues: distinct under
# every common colour blindness. Overlaps also differ in lightness and in the weight of the line.
ZONE_STYLES = {
    "overlap": {"color": "#5c2000", "weight": 3, "fillColor": "#d55e00", "fillOpacity": 0.85},
    "cluster": {"color": "#a85a00", "weight": 2.5, "fillColor": "#ffb62e", "fillOpacity": 0.6},
}
# Clusters that are no zone. Low ones are purple, so that nobody takes one for a place to test.
CLUSTER_STYLES = {
    "high": ZONE_STYLES["cluster"],
    "different": ZONE_STYLES["cluster"],
    "low": {"color": "#542788", "weight": 2.5, "fillColor": "#b2abd2", "fillOpacity": 0.45},
}
_OTHER_STYLE = {"color": "#444444", "weight": 1.5, "dashArray": "5 5", "fillOpacity": 0.03}
_OUTLINE_STYLE = {"color": "#7a8691", "weight": 1, "fill": False}
_MOST_VERTICES = 12_000


@dataclass(frozen=True)
class Drawing:
    """The map, and its layers by the names that map.js knows them by."""

    map: "folium.Map"
    layers: dict[str, "folium.Element"]


def new_canvas(on_earth: bool) -> "folium.Map":
    """A map with no tiles, which asks for nothing from the network."""
    import folium

    zooms: dict[str, Any] = {} if on_earth else {"minZoom": -40, "maxZoom": 40}
    canvas = folium.Map(
        tiles=None, crs="EPSG3857" if on_earth else "Simple", zoomSnap=0.25, **zooms
    )
    canvas.default_js, canvas.default_css, canvas.glyphicons_css = [], [], ""
    return canvas


def script_of(canvas: "folium.Map") -> str:
    """The JavaScript that folium writes for a map and its layers."""
    import folium

    canvas.render()
    figure = canvas.get_root()
    assert isinstance(figure, folium.Figure)
    return figure.script.render()


def draw(result: ScanResult, backdrop: Backdrop, shading: Shading) -> Drawing:
    """Every feature's id is its index among the zones, the clusters or the backdrop's shapes."""
    import folium

    on_earth = result.basis.locations.rows.space.on_earth
    extent = extent_of(backdrop.outlines)
    decimals = 5 if on_earth else max(0, 6 - math.ceil(math.log10(extent)))
    placed = [(i, one) for i, one in enumerate(result.clusters) if one.shape != "temporal"]
    listed = [
        (
            one.rank - 1,
            one.geometry,
            CLUSTER_STYLES[one.rate] | {"className": f"{one.rate}-cluster"},
        )
        for one in unzoned(result)
        if one.shape != "temporal"
    ]
    canvas = new_canvas(on_earth)
    layers: dict[str, folium.Element] = {"map": canvas}
    for height, pane in enumerate(("rates", "outlines", "others", "clusters", "zones"), 401):
        folium.map.CustomPane(pane, z_index=height, pointer_events=True).add_to(canvas)

    def add(
        key: str, name: str, features: Sequence[tuple[int, BaseGeometry, Style]], **options: Any
    ) -> None:
        if features:
            ids, shapes, styles = zip(*features, strict=True)
            data = as_features(ids, lighten(np.array(shapes), extent, decimals), styles)
            style = folium.JsCode("feature => feature.properties.style")
            layer = folium.GeoJson(data, name=name, style=style, smooth_factor=0.2, **options)
            layers[key] = layer.add_to(canvas)

    zones = [(i, zone.geometry, _zone_style(zone)) for i, zone in enumerate(result.zones)]
    others = [(i, one.geometry, _OTHER_STYLE) for i, one in placed if not one.significant]
    outlines = [(i, shape, _OUTLINE_STYLE) for i, shape in enumerate(backdrop.outlines)]
    add("zones", _("Priority zones"), zones[::-1], pane="zones")
    add("clusters", clusters_title(result), listed[::-1], pane="clusters")
    add("others", _("Clusters that may be chance"), others, pane="others", show=False)
    dot = folium.CircleMarker(radius=6, fill=True, pane="rates")
    add("rates", shading.layer, _rates(backdrop, shading), pane="rates", marker=dot)
    add("outlines", _("Outlines"), outlines, pane="outlines", interactive=False)
    areas = result.basis.locations.rows.areas
    if any(backdrop.labels or (areas.names if areas else [])):
        layers["names"] = folium.FeatureGroup(_("Place names")).add_to(canvas)
    layers["control"] = folium.LayerControl(collapsed=False).add_to(canvas)
    return Drawing(canvas, layers)


def clusters_title(result: ScanResult) -> str:
    """The name of the layer of the clusters that are no zone."""
    are_low = all(one.rate == "low" for one in unzoned(result))
    return _("Low clusters") if are_low else _("Significant clusters")


def _zone_style(zone: Zone) -> Style:
    """By its evidence if it has any, and otherwise by its kind."""
    if zone.reason:
        grade = grade_of(zone)
        return LOOKS[grade].style() | {"className": f"zone zone-{zone.kind} zone-{grade}"}
    return ZONE_STYLES[zone.kind] | {"className": f"zone zone-{zone.kind}"}


def _rates(backdrop: Backdrop, shading: Shading) -> list[tuple[int, BaseGeometry, Style]]:
    peopled, classes = shading.shown, shading.classes
    styles = [
        {"fillColor": colour, "fillOpacity": 0.8, "color": "#7a8691", "weight": 0.5}
        for colour in COLOURS
    ]
    if backdrop.labels is not None:
        return [
            (int(i), backdrop.shapes[i], styles[c]) for i, c in zip(peopled, classes, strict=True)
        ]
    # Cells of one class are merged: the page holds their colour, and none of their counts.
    return [
        (
            int(c),
            shapely.union_all(backdrop.shapes[peopled[classes == c]]),
            styles[c] | {"weight": 0},
        )
        for c in np.unique(classes)
    ]


def extent_of(shapes: Geometries) -> float:
    """The longer side of the box around them."""
    return float(np.ptp(shapely.total_bounds(shapes).reshape(2, 2), axis=0).max())


def lighten(shapes: Shapes, extent: float, decimals: int, most: int = _MOST_VERTICES) -> Shapes:
    """Drop detail that is too fine to see, from shapes that have a great deal of it."""
    for fraction in (20_000, 5000, 2000, 1000, 500):
        if shapely.get_num_coordinates(shapes).sum() <= most:
            break
        shapes = shapely.simplify(shapes, extent / fraction)
    return shapely.transform(shapes, lambda xy: xy.round(decimals))


def as_features(ids: Sequence[int], shapes: Shapes, styles: Sequence[Style]) -> JsonObject:
    features = [
        {
            "type": "Feature",
            "id": i,
            "properties": {"style": s},
            "geometry": shape.__geo_interface__,
        }
        for i, shape, s in zip(ids, shapes, styles, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}

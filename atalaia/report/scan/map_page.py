"""The map page: one file that needs no network."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia._version import __version__
from atalaia.core.language import _, marks
from atalaia.core.types import JsonObject, Shapes
from atalaia.report import evidence, wording
from atalaia.report.maps import leaflet
from atalaia.report.maps.basemap import basemap
from atalaia.report.maps.zone_looks import LOOKS
from atalaia.report.pages import render_page, static_text
from atalaia.report.scan import cluster_text, guidance, method_text
from atalaia.report.scan.backdrop import Backdrop
from atalaia.report.scan.map_drawing import (
    CLUSTER_STYLES,
    ZONE_STYLES,
    clusters_title,
    draw,
    script_of,
)
from atalaia.report.scan.periods import LayerPeriods
from atalaia.report.scan.shading import COLOURS, Shading, shading_of
from atalaia.report.scan.time_curve import region_curve
from atalaia.report.scan.traits import trait, unzoned
from atalaia.scan.clusters import Cluster
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanResult
from atalaia.scan.zones import Zone


def render_map(
    result: ScanResult, backdrop: Backdrop, title: str, credit: str, periods: LayerPeriods
) -> str:
    """The page's HTML. User's text reaches it only escaped, or as data for `textContent`."""
    shading = shading_of(result, backdrop)
    drawing = draw(result, backdrop, shading)
    grades = [evidence.grade_of(zone) for zone in result.zones] if wording.is_judged(result) else []
    sheets = ["map.css", "map_evidence.css"] if grades else ["map.css"]
    is_temporal = result.basis.settings.window == "temporal"
    of_values = MODELS[result.model].has_values
    return render_page(
        "map.html",
        title=title,
        credit=credit,
        result=result,
        say=wording,
        cluster_text=cluster_text,
        method_text=method_text,
        guidance=guidance,
        heading=guidance.heading(result),
        unzoned=unzoned(result),
        of_values=of_values,
        trait=trait,
        cluster_styles=CLUSTER_STYLES,
        clusters_title=clusters_title(result),
        curve=region_curve(result) if is_temporal and not of_values else None,
        evidence=evidence,
        grades=grades,
        looks=LOOKS,
        version=__version__,
        backdrop=backdrop,
        periods=periods,
        shading=shading,
        colours=COLOURS,
        zone_styles=ZONE_STYLES,
        map_id=drawing.map.get_name(),
        layers={key: layer.get_name() for key, layer in drawing.layers.items()},
        data=_page_data(result, backdrop, shading, [] if is_temporal else unzoned(result)),
        styles=[leaflet.styles(), *map(static_text, sheets)],
        scripts=[
            leaflet.script(),
            script_of(drawing.map),
            *map(static_text, ("names.js", "map.js")),
        ],
    )


def _page_data(
    result: ScanResult, backdrop: Backdrop, shading: Shading, clusters: Sequence[Cluster]
) -> JsonObject:
    places = []
    marked: list[Zone | Cluster] = [*result.zones, *clusters]
    in_zones = {place for one in marked for place in one.places}
    if backdrop.labels is not None:
        spots = _spots(backdrop.shapes)
        places = [
            {
                "name": label,
                "at": spot,
                "counts": tip,
                "weight": people / result.population + (label in in_zones),
            }
            for label, spot, tip, people in zip(
                backdrop.labels, spots, shading.tips, backdrop.people, strict=True
            )
        ]
    areas = result.basis.locations.rows.areas
    names = places
    if backdrop.labels is None and areas is not None:
        names = [
            {"name": name, "at": at, "weight": name in in_zones}
            for name, at in zip(areas.names, _spots(areas.shapes), strict=True)
        ]
    everything = [*backdrop.outlines, *(one.geometry for one in marked)]
    bounds = shapely.total_bounds(np.array(everything)).reshape(2, 2)
    on_earth = result.basis.locations.rows.space.on_earth
    return {
        "onEarth": on_earth,
        "streets": basemap().page_data(shapely.total_bounds(backdrop.outlines))
        if on_earth
        else None,
        "bounds": bounds[:, ::-1].tolist(),
        "places": places,
        "names": None if names is places else names,
        "badges": _badges(marked),
        "words": {
            "in": _("Zoom in"),
            "out": _("Zoom out"),
            "close": _("Close popup"),
            "layers": _("Layers"),
            "leaflet": _("A JavaScript library for interactive maps"),
            "units": _("units"),
            "decimalMark": marks("."),
        },
    }


def _spots(shapes: Shapes) -> list[list[float]]:
    """A point inside each shape, latitude first as Leaflet has it."""
    xy = shapely.get_coordinates(shapely.point_on_surface(shapes)).round(5)
    return [[y, x] for x, y in xy.tolist()]


def _badges(marked: Sequence[Zone | Cluster]) -> list[list[float]]:
    """A spot for each one's number, clear of those above it where that can be."""
    spots = []
    above: BaseGeometry = shapely.Polygon()
    for zone in marked:
        free = zone.geometry.difference(above)
        spot = shapely.point_on_surface(zone.geometry if free.is_empty else free)
        spots.append([round(spot.y, 5), round(spot.x, 5)])
        above = above.union(zone.geometry)
    return spots

"""The map page: one file that needs no network."""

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
from atalaia.report.scan.backdrop import Backdrop
from atalaia.report.scan.map_drawing import RATE_CLASSES, ZONE_STYLES, draw, script_of
from atalaia.report.scan.periods import LayerPeriods
from atalaia.scan.result import ScanResult


def render_map(
    result: ScanResult, backdrop: Backdrop, title: str, credit: str, periods: LayerPeriods
) -> str:
    """The page's HTML. User's text reaches it only escaped, or as data for `textContent`."""
    drawing = draw(result, backdrop)
    grades = [evidence.grade_of(zone) for zone in result.zones] if wording.is_judged(result) else []
    sheets = ["map.css", "map_evidence.css"] if grades else ["map.css"]
    has_no_alarm = bool(grades) and not set(grades) & set(evidence.ALARMS)
    return render_page(
        "map.html",
        title=title,
        credit=credit,
        result=result,
        say=wording,
        heading=_("Zones with no alarm") if has_no_alarm else _("Where to test first"),
        evidence=evidence,
        grades=grades,
        looks=LOOKS,
        version=__version__,
        backdrop=backdrop,
        periods=periods,
        rate_classes=RATE_CLASSES,
        zone_styles=ZONE_STYLES,
        map_id=drawing.map.get_name(),
        layers={key: layer.get_name() for key, layer in drawing.layers.items()},
        data=_page_data(result, backdrop),
        styles=[leaflet.styles(), *map(static_text, sheets)],
        scripts=[
            leaflet.script(),
            script_of(drawing.map),
            *map(static_text, ("names.js", "map.js")),
        ],
    )


def _page_data(result: ScanResult, backdrop: Backdrop) -> JsonObject:
    places = []
    in_zones = {place for zone in result.zones for place in zone.places}
    if backdrop.labels is not None:
        spots = _spots(backdrop.shapes)
        places = [
            {
                "name": label,
                "at": spot,
                "counts": _counts(result, cases, people, expected),
                "weight": people / result.population + (label in in_zones),
            }
            for label, spot, cases, people, expected in zip(
                backdrop.labels,
                spots,
                backdrop.cases,
                backdrop.people,
                backdrop.expected,
                strict=True,
            )
        ]
    areas = result.basis.locations.rows.areas
    names = places
    if backdrop.labels is None and areas is not None:
        names = [
            {"name": name, "at": at, "weight": name in in_zones}
            for name, at in zip(areas.names, _spots(areas.shapes), strict=True)
        ]
    everything = [*backdrop.outlines, *(zone.geometry for zone in result.zones)]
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
        "badges": _badges(result),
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


def _counts(result: ScanResult, cases: float, people: float, expected: float) -> str:
    if result.basis.locations.timeline is None:
        return _("{n} {n|case|cases} among {people}", n=cases, people=people)
    return _("{n} {n|case|cases}, where {expected:,.1f} were expected", n=cases, expected=expected)


def _spots(shapes: Shapes) -> list[list[float]]:
    """A point inside each shape, latitude first as Leaflet has it."""
    xy = shapely.get_coordinates(shapely.point_on_surface(shapes)).round(5)
    return [[y, x] for x, y in xy.tolist()]


def _badges(result: ScanResult) -> list[list[float]]:
    """A spot for each zone's number, clear of the zones above it where that can be."""
    spots = []
    above: BaseGeometry = shapely.Polygon()
    for zone in result.zones:
        free = zone.geometry.difference(above)
        spot = shapely.point_on_surface(zone.geometry if free.is_empty else free)
        spots.append([round(spot.y, 5), round(spot.x, 5)])
        above = above.union(zone.geometry)
    return spots

"""The public map. It is made from the public view of the zones, which has no counts."""

import io
import os
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import shapely
from fastapi import Response

from atalaia.core.language import _, languages, shown, speaking
from atalaia.core.messages import listed
from atalaia.core.types import JsonObject
from atalaia.plan.model import OUTSIDE, Line
from atalaia.report.alert_text import FEWEST_TO_PLACE
from atalaia.report.folder import check_destination, write_together
from atalaia.report.maps.overlays import OverlayMap, draw_overlays
from atalaia.report.pages import render_page
from atalaia.report.plan.wording import site_name
from atalaia.report.scan.documents import to_json
from atalaia.settings.home import Folder, Home
from atalaia.store import plans, runs, sites
from atalaia.web.pages.assets import OF_A_MAP, asset_text
from atalaia.web.pages.city_layers import site_layer, team_layer, zone_layer
from atalaia.web.pages.nights import is_old
from atalaia.web.pages.routing import Analyst, Anyone, download, page_router
from atalaia.web.pages.visits import other_languages, policy
from atalaia.workflows.city import City, open_city
from atalaia.workflows.planning import outlines_of, saved_plan

router = page_router()

_FIRST_LANGUAGE = "pt"


@dataclass(frozen=True)
class _PublicMap:
    """`values` are for the page's template, and `features` are the zones as GeoJSON."""

    drawn: OverlayMap
    values: Mapping[str, object]
    features: list[JsonObject]


@router.get("/map")
def show(visit: Anyone) -> Response:
    made = _public_map(visit.city)
    return visit.page("public_map", 200, made.drawn, **made.values)


@router.get("/public-map.zip")
def as_zip(visit: Analyst) -> Response:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in _files(visit.city).items():
            archive.writestr(name, text)
    return download("public-map.zip", packed.getvalue())


def publish_map(home: Folder = None, *, out: str | os.PathLike[str]) -> Path:
    """Write the public map as a folder for any web host, and return its first page."""
    check_destination(
        Path(out), names=[*map(_page_name, languages()), *OF_A_MAP, "public_zones.geojson"]
    )
    with open_city(Home.find(home)) as city:
        write_together(Path(out), _files(city))
    return Path(out, _page_name(_FIRST_LANGUAGE))


def _page_name(language: str) -> str:
    """
    >>> _page_name("pt"), _page_name("en")
    ('index.html', 'en.html')
    """
    return "index.html" if language == _FIRST_LANGUAGE else f"{language}.html"


def _files(city: City) -> dict[str, str]:
    files = {name: asset_text(name) for name in OF_A_MAP}
    for language in languages():
        with speaking(language):
            made = _public_map(city)
            files[_page_name(language)] = render_page(
                "dashboard/public_map.html",
                map=made.drawn,
                city=city.settings.name,
                staff=None,
                problem=None,
                asset=str,
                policy=policy(made.drawn),
                languages=other_languages(_page_name),
                **made.values,
            )
    zones = {"type": "FeatureCollection", "features": made.features}
    return files | {"public_zones.geojson": to_json(zones)}


def _public_map(city: City) -> _PublicMap:
    with city.database.borrow() as connection:
        published = runs.published(connection, with_zones=True)
        announced = plans.announced(connection)
        plan = announced and saved_plan(connection, announced["id"])[0]
        units = sites.every(connection)
    teams: dict[str, Line] = {}
    if plan:  # a site in a zone that is withheld would give the zone away
        open_zones = {
            OUTSIDE,
            *(one.zone for one in plan.forecasts if one.cases >= FEWEST_TO_PLACE),
        }
        teams = {line.site: line for line in plan.lines if line.zone in open_zones}
    definitions = city.settings.definitions
    features = published.zones if published else []
    zones = [
        [
            shown(listed(sorted(own["places"]))) if own["places"] else _("Zone {n}", n=own["rank"]),
            shown(definitions[own["syndrome"]].title) if own["syndrome"] in definitions else "",
        ]
        for own in (one["properties"] for one in features)
    ]
    shapes = [(shapely.geometry.shape(one["geometry"]), False) for one in features]
    names = [shown(site_name(line)) for line in teams.values()]
    outlines = outlines_of(city.stored.territory)
    layers = [
        zone_layer(shapes, zones, numbered=False),
        health_units := site_layer(units, show=not teams),
        team_layer([(one.lon, one.lat) for one in teams.values()], [[name] for name in names]),
    ]
    values = {
        "published": published,
        "scanned": published and "scanned" in published.outcomes.values(),
        "stale": published and (published.stale or is_old(city, published.day)),
        "zones": list(dict.fromkeys(map(tuple, zones))),
        "teams": names,
        "announced": announced and announced["announced_at"].astimezone(city.settings.zone).date(),
        "units": sorted(text[0] for text in health_units.texts),
    }
    return _PublicMap(draw_overlays(layers, outlines.shapes, outlines.names), values, features)

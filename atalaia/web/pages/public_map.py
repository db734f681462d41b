"""The public map. It is made from the public view of the zones, which has no counts."""

import io
import os
import zipfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import shapely
from fastapi import Response

from atalaia.core.language import _, languages, shown, speaking
from atalaia.core.messages import listed
from atalaia.core.types import JsonObject
from atalaia.plan.model import NO_ZONE, OUTSIDE, Line, Plan, Site
from atalaia.report.alert_text import FEWEST_TO_PLACE
from atalaia.report.evidence import Grade, grade
from atalaia.report.folder import check_destination, write_together
from atalaia.report.maps.overlays import OverlayMap, draw_overlays
from atalaia.report.pages import render_page
from atalaia.report.plan.wording import site_name
from atalaia.report.scan.documents import to_json
from atalaia.report.weeks import dated
from atalaia.settings.home import Folder, Home
from atalaia.store import plans, runs, sites
from atalaia.store.database import Connection
from atalaia.store.tracked_clusters import dismissed_zones
from atalaia.web.pages.ages import is_old
from atalaia.web.pages.assets import OF_A_MAP, asset_text
from atalaia.web.pages.city_layers import graded_layer, site_layer, team_layer
from atalaia.web.pages.routing import Analyst, Anyone, download, page_router
from atalaia.web.pages.visits import other_languages, policy
from atalaia.workflows.city import City, open_city
from atalaia.workflows.planning import outlines_of, saved_plan

router = page_router()
_MISPLACED = ("placeholder", "outside")  # the public must not be sent to a wrong position

_FIRST_LANGUAGE = "pt"
_CURRENT_DAYS = 14  # older zones are no reason to go for a test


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
        units = [
            one
            for one in sites.every(connection)
            if one.public and one.testing and one.doubt not in _MISPLACED
        ]
        announced = plans.announced(connection)
        teams = _announced_teams(connection, announced["id"], units) if announced else []
    if published and published.historical:
        published = None
    features = published.zones if published else []
    properties = [one["properties"] for one in features]
    zones = [_zone_texts(city, one) for one in properties]
    shapes = [
        (shapely.geometry.shape(feature["geometry"]), grade(own["evidence"], own["alarm"]))
        for feature, own in zip(features, properties, strict=True)
    ]
    addresses = {one.id: one.address for one in units}
    team_texts = [
        [shown(site_name(one)), addresses[one.site] if one.kind == "unit" else one.address]
        for one in teams
    ]
    outlines = outlines_of(city.stored.territory)
    told_on = announced["announced_at"].astimezone(city.settings.zone).date() if announced else None
    # The public view of a zone does not hold its days, so the night is given.
    found = _("Cases known by {day}", day=dated(published.day)) if published else ""
    told = _("Announced on {day}.", day=dated(told_on)) if told_on else ""
    layers = [
        graded_layer(shapes, zones, _legend(), found),
        health_units := site_layer(units, show=not teams),
        team_layer([(one.lon, one.lat) for one in teams], team_texts, told),
    ]
    values = {
        "published": published,
        "scanned": published and "scanned" in published.outcomes.values(),
        "stale": published and (published.stale or is_old(city, published.day)),
        "is_past": published and (city.settings.today() - published.day).days > _CURRENT_DAYS,
        "zones": list(dict.fromkeys(zones)),
        "teams": team_texts,
        "announced": told_on,
        "units": sorted(health_units.texts, key=tuple),
    }
    return _PublicMap(draw_overlays(layers, outlines.shapes, outlines.names), values, features)


def _announced_teams(connection: Connection, number: int, units: Sequence[Site]) -> list[Line]:
    plan = saved_plan(connection, number)[0]
    (summary,) = plans.listing(connection, number)
    return public_teams(plan, units, dismissed_zones(connection, summary["analysis_id"]))


def public_teams(plan: Plan, units: Sequence[Site], dismissed: Collection[int]) -> list[Line]:
    """A line for each of the plan's sites that the public may be told of.

    `units` are the health units where the public can be tested. A unit stands where it always
    does, so one line that may be shown is enough. A mobile unit or meeting point goes where the
    cases are, so one line that may not be shown withholds it.
    """
    open_zones = {OUTSIDE, NO_ZONE} | {
        one.zone
        for one in plan.zones
        if one.cases >= FEWEST_TO_PLACE and one.evidence != "doubtful" and one.zone not in dismissed
    }
    telling = {
        one.site
        for one in plan.lines
        if one.zone not in open_zones or 0 < (one.recent_cases or 0) < FEWEST_TO_PLACE
    }
    open_units = {one.id for one in units}
    teams = {
        one.site: one
        for one in plan.lines
        if one.zone in open_zones
        and (one.site in open_units if one.kind == "unit" else one.site not in telling)
    }
    return list(teams.values())


def _zone_texts(city: City, zone: JsonObject) -> tuple[str, str, str]:
    """Its name, its syndrome, and its evidence in plain words."""
    definition = city.settings.definitions.get(zone["syndrome"])
    meanings = {
        "rising": _("Cases are rising here."),
        "high": _("There are more cases here than elsewhere. It is not known if they are rising."),
        "unchecked": _(
            "There may be more cases here. To check that, the health department must still load "
            "data on residents, earlier weeks or negative tests."
        ),
    }
    return (
        shown(listed(sorted(zone["places"]))) if zone["places"] else _("Zone {n}", n=zone["rank"]),
        shown(definition.title) if definition else "",
        meanings[zone["evidence"]],
    )


def _legend() -> dict[Grade, str]:
    return {
        "rising": _("Cases are rising"),
        "high": _("More cases than elsewhere"),
        "unchecked": _("Not checked yet"),
    }

"""A night's pages: the first screen, the bulletin, its risk layers and its GeoPackage."""

from datetime import date
from typing import Annotated

from fastapi import Query, Response

from atalaia.core.errors import NotFoundError
from atalaia.core.language import shown
from atalaia.report import evidence
from atalaia.report.geopackage import geopackage
from atalaia.report.maps.overlays import badge_spots
from atalaia.report.maps.paper_map import paper_map
from atalaia.report.risk.surface import SURFACE_FILES, surface_files
from atalaia.report.weeks import dated
from atalaia.store import access, layers, nights, runs, sites, surfaces
from atalaia.store.database import Connection
from atalaia.web.api.staff import Word
from atalaia.web.pages import night_view
from atalaia.web.pages.ages import is_old, run_offer
from atalaia.web.pages.city_layers import night_layers, site_layer
from atalaia.web.pages.editions import as_of_run
from atalaia.web.pages.nights import NO_RUN, SHAPE_FILES, open_night, open_surface, run_status
from atalaia.web.pages.routing import NOTHING_HERE, Analyst, Number, Viewer, download, page_router
from atalaia.web.pages.visits import Visit
from atalaia.workflows.risk_layers.applicable import layer_title, shown_layers
from atalaia.workflows.risk_layers.table import risk_layer

router = page_router()

Run = Annotated[int | None, Query(ge=1, lt=2**31)]


@router.get("/")
def today(
    visit: Viewer, run: Run = None, day: date | None = None, analysis: str | None = None
) -> Response:
    with visit.database() as connection:
        if day and not run and nights.find(connection, None, day) is None:
            return _not_run(visit, connection, day)
        night = open_night(visit, connection, run, day, analysis)
        offer = run_offer(visit.city, connection)
        is_stale = bool(night and night.run.id in {one.id for one in runs.stale_runs(connection)})
        status = run_status(visit, connection, night)
        units = sites.every(connection)
        visit = as_of_run(visit, night.run.id) if night else visit
        surface = open_surface(visit, connection, night, status.is_up) if night else None
    drawn = (
        list(night_layers(night, visit.outlines.shapes, units, surface))
        if night
        else [site_layer(units, True)]
    )
    made = night.layers if night else []
    return visit.page(
        "today",
        map=visit.draw(drawn),
        night=night,
        view=night_view,
        has_surface=surface is not None,
        offer=offer,
        is_stale=is_stale,
        is_old=night and is_old(visit.city, night.run.day),
        at=f"{visit.city.settings.nightly.at:%H:%M}",
        risks=[
            (one, layer_title(visit.city.settings, one))
            for one in made
            if risk_layer(one.name).has_report
        ],
        status=status,
    )


def _not_run(visit: Visit, connection: Connection, day: date) -> Response:
    """The page of a day that has no run, which offers to run it."""
    visit.city.intake.night(day)
    earlier, later = nights.around(connection, day)
    return visit.page(
        "not_run",
        asked=day,
        earlier=earlier,
        later=later,
        last_with_data=nights.last_day_with_data(connection),
        offer=run_offer(visit.city, connection),
    )


@router.get("/bulletin")
def bulletin(visit: Viewer, run: Run = None, analysis: str | None = None) -> Response:
    with visit.database() as connection:
        if (night := open_night(visit, connection, run, None, analysis)) is None:
            raise NotFoundError(NO_RUN)
        status = run_status(visit, connection, night)
    shapes = [one.shape for one in night.zones]
    spots = badge_spots(shapes[::-1])[::-1]
    badges = {
        evidence.badge(zone): (lon, lat)
        for zone, (lat, lon) in zip(night.zones, spots, strict=True)
    }
    summaries = [
        (layer_title(visit.city.settings, one), kind.headlines(one.document))
        for one in night.layers
        if one.document and (kind := risk_layer(one.name)).has_report
    ]
    drawn = [(one.shape, one.grade in evidence.ALARMS) for one in night.zones]
    if not night.shown.makes_zones:
        drawn = [(one.shape, False) for one in night.other_findings]
    picture = paper_map(as_of_run(visit, night.run.id).outlines, drawn, badges)
    return visit.page(
        "bulletin",
        night=night,
        view=night_view,
        picture=picture,
        summaries=summaries,
        status=status,
    )


@router.get("/nights/{run}/layers/{name}")
def layer_report(visit: Viewer, run: Number, name: str) -> Response:
    with visit.database() as connection:
        night = nights.find(connection, run, None)
        made = shown_layers(visit.city.settings, layers.of_run(connection, run))
        layer = next((one for one in made if one.name == name), None)
        if not (night and layer and layer.document and risk_layer(name).has_report):
            raise NotFoundError(NOTHING_HERE)
        access.audit(connection, "export", f"run {run} layer {name}", visit.who)
    title = layer_title(visit.city.settings, layer)
    shapes = as_of_run(visit, run).outlines.shapes
    drawn, values = risk_layer(name).report_parts(layer.document, shapes)
    return visit.page(
        "result", 200, drawn, title=f"{shown(title)}, {shown(dated(night.day))}", **values
    )


@router.get("/nights/{run}/{key}/surface.{form}")
def surface_file(visit: Analyst, run: Number, key: Word, form: str) -> Response:
    name = f"surface.{form}"
    with visit.database() as connection:
        night = nights.find(connection, run, None)
        headings = nights.headings(connection, night) if night else []
        analysis = next((one.id for one in headings if one.key == key), None)
        risk = surfaces.of_analysis(connection, analysis) if analysis else None
        if risk is None or name not in SURFACE_FILES:
            raise NotFoundError(NOTHING_HERE)
        access.audit(connection, "export", f"run {run} {key} {name}", visit.who)
    return download(name, surface_files(risk)[name].encode())


@router.get("/nights/{run}/{key}/results.gpkg")
def shapes_file(visit: Analyst, run: Number, key: Word) -> Response:
    with visit.database() as connection:
        texts = {
            name.removesuffix(".geojson"): runs.file(connection, run, key, name)
            for name in SHAPE_FILES
        }
        if texts["zones"] is None:
            raise NotFoundError(NOTHING_HERE)
        access.audit(connection, "export", f"run {run} {key} results.gpkg", visit.who)
    return download(
        f"run-{run}.gpkg", geopackage({name: text for name, text in texts.items() if text})
    )

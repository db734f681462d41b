"""A night's pages: the first screen, the bulletin, its risk layers and its GeoPackage."""

from datetime import date
from typing import Annotated

from fastapi import Query, Response

from atalaia.core.errors import NotFoundError
from atalaia.core.language import _, day
from atalaia.report.geopackage import geopackage
from atalaia.report.maps.overlays import badge_spots
from atalaia.report.maps.paper_map import paper_map
from atalaia.report.risk.page import headlines, report_parts, stored_result
from atalaia.store import access, layers, nights, runs, sites
from atalaia.web.api.staff import Word
from atalaia.web.pages import night_view as tell
from atalaia.web.pages.city_layers import night_layers, site_layer
from atalaia.web.pages.nights import SHAPE_FILES, layer_names, open_night, standing
from atalaia.web.pages.routing import Analyst, Number, Viewer, download, page_router

router = page_router()

Run = Annotated[int | None, Query(ge=1, lt=2**31)]


@router.get("/")
def today(
    visit: Viewer, run: Run = None, day: date | None = None, analysis: str | None = None
) -> Response:
    with visit.database() as connection:
        night = open_night(visit, connection, run, day, analysis)
        state, units = standing(visit, connection, night), sites.every(connection)
    drawn = (
        list(night_layers(night, visit.outlines.shapes, units))
        if night
        else [site_layer(units, True)]
    )
    made = night.layers if night else []
    return visit.page(
        "today",
        map=visit.draw(drawn),
        night=night,
        tell=tell,
        at=f"{visit.city.settings.nightly.at:%H:%M}",
        risks=[(one, layer_names()[one.name]) for one in made if one.is_model],
        **state,
    )


@router.get("/bulletin")
def bulletin(visit: Viewer, run: Run = None, analysis: str | None = None) -> Response:
    with visit.database() as connection:
        if (night := open_night(visit, connection, run, None, analysis)) is None:
            raise NotFoundError(_("No run was published by then."))
        state = standing(visit, connection, night)
    shapes = [one.shape for one in night.zones]
    spots = badge_spots(shapes[::-1])[::-1]
    badges = {str(rank): (lon, lat) for rank, (lat, lon) in enumerate(spots, 1)}
    summaries = [
        (layer_names()[one.name], headlines(stored_result(one.document)))
        for one in night.layers
        if one.document and one.is_model
    ]
    picture = paper_map(visit.outlines, [(shape, True) for shape in shapes], badges)
    return visit.page(
        "bulletin", night=night, tell=tell, picture=picture, summaries=summaries, **state
    )


@router.get("/nights/{run}/layers/{name}")
def risk_layer(visit: Viewer, run: Number, name: str) -> Response:
    with visit.database() as connection:
        night, made = nights.find(connection, run, None), layers.of_run(connection, run)
        document = next((one.document for one in made if one.is_model and one.name == name), None)
        if not (night and document):
            raise NotFoundError(_("There is nothing at this address."))
        access.audit(connection, "export", f"run {run} layer {name}", visit.who)
    drawn, values = report_parts(stored_result(document), visit.outlines.shapes)
    return visit.page(
        "result", map=drawn, title=f"{layer_names()[name]}, {day(night.day)}", **values
    )


@router.get("/nights/{run}/{key}/results.gpkg")
def shapes_file(visit: Analyst, run: Number, key: Word) -> Response:
    with visit.database() as connection:
        texts = {
            name.removesuffix(".geojson"): runs.file(connection, run, key, name)
            for name in SHAPE_FILES
        }
        if texts["zones"] is None:
            raise NotFoundError(_("There is nothing at this address."))
        access.audit(connection, "export", f"run {run} {key} results.gpkg", visit.who)
    return download(
        f"run-{run}.gpkg", geopackage({name: text for name, text in texts.items() if text})
    )

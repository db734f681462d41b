"""The two sources over time, and participation."""

from datetime import date

from fastapi import Response

from atalaia.core.errors import InputError, message_of
from atalaia.core.language import _
from atalaia.report.trend_report import blind_spot_layer, trend_parts
from atalaia.report.weeks import period
from atalaia.store import nights
from atalaia.web.pages.ages import age_notice
from atalaia.web.pages.forms import Field
from atalaia.web.pages.routing import Viewer, page_router
from atalaia.workflows.compare_sources import city_trends

router = page_router()

# When the records stop longer ago than this, the page opens on their last days.
_RECENT_DAYS = 28


@router.get("/trends")
def show(
    visit: Viewer, start: date | None = None, end: date | None = None, syndrome: str | None = None
) -> Response:
    settings = visit.city.settings
    titles = {name: settings.definitions[name].title for name in settings.nightly.watch}
    choice = Field("syndrome", _("Syndrome"), syndrome, choices=titles)
    try:
        with visit.database() as connection:
            last = nights.last_day_with_data(connection) if end is None else None
            if last and (settings.today() - last).days > _RECENT_DAYS and (start or last) <= last:
                end = last
            trends = city_trends(visit.city, connection, start, end, syndrome)
    except InputError as error:
        problem = message_of(error)
        return visit.page("trends", 422, start=start, end=end, syndrome=choice, problem=problem)
    notice = age_notice(visit.city, trends.end)
    values = {"start": trends.start, "end": trends.end, "syndrome": choice, "notice": notice}
    if not any(trends.official.counts + trends.reporting.counts):
        return visit.page("trends", 200, None, **values)
    days = period(trends.start, trends.end)
    layers = blind_spot_layer(trends.participation.areas, visit.outlines.shapes, True, days)
    return visit.page(
        "trends", 200, visit.draw(layers) if layers else None, **values, **trend_parts(trends)
    )

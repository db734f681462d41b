"""The Situation page, its list of areas, its weekly bulletin and its tables."""

from dataclasses import dataclass
from typing import Annotated
from urllib.parse import urlencode

from fastapi import Query, Response

from atalaia.core.errors import NotFoundError
from atalaia.core.language import _, shown
from atalaia.core.messages import Message
from atalaia.core.types import Shapes
from atalaia.monitor.weekly.model import PlaceWeeks, WeeklyPicture
from atalaia.report.situation.files import TABLES
from atalaia.report.situation.page import SituationView
from atalaia.report.weeks import counting_weeks, week_system
from atalaia.store import access, editions, nights, pictures
from atalaia.web.pages import night_view
from atalaia.web.pages.ages import age_notice, run_offer
from atalaia.web.pages.night_view import NightView
from atalaia.web.pages.nights import open_night
from atalaia.web.pages.routing import NOTHING_HERE, Analyst, Viewer, download, page_router
from atalaia.web.pages.visits import Visit

router = page_router()

AREAS_A_PAGE = 100
NO_PICTURE = Message(
    "pages.no_picture", "There is no weekly picture yet. Load official cases, and run a night."
)


@dataclass(frozen=True)
class _Opened:
    """A watched syndrome with its latest picture, which is None before a run has made one."""

    visit: Visit
    syndrome: str
    picture: WeeklyPicture | None

    def required(self) -> WeeklyPicture:
        if self.picture is None:
            raise NotFoundError(NO_PICTURE)
        return self.picture

    def page(self, name: str, /, **values: object) -> Response:
        settings, picture = self.visit.city.settings, self.picture
        titles = {one: settings.definitions[one].title for one in settings.nightly.watch}
        warnings = []
        if picture and (notice := age_notice(self.visit.city, picture.as_of)):
            warnings.append(notice)
        with self.visit.database() as connection:
            outcome = pictures.latest_outcome(connection, self.syndrome)
            offer = run_offer(self.visit.city, connection)
        if outcome and outcome.status != "published":
            none = _("The run for {day} made no weekly picture.", day=outcome.day)
            warnings.append(f"{none} {shown(outcome.message)}")
        shared = {
            "syndrome": self.syndrome,
            "syndromes": titles,
            "title": titles[self.syndrome],
            "here": f"/situation?{urlencode({'syndrome': self.syndrome})}",
            "warnings": warnings,
            "offer": offer,
            "view": night_view,
        }
        # The city may have changed its weeks since the picture was made.
        with counting_weeks(picture.system if picture else week_system()):
            return self.visit.page(name, 200, None, **shared, **values)


@router.get("/situation")
def situation(
    visit: Viewer, syndrome: str | None = None, district: str | None = None, area: str | None = None
) -> Response:
    opened, view = _open(visit, syndrome, "page"), None
    is_city = district is None and area is None
    if picture := opened.picture:
        shapes = _shapes(opened) if is_city else None
        view = SituationView(picture, _place(picture, district, area), shapes)
    zones = _nights(visit, opened.syndrome) if is_city else []
    return opened.page("situation", situation=view, nights=zones, tables=list(TABLES))


@router.get("/situation/areas")
def areas(
    visit: Viewer,
    syndrome: str | None = None,
    district: str | None = None,
    name: str = "",
    page: Annotated[int, Query(ge=1)] = 1,
) -> Response:
    opened = _open(visit, syndrome, "areas")
    picture = opened.required()
    view = SituationView(picture, _place(picture, district, None))
    start = (page - 1) * AREAS_A_PAGE
    rows = view.area_rows(start, start + AREAS_A_PAGE + 1, name)
    query = {"syndrome": opened.syndrome, "name": name}
    return opened.page(
        "situation_areas",
        situation=view,
        rows=rows[:AREAS_A_PAGE],
        has_more=len(rows) > AREAS_A_PAGE,
        page=page,
        query=query if district is None else query | {"district": district},
    )


@router.get("/situation/bulletin")
def bulletin(visit: Viewer, syndrome: str | None = None) -> Response:
    opened = _open(visit, syndrome, "bulletin")
    picture = opened.required()
    view = SituationView(picture, picture.city, _shapes(opened))
    return opened.page("situation_bulletin", situation=view, nights=_nights(visit, opened.syndrome))


@router.get("/situation/{table}.csv")
def table_file(visit: Analyst, table: str, syndrome: str | None = None) -> Response:
    if (name := f"{table}.csv") not in TABLES:
        raise NotFoundError(NOTHING_HERE)
    return download(name, TABLES[name](_open(visit, syndrome, name).required()).encode())


def _open(visit: Visit, syndrome: str | None, part: str) -> _Opened:
    """By default the first syndrome that has a picture. It is audited, as counts can be small."""
    watched = visit.city.settings.nightly.watch
    if syndrome is not None and syndrome not in watched:
        raise NotFoundError(NOTHING_HERE)
    with visit.database() as connection:
        for name in [syndrome] if syndrome else watched:
            if picture := pictures.latest(connection, name):
                what = f"situation {picture.as_of} {name} {part}"
                access.audit(connection, "export", what, visit.who)
                return _Opened(visit, name, picture)
    return _Opened(visit, syndrome or watched[0], None)


def _place(picture: WeeklyPicture, district: str | None, area: str | None) -> PlaceWeeks:
    if district is None and area is None:
        return picture.city
    among, key = (picture.districts, district) if area is None else (picture.areas, area)
    if (found := next((one for one in among if one.key == key), None)) is None:
        raise NotFoundError(NOTHING_HERE)
    return found


def _shapes(opened: _Opened) -> Shapes | None:
    """The polygons that the picture was made with."""
    with opened.visit.database() as connection:
        polygons = editions.of_picture(connection, opened.visit.city.stored, opened.syndrome).areas
    # A run may have stored another picture since this one was opened.
    is_same = polygons is not None and len(polygons.keys) == len(opened.required().areas)
    return polygons.shapes if polygons is not None and is_same else None


def _nights(visit: Visit, syndrome: str) -> list[NightView]:
    """The latest night's analyses of the syndrome."""
    with visit.database() as connection:
        if (run := nights.find(connection, None, None)) is None:
            return []
        keys = [one.key for one in nights.headings(connection, run) if one.syndrome == syndrome]
        opened = [open_night(visit, connection, run.id, None, key) for key in keys]
    return [one for one in opened if one]

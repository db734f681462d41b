"""The streets on the city's maps: the form that chooses them, and the lines that pages fetch."""

import hashlib

from fastapi import Response
from starlette.datastructures import UploadFile

from atalaia.core.errors import InputError, message_of
from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.ingest.files.held import HeldFile, upload_name
from atalaia.report.maps.basemap import basemap
from atalaia.report.maps.street_lines import packed
from atalaia.web.api.context import context
from atalaia.web.pages.forms import Field
from atalaia.web.pages.routing import Administrator, Anyone, page_router, see
from atalaia.web.pages.visits import Visit
from atalaia.workflows.change_basemap import (
    bounds_of,
    change_basemap,
    streets_fault,
    upload_streets,
)

router = page_router()

MOST_BYTES = 50 * 10**6


@router.get("/map/streets")
def street_lines(visit: Anyone) -> Response:
    """A browser keeps the lines, and asks each time only whether they have changed."""
    text = packed(basemap().lines(bounds_of(visit.city)))
    version = f'"{hashlib.sha256(text.encode()).hexdigest()[:16]}"'
    headers = {"ETag": version, "Cache-Control": "no-cache"}
    if version in visit.request.headers.get("if-none-match", ""):
        return Response(None, 304, headers)
    return Response(text, 200, headers, "text/plain")


@router.get("/settings/maps")
def show(visit: Administrator, saved: bool = False) -> Response:
    return _page(visit, 200, streets_fault(visit.city), saved)


@router.post("/settings/maps")
def save(visit: Administrator) -> Response:
    try:
        _change(visit)
    except InputError as error:
        return _page(visit, 422, message_of(error))
    context(visit.request).reload()
    return see("/settings/maps?saved=1")


def _change(visit: Visit) -> None:
    city, form, fields = visit.city, visit.form, _fields()
    match form.get("source"):
        case "tiles":
            tiles, credit = fields["tiles"].read(form), fields["tiles_credit"].read(form)
            change_basemap(city, visit.who, tiles=tiles, credit=credit)
        case "streets":
            sent, credit = form.get("file"), fields["streets_credit"].read(form)
            if isinstance(sent, UploadFile) and sent.filename:
                file = HeldFile(upload_name(sent.filename), sent.file.read())
                upload_streets(city, visit.who, file, credit)
            elif city.settings.maps.streets:
                change_basemap(city, visit.who, streets=city.settings.maps.streets, credit=credit)
            else:
                raise InputError(Message("maps.no_file", "Choose a file of streets."))
        case "openstreetmap":
            change_basemap(city, visit.who)
        case _:
            raise InputError(Message("maps.no_source", "Choose where the streets come from."))


def _fields() -> dict[str, Field]:
    credit = _("Credit shown on the map")
    example = "https://tiles.example.org/{z}/{x}/{y}.png"
    hint = _("Such as {example}. Anyone who opens the public map can read it.", example=example)
    fields = (
        Field("tiles", _("Tile address"), required=True, hint=hint, longest=1000),
        Field("tiles_credit", credit, required=True, longest=200),
        Field("streets_credit", credit, "", longest=200),
    )
    return {one.name: one for one in fields}


def _page(visit: Visit, code: int, problem: str | None, saved: bool = False) -> Response:
    maps = visit.city.settings.maps
    source = "streets" if maps.streets else "tiles" if maps.tiles else "openstreetmap"
    return visit.page(
        "settings/maps",
        code,
        visit.draw([]),
        problem=problem,
        saved=saved,
        source=source,
        fields=_fields(),
        typed={"tiles": maps.tiles, f"{source}_credit": maps.credit, **visit.form},
        most=MOST_BYTES,
    )

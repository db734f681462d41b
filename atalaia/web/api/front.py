"""The front page: the latest map, behind a sign-in."""

from importlib.resources import files

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from atalaia.store import runs
from atalaia.web.api.auth import COOKIE, MaybeStaff, Viewer, csrf_token
from atalaia.web.api.context import context
from atalaia.web.api.errors import RefusedError
from atalaia.web.pages import render_page

router = APIRouter(include_in_schema=False)


@router.get("/")
def front_page(staff: MaybeStaff, request: Request) -> HTMLResponse:
    city = context(request).city
    if staff is None:
        return HTMLResponse(render_page("sign_in.html", title=city.settings.name), 401)
    with city.database.borrow() as connection:
        latest, published = runs.history(connection, 1), runs.published(connection)
        shown = runs.history(connection, 1, published.id) if published else []
    analyses = [
        {"title": one["title"], "map": f"/api/v1/runs/{run['id']}/{one['key']}/map.html"}
        for run in shown
        for one in run["analyses"]
    ]
    page = render_page(
        "latest.html",
        title=city.settings.name,
        at=f"{city.settings.nightly.at:%H:%M}",
        staff=staff,
        csrf=csrf_token(request, request.cookies[COOKIE]),
        latest=latest[0] if latest else None,
        published=published,
        age=published and _ago(published.age_seconds),
        analyses=analyses,
    )
    return HTMLResponse(page)


@router.get("/staff.js")
def script() -> Response:
    text = (files("atalaia.web") / "static" / "staff.js").read_bytes()
    return Response(text, media_type="text/javascript")


@router.api_route("/{path:path}", methods=["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"])
async def everything_else(_: Viewer) -> None:
    """A stranger gets 401 for any other address, and so learns nothing of what exists."""
    raise RefusedError(404, "There is nothing here. /docs lists the routes.")


def _ago(seconds: float) -> str:
    """
    >>> _ago(30), _ago(4000), _ago(300_000)
    ('just now', '1 hour ago', '3 days ago')
    """
    for unit, size in (("day", 86_400), ("hour", 3600), ("minute", 60)):
        if (count := int(seconds // size)) > 0:
            return f"{count} {unit}{'s' * (count > 1)} ago"
    return "just now"

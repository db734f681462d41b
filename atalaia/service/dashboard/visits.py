"""What every page shares: its language, its visitor, its policy, and how its errors are shown."""

import base64
import hashlib
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Path, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, RedirectResponse
from fastapi.routing import APIRoute
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser

from atalaia.city import City
from atalaia.errors import AtalaiaError, NotFoundError, UnavailableError
from atalaia.plan.model import Ground
from atalaia.service.dashboard import assets
from atalaia.service.plans import outlines_of
from atalaia.store.access import Staff
from atalaia.store.database import Connection
from atalaia.web.api.auth import COOKIE, MaybeStaff, check_csrf, csrf_token
from atalaia.web.api.context import context
from atalaia.web.api.errors import RefusedError
from atalaia.web.language import LANGUAGES, _, day, locale, speaking
from atalaia.web.overlays import Overlay, OverlayMap, draw_overlays
from atalaia.web.pages import render_page

Number = Annotated[int, Path(ge=1, lt=2**31)]

_LANGUAGE_COOKIE = "atalaia_language"
_SECTIONS = ("clusters", "plans", "trends", "scenarios", "data")


@dataclass(frozen=True)
class Visit:
    """`form` is what was posted."""

    request: Request
    staff: Staff | None = None
    form: FormData = field(default_factory=FormData)

    @property
    def city(self) -> City:
        return context(self.request).city

    @property
    def who(self) -> str:
        return self.staff.name if self.staff else ""

    @property
    def can_change(self) -> bool:
        return self.staff is not None and self.staff.role == "analyst"

    @property
    def outlines(self) -> Ground:
        return outlines_of(self.city.stored.territory)

    @contextmanager
    def database(self) -> Iterator[Connection]:
        """Not from the pool, which is kept for citizens' reports."""
        with self.city.database.connect() as connection:
            yield connection

    def moment(self, when: datetime) -> str:
        return day(when.astimezone(self.city.settings.zone))

    def draw(self, overlays: list[Overlay]) -> OverlayMap:
        return draw_overlays(overlays, self.outlines.shapes, self.outlines.names)

    def page(
        self, name: str, /, code: int = 200, map: OverlayMap | None = None, **values: Any
    ) -> Response:
        url, first = self.request.url, self.request.url.path.split("/")[1]
        here = url.path if self.request.method == "GET" else f"/{first * (first in _SECTIONS)}"
        query = [pair for pair in self.request.query_params.multi_items() if pair[0] != "lang"]
        usual = {
            "city": self.city.settings.name,
            "staff": self.staff,
            "can_change": self.can_change,
            "csrf": self.staff and csrf_token(self.request, self.request.cookies[COOKIE]),
            "section": f"/{first}" if first in _SECTIONS else "/",
            "languages": other_languages(
                lambda one: f"{here}?{urlencode([*query, ('lang', one)])}"
            ),
            "asset": assets.address,
            "moment": self.moment,
            "problem": None,
        }
        text = render_page(f"dashboard/{name}.html", map=map, **usual | values)
        return HTMLResponse(
            text, code, {"Content-Security-Policy": f"{policy(map)}; frame-ancestors 'none'"}
        )


def policy(drawn: OverlayMap | None) -> str:
    """The one script that a page may carry is folium's, known by its hash."""
    own = ""
    if drawn:
        own = (
            f" 'sha256-{base64.b64encode(hashlib.sha256(drawn.script.encode()).digest()).decode()}'"
        )
    return (
        f"default-src 'none'; script-src 'self'{own}; style-src 'self'; "
        "img-src 'self' data: https://tile.openstreetmap.org; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'"
    )


def other_languages(address: Callable[[str], str]) -> list[tuple[str, str, str]]:
    return [
        (one, name, address(one)) for one, name in LANGUAGES.items() if not locale().startswith(one)
    ]


def see(address: str) -> Response:
    return RedirectResponse(address, 303)


def download(name: str, content: str | bytes) -> Response:
    """`name` is ours, never a user's."""
    kind = "text/csv" if name.endswith(".csv") else "application/octet-stream"
    return Response(content, 200, {"Content-Disposition": f'attachment; filename="{name}"'}, kind)


class _InMemory(MultiPartParser):
    """An uploaded file holds exact positions, so it is never spooled to disk."""

    spool_max_size = 2**40


async def _anyone(request: Request) -> Visit:
    return Visit(request)


async def _viewer(request: Request, staff: MaybeStaff) -> Visit:
    if staff is None:
        raise RefusedError(401, "Sign in first.")
    request.state.staff = staff
    return Visit(request, staff)


async def _analyst(visit: Annotated[Visit, Depends(_viewer)]) -> Visit:
    if not visit.can_change:
        raise RefusedError(403, _("Only an analyst may do this."))
    return await posted(visit) if visit.request.method == "POST" else visit


async def posted(visit: Visit) -> Visit:
    """With its form, once that is known to come from one of our pages."""
    request = visit.request
    if request.headers.get("content-type", "").startswith("multipart/form-data"):
        try:
            form = await _InMemory(request.headers, request.stream(), max_files=1).parse()
        except MultiPartException:
            raise RefusedError(422, _("The form did not arrive whole. Send it again.")) from None
    else:
        form = await request.form(max_fields=5000)
    if not check_csrf(request, str(form.get("csrf", ""))):
        raise RefusedError(403, _("That page was out of date. Open it again."))
    return replace(visit, form=form)


Anyone = Annotated[Visit, Depends(_anyone)]
Viewer = Annotated[Visit, Depends(_viewer)]
Analyst = Annotated[Visit, Depends(_analyst)]


class _Page(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def in_its_language(request: Request) -> Response:
            asked = request.query_params.get("lang")
            with speaking(_language(request, asked)):
                try:
                    response = await handle(request)
                except (AtalaiaError, HTTPException, RequestValidationError) as error:
                    response = _refusal(
                        Visit(request, getattr(request.state, "staff", None)), error
                    )
            if asked in LANGUAGES:
                response.set_cookie(_LANGUAGE_COOKIE, asked, 400 * 86_400, httponly=True)
            return response

        return in_its_language


def page_router() -> APIRouter:
    return APIRouter(include_in_schema=False, route_class=_Page)


def _language(request: Request, asked: str | None) -> str:
    accepted = (
        one.strip()[:2].lower() for one in request.headers.get("accept-language", "").split(",")
    )
    wishes = asked, request.cookies.get(_LANGUAGE_COOKIE), *accepted
    return next((one for one in wishes if one in LANGUAGES), "en")


def _refusal(visit: Visit, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status, problem = error.status_code, error.detail
    elif isinstance(error, UnavailableError):
        status, problem = 503, _("The service is unavailable. Try again soon.")
    elif isinstance(error, RequestValidationError):
        status, problem = 404, _("There is nothing at this address.")
    else:
        status, problem = 404 if isinstance(error, NotFoundError) else 422, str(error)
    if status == 401:
        return visit.page("sign_in", 401, next="/" * (visit.request.method != "GET"))
    return visit.page("problem", status, problem=problem)

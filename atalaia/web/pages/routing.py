"""What every page's route shares: who may use it, its language, and how its errors are shown."""

import re
from collections.abc import Callable, Coroutine
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Depends, Path, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser

from atalaia.core.errors import AtalaiaError, NotFoundError, UnavailableError, message_of
from atalaia.core.language import languages, speaking
from atalaia.core.messages import Message
from atalaia.report.weeks import counting_weeks
from atalaia.web.api.auth import (
    ADMINISTRATORS_ONLY,
    ANALYSTS_ONLY,
    SIGN_IN_FIRST,
    MaybeStaff,
    check_csrf,
)
from atalaia.web.api.context import context
from atalaia.web.api.errors import UNAVAILABLE, RefusedError
from atalaia.web.pages.visits import Visit
from atalaia.workflows.basemaps import over_city

Number = Annotated[int, Path(ge=1, lt=2**31)]

NOTHING_HERE = Message("pages.nothing_here", "There is nothing at this address.")

_LANGUAGE_COOKIE = "atalaia_language"


def see(address: str) -> Response:
    return RedirectResponse(address, 303)


def download(name: str, content: str | bytes) -> Response:
    """`name` goes into a header as it is, so it must never come from a user."""
    kind = "text/csv" if name.endswith(".csv") else "application/octet-stream"
    return Response(content, 200, {"Content-Disposition": f'attachment; filename="{name}"'}, kind)


class _InMemory(MultiPartParser):
    """An uploaded file holds exact positions, so it is never spooled to disk."""

    spool_max_size = 2**40


async def _anyone(request: Request) -> Visit:
    return Visit(request)


async def _viewer(request: Request, staff: MaybeStaff) -> Visit:
    if staff is None:
        raise RefusedError(401, SIGN_IN_FIRST)
    request.state.staff = staff
    return Visit(request, staff)


async def _analyst(visit: Annotated[Visit, Depends(_viewer)]) -> Visit:
    if not visit.can_change:
        raise RefusedError(403, ANALYSTS_ONLY)
    return await posted(visit) if visit.request.method == "POST" else visit


async def _administrator(visit: Annotated[Visit, Depends(_viewer)]) -> Visit:
    if not (visit.staff and visit.staff.is_administrator):
        raise RefusedError(403, ADMINISTRATORS_ONLY)
    return await _analyst(visit)


async def form_of(request: Request) -> FormData:
    """What was posted, read in memory alone."""
    if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        try:
            return await _InMemory(request.headers, request.stream(), max_files=1).parse()
        except MultiPartException:
            raise RefusedError(
                422, Message("pages.broken_form", "The form did not arrive whole. Send it again.")
            ) from None
    return await request.form(max_fields=5000)


async def posted(visit: Visit) -> Visit:
    """The visit with its form, after checking that the form came from one of our pages."""
    request = visit.request
    form = await form_of(request)
    if not check_csrf(request, str(form.get("csrf", ""))):
        raise RefusedError(
            403, Message("pages.old_form", "That page was out of date. Open it again.")
        )
    return replace(visit, form=form)


Anyone = Annotated[Visit, Depends(_anyone)]
Viewer = Annotated[Visit, Depends(_viewer)]
Analyst = Annotated[Visit, Depends(_analyst)]
Administrator = Annotated[Visit, Depends(_administrator)]


class _Page(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[None, None, Response]]:
        handle = super().get_route_handler()

        async def in_its_language(request: Request) -> Response:
            city = context(request).city
            weeks = city.settings.weekly.weeks
            language = language_of(request, city.settings.language)
            streets = over_city(city.home.folder, city.settings.maps)
            with speaking(language), counting_weeks(weeks), streets:
                try:
                    response = await handle(request)
                except (AtalaiaError, HTTPException, RequestValidationError) as error:
                    response = _refusal(
                        Visit(request, getattr(request.state, "staff", None)), error
                    )
            keep_language(request, response)
            return response

        return in_its_language


def page_router() -> APIRouter:
    return APIRouter(include_in_schema=False, route_class=_Page)


def keep_language(request: Request, response: Response) -> None:
    if (asked := request.query_params.get("lang", "")) in languages():
        response.set_cookie(_LANGUAGE_COOKIE, asked, 400 * 86_400, httponly=True)


def language_of(request: Request, usual: str) -> str:
    """The first known language among ?lang, the cookie, Accept-Language and the usual one."""
    asked = request.query_params.get("lang")
    tags = request.headers.get("accept-language", "").lower().split(",")
    accepted = (re.split("[-_; ]", tag.strip())[0] for tag in tags)
    wishes = asked, request.cookies.get(_LANGUAGE_COOKIE), *accepted
    return next((one for one in wishes if one in languages()), usual)


def _refusal(visit: Visit, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status, problem = error.status_code, error.detail
    elif isinstance(error, UnavailableError):
        status, problem = 503, UNAVAILABLE
    elif isinstance(error, RequestValidationError):
        status, problem = 404, NOTHING_HERE
    else:
        status, problem = 404 if isinstance(error, NotFoundError) else 422, message_of(error)
    if status == 401:
        return visit.page("sign_in", 401, next="" if visit.request.method == "GET" else "/")
    return visit.page("problem", status, problem=problem)

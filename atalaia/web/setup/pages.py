"""How a page of the set-up is made, in its visitor's language."""

from collections.abc import Callable, Coroutine

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException

from atalaia.core.errors import AtalaiaError, message_of
from atalaia.core.language import speaking
from atalaia.report.maps.overlays import OverlayMap
from atalaia.report.pages import render_page
from atalaia.web.pages import assets
from atalaia.web.pages.routing import keep_language, language_of
from atalaia.web.pages.visits import other_languages, policy
from atalaia.web.setup.state import SetUp


def set_up_of(request: Request) -> SetUp:
    found: SetUp = request.app.state.setup
    return found


class SetUpRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[None, None, Response]]:
        handle = super().get_route_handler()

        async def in_its_language(request: Request) -> Response:
            with speaking(language_of(request, set_up_of(request).language)):
                try:
                    response = await handle(request)
                except HTTPException as error:
                    response = _refusal(request, error.status_code, error.detail)
                except AtalaiaError as error:
                    response = _refusal(request, 422, message_of(error))
            keep_language(request, response)
            return response

        return in_its_language


def set_up_page(
    request: Request, name: str, code: int = 200, map: OverlayMap | None = None, **values: object
) -> Response:
    setup, step = set_up_of(request), values["step"]
    usual = {
        "csrf": setup.csrf if step else "",
        "open_steps": setup.open_steps,
        "languages": other_languages(lambda one: f"/setup/{step or 'finish'}?lang={one}"),
        "asset": assets.address,
        "problem": None,
        "is_served": True,
    }
    text = render_page(f"setup/{name}.html", map=map, **usual | values)
    headers = {"Content-Security-Policy": f"{policy(map)}; frame-ancestors 'none'"}
    return HTMLResponse(text, code, headers)


def _refusal(request: Request, status: int, problem: str) -> Response:
    return set_up_page(request, "refusal", status, step=None, problem=problem)

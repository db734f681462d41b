"""Where a set-up ends: its browser is signed in, and waits for the city's first result."""

from fastapi import Response

from atalaia.store import asked_days
from atalaia.web.api.auth import SIGN_IN_FIRST, MaybeStaff
from atalaia.web.api.errors import RefusedError
from atalaia.web.api.sessions import keep_session
from atalaia.web.pages.routing import Anyone, Viewer, page_router, see
from atalaia.web.setup.state import SETUP_COOKIE, Welcome, is_same

router = page_router()


@router.get("/setup")
@router.get("/setup/{step}")
async def after_set_up(visit: Anyone, staff: MaybeStaff) -> Response:
    """The set-up's cookie is exchanged for a session once. After that, its pages lead home."""
    request = visit.request
    welcome: Welcome | None = getattr(request.app.state, "welcome", None)
    if welcome and is_same(request.cookies.get(SETUP_COOKIE), welcome.cookie):
        request.app.state.welcome = None
        keep_session(request, response := see("/first-result"), welcome.session)
        response.delete_cookie(SETUP_COOKIE)
        return response
    if staff is None:
        raise RefusedError(401, SIGN_IN_FIRST)
    return see("/")


@router.get("/first-result")
def first_result(visit: Viewer) -> Response:
    """If the run does not end in a result, the page of runs says why."""
    with visit.database() as connection:
        first = next(iter(asked_days.listing(connection)), None)
    if first and first.is_pending:
        return visit.page("first_result", asked=first)
    return see(f"/?run={first.run}" if first and first.run else "/runs")

"""Signing in and out."""

from fastapi import Response
from starlette.concurrency import run_in_threadpool

from atalaia.web.api.sessions import end_session
from atalaia.web.pages.routing import Anyone, Viewer, page_router, posted, see

router = page_router()


@router.get("/sign-in")
def sign_in(visit: Anyone) -> Response:
    return visit.page("sign_in", next="/", is_saved="saved" in visit.request.query_params)


@router.post("/sign-out")
async def sign_out(visit: Viewer) -> Response:
    await posted(visit)
    await run_in_threadpool(end_session, visit.request, response := see("/sign-in"))
    return response

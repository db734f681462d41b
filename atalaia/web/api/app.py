"""The application: routes, and what surrounds them."""

from collections.abc import Callable, Mapping, Sequence

from fastapi import APIRouter, FastAPI
from fastapi_offline import FastAPIOffline
from starlette.middleware.gzip import GZipMiddleware

from atalaia._version import __version__
from atalaia.core.messages import Message
from atalaia.web.api import citizens, feeds, public, schemas, sessions, situation, staff
from atalaia.web.api import cluster_routes as clusters
from atalaia.web.api.auth import Viewer
from atalaia.web.api.context import Context
from atalaia.web.api.errors import RefusedError, handle_errors
from atalaia.web.api.guard import Guard
from atalaia.web.api.inbox import Inbox
from atalaia.workflows.city import City


def create_app(
    city: City,
    run_now: Callable[[], None],
    pages: Sequence[APIRouter] = (),
    body_limits: Mapping[str, int] | None = None,
) -> FastAPI:
    """The manual at /docs is served from here, not from a CDN."""
    app: FastAPI = FastAPIOffline(
        title="Atalaia",
        version=__version__,
        summary="Symptom reports and official cases in, priority testing zones out.",
        redoc_url=None,
        # Its logs would carry the input that failed validation, which may be a position.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        swagger_ui_parameters={"validatorUrl": None},
        responses={
            "4XX": {"model": schemas.Problem, "description": "Refused. Nothing was stored."},
            "503": {"model": schemas.Problem, "description": "The database is down. Try again."},
        },
    )
    app.state.context = Context(city, run_now, Inbox(city))
    for module in (citizens, feeds, public, sessions, staff, clusters, situation):
        app.include_router(module.router)
    for router in pages:
        app.include_router(router)
    methods = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"]
    app.add_api_route("/{path:path}", _everything_else, methods=methods, include_in_schema=False)
    handle_errors(app)
    app.add_middleware(GZipMiddleware, minimum_size=4096, compresslevel=5)
    app.add_middleware(Guard, on_status=public.count_response, limits=body_limits or {})
    return app


async def _everything_else(_: Viewer) -> None:
    """A stranger gets 401 for any other address, and so learns nothing of what exists."""
    raise RefusedError(
        404, Message("api.no_such_route", "There is nothing here. /docs lists the routes.")
    )

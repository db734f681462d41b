"""Routes for staff: runs, their files, and the audit trail."""

from collections.abc import Mapping, Sequence
from typing import Annotated

from fastapi import APIRouter, Depends, Path, Query, Request, Response

from atalaia.core.messages import Message
from atalaia.store import access, runs
from atalaia.web.api.auth import Analyst, Viewer, signed_in
from atalaia.web.api.context import context
from atalaia.web.api.errors import RefusedError
from atalaia.web.api.guard import inline_policy
from atalaia.web.api.schemas import NoOptions
from atalaia.workflows.basemaps import city_basemap

router = APIRouter(prefix="/api/v1", tags=["staff"], dependencies=[Depends(signed_in)])

Limit = Annotated[int, Query(ge=1, le=1000)]
Newest = Annotated[int | None, Query(ge=1, lt=2**31, description="Start from this id, going back.")]
# Rows are sent as the store gives them. Naming their types would add schemas to the API's manual.
Rows = Sequence[Mapping[str, object]]
RunId = Annotated[int, Path(ge=1, lt=2**31)]
Word = Annotated[str, Path(pattern=r"^[a-z0-9_.]{1,81}$")]

_TYPES = {"html": "text/html", "csv": "text/csv", "geojson": "application/geo+json"}


@router.get("/runs")
def list_runs(request: Request, limit: Limit = 30, newest: Newest = None) -> Rows:
    """Runs from the newest back, with their settings, inputs and outcomes."""
    with context(request).city.database.borrow() as connection:
        return runs.history(connection, limit, newest)


@router.post("/runs", status_code=202)
def run_now(staff: Analyst, request: Request, _: NoOptions | None = None) -> dict[str, str]:
    """Ask for a run. It starts once no other is in progress."""
    with context(request).city.database.borrow() as connection:
        access.audit(connection, "run_now", "", staff.name)
    context(request).run_now()
    return {"status": "asked"}


@router.get("/runs/{run}/{syndrome}/{name}", response_class=Response)
def run_file(run: RunId, syndrome: Word, name: Word, staff: Viewer, request: Request) -> Response:
    """One of a run's files. A viewer may open `map.html`. Every request is audited.

    `syndrome` is the analysis's key: the syndrome for its first, and else syndrome.name.
    """
    is_map = name == "map.html"
    if not is_map and not staff.can_change:
        raise RefusedError(
            403, Message("api.analysts_download", "Only an analyst may download this.")
        )
    with context(request).city.database.borrow() as connection:
        if (content := runs.file(connection, run, syndrome, name)) is None:
            raise RefusedError(404, Message("api.no_such_run_file", "That run has no such file."))
        access.audit(connection, "export", f"run {run} {syndrome} {name}", staff.name)
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    if is_map:
        city = context(request).city
        tiles = city_basemap(city.home.folder, city.settings.maps).tile_source
        headers = {"Content-Security-Policy": inline_policy(tiles)}
    return Response(content, 200, headers, _TYPES.get(name.rpartition(".")[2], "application/json"))


@router.get("/audit")
def audit_trail(_: Analyst, request: Request, limit: Limit = 100, newest: Newest = None) -> Rows:
    """Exports, imports, sign-ins and changes of access, from the newest back."""
    with context(request).city.database.borrow() as connection:
        return access.audit_trail(connection, limit, newest)

"""The weekly picture, for staff."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import JSONResponse

from atalaia.core.messages import Message, joined
from atalaia.store import access, pictures
from atalaia.web.api.auth import Viewer, signed_in
from atalaia.web.api.context import context
from atalaia.web.api.errors import RefusedError

router = APIRouter(prefix="/api/v1", tags=["staff"], dependencies=[Depends(signed_in)])

Syndrome = Annotated[
    str | None,
    Query(pattern=r"^[a-z][a-z0-9_]{0,39}$", description="Default: the first that is watched."),
]
UpTo = Annotated[date | None, Query(description="The last night to look at. Default: the latest.")]


@router.get("/situation", response_class=JSONResponse)
def situation(
    staff: Viewer, request: Request, syndrome: Syndrome = None, day: UpTo = None
) -> JSONResponse:
    """A syndrome's weekly picture, and what became of the last attempt to make one.

    Unless `last_attempt` was published, the picture is an earlier run's. Every request is audited.
    """
    city = context(request).city
    syndrome = syndrome or city.settings.nightly.watch[0]
    with city.database.borrow() as connection:
        picture = pictures.latest(connection, syndrome, day)
        attempt = pictures.latest_outcome(connection, syndrome, day)
        if picture is None or attempt is None:
            missing = Message("api.no_picture", "No run has left a picture of that syndrome.")
            raise RefusedError(404, joined([missing, attempt.message]) if attempt else missing)
        access.audit(connection, "export", f"situation of {syndrome}", staff.name)
    last_attempt = {
        "run": attempt.run_id,
        "day": str(attempt.day),
        "status": attempt.status,
        "message": attempt.message,
    }
    return JSONResponse(
        {"syndrome": syndrome, "last_attempt": last_attempt, **picture.to_document()}
    )

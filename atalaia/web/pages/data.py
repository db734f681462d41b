"""Loading files, running now, and the history of both."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from typing import Annotated, Literal

from fastapi import Query, Response
from starlette.datastructures import UploadFile

from atalaia.core.account import Refusal
from atalaia.core.errors import InputError
from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.report.load_text import kind_names
from atalaia.report.refused_rows import refused_csv
from atalaia.store import access, layers, loads, nights, participants, pictures, runs, spellings
from atalaia.store import uploads as stored_uploads
from atalaia.web.api.context import context
from atalaia.web.api.staff import Newest
from atalaia.web.pages.ages import run_offer
from atalaia.web.pages.folder_pages import folder_news
from atalaia.web.pages.forms import Field, read_form
from atalaia.web.pages.nights import data_freshness
from atalaia.web.pages.reading_form import reading_fields
from atalaia.web.pages.routing import Analyst, Number, Viewer, download, page_router, see
from atalaia.web.pages.uploads import MOST_BYTES, Uploads
from atalaia.web.pages.visits import Visit
from atalaia.workflows.risk_layers.table import risk_layer

router = page_router()

_LOADS_A_PAGE = 8


@router.get("/data")
def overview(
    visit: Viewer,
    newest: Newest = None,
    after: Annotated[int | None, Query(ge=0)] = None,
    load: Newest = None,
) -> Response:
    """`after` is the number of a run. The page then refreshes until a later run has ended.

    `newest` and `load` are the numbers of the first run and the first load to list.
    """
    settings, probation = visit.city.settings, participants.BURST_PROBATION
    with visit.database() as connection:
        history = runs.history(connection, 30, newest)
        failures = defaultdict(list)
        for row in layers.failures(connection, [one["id"] for one in history]):
            failures[row["run_id"]].append((risk_layer(row["name"]).title, row["message"]))
        for failed in pictures.failures(connection, [one["id"] for one in history]):
            name = Message("pages.picture_of", "Weekly picture of {name}", name=failed.syndrome)
            failures[failed.run_id].append((name, failed.message))
        loaded = loads.listing(connection, _LOADS_A_PAGE + 1, load)
        earlier_load = loaded.pop().id if len(loaded) > _LOADS_A_PAGE else None
        uploads = [] if earlier_load else stored_uploads.recent_uploads(connection)
        offer = run_offer(visit.city, connection)
        freshness = data_freshness(nights.freshness(connection))
        folder, waiting_rows = (
            folder_news(visit.city, connection),
            spellings.waiting_rows(connection),
        )
        bursts = participants.bursts_since(
            connection, settings.today() - timedelta(probation.most_days)
        )
    begun = after is None or any(one["id"] > after for one in history)
    return visit.page(
        "data",
        runs=history,
        failures=failures,
        waiting=not begun or any(one["status"] == "running" for one in history),
        loads=loaded,
        earlier_load=earlier_load,
        kinds=kind_names(),
        uploads=uploads,
        offer=offer,
        freshness=freshness,
        folder=folder,
        waiting_rows=waiting_rows,
        bursts=bursts,
        probation=probation,
        server=settings.server,
        kind=_kind(),
        most=MOST_BYTES,
    )


@router.post("/data/run")
def run_now(visit: Analyst) -> Response:
    with visit.database() as connection:
        access.audit(connection, "run_now", "", visit.who)
        latest = max((one["id"] for one in runs.history(connection, 1)), default=0)
    context(visit.request).run_now()
    return see(f"/data?after={latest}#runs")


@router.post("/data/upload")
def upload(visit: Analyst) -> Response:
    file = visit.form.get("file")
    uploads = _uploads(visit)
    if not isinstance(file, UploadFile) or not file.size:
        raise InputError(Message("pages.no_file", "The file is empty, or none was chosen."))
    token = uploads.add(visit.who, file.filename or "", _kind().read(visit.form), file.file.read())
    uploads.read(uploads.find(token, visit.who), {})
    return see(f"/data/uploads/{token}")


@router.get("/data/uploads/{token}")
def understood(visit: Analyst, token: str) -> Response:
    found = _uploads(visit).find(token, visit.who)
    fields = reading_fields(visit.city.settings, found.kind)
    with visit.database() as connection:
        offer = run_offer(visit.city, connection) if found.stored else None
    return visit.page(
        "upload", upload=found, fields=fields, here=f"/data/uploads/{token}", offer=offer
    )


@router.post("/data/uploads/{token}/{action}")
def decide(visit: Analyst, token: str, action: Literal["check", "confirm", "discard"]) -> Response:
    uploads = _uploads(visit)
    found = uploads.find(token, visit.who)
    if action == "discard":
        uploads.discard(token)
        return see("/data")
    fields = reading_fields(visit.city.settings, found.kind)
    uploads.read(found, read_form(fields, visit.form) if action == "check" else None)
    return see(f"/data/uploads/{token}")


@router.get("/data/uploads/{token}/refused.csv")
def refused_so_far(visit: Analyst, token: str) -> Response:
    found = _uploads(visit).find(token, visit.who).found
    return _refused(found.refusals if found else ())


@router.get("/data/loaded/{number}/refused.csv")
def refused_then(visit: Analyst, number: Number) -> Response:
    with visit.database() as connection:
        return _refused(stored_uploads.refused_rows(connection, number))


def _kind() -> Field:
    kinds = {kind: kind_names()[kind] for kind in ("cases", "reports", "sites")}
    return Field("kind", _("What it holds"), "cases", choices=kinds)


def _uploads(visit: Visit) -> Uploads:
    found: Uploads = visit.request.app.state.uploads
    return found


def _refused(rows: Iterable[Refusal]) -> Response:
    return download("refused.csv", refused_csv(rows))

"""Undoing a load, after showing what that would change."""

from fastapi import Response

from atalaia.report.load_text import kind_names
from atalaia.store import loads, runs
from atalaia.web.pages.routing import Analyst, Number, page_router, see
from atalaia.workflows.loads import undo

router = page_router()


@router.get("/data/loads/{number}/undo")
def preview(visit: Analyst, number: Number) -> Response:
    """Once the load is undone, the same page says so."""
    with visit.city.database.connect() as connection:
        load = loads.find(connection, number)
        changes = () if load.undone_at else undo(connection, number, visit.who, True).changes
        stale = len(runs.stale_runs(connection))
    return visit.page("undo", load=load, changes=changes, stale=stale, kinds=kind_names())


@router.post("/data/loads/{number}/undo")
def confirm(visit: Analyst, number: Number) -> Response:
    """A form that is sent twice, as on a poor connection, ends on the same page."""
    with visit.city.database.connect() as connection:
        if loads.find(connection, number).undone_at is None:
            undo(connection, number, visit.who, False)
    return see(f"/data/loads/{number}/undo")

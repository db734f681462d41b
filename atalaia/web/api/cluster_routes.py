"""Routes for staff: the clusters that are followed, and the alerts that were raised."""

from typing import Annotated

from fastapi import APIRouter, Depends, Path, Request, Response

from atalaia.monitor.dossier import Dossier, Tracked
from atalaia.report import charts
from atalaia.report.line_list import line_list_csv
from atalaia.report.weeks import counting_weeks
from atalaia.store import alerts
from atalaia.store import tracked_clusters as clusters
from atalaia.store.tracked_clusters import LINE_LIST
from atalaia.web.api import schemas
from atalaia.web.api.auth import Analyst, signed_in
from atalaia.web.api.context import context
from atalaia.web.api.staff import Limit, Rows
from atalaia.workflows.incomplete_days import city_dossier

router = APIRouter(prefix="/api/v1", tags=["staff"], dependencies=[Depends(signed_in)])

ClusterId = Annotated[int, Path(ge=1, lt=2**31)]


@router.get("/clusters")
def list_clusters(request: Request, ended: bool = False, limit: Limit = 100) -> list[Tracked]:
    """The clusters that are alive, strongest first; with `ended`, the others after them."""
    with context(request).city.database.borrow() as connection:
        return clusters.listing(connection, ended, limit)


@router.get("/clusters/{cluster}")
def dossier(cluster: ClusterId, request: Request) -> Dossier:
    """A cluster with its epidemic curve, its signals, its checks and its notes."""
    with context(request).city.database.borrow() as connection:
        return city_dossier(context(request).city, connection, cluster)


@router.patch("/clusters/{cluster}")
def review(cluster: ClusterId, change: schemas.Review, staff: Analyst, request: Request) -> Dossier:
    """Set a cluster's status, add a note, or both. A dismissal acts on the public map at once."""
    with context(request).city.database.borrow() as connection:
        clusters.review(connection, cluster, change.status, change.note, staff.name)
        return city_dossier(context(request).city, connection, cluster)


@router.get("/clusters/{cluster}/curve.svg", response_class=Response)
def curve(cluster: ClusterId, request: Request) -> Response:
    """The epidemic curve, drawn."""
    found = dossier(cluster, request)
    with counting_weeks(context(request).city.settings.weekly.weeks):
        drawn = charts.epidemic_curve(found.curve, found.start, found.end, found.incomplete)
    return Response(drawn, media_type="image/svg+xml")


@router.get("/clusters/{cluster}/cases.csv", response_class=Response)
def line_list(cluster: ClusterId, staff: Analyst, request: Request) -> Response:
    """The line list. Every request is audited."""
    with context(request).city.database.borrow() as connection:
        people = clusters.line_list(connection, cluster, staff.name)
    headers = {"Content-Disposition": f'attachment; filename="cluster-{cluster}.csv"'}
    with counting_weeks(context(request).city.settings.weekly.weeks):
        return Response(line_list_csv(LINE_LIST, people), 200, headers, "text/csv")


@router.get("/alerts")
def list_alerts(request: Request, limit: Limit = 30) -> Rows:
    """The latest alerts, with how many receivers have each."""
    with context(request).city.database.borrow() as connection:
        return alerts.recent(connection, limit)

"""Routes that need no credentials: the zones, and the service's health."""

from contextlib import suppress

from fastapi import APIRouter, Request, Response
from fastapi.encoders import jsonable_encoder
from fastapi.responses import JSONResponse
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    Counter,
    Gauge,
    generate_latest,
)

from atalaia.core.errors import UnavailableError
from atalaia.store import participants, runs
from atalaia.web.api.context import context

router = APIRouter(tags=["public"])

_REGISTRY = CollectorRegistry()
# By class of status alone: a count of reports could be a count of 1 to 4 people.
_RESPONSES = Counter("atalaia_responses", "HTTP responses.", ["status"], registry=_REGISTRY)
# For the same reason, people are counted only in whole steps of this many.
_PEOPLE_STEP = 5


def count_response(status: int) -> None:
    _RESPONSES.labels(f"{status // 100}xx").inc()


@router.get("/api/v1/zones")
def zones(request: Request) -> JSONResponse:
    """The published zones as GeoJSON, with the age of their run. They hold no counts."""
    with context(request).city.database.borrow() as connection:
        published = runs.published(connection, with_zones=True)
    run = dict(vars(published)) if published else {}
    features = run.pop("zones", [])
    return JSONResponse(
        {"type": "FeatureCollection", "run": jsonable_encoder(run or None), "features": features},
        headers={"Access-Control-Allow-Origin": "*"},
        media_type="application/geo+json",
    )


@router.get("/healthz")
def health(request: Request) -> dict[str, str]:
    """200 while reports can be stored, and 503 while the database is down."""
    with context(request).city.database.borrow() as connection:
        runs.in_progress(connection)
    return {"status": "ok"}


@router.get("/metrics", response_class=Response)
def metrics(request: Request) -> Response:
    """Figures for Prometheus."""
    city = context(request).city
    published = None
    in_bursts = 0
    up = running = False
    with suppress(UnavailableError), city.database.borrow() as connection:
        running = runs.in_progress(connection)
        published = runs.published(connection)
        bursts = participants.bursts_since(connection, city.settings.today())
        in_bursts = sum(one.in_bursts for one in bursts)
        up = True
    registry = CollectorRegistry()
    age = published.age_seconds if published else float("inf" if up else "nan")
    for name, meaning, value in (
        ("database_up", "Whether the database answers.", up),
        ("last_good_run_age_seconds", "Since the zones were published; +Inf before any are.", age),
        (
            "zones_stale",
            "Whether a run has failed or is overdue.",
            not published or published.stale,
        ),
        ("run_in_progress", "Whether a run is in progress.", running),
        (
            "burst_enrolments_today",
            f"Enrolments beyond their source's cap, rounded down to a multiple of {_PEOPLE_STEP}.",
            in_bursts - in_bursts % _PEOPLE_STEP if up else float("nan"),
        ),
    ):
        Gauge(f"atalaia_{name}", meaning, registry=registry).set(value)
    text = generate_latest(registry) + generate_latest(_REGISTRY)
    return Response(text, media_type=CONTENT_TYPE_LATEST)

"""The API with the pages beside it."""

from collections.abc import Callable

from fastapi import FastAPI

from atalaia.city import City
from atalaia.service.dashboard import (
    assets,
    citizen,
    clusters,
    data,
    entrance,
    plans,
    public_map,
    scenarios,
    today,
    trends,
)
from atalaia.service.dashboard.background import Background
from atalaia.service.dashboard.uploads import MOST_BYTES, Uploads
from atalaia.web.api.app import create_app

PAGES = assets, entrance, today, clusters, plans, trends, scenarios, data, public_map, citizen


def create_site(city: City, run_now: Callable[[], None]) -> FastAPI:
    app = create_app(
        city, run_now, [one.router for one in PAGES], {"/data/upload": MOST_BYTES + 10**4}
    )
    app.state.simulations, app.state.uploads = Background(), Uploads(city)
    return app

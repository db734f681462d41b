"""The API with the pages beside it."""

from collections.abc import Callable

from fastapi import FastAPI

from atalaia.web.api.app import create_app
from atalaia.web.pages import (
    alias_pages,
    area_pages,
    assets,
    citizen,
    data,
    entrance,
    first_result,
    folder_pages,
    map_settings,
    patient_pages,
    public_map,
    scenarios,
    situation,
    today,
)
from atalaia.web.pages import backtest_page as backtest
from atalaia.web.pages import cluster_pages as clusters
from atalaia.web.pages import load_pages as loads
from atalaia.web.pages import plan_pages as plans
from atalaia.web.pages import run_pages as runs
from atalaia.web.pages import site_pages as sites
from atalaia.web.pages import trend_page as trends
from atalaia.web.pages.area_files import AreaFiles
from atalaia.web.pages.background import Background
from atalaia.web.pages.settings import audit_page, form_pages, passwords, people
from atalaia.web.pages.settings import hub as settings_hub
from atalaia.web.pages.uploads import MOST_BYTES, Uploads
from atalaia.workflows.city import City

PAGES = (
    assets,
    entrance,
    first_result,
    today,
    runs,
    situation,
    patient_pages,
    clusters,
    plans,
    sites,
    backtest,
    trends,
    scenarios,
    data,
    alias_pages,
    folder_pages,
    settings_hub,
    form_pages,
    people,
    passwords,
    audit_page,
    map_settings,
    area_pages,
    loads,
    public_map,
    citizen,
)


def create_site(city: City, run_now: Callable[[], None]) -> FastAPI:
    app = create_app(
        city,
        run_now,
        [one.router for one in PAGES],
        {
            area_pages.UPLOAD: area_pages.MOST_BYTES + 10**4,
            patient_pages.ADDRESS: MOST_BYTES + 10**4,
            "/data/upload": MOST_BYTES + 10**4,
            "/settings/maps": map_settings.MOST_BYTES + 10**4,
        },
    )
    app.state.simulations, app.state.uploads = Background(), Uploads(city)
    app.state.area_files = AreaFiles(city)
    app.state.backtests = backtest.Backtests(city, app.state.simulations)
    return app

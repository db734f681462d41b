"""Chromium, with nothing but the server to reach, and a city with a troublesome name in it."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from atalaia import Accounts
from atalaia.settings.home import Home
from tests import town

expect.set_options(timeout=120_000)  # only so that a fault does not hang the suite


@pytest.fixture(scope="module")
def home(new_database, tmp_path_factory):
    made = Home(tmp_path_factory.mktemp("city"), new_database())
    town.set_up(made, town.districts([*town.NAMES[:3], town.NASTY]))
    for role in ("viewer", "analyst"):
        Accounts(made).add_staff(role, town.PASSWORD, role)
    return made


@pytest.fixture(scope="module")
def server(home):
    with town.serving(home) as client:
        yield client


@pytest.fixture(scope="module")
def browsers(browser, server):
    """Opens browsers, each of its own. Their pages' `faults` must be empty at the end."""
    origin = str(server.base_url)

    @contextmanager
    def opening():
        pages = []

        def start(role=None, **options):
            context = browser.new_context(base_url=origin, **options)
            page, faults = context.new_page(), []
            context.route(
                lambda url: not url.startswith((origin, "file:")),
                lambda route: (faults.append(route.request.url), route.abort()),
            )
            page.on("pageerror", lambda error: faults.append(error))
            page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
            page.on("console", lambda said: said.type == "error" and faults.append(said.text))
            if role:
                context.request.post(
                    "/api/v1/session", data={"name": role, "password": town.PASSWORD}
                )
            page.faults = faults
            pages.append(page)
            return page

        try:
            yield start
        finally:
            for page in pages:
                page.context.close()
        assert [fault for page in pages for fault in page.faults] == []

    return opening


@pytest.fixture
def visit(browsers):
    with browsers() as start:
        yield start

"""The front page and the API's manual, in Chromium, with nothing but the server to reach."""

import pytest

from atalaia import run_night
from tests import town


@pytest.fixture
def page(browser, client):
    origin, faults = str(client.base_url), []
    context = browser.new_context(base_url=origin)
    context.route(
        lambda url: not url.startswith(origin),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    opened = context.new_page()
    opened.on("pageerror", faults.append)
    opened.on("console", lambda said: said.type == "error" and faults.append(said.text))
    yield opened
    context.close()
    assert [fault for fault in faults if "401" not in str(fault)] == []


def test_staff_sign_in_and_see_the_zones_and_their_age(page, home):
    town.load_outbreak(home)
    run_night(home)
    town.query(home, "UPDATE run SET finished_at = now() - interval '50 hours'")
    page.goto("/")
    page.get_by_label("Name").fill("viewer")
    page.get_by_label("Password").fill("wrong")
    page.get_by_role("button", name="Sign in").click()
    page.get_by_text("The name or the password is wrong.").wait_for()
    page.get_by_label("Password").fill(town.PASSWORD)
    page.get_by_label("Password").press("Enter")
    page.frame_locator("iframe").locator("path.zone").first.wait_for()
    assert page.frame_locator("iframe").locator(".name", has_text="São José").count() == 1
    assert page.get_by_text("out of date: they were published 2 days ago").is_visible()
    assert page.get_by_role("button", name="Run now").count() == 0
    page.get_by_role("button", name="Sign out").click()
    page.get_by_role("button", name="Sign in").wait_for()


def test_the_manual_lists_the_routes(page):
    page.goto("/docs")
    page.locator('[data-path="/api/v1/participants/me"]').first.wait_for()
    assert page.locator(".opblock").count() > 10

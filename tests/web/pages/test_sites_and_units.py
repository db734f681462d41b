"""The page of health units, and a plan of something other than tests."""

import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from atalaia import run_night
from atalaia.workflows.sites import list_sites
from tests import town
from tests.town import NASTY


def test_an_analyst_opens_a_restricted_unit_and_plans_visits_from_it(home, visit):
    units = [
        {"id": NASTY, "name": "Presídio Central", **town.HOME},
        {"id": "2", "name": "UBS Sul", "lon": -36.0, "lat": -8.3},
    ]
    town.load(home, "sites", units)
    town.load_outbreak(home)
    run_night(home)
    viewer = visit("viewer")
    viewer.goto("/sites")
    expect(viewer.locator("#site1")).to_contain_text("NOT testing")
    assert viewer.locator("main form").count() == 0
    assert viewer.request.post("/sites", form={"site": "2"}).status == 403

    page = visit("analyst", viewport={"width": 360, "height": 800})
    page.goto("/plans")
    page.get_by_role("link", name="Health units").click()
    prison = page.locator("section", has_text="Presídio")
    prison.get_by_label("testing").check()
    prison.get_by_label("Address").fill(NASTY)
    prison.get_by_role("button").click()
    expect(prison.get_by_role("status")).to_have_text("Saved")
    assert Axe().run(page).violations_count == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert {one.id: (one.testing, one.public, one.address) for one in list_sites(home)} == {
        "2": (True, True, ""),
        NASTY: (True, False, NASTY),
    }
    assert town.query(home, "SELECT who FROM audit WHERE action = 'site'") == [("analyst",)]

    page.goto("/plans")
    page.get_by_label("Tests available").fill("100")
    page.get_by_text("More options", exact=True).click()
    page.get_by_label("What is allocated").fill("house visits")
    page.get_by_label("Least for a team").fill("20")
    page.get_by_role("button", name="Make the plan").click()
    expect(page.locator("h1")).to_have_text("Plan 1 of house visits")
    expect(page.locator("path.invited").first).to_be_attached()
    page.get_by_text("Plan again").click()
    page.get_by_text("More options", exact=True).click()
    expect(page.get_by_label("Least for a team")).to_have_value("20")
    for address in (None, "/plans/1/sheets"):
        if address:
            page.goto(address)
        text = page.inner_text("main")
        assert NASTY in text
        assert not re.findall(r"(?i)\btest\w*|positiv\w*", text)

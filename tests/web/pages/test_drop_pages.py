"""Choosing windows and the watch for drops in the browser, and what the next night shows."""

from datetime import date

from playwright.sync_api import expect

from atalaia import Accounts, run_night
from tests import town
from tests.web.pages.test_settings import press, refused
from tests.workflows.night.test_drops import load, notifications


def test_a_drop_is_shown_as_one_and_never_as_a_place_to_test(home, visit):
    rows = notifications().query("number != 3 or back > 16")
    rows = rows.replace({"area": {"Nordeste": town.NASTY}, "ID_UNIDADE": {"2000004": town.NASTY}})
    load(home, rows, "study")
    Accounts(home).add_staff("chief", town.PASSWORD, "administrator")
    page = visit("chief", locale="en")
    page.goto("/settings/analyses")
    page.get_by_label("Units whose reports drop").check()
    press(page)
    page.get_by_role("link", name="Change “Cases against controls”").click()
    page.get_by_label("Shape of the windows").select_option("ellipse")
    page.get_by_label("Known relative risks").fill("Sudeste")
    refused(page, "Known relative risks", "Write an area")
    page.get_by_label("Known relative risks").fill("Sudeste = 1,5 2024-02-10..")
    page.locator("[name='analyses.study.model']").select_option("poisson")
    page.get_by_label("Scan over time").select_option("prospective")
    press(page)
    own = home.settings().method("study")
    assert (own.window, own.known_risks[0].risk) == ("ellipse", 1.5)
    assert own.known_risks[0].start == date(2024, 2, 10)

    run_night(home)
    page.goto("/")
    expect(page.locator("main")).to_contain_text(f"Reports have dropped: {town.NASTY}.")
    page.get_by_role("link", name="units whose reports drop").click()
    expect(page.locator(".answers")).to_contain_text("not a place to send tests")
    for words in ("Plan the tests", "Priority zones", "Test first"):
        expect(page.locator("main")).not_to_contain_text(words)
    page.locator(".others").get_by_role("link").click()
    expect(page.locator(".answer")).to_contain_text("It has 0 notifications")
    expect(page.locator("main")).not_to_contain_text("Line list")
    page.goto("/situation")
    expect(page.locator(".night").last).to_contain_text("Reports have dropped")
    page.goto("/plans")
    expect(page.locator("[name=analysis] option")).to_have_count(1)

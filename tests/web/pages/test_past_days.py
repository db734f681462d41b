"""A city whose file is over a year old: past days, a range, a plan, and its health units."""

import pytest
from playwright.sync_api import expect

from atalaia import list_sites, run_night
from atalaia.store import runs
from atalaia.store.database import Database
from tests import town
from tests.town import NASTY, today
from tests.web.pages.test_a_day import inspect, press
from tests.workflows.night.test_past_days import load_notified

LAST = today(400)
HOLD_THE_SECOND_DAY = f"""
CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql
AS 'BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NEW; END';
CREATE TRIGGER hold BEFORE UPDATE OF status ON run FOR EACH ROW
WHEN (NEW.day = '{today(401)}' AND NEW.status = 'published') EXECUTE FUNCTION hold()
"""


@pytest.fixture(scope="module")
def past(browsers, home):
    """Today's run finds nothing, and the analyst accepts the offer of the last day with data."""
    town.configure(home, risk={"layers": []})
    load_notified(home, 20, onset=403, notified=403)
    load_notified(home, 6, onset=400, notified=400)
    load_notified(home, 9, onset=401, notified=390)
    town.load(home, "sites", [{"id": "1", "name": "UBS Velha", "lon": -35.96, "lat": -8.3}])
    run_night(home)
    with browsers() as visit:
        page = visit("analyst")
        page.goto("/")
        with town.holding(home, "LOCK analysis IN SHARE MODE"):  # so that the run cannot end yet
            press(page, f"Run {LAST}")
            expect(page.get_by_role("progressbar")).to_be_visible()
        page.goto("/data")
        page.get_by_role("link", name="Run a past day").click()
        expect(page.get_by_role("link", name=f"Open the result for {LAST}")).to_be_visible()


def test_a_past_day_is_shown_as_it_was_known_and_only_to_staff(past, visit, server, home):
    page = visit("viewer")
    page.goto("/")
    for text in ("26 cases", "as it was known then", f"The run for {today()} had no data"):
        expect(page.locator("main")).to_contain_text(text)
    for address in ("/", "/clusters", "/trends", "/plans"):
        page.goto(address)
        expect(page.locator("main")).to_contain_text("which was 400 days ago")
    page.goto("/situation")
    expect(page.locator("main")).to_contain_text("Zone 1: Sudeste")
    assert server.get("/api/v1/zones").json()["features"] == []
    assert "No zones have been published" in server.get("/map").text
    assert town.count(home, "alert") == 0


def test_a_range_runs_in_order_and_can_be_stopped(past, visit, home):
    page = visit("analyst")
    page.goto(f"/?day={today(402)}")
    expect(page.get_by_role("button", name="Run this day")).to_be_visible()
    page.get_by_role("link", name="range of days").click()
    page.locator("[name=first]").fill(str(today(402)))
    page.locator("[name=last]").fill(str(LAST))
    town.query(home, HOLD_THE_SECOND_DAY)
    with town.holding(home, "SELECT pg_advisory_xact_lock(7)"):
        press(page, "Start")
        expect(page.get_by_role("status")).to_contain_text("Days run: 1 of 3")
        town.wait_for(lambda: town.someone_waits(home))
        press(page, "Stop")
        town.wait_for(lambda: "was stopped" in (home.folder / "serve.log").read_text())
    expect(page.get_by_text("Stopped, and not run")).to_have_count(2)
    town.wait_for(lambda: not town.count(home, "run WHERE status <> 'published'"))
    days = town.query(home, "SELECT day FROM run ORDER BY id")
    assert days == [(today(),), (LAST,), (today(402),)]
    assert town.query(home, "SELECT day FROM signal") == [(LAST,)]


def test_a_plan_from_an_old_run_outlives_its_edited_and_removed_site(past, visit, home):
    run_night(home, day=today(403), as_known=True)
    page = visit("analyst")
    page.goto(f"/?day={today(403)}")
    page.get_by_role("link", name="Plan the tests").click()
    page.get_by_label("Tests available").fill("300")
    press(page, "Make the plan")
    expect(page.locator("main")).to_contain_text("which was 403 days ago")
    expect(page.locator("main")).to_contain_text("fill in “Tests a site can do”")
    assert page.get_by_role("button", name="public map").count() == 0
    token = page.locator("[name=csrf]").first.input_value()
    assert page.request.post("/plans/1/announce", form={"csrf": token}).status == 422
    page.get_by_role("link", name="Field sheets").click()
    sheets = page.inner_text("main")
    assert ("UBS Velha" in sheets, str(today(403)) in sheets, "--" in sheets) == (True, True, False)

    page.goto("/sites")
    page.get_by_role("link", name="Edit or remove").click()
    page.get_by_label("Name").fill(NASTY)
    page.get_by_label("Tests a day").fill("40")
    page.get_by_label("Latitude", exact=True).fill("8.3")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("far from the city")
    page.faults.clear()  # the browser logs the refusal
    page.get_by_label("Latitude", exact=True).fill("-8.31")
    press(page, "Save")
    page.get_by_role("link", name="Add a health unit").click()
    page.get_by_label("Name").fill("UBS Nova")
    page.get_by_label("middle of an area").select_option("Noroeste")
    press(page, "Save")
    expect(page.get_by_role("status")).to_have_text("Saved")
    assert {one.name: (one.capacity, one.lat, one.doubt) for one in list_sites(home)} == {
        NASTY: (40, -8.31, None),
        "UBS Nova": (None, pytest.approx(-8.26), "area"),
    }
    page.goto("/sites/edit?site=1")
    page.get_by_text("Remove this health unit").click()
    press(page, "Remove")
    expect(page.get_by_role("status")).to_contain_text("was removed")
    assert [one.name for one in list_sites(home)] == ["UBS Nova"]
    page.goto("/plans/1/sheets")
    assert page.inner_text("main") == sheets


def test_the_new_pages_suit_a_phone_in_portuguese(past, visit):
    page = visit("analyst", locale="pt-BR", viewport={"width": 360, "height": 800})
    for address in ("/runs", f"/?day={today(9)}", "/sites/new"):
        inspect(page, address, "pt-BR")


def test_a_stale_run_says_why_and_can_be_run_again(past, visit, home):
    with Database(home.database_url).connect() as connection:
        runs.mark_stale(connection, LAST, LAST, NASTY)
    page = visit("analyst")
    page.goto("/")
    expect(page.locator("main")).to_contain_text(f"Its records have changed since. {NASTY}")
    page.get_by_role("link", name="See why, and run again").click()
    expect(page.get_by_role("button", name=f"Run {LAST} again")).to_be_visible()
    with town.holding(home, "LOCK analysis IN SHARE MODE"):  # so that the run cannot end yet
        press(page, "Run them all again")
        expect(page.get_by_role("status")).to_contain_text(f"0 of 1. Now running {LAST}")
        press(page, "Stop")

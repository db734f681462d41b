import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests import town


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def reports(home):
    return town.query(home, "SELECT symptoms, area_id, sought_care FROM report ORDER BY id")


@pytest.fixture
def phone(visit, home):
    town.query(home, "TRUNCATE participant CASCADE")
    page = visit(viewport={"width": 320, "height": 568})
    page.goto("/report")
    press(page, "I agree")
    return page


@pytest.fixture
def placed(phone):
    phone.get_by_label("neighbourhood").select_option(label=town.NASTY)
    press(phone, "Use this neighbourhood")
    return phone


def test_symptoms_then_one_tap_then_deletion(placed, home):
    assert town.count(home, "participant") == 0
    press(placed, "Send my symptoms")
    expect(placed.get_by_role("status")).to_contain_text("Tick a symptom")
    assert Axe().run(placed).violations_count == 0
    for name in ("Fever", "Shortness of breath"):
        placed.get_by_label(name).check()
    placed.get_by_text("A little more").click()
    placed.get_by_label("sought care").select_option("no")
    press(placed, "Send my symptoms")
    expect(placed.get_by_role("status")).to_contain_text("has arrived")
    expect(placed.locator("#danger.urgent")).to_be_in_viewport()
    placed.reload()
    placed.get_by_role("button", name="I feel well").dblclick()
    expect(placed.get_by_role("status")).to_contain_text("has arrived")
    assert reports(home) == [(["fever", "shortness_of_breath"], 3, False), ([], 3, None)]
    placed.get_by_text("Delete my data").click()
    press(placed, "Yes, delete everything")
    expect(placed.get_by_role("status")).to_contain_text("has been deleted")
    assert town.count(home, "participant") + placed.evaluate("localStorage.length") == 0


def test_a_report_on_a_bad_connection_is_stored_once(placed, home):
    """First it cannot leave the phone; then it arrives, and the answer is lost; then a reload."""
    placed.context.set_offline(True)
    press(placed, "I feel well")
    expect(placed.get_by_role("status")).to_contain_text("No connection yet")
    lost = []
    placed.route(
        "**/api/v1/reports", lambda route: (lost.append(route.fetch().status), route.abort())
    )
    placed.context.set_offline(False)
    town.wait_for(lambda: placed.wait_for_timeout(50) or len(lost) > 1)
    placed.unroute_all(behavior="wait")
    placed.reload()
    expect(placed.get_by_role("status")).to_contain_text("has arrived")
    assert (reports(home), town.count(home, "participant")) == ([([], 3, None)], 1)
    assert all("net::ERR" in one for one in placed.faults)
    placed.faults.clear()


def test_deletion_is_not_claimed_without_an_answer(placed, home):
    press(placed, "I feel well")
    expect(placed.get_by_role("status")).to_contain_text("has arrived")
    placed.context.set_offline(True)
    placed.get_by_text("Delete my data").click()
    press(placed, "Yes, delete everything")
    expect(placed.get_by_role("status")).to_contain_text("has not been deleted")
    placed.context.set_offline(False)
    press(placed, "Yes, delete everything")
    expect(placed.get_by_role("status")).to_contain_text("has been deleted")
    assert town.count(home, "participant") == 0
    placed.faults.clear()


def test_a_place_from_the_map_by_keyboard(phone, home):
    assert phone.evaluate("typeof L") == "undefined"
    press(phone, "I am at home: use my location")
    expect(phone.get_by_role("status")).to_contain_text("Try another way")
    press(phone, "Choose on a map")
    expect(phone.locator(".name", has_text="São José")).to_be_attached()
    phone.locator("#map").focus()
    for key in ("ArrowLeft", "ArrowDown"):
        phone.keyboard.press(key)
        expect(phone.locator(".leaflet-pan-anim")).to_have_count(0)
        phone.wait_for_timeout(400)
    press(phone, "I live here")
    press(phone, "I feel well")
    expect(phone.get_by_role("status")).to_contain_text("has arrived")
    assert town.query(
        home, "SELECT name FROM area a, report r WHERE ST_Covers(a.geom, r.geom)"
    ) == [("São José",)]

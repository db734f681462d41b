"""An administrator changes populations and polygons in the browser."""

import re

import pytest
from playwright.sync_api import expect

from atalaia import Accounts, Planning, plan_tests, run_night
from atalaia.workflows.one_area import AreaEdit, set_area
from tests import town
from tests.workflows.test_areas import counted, people, redrawn


@pytest.fixture(scope="module")
def city(home):
    Accounts(home).add_staff("chief", town.PASSWORD, "administrator")
    town.configure(home, nightly={"replicates": 99}, risk={"layers": ["prevalence"]})
    town.load_outbreak(home)
    rows = [{"area": "Noroeste", "date": town.today(back)} for back in range(14, 70, 7)]
    town.load(home, "cases", rows, source="old")
    run_night(home)
    plan_tests(home=home, planning=Planning(tests=100))
    return home


def upload(page, kind, file):
    page.goto("/settings")
    page.get_by_role("link", name="Areas and populations").click()
    page.get_by_label("What it holds").select_option(kind)
    page.locator("[type=file]").set_input_files(file)
    page.get_by_role("button", name="Check the file").click()


def confirm(page):
    page.get_by_role("button", name="Confirm and store").click()
    expect(page.get_by_text("The file has been loaded.")).to_be_visible()


def test_populations_are_loaded_and_typed(city, visit, tmp_path):
    page = visit("chief")
    (file := tmp_path / "censo.csv").write_text("Bairro;Gente\nSAO JOSE;12000\nSudeste;8000")
    upload(page, "population", file)
    expect(page.get_by_role("alert")).to_contain_text("no column is known to hold the residents")
    assert "--" not in page.inner_text("main")
    page.get_by_label("Column of populations").select_option("Gente")
    page.get_by_role("button", name="Check again").click()
    expect(page.get_by_text("population of 2 of the 4 areas")).to_be_visible()
    assert people(city)["São José"] == 10_000
    confirm(page)
    assert list(people(city).values()) == [12_000, 8000, 10_000, 10_000]
    page.goto("/runs")
    expect(page.locator("main")).to_contain_text("The populations have changed.")

    page.goto("/settings/areas")
    page.get_by_role("link", name="Sudeste").click()
    page.get_by_label("Name").fill("Noroeste")
    page.get_by_label("Population").fill("9500")
    page.get_by_label("Health district").fill("II")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("already stands for")
    page.faults.clear()  # the browser logs the refusal
    page.get_by_label("Name").fill("Porto")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("row", name="Porto")).to_contain_text(
        re.compile(r"Sudeste\s*II\s*9,500")
    )


def test_new_polygons_leave_old_results_on_the_old_ones(city, visit, tmp_path):
    page = visit("chief")

    def drawings():
        """Each page's maps, which are in its script or in its pictures."""
        addresses = (
            "/",
            "/bulletin",
            "/nights/1/layers/prevalence",
            "/plans/1",
            "/plans/1/sheets",
            "/situation",
        )
        found = {}
        for address in addresses:
            text = page.request.get(address).text()
            text = re.sub(r"_[0-9a-f]{32}", "", text)
            found[address] = re.findall(
                r'<script>.*?</script>|<svg.*?</svg>|"data:image[^"]+', text, re.S
            )
            assert found[address], address
        return found

    before = drawings()
    upload(page, "areas", redrawn(tmp_path))
    expect(page.get_by_text("8 records cannot be placed")).to_be_visible()
    page.get_by_label("The records of Noroeste count in").select_option("Vale")
    page.get_by_role("button", name="Confirm and store").click()  # a changed choice is shown first
    expect(page.get_by_text("Every record that names only an area can be placed.")).to_be_visible()
    assert "Vale" not in people(city)
    confirm(page)
    assert drawings() == before
    assert sum(counted(city).values()) == 360
    page.get_by_role("link", name="Areas and populations").click()
    expect(page.get_by_role("row", name="Noroeste")).to_contain_text(re.compile(r"Vale\s*8"))


def test_the_service_notices_a_change_by_command(city, server):
    name = next(iter(people(city)))
    set_area(name, AreaEdit(name="Novo Horizonte"), city)
    town.wait_for(lambda: "Novo Horizonte" in server.get("/report").text)
    for area in ("Novo Horizonte", name):
        sent = town.report(server, town.enrol(server), lon=None, lat=None, area=area)
        assert sent.status_code == 201
    assert town.query(city, "SELECT count(DISTINCT area_id) FROM report") == [(1,)]


def test_an_analyst_cannot_change_areas(city, server):
    form = {"csrf": town.sign_in(server, "analyst").json()["csrf_token"], "name": "X"}
    for address in ("", "/1", "/files/1"):
        assert server.get(f"/settings/areas{address}").status_code == 403
    for address in ("/upload", "/1", "/files/1/confirm"):
        assert server.post(f"/settings/areas{address}", data=form).status_code == 403

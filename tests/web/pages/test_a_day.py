"""From an empty city to a plan's results, in order, and then every page that this has filled."""

import io
import re
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from atalaia import publish_map
from tests import town
from tests.town import NASTY

EMPTY = ["/", "/clusters", "/plans", "/trends", "/scenarios", "/data", "/map", "/report"]
FULL = [
    *EMPTY,
    *("/bulletin", "/clusters/1", "/plans/1", "/plans/1/sheets", "/scenarios/1", "/scenarios/3"),
    *("/nights/1/layers/prevalence", "/nights/1/layers/metapopulation", "/sign-in"),
    "/scenarios/compare?id=1&id=2&id=3",
]
# A shape is opened once, and the map does not pan to it, as that would draw every shape again.
# Each box is removed once it has been read. Leaflet would let it fade, and thousands would pile up.
# The page is hidden meanwhile, as laying out each box would take most of the time.
EVERY_POPUP = """() => {
    L.Popup.mergeOptions({ autoPan: false });
    const shapes = document.querySelectorAll("path.leaflet-interactive:not([data-opened])");
    const parts = [["mouseover", "tooltip"], ["click", "popup-content"]];
    document.body.style.display = "none";
    const names = [...shapes].flatMap((shape) => parts.map(([type, part]) => {
        shape.dataset.opened = "";
        shape.dispatchEvent(new MouseEvent(type, { bubbles: true }));
        if (document.querySelector("img[src=x]")) throw "not text";
        const name = [...document.querySelectorAll(`.leaflet-${part} strong`)].at(-1);
        name.closest(".leaflet-tooltip, .leaflet-popup").remove();
        return name.textContent;
    }));
    document.body.style.display = "";
    return names;
}"""
WAYS = [("en", 1280), ("pt-BR", 360)]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def inspect(page, address, language):
    """Nothing serious for axe, nothing wider than the screen, and no English in Portuguese."""
    answer = page.goto(address)
    assert answer.status == 200, address
    assert "unsafe" not in answer.headers["content-security-policy"]
    found = Axe().run(page).response["violations"]
    assert [one["id"] for one in found if one["impact"] in ("serious", "critical")] == [], address
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), address
    if language != "en":
        text = page.inner_text("body")
        assert not re.findall(r".*\b(?:the|and|of|is|are|with|from)\b.*", text), address


@pytest.mark.parametrize(("language", "width"), WAYS)
def test_the_pages_of_an_empty_city(visit, language, width):
    page = visit("analyst", locale=language, viewport={"width": width, "height": 800})
    for address in EMPTY:
        inspect(page, address, language)


@pytest.fixture(scope="module")
def day(browsers, home, tmp_path_factory):
    with browsers() as visit:
        report_upload_and_run(visit, home, tmp_path_factory.mktemp("day"))
        plan_adjust_and_judge(visit, home)
        note_and_simulate(visit)


def test_a_days_work_is_stored_and_audited(day, home):
    assert town.query(home, "SELECT sum(tested), sum(positive) FROM field_result") == [(100, 18)]
    done = town.query(home, "SELECT DISTINCT action FROM audit WHERE who = 'analyst'")
    assert {"import", "run_now", "export", "plan", "announce", "review", "simulate"} <= {
        one for (one,) in done
    }


def report_upload_and_run(visit, home, tmp_path):
    where = {"longitude": town.HOME["lon"], "latitude": town.HOME["lat"]}
    phone = visit(geolocation=where, permissions=["geolocation"])
    phone.goto("/report")
    for button in ("I agree", "I am at home: use my location", "I feel well"):
        press(phone, button)
    expect(phone.get_by_role("status")).to_contain_text("has arrived")

    random, (lon, lat) = np.random.default_rng(0), town.HOME.values()
    well = town.as_well(town.scattered(random, 600, "p"))
    town.load(home, "reports", pd.concat([well.assign(date=town.today(1)), well]))
    town.load(
        home,
        "sites",
        [{"name": NASTY, "capacity": 60, **town.HOME}, {"name": "B", "lon": -36, "lat": -8.3}],
    )
    cases = town.scattered(random, 1500, "c")
    cases["date"] = [town.today(int(back)) for back in random.integers(70, size=1500)]
    planted = town.scattered(random, 60, "o", (lon - 0.002, lat - 0.002, lon + 0.002, lat + 0.002))
    cases = pd.concat([cases, planted, pd.DataFrame([{"id": "lost", "date": town.today()}])])
    cases.rename(columns={"date": "quando"}).to_csv(tmp_path / "notificações.csv", index=False)

    page = visit()
    page.goto("/sign-in")
    expect(page.get_by_label("Name")).to_be_focused()
    page.keyboard.type("analyst")
    page.keyboard.press("Tab")
    page.keyboard.type(f"{town.PASSWORD}\n")
    page.get_by_role("link", name="Load cases, and run now").click()
    page.locator("[type=file]").set_input_files(tmp_path / "notificações.csv")
    press(page, "Check the file")
    expect(page.get_by_role("alert")).to_contain_text("notificações.csv: the header row lacks")
    page.get_by_label("Columns (--column)").fill("date=quando")
    press(page, "Check again")
    expect(page.get_by_text("1,561 read, 1,560 used, 0 duplicated, 1 refused")).to_be_visible()
    inspect(page, page.url, "en")
    assert town.count(home, "official_case") == 0
    press(page, "Confirm and store")
    expect(page.get_by_text("The file has been loaded.")).to_be_visible()
    assert town.count(home, "official_case") == 1560
    press(page, "Run now")
    expect(page.get_by_text("Test first in zone 1")).to_be_visible()
    with page.expect_download() as refused:
        page.get_by_role("link", name="Download the refused rows").click()
    assert pd.read_csv(refused.value.path())["row"].tolist() == [1562]

    town.wait_for(lambda: town.count(home, "layer") == 3)
    page.get_by_role("link", name="Today").click()
    expect(page.locator("path.zone").first).to_be_visible()
    expect(page.locator(".answers")).to_contain_text(re.compile(r"Yes. \d clusters? \w+ new"))
    expect(page.locator(".answers")).to_contain_text(f"Zone 1: {NASTY}")
    assert town.query(home, "SELECT inputs -> 'controls' FROM analysis") == [(601,)]
    assert town.query(home, "SELECT who FROM audit WHERE detail LIKE '%%notifica%%'") == [
        ("analyst",)
    ]


def plan_adjust_and_judge(visit, home):
    page = visit("analyst")
    page.goto("/")
    page.get_by_role("link", name="Plan the tests").click()
    page.get_by_label("Tests available").fill("100")
    page.get_by_label("For comparison").fill("50")
    press(page, "Make the plan")
    expect(page.locator(".answer").first).to_contain_text("100 tests at 2 sites")
    expect(page.locator("path.team")).to_have_count(2)
    press(page, "Show its sites on the public map")
    others = 100 - int(page.locator("[name=tests0]").input_value())
    page.locator("[name=tests0]").fill("61")
    press(page, "Save these numbers as a new plan")
    expect(page.get_by_role("alert")).to_have_text(f"{NASTY} can do 60 tests at most.")
    page.locator("[name=tests0]").fill("7")
    press(page, "Save these numbers as a new plan")
    expect(page.locator(".answer").first).to_contain_text(f"{others + 7} tests")

    page.goto("/plans/1")
    last = page.locator("[name^=tested]").count() - 1
    for name, value in {
        "tested0": 50,
        "positive0": 61,
        f"tested{last}": 50,
        f"positive{last}": 2,
    }.items():
        page.locator(f"[name={name}]").fill(str(value))
    press(page, "Save the results")
    expect(page.get_by_role("alert")).to_contain_text("more positives than tests")
    assert town.count(home, "field_result") == 0
    page.locator("[name=positive0]").fill("16")
    press(page, "Save the results")
    expect(page.get_by_text("The plan beat the comparison")).to_be_visible()
    expect(
        page.get_by_text("Ratio 8.0 (1.94 to 32.99); Fisher's exact p = 0.000427.")
    ).to_be_visible()
    page.goto("/plans/2")
    for tested, stored in (("5", 3), ("", 2)):  # a result that is emptied is gone
        page.locator("[name=tested0]").fill(tested)
        page.locator("[name=positive0]").fill(tested)
        with page.expect_navigation():
            press(page, "Save the results")
        assert town.count(home, "field_result") == stored
    page.goto("/plans/1?lang=pt")
    expect(
        page.get_by_text("Razão de 8,0 (1,94 a 32,99); p exato de Fisher = 0,000427.")
    ).to_be_visible()
    assert [one for one in page.faults if "422" not in one] == []
    page.faults.clear()


def note_and_simulate(visit):
    page = visit("analyst")
    page.goto("/clusters/1")
    page.get_by_label("Add a note").fill(NASTY)
    page.get_by_label("Review").select_option("investigating")
    press(page, "Save")
    expect(page.locator(".note")).to_contain_text(NASTY)
    page.goto("/scenarios")
    for form, name, values in (
        (0, NASTY, {"contact": 100}),
        (0, "B", {"young_weeks": 52, "contact": 0}),
        (1, "C", {}),
    ):
        own = page.locator("form.card").nth(form)
        for key, value in {"name": name, **values}.items():
            own.locator(f"[name={key}]").fill(str(value))
        own.get_by_role("button").click()
    expect(page.get_by_role("cell", name="Done", exact=True)).to_have_count(3)
    for box in page.get_by_role("checkbox").all():
        box.check()
    press(page, "Compare")
    free, isolated = (
        int(row.locator("td").nth(4).inner_text().replace(",", ""))
        for row in page.locator("tbody tr").all()
    )
    assert isolated < free / 10


@pytest.mark.parametrize(("language", "width"), WAYS)
def test_every_full_page(day, visit, language, width):
    page = visit("analyst", locale=language, viewport={"width": width, "height": 800})
    for address in FULL:
        inspect(page, address, language)
        assert page.locator("img[src=x]").count() == 0


@pytest.mark.parametrize("address", ["/", "/map", "/plans/1", "/trends", "/clusters/1"])
def test_a_name_stays_text_in_every_popup_and_tooltip(day, visit, address):
    page, seen = visit("viewer"), set()
    page.goto(address)
    for box in page.locator("#overlay-switches input").all():
        box.check()
    for box in page.locator("#overlay-switches input").all():
        box.check()
        seen |= set(page.evaluate(EVERY_POPUP))
    assert any(NASTY in one for one in seen) or address == "/clusters/1"
    assert NASTY in page.inner_text("body") or address == "/trends"
    assert page.locator("img[src=x]").count() == 0


def test_the_first_screen_has_every_layer_and_works_by_keyboard(day, visit):
    page = visit("viewer")
    page.goto("/")
    assert set(page.locator("#overlay-switches label").all_inner_texts()) == {
        *(
            "Priority zones",
            "Clusters",
            "Risk surface",
            "Case density",
            "Control density",
            "Blind spots",
            "Health units",
        ),
        *("Simulated risk", "Simulated infections", "Prevalence", "NNE in households"),
    }
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.parentElement.textContent") == "Prevalence":
            page.keyboard.press("Space")
        if page.evaluate("'zone' in document.activeElement.dataset"):
            break
    page.keyboard.press("Enter")
    expect(page.locator(".leaflet-popup")).to_contain_text(NASTY)
    assert page.locator("#overlay-legends strong:visible").all_inner_texts() == [
        "Priority zones",
        "Prevalence",
    ]


def test_downloads(day, visit, home, tmp_path):
    files = visit("analyst").request
    (tmp_path / "a.gpkg").write_bytes(files.get("/nights/1/sindrome_gripal/results.gpkg").body())
    zones = geopandas.read_file(tmp_path / "a.gpkg", layer="zones")
    same = files.get("/api/v1/runs/1/sindrome_gripal/zones.geojson").json()["features"]
    assert zones["cases"].tolist() == [one["properties"]["cases"] for one in same]
    assert (zones["places"][0], zones.crs) == (NASTY, "EPSG:4326")
    assert pd.read_csv(io.BytesIO(files.get("/plans/1/plan.csv").body()))["tests"].sum() == 100
    packed = zipfile.ZipFile(io.BytesIO(files.get("/public-map.zip").body()))
    page = publish_map(home, out=tmp_path / "site")
    assert sorted(packed.namelist()) == sorted(one.name for one in page.parent.iterdir())


def test_the_public_map_holds_no_count_and_opens_from_a_folder(day, visit, home, server, tmp_path):
    page = visit()
    page.goto(publish_map(home, out=tmp_path).as_uri())
    expect(page.locator("path.zone").first).to_be_visible()
    page.get_by_role("link", name="English").click()
    expect(page.locator("path.team")).to_have_count(2)
    assert not re.search(r"\d+ (cases|tests|here)|expected\b.*\d \(p", server.get("/map").text)
    town.query(home, "UPDATE plan SET announced_at = announced_at - interval '4 days'")
    town.query(home, "UPDATE finding SET cases = 4")
    page.goto("/map")
    expect(page.get_by_text("No place stands out")).to_be_visible()
    assert page.locator("path.zone, path.team").count() == 0


def test_past_nights_failures_and_stale_zones(day, visit, home):
    assert town.start(home, "run", "--date", town.today(20)).wait() == 0
    town.query(home, "UPDATE run SET finished_at = now() - interval '50 hours'")
    town.query(
        home,
        "INSERT INTO run (day, status, error, version, seed, settings) "
        "VALUES (%s, 'failed', %s, '', 0, '{}')",
        *(town.today(), "It was stopped before it finished."),
    )
    page = visit("viewer")
    page.goto("/")
    expect(page.get_by_text("out of date: they were published 2 days ago")).to_be_visible()
    expect(page.get_by_text("failed. It was stopped before it finished.")).to_be_visible()
    page.get_by_label("Night").fill(str(town.today(10)))
    press(page, "Open")  # a day that has not been run is shown as such, and not as an earlier one
    expect(page.get_by_role("heading", level=1)).to_contain_text(f"The night of {town.today(10)}")
    page.goto("/")
    page.get_by_label("Night").fill(str(town.today(20)))
    press(page, "Open")
    expect(page.get_by_role("heading", level=1)).to_contain_text(f"The night of {town.today(20)}")
    # Nobody had reported by then, so another comparison stood in for the study's.
    expect(page.get_by_text("Too little data")).to_contain_text("were compared with")
    page.goto("/data")
    expect(page.get_by_text("The last good run stayed up.")).to_be_visible()
    press(page, "Sign out viewer")
    expect(page.get_by_role("button", name="Sign in")).to_be_visible()
    assert page.request.get("/").status == 401

import re

import pytest

from atalaia import Accounts, run_night
from atalaia.web.pages.app import PAGES
from tests import town

OPEN = {
    "/sign-in",
    "/password/{token}",
    "/map",
    "/map/streets",
    "/report",
    "/report/areas",
    "/assets/{name}",
    "/staff.js",
}
WORDS = {"action": "announce", "model": "vaccination", "kind": "csv", "key": "sindrome_gripal"}
TABLES = ["run", "plan", "field_result", "scenario", "upload", "cluster_note", "official_case"]


def routes(method):
    paths = [one.path for page in PAGES for one in page.router.routes if method in one.methods]
    return [
        re.sub(r"\{(\w+)\}", lambda field: WORDS.get(field[1], "1"), one)
        for one in paths
        if one not in OPEN
    ]


@pytest.fixture(scope="module")
def city(home):
    town.load_outbreak(home)
    run_night(home)
    return home


def signed_in(server, role):
    return town.sign_in(server, role).json()["csrf_token"]


def test_without_signing_in_nothing_opens(server, city):
    server.cookies.clear()
    assert len(routes("GET")) > 15
    for method in ("GET", "POST"):
        for address in routes(method):
            answer = server.request(method, address)
            assert (answer.status_code, "onerror" in answer.text) == (401, False), address
    assert server.get("/assets/overlays.js").status_code == 200
    assert server.get("/assets/..%2Fpages.py").status_code in (401, 404)


def test_a_viewer_changes_nothing_and_downloads_nothing(server, city):
    token, before = signed_in(server, "viewer"), [town.count(city, one) for one in TABLES]
    form = {"csrf": token, "tests": 10, "name": "A", "note": "A", "status": "closed"}
    for address in set(routes("POST")) - {"/sign-out", "/settings/password"}:
        assert server.post(address, data=form).status_code == 403, address
    for address in (one for one in routes("GET") if "." in one):
        assert server.get(address).status_code == 403, address
    for address in ("/", "/clusters/1", "/plans", "/scenarios", "/data"):
        page = server.get(address).text
        assert re.findall(r'<form method="post" action="(.*?)"', page) == ["/sign-out"]
        assert "Pseudonym" not in page
    assert [town.count(city, one) for one in TABLES] == before


def test_a_form_needs_its_sessions_token(server, city):
    other = signed_in(server, "viewer")
    Accounts(city).add_staff("chief", town.PASSWORD, "administrator")
    signed_in(server, "chief")
    for address in routes("POST"):
        for form in ({}, {"csrf": other}, {"csrf": "ç"}):
            assert server.post(address, data=form).status_code == 403, address


def test_only_an_administrator_opens_or_changes_the_settings(server, city):
    for role, own in (("viewer", set()), ("analyst", {"/settings/audit"})):
        form = {"csrf": signed_in(server, role), "name": role, "role": "administrator"}
        for method in ("GET", "POST"):
            addresses = {one for one in routes(method) if one.startswith("/settings/")}
            assert len(addresses) > 10
            for address in addresses - own - {"/settings/password"}:
                assert server.request(method, address, data=form).status_code == 403, address
        for address in own | {"/settings", "/settings/password"}:
            assert server.get(address).status_code == 200, address


@pytest.mark.parametrize(
    ("address", "form", "message"),
    [
        ("/plans", {"tests": 0}, "“Tests available” must be a whole number from 1 to 10,000,000."),
        ("/plans", {"tests": "nan"}, "must be a whole number"),
        ("/plans", {"tests": 5, "analysis": "other"}, "“Analysis” is empty or cannot be used."),
        ("/scenarios/vaccination", {"name": "A", "efficacy": 150}, "from 1 to 100."),
        ("/scenarios/vaccination", {"name": "A\0"}, "“Name” is empty or cannot be used."),
        ("/clusters/1", {"note": "A\0"}, "A note is text"),
        ("/data/upload", {}, "The file is empty, or none was chosen."),
    ],
)
def test_a_bad_form_is_explained(server, city, address, form, message):
    answer = server.post(address, data=form | {"csrf": signed_in(server, "analyst")})
    assert (answer.status_code, message in answer.text) == (422, True)
    assert town.count(city, "plan") + town.count(city, "scenario") == 0


@pytest.mark.parametrize(
    "address",
    [
        "/clusters/9",
        "/plans/9",
        "/plans/x",
        "/scenarios/9",
        "/plans?run=9",
        "/sites/edit?site=x",
        "/?day=x",
        "/?run=99999999999",
        "/nights/1/layers/participation",
        "/data/uploads/x",
    ],
)
def test_what_is_not_there_is_a_page_that_says_so(server, city, address):
    signed_in(server, "analyst")
    answer = server.get(address, headers={"Accept-Language": "pt-BR,en"})
    assert (answer.status_code, "Não deu certo" in answer.text) == (404, True)


def test_an_upload_is_its_owners_and_leaves_no_file(server, city):
    token, rows = (
        signed_in(server, "analyst"),
        f"id,lon,lat,date\nup,-35.9712347,-8.2734563,{town.today()}",
    )
    sent = server.post(
        "/data/upload", data={"csrf": token}, files={"file": ("../../<b>#a.csv", rows)}
    )
    page = server.get(address := sent.headers["location"]).text
    assert ("<h1>_b__a.csv</h1>" in page, "/dev/shm" in page, "9712347" in page) == (
        True,
        False,
        False,
    )
    for _ in range(2):
        server.post(f"{address}/confirm", data={"csrf": token})
    assert town.query(city, "SELECT name, who FROM upload") == [("_b__a.csv", "analyst")]
    assert not list(city.folder.rglob("*_a.csv"))
    too_large = {"file": ("a.csv", b"0" * 61 * 10**6)}
    assert server.post("/data/upload", data={"csrf": token}, files=too_large).status_code == 413


def test_the_language_is_remembered_and_the_api_stays_english(server):
    server.cookies.clear()
    assert "Concordo" in server.get("/report?lang=pt").text
    assert "Concordo" in server.get("/report", headers={"Accept-Language": "en"}).text
    assert server.get("/api/v1/runs").json()["message"] == "Sign in first."
    server.cookies.clear()


def test_the_manual_lists_the_routes(visit):
    page = visit()
    page.goto("/docs")
    page.locator('[data-path="/api/v1/participants/me"]').first.wait_for()
    assert page.locator(".opblock").count() > 10


def test_a_run_of_the_first_release_opens(server, city):
    """It has no ground, no followed clusters and no layers."""
    town.query(
        city,
        "DELETE FROM analysis_file WHERE name = 'ground.geojson'; TRUNCATE cluster, layer CASCADE",
    )
    token = signed_in(server, "analyst")
    for address in ("/", "/bulletin"):
        assert "Clusters were not followed in this run." in server.get(address).text
    assert server.get("/nights/1/sindrome_gripal/results.gpkg").content.startswith(b"SQLite")
    assert (
        "20 tests"
        in server.post("/plans", data={"csrf": token, "tests": 20}, follow_redirects=True).text
    )


def test_too_little_data_is_no_all_clear_and_hides_no_other_analysis(server, city):
    token = signed_in(server, "analyst")
    run_night(city)
    town.query(city, "TRUNCATE participant CASCADE")
    town.query(city, "UPDATE area SET population = NULL")  # or residents would stand in
    run_night(city)
    assert "too little data" in server.get("/map").text
    today = server.get("/").text
    assert ("do not fit this analysis" in today, "Ended" in today) == (True, True)
    plan = server.post("/plans", data={"csrf": token, "tests": 9}, follow_redirects=True).text
    assert ("Too little data" in plan, "no significant cluster" in plan) == (True, False)
    town.query(city, "UPDATE area SET population = 10000")
    town.configure(
        city,
        nightly={"analyses": {"sindrome_gripal": ["lab", "residents"]}},
        analyses={"lab": {"comparison": "tests"}, "residents": {"model": "poisson"}},
    )
    assert [one.outcome for one in run_night(city).analyses] == ["too_little_data", "scanned"]
    assert "Zone 1: " in server.get("/").text

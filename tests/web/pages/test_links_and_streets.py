"""What passes between the pages and other sites: a link in an alert, and the tiles of maps."""

import io
import zipfile

import geopandas
import pytest
import shapely
from playwright.sync_api import expect

from atalaia import Accounts, run_night
from tests import town
from tests.receivers import web_host
from tests.web.pages.test_access import routes

TILES = "https://{s}.tiles.example.org/{z}/{x}/{y}.png?key=1"
IS_DRAWN = """() => { const c = document.querySelector(".leaflet-streets-pane canvas");
    return c?.getContext("2d").getImageData(0, 0, c.width, c.height).data.some(Boolean); }"""


@pytest.fixture(scope="module")
def origin(home, server):
    Accounts(home).add_staff("chief", town.PASSWORD, "administrator")
    town.load_outbreak(home)
    run_night(home)
    return str(server.base_url).rstrip("/")


@pytest.fixture
def reader(browser, origin):
    """A page whose requests for tiles are noted in `tiles`, and never leave the browser."""
    with browser.new_context(base_url=origin) as context:
        page = context.new_page()
        page.tiles, page.faults = [], []
        context.route(
            lambda url: not url.startswith(("http://127.0.0.1:", "http://localhost:", "file:")),
            lambda route: (page.tiles.append(route.request), route.fulfill(status=204)),
        )
        page.on("pageerror", lambda error: page.faults.append(error))
        yield page
        assert page.faults == []


def sign_in(page):
    page.request.post("/api/v1/session", data={"name": "chief", "password": town.PASSWORD})


def first_tile(page, switch):
    assert page.tiles == []
    with page.expect_response(lambda answer: ".png" in answer.url) as asked:
        switch.click()
    tile = asked.value.request
    page.goto("about:blank")
    page.tiles.clear()
    return tile.url, tile.headers.get("referer")


def save(server, files=None, **form):
    token = town.sign_in(server, "chief").json()["csrf_token"]
    return server.post("/settings/maps", data=form | {"csrf": token}, files=files)


def test_a_link_from_another_site_opens_its_page_and_a_form_there_does_nothing(
    reader, origin, tmp_path
):
    """To a browser, localhost and 127.0.0.1 are different sites."""
    linked = f"{origin}/clusters/1?lang=en"
    (tmp_path / "index.html").write_text(
        f'<a href="{linked}">Alert</a>'
        f'<form method="post" action="{origin}/sign-out"><button>Post</button></form>'
    )
    with web_host(tmp_path) as port:
        for is_signed_in in (False, True):
            reader.goto(f"http://localhost:{port}/")
            with reader.expect_response(linked) as opened:
                reader.get_by_text("Alert").click()
            assert opened.value.status == (200 if is_signed_in else 401)
            if not is_signed_in:
                reader.wait_for_load_state()
                reader.get_by_label("Name").fill("analyst")
                reader.get_by_label("Password").fill(town.PASSWORD)
                reader.get_by_role("button", name="Sign in").click()
            expect(reader.locator("h1")).to_contain_text("Cluster 1")
            assert reader.url == linked
        reader.goto(f"http://localhost:{port}/")
        with reader.expect_response("**/sign-out") as posted:
            reader.get_by_text("Post").click()
    assert posted.value.status == 401
    assert reader.request.get("/api/v1/session").json()["name"] == "analyst"


def test_no_get_changes_anything(home, server, origin):
    """A link from any site carries the session. Only the audit notes what was read."""

    def contents():
        tables = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
        digest = "SELECT '{0}', md5(string_agg(t::text, '' ORDER BY t::text)) FROM \"{0}\" t"
        names = [name for (name,) in town.query(home, tables) if name != "audit"]
        rows = town.query(home, " UNION ALL ".join(map(digest.format, names)))
        return sorted(rows), home.settings_file.read_text()

    town.sign_in(server, "chief")
    paths = server.get("/openapi.json").json()["paths"]
    before = contents()
    for address in (*routes("GET"), *(one for one in paths if "get" in paths[one])):
        assert server.get(address.replace("{cluster}", "1")).status_code < 500, address
    assert contents() == before


def test_openstreetmap_is_asked_only_by_served_pages_and_with_a_referer(reader, origin, tmp_path):
    sign_in(reader)
    zipfile.ZipFile(io.BytesIO(reader.request.get("/public-map.zip").body())).extractall(tmp_path)
    stored = "/api/v1/runs/1/sindrome_gripal/map.html"
    (tmp_path / "map.html").write_bytes(reader.request.get(stored).body())
    switch = reader.get_by_text("Streets (from OpenStreetMap)")
    with web_host(tmp_path) as port:
        host = f"http://localhost:{port}"
        for site, path in ((origin, "/map"), (origin, stored), (host, "/en.html")):
            reader.goto(site + path)
            address, referer = first_tile(reader, switch)
            assert (address.split("/")[2], referer) == ("tile.openstreetmap.org", f"{site}/")
    for name in ("en.html", "map.html"):
        reader.goto((tmp_path / name).as_uri())
        expect(reader.get_by_title("Zoom in")).to_be_visible()
        assert (switch.count(), reader.tiles) == (0, [])


def test_an_administrator_chooses_the_citys_tiles_and_then_uploads_streets(
    reader, origin, home, server, tmp_path
):
    sign_in(reader)
    reader.goto("/settings")
    reader.get_by_role("link", name="Streets on maps").click()
    reader.get_by_label("Tile address").fill(TILES)
    reader.locator("[name=tiles_credit]").fill(town.NASTY)
    reader.get_by_role("button", name="Use these tiles").click()
    reader.wait_for_url("**/maps?saved=1")
    policy = reader.goto("/map").headers["content-security-policy"]
    assert "img-src 'self' data: https://*.tiles.example.org;" in policy
    with reader.expect_response("https://*.tiles.example.org/**"):
        reader.get_by_text("Streets (from tiles.example.org)").click()
    expect(reader.locator(".leaflet-control-attribution")).to_contain_text(town.NASTY)
    assert "tiles.example.org will see" in server.get("/report").text
    stored = reader.request.get("/api/v1/runs/1/sindrome_gripal/map.html")
    assert "https://*.tiles.example.org" in stored.headers["content-security-policy"]

    lines = shapely.linestrings([[(-36.01, -8.3), (-35.95, -8.25)], [(10, 10), (11, 11)]])
    layer = geopandas.GeoDataFrame({"owner": ["Ana", "Bia"]}, geometry=lines, crs=4326)
    layer.to_crs(3857).to_file(tmp_path / "ruas.gpkg")
    reader.goto("/settings/maps")
    reader.tiles.clear()
    reader.get_by_label("File of streets").set_input_files(tmp_path / "ruas.gpkg")
    reader.locator("[name=streets_credit]").fill("Prefeitura")
    reader.get_by_role("button", name="Use these streets").click()
    reader.wait_for_url("**/maps?saved=1")
    kept = shapely.from_geojson((home.folder / "map-streets.geojson").read_text())
    assert kept.equals(lines[0])
    assert ("chief", "map-streets.geojson: ruas.gpkg") in town.query(
        home, "SELECT who, detail FROM audit"
    )
    run_night(home, out=tmp_path / "night")
    for address in ("/map", (tmp_path / "night" / "map.html").as_uri()):
        reader.goto(address)
        reader.evaluate(
            f"async () => {{ while (!({IS_DRAWN})()) await new Promise(requestAnimationFrame) }}"
        )
        expect(reader.locator(".leaflet-control-attribution")).to_contain_text("Prefeitura")
    assert reader.tiles == []
    version = {"If-None-Match": server.get("/map/streets").headers["etag"]}
    assert server.get("/map/streets", headers=version).status_code == 304

    (home.folder / "map-streets.geojson").unlink()
    assert server.get("/map/streets").text == ""
    assert "is not in the city" in reader.request.get("/settings/maps").text()
    assert save(server, source="openstreetmap").status_code == 303
    assert "Streets (from OpenStreetMap)" in server.get("/map").text


def test_a_bad_choice_of_streets_is_explained_and_changes_nothing(home, server, origin):
    before = home.settings_file.read_text()
    far = shapely.to_geojson(shapely.LineString([(10, 10), (11, 11)]))
    tiles = {"source": "tiles", "tiles_credit": "A"}
    for form, content, said in [
        (tiles | {"tiles": "https://a.example.org/map.png"}, None, "must look like"),
        (tiles | {"tiles": "https://a.org; img-src */{z}/{x}/{y}"}, None, "must look like"),
        ({"source": "tiles", "tiles": TILES}, None, "is empty"),
        ({"source": "streets"}, None, "Choose a file"),
        ({"source": "streets"}, far, "lie outside the map"),
        ({"source": "streets"}, town.districts().to_json(), "it has no lines"),
    ]:
        answer = save(server, content and {"file": ("ruas.geojson", content)}, **form)
        assert (answer.status_code, said in answer.text) == (422, True), said
    token = town.sign_in(server, "analyst").json()["csrf_token"]
    assert server.get("/settings/maps").status_code == 403
    form = tiles | {"tiles": TILES, "csrf": token}
    assert server.post("/settings/maps", data=form).status_code == 403
    assert home.settings_file.read_text() == before

"""The set-up's guards and corrections, and what it leaves when it does not end well."""

import html
import re
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from subprocess import PIPE, Popen
from unittest import mock

import geopandas
import httpx
import pandas as pd
import pytest
import shapely

from atalaia import AtalaiaError, serve
from atalaia.settings.home import Home
from atalaia.store import binaries
from atalaia.web import server
from atalaia.web.setup.app import create_set_up_app
from atalaia.web.setup.state import STEPS, SetUp
from atalaia.workflows.new_home import is_vacant
from tests import town

AREAS = town.districts([*town.NAMES[:3], town.NASTY]).assign(cod=["a1", "a2", "a3", "a4"])
CASES = "date,area\n2024-04-01,Sudeste\n2024-04-02,sao jose\n2024-04-02,Nenhures\n"
ACCOUNT = {"name": "maria", "password": town.PASSWORD, "again": town.PASSWORD}
WATCH = {"name": "Vila", "timezone": "America/Recife", "disease": "dengue", "analysis": "study"}


class Visitor:
    def __init__(self, setup, client):
        self.setup, self.client = setup, client

    def post(self, step, action="next", file=None, **form):
        files = {"file": ("sent", file)} if file is not None else None
        data = {"csrf": self.setup.csrf} | form
        return self.client.post(f"/setup/{step}/{action}", data=data, files=files)

    def says(self, *words, **form):
        return html.unescape(self.post(*words, **form).text)

    def reach(self, last):
        forms = {"areas": {"name": "bairro"}, "analyses": WATCH, "privacy": {"saved": "yes"}}
        for step in STEPS[: STEPS.index(last)]:
            if content := {"areas": AREAS.to_json(), "cases": CASES}.get(step):
                self.post(step, "file", content)
            if step == "privacy":
                self.client.get("/setup/key")
            action = "skip" if step in ("residents", "units") else "next"
            answer = self.post(step, action, **forms.get(step, {}))
        assert answer.url.path == f"/setup/{last}", answer.text


@contextmanager
def visiting(home):
    setup = SetUp(home, "en")
    with server._listen("127.0.0.1", 0) as listener:
        web, address = server._server(create_set_up_app(setup), ()), listener.getsockname()
        thread = threading.Thread(target=web.run, args=[[listener]])
        thread.start()
        options = {"follow_redirects": True, "trust_env": False, "timeout": 120}
        try:
            with httpx.Client(base_url=f"http://127.0.0.1:{address[1]}", **options) as client:
                yield Visitor(setup, client)
        finally:
            web.should_exit = True
            thread.join()
            setup.stop_timer()


@pytest.fixture
def visitor(tmp_path):
    with visiting(Home(tmp_path / "city")) as one:
        one.client.get("/setup", params={"token": one.setup.link_token})
        yield one


def test_only_the_first_use_of_the_link_opens_anything(tmp_path):
    with visiting(Home(tmp_path)) as visitor:
        client, token = visitor.client, visitor.setup.link_token
        pages = ["/", "/setup", "/setup?token=ç", "/setup/key", "/setup/finish", "/api/v1/zones"]
        for address in [*pages, *(f"/setup/{step}" for step in STEPS)]:
            answer = client.get(address)
            assert (answer.status_code, visitor.setup.csrf in answer.text) == (403, False), address
        for step in STEPS:
            assert visitor.post(step, "file", AREAS.to_json()).status_code == 403
        assert client.get("/setup", params={"token": token}).url.path == "/setup/areas"
        assert visitor.post("areas", "file", AREAS.to_json(), csrf="").status_code == 403
        assert visitor.setup.draft is None
        client.cookies.clear()
        assert client.get("/setup", params={"token": token}).status_code == 403
    assert SetUp(Home(tmp_path), "en").link_token != token
    assert not list(tmp_path.iterdir())


def test_the_link_opens_for_one_of_many_at_once(tmp_path):
    setup = SetUp(Home(tmp_path), "en")
    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(setup.use_link, [setup.link_token] * 32)) == 1


def test_no_step_can_be_jumped_and_the_key_must_be_saved(visitor):
    assert visitor.post("account", **ACCOUNT).url.path == "/setup/areas"
    assert visitor.client.get("/setup/key").url.path == "/setup/areas"
    assert "Send the polygons first" in visitor.says("areas")
    visitor.reach("cases")
    assert "Choose a file first" in visitor.says("cases")
    assert visitor.post("cases", "skip").status_code == 422
    visitor.reach("privacy")
    assert "Download the key first" in visitor.says("privacy", saved="yes")
    assert re.fullmatch("[0-9a-f]{64}\n", visitor.client.get("/setup/key").text)
    assert "tick the box" in visitor.says("privacy")
    assert "from 50 to 20,000" in visitor.says("privacy", saved="yes", radius_m="5")
    visitor.post("privacy", saved="yes")
    assert "passwords differ" in visitor.says("account", **ACCOUNT | {"again": "another"})
    assert "12 to 256" in visitor.says("account", name="maria", password="a", again="a")
    assert not visitor.setup.is_creating


def test_going_back_reads_the_later_files_again(visitor):
    visitor.reach("account")
    assert "3 read, 2 used, 0 duplicated, 1 refused" in visitor.client.get("/setup/cases").text
    assert "<img src=x" not in visitor.client.get("/setup/areas").text
    visitor.post("areas", name="cod")
    assert visitor.client.get("/setup/account").url.path == "/setup/residents"
    visitor.post("residents", "skip")
    assert "3 of its 3 rows cannot be used" in visitor.says("cases")
    visitor.post("areas", name="bairro", code="cod")
    visitor.post("residents", "skip")
    assert visitor.post("cases").url.path == "/setup/units"


@pytest.mark.parametrize(
    ("step", "content", "problem"),
    [
        ("areas", b"", "cannot be read as polygons"),
        ("areas", CASES, "cannot be read as polygons"),
        ("areas", b"PK\3\4 cut short", "damaged or cut short"),
        ("areas", AREAS[["geometry"]].to_json(drop_id=True), "have no names"),
        ("areas", AREAS.set_geometry(AREAS.representative_point()).to_json(), "no polygons"),
        ("residents", "bairro,n\nSudeste,5\n", "Choose the column"),
        ("residents", "bairro,pop\n", "no rows"),
        ("cases", b"%PDF-1.7", "this is a PDF"),
        ("cases", "date,area\n", "no rows"),
        ("cases", "date,area,cases\n2024-04-01,Sudeste,0\n", "counts as a case"),
        ("units", "a,b\n1,2\n", "id, cnes or name"),
    ],
    ids=range(11),
)
def test_a_bad_file_is_explained_and_stops_its_step(visitor, step, content, problem):
    if step != "areas":
        visitor.reach(step)
    assert problem in visitor.says(step, "file", content)
    assert visitor.post(step).status_code == 422


def test_tracts_offer_the_mask_by_people(visitor):
    visitor.reach("account")
    corners = [(town.WEST + x / 100, town.SOUTH + y / 100) for x in range(8) for y in range(8)]
    squares = [shapely.box(x, y, x + 0.01, y + 0.01) for x, y in corners]
    tracts = geopandas.GeoDataFrame({"v0001": [625] * 64}, geometry=squares, crs=4326)
    assert "40,000 residents in 64 tracts" in visitor.says("residents", "file", tracts.to_json())
    visitor.post("residents")
    said = visitor.says("privacy", mask="people", people="1000", saved="yes")
    assert "hidden among at least 1,000 residents" in said


def test_an_export_that_is_left_waiting_is_forgotten(visitor):
    visitor.reach("account")
    visitor.setup.drop_export()
    assert visitor.client.get("/setup/account").url.path == "/setup/cases"
    assert (visitor.setup.draft.export, visitor.setup.draft.cases) == (None, None)


def test_a_failure_stores_nothing_and_keeps_the_answers(blank):
    with visiting(blank) as visitor:
        visitor.client.get("/setup", params={"token": visitor.setup.link_token})
        visitor.reach("account")
        failing = AtalaiaError("The disk is full.")
        with mock.patch("atalaia.workflows.guided.creation.ask_for_runs", side_effect=failing):
            visitor.post("account", **ACCOUNT)
            town.wait_for(lambda: not visitor.setup.is_creating)
        assert "The disk is full." in visitor.client.get("/setup/finish").text
        assert not blank.folder.exists()
        visitor.post("account", **ACCOUNT)
        town.wait_for(lambda: visitor.setup.welcome or visitor.setup.error)
        assert visitor.setup.error is None
    assert (town.count(blank, "official_case"), town.count(blank, "staff")) == (2, 1)
    with pytest.raises(AtalaiaError, match="database already holds a city"):
        serve(Home(blank.folder / "other", blank.database_url), port=0, on_set_up=pytest.fail)


def test_missing_postgresql_is_said_before_the_link(tmp_path, monkeypatch):
    monkeypatch.setattr(binaries, "_candidates", list)
    with pytest.raises(AtalaiaError, match="apt-get install postgresql"):
        serve(tmp_path, port=0, on_set_up=pytest.fail)


def test_a_city_that_lost_its_settings_is_not_set_up_over(home):
    home.settings_file.unlink()
    with pytest.raises(AtalaiaError, match="holds no city"):
        serve(home, port=0, on_set_up=pytest.fail)
    assert home.key_file.exists()


PAUSED = """
import pathlib, sys
from atalaia.settings.home import Home
from atalaia.workflows import setup
from tests import town

def pause(*_):
    print("paused", flush=True)
    sys.stdin.read()

if sys.argv[3] == "stored":
    replace = pathlib.Path.replace
    is_last = lambda path: path.name == "atalaia.toml"
    pathlib.Path.replace = lambda path, to: pause() if is_last(path) else replace(path, to)
else:
    setup.stored_city.create = pause
town.set_up(Home(pathlib.Path(sys.argv[1]), sys.argv[2] or None))
"""


def kill_a_set_up(home, when):
    command = [sys.executable, "-c", PAUSED, home.folder, home.database_url or "", when]
    with Popen(command, stdin=PIPE, stdout=PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "paused\n"
            with pytest.raises(AtalaiaError, match="being set up by another process"):
                is_vacant(home)
        finally:
            process.kill()
    assert home.key_file.exists()
    assert not home.settings_file.exists()


def test_a_killed_set_up_leaves_a_folder_to_start_again_in(tmp_path):
    kill_a_set_up(home := Home(tmp_path / "city"), "storing")
    assert is_vacant(home)
    assert not list(home.folder.iterdir())


def test_a_set_up_that_is_killed_once_stored_is_kept(blank):
    kill_a_set_up(blank, "stored")
    assert not is_vacant(blank)
    town.load(blank, "cases", [{"date": town.today(), "area": "Sudeste"}])
    assert town.count(blank, "official_case") == 1


def test_one_town_is_chosen_from_a_states_polygons(visitor):
    towns = [AREAS.assign(NM_MUN=name, population="1.500") for name in ("Vila", "<b>Longe")]
    towns[1].geometry = towns[1].translate(1)
    state = pd.concat(towns, ignore_index=True).drop(columns="cod")
    page = visitor.post("areas", "file", state.to_json()).text
    assert "Choose yours with “Municipality”" in page
    assert "&lt;b&gt;Longe" in page
    choices = {"name": "bairro", "municipality": "vila"}
    assert "Give “Decimal mark” comma" in visitor.says("areas", "check", **choices)
    assert "The city has 4 areas" in visitor.says("areas", "check", decimal="comma", **choices)
    territory = visitor.setup.draft.territory
    assert territory.populations.tolist() == [1500] * 4
    assert territory.boundary.equals(AREAS.union_all())

import json
import re

import pytest

from atalaia import publish_map, run_night
from atalaia.core.language import languages, speaking
from atalaia.settings.model import Settings
from atalaia.settings.syndromes import SYMPTOMS
from atalaia.web.pages.citizen import symptom_names
from tests import town

PORTUGUESE = {"Accept-Language": "pt-BR;q=0.9"}


@pytest.fixture(scope="module")
def token(home, server):
    town.load_outbreak(home)
    run_night(home)
    return town.sign_in(server, "analyst").json()["csrf_token"]


def test_a_night_that_ran_in_english_is_shown_in_portuguese(server, token):
    assert "Teste primeiro na zona 1." in server.get("/data", headers=PORTUGUESE).text
    assert "1 aglomerado é novo." in server.get("/", headers=PORTUGUESE).text


@pytest.mark.parametrize("coded", [True, False], ids=["with codes", "as 0.2.0 stored them"])
def test_a_stored_results_notes_and_warnings_are_shown_in_portuguese(server, home, token, coded):
    english = "Two reports a day is the most." if coded else "Sign in first."
    record = {english: {"code": "api.daily_limit", "values": {}}}
    run = run_night(home).id
    for name in ("result.json", "zones.geojson"):
        document = server.get(f"/api/v1/runs/{run}/sindrome_gripal/{name}").json()
        if name == "zones.geojson":
            document["features"][0]["properties"]["warnings"] = [english]
        else:
            document.pop("messages", None)
            document |= {"notes": [english], "messages": record} if coded else {"notes": [english]}
        town.query(
            home,
            "UPDATE analysis_file SET content = %s WHERE name = %s",
            json.dumps(document),
            name,
        )
    page = server.get("/bulletin", headers=PORTUGUESE).text
    said = "O máximo é de dois relatos por dia." if coded else "Entre na sua conta primeiro."
    assert (page.count(said), english in page) == (2, False)


def test_a_bad_form_is_explained_in_portuguese(server, token):
    page = server.post("/plans", data={"csrf": token, "tests": 0}, headers=PORTUGUESE).text
    assert "deve ser um número inteiro de 1 a 10.000.000." in page


def test_a_bad_upload_is_explained_in_portuguese_without_its_folder(server, token):
    file = {"file": ("a.csv", "name,lon,lat\n")}
    form = {"csrf": token, "kind": "sites"}
    address = server.post("/data/upload", data=form, files=file).headers["location"]
    town.wait_for(lambda: "data-wait" not in server.get(address).text)
    page = server.get(address, headers=PORTUGUESE).text
    assert 'role="alert">a.csv: não há linhas abaixo do cabeçalho.' in page


def test_the_public_map_has_a_page_for_each_language(home, token, tmp_path):
    assert publish_map(home, out=tmp_path) == tmp_path / "index.html"
    assert len(list(tmp_path.glob("*.html"))) == len(languages())
    for name, own, other in (("index.html", "pt-BR", "en.html"), ("en.html", "en", "index.html")):
        page = (tmp_path / name).read_text()
        assert re.findall('<html lang="(.*?)"', page) == [own]
        assert f'<a href="{other}"' in page


def test_every_usual_symptom_has_a_label_in_portuguese():
    settings = Settings(timezone="UTC", reports={"extra_symptoms": ["red_eyes"]})
    english = symptom_names(settings)
    with speaking("pt"):
        portuguese = symptom_names(settings)
    assert portuguese["red_eyes"] == "Red eyes"
    assert [name for name in SYMPTOMS if portuguese[name] == english[name]] == []

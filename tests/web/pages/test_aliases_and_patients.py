"""Misspelt neighbourhoods, a cluster's patients and the watched folder, in the browser."""

import csv
import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from atalaia import Accounts, Reading, run_night
from tests import town


@pytest.fixture(scope="module")
def export(home):
    """The file that the outbreak's cases came in, with a name that was never stored."""
    town.load_outbreak(home)
    rows = pd.read_csv(home.folder / "cases.csv").assign(nome="Paciente Gerado")
    rows = pd.concat([rows, rows.tail(1).assign(id="=1+1")], ignore_index=True)
    town.load(home, "cases", rows)
    run_night(home)
    return rows


def upload(page, text):
    file = {"name": "dengue.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.locator("input[type=file]").set_input_files(file)


def in_area(home, area):
    return town.query(home, "SELECT count(*) FROM official_case WHERE area_id = %s", area)[0][0]


def test_an_analyst_finds_a_clusters_patients(visit, home, export):
    page = visit("analyst")
    page.goto("/clusters/1")
    upload(page, "nome\nPaciente Gerado")
    page.get_by_role("button", name="Find the patients").click()
    expect(page.get_by_role("alert")).to_contain_text("dengue.csv")
    page.faults.clear()  # the browser logs the refusal's status
    upload(page, export.to_csv(index=False))
    page.get_by_role("button", name="Find the patients").click()
    members = town.query(home, "SELECT count(case_id) FROM cluster_case WHERE cluster_id = 1")[0][0]
    expect(page.get_by_role("status")).to_contain_text(f"{members} of the cluster's {members}")
    shown = [one.split()[:2] for one in page.locator(".patients tbody tr").all_inner_texts()]
    assert all(export["id"][int(row) - 2] == id for row, id in shown)
    assert sum(id.startswith("o") for _, id in shown) > 45
    upload(page, export.to_csv(index=False))
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the list").click()
    text = download.value.path().read_text("utf-8-sig")
    listed = {one["row"]: one["id"] for one in csv.DictReader(io.StringIO(text)) if one["row"]}
    assert listed == {row: "'=1+1" if id == "=1+1" else id for row, id in shown}
    assert (listed["362"], "Gerado" in text + page.content()) == ("'=1+1", False)
    audited = town.query(home, "SELECT who, detail FROM audit WHERE action = 'find_patients'")
    assert audited == [("analyst", f"cluster 1: {members} found in dengue.csv")] * 2


def test_a_click_places_the_rows_and_the_alias_serves_the_feeds(visit, server, home, export):
    typed = ["SAO JOSE DO ALTO"] * 3 + ["Olinda", "Vila Nova", "Sudeste", "Sudeste"]
    page = visit("analyst", locale="pt-BR")
    page.goto("/data")
    upload(page, pd.DataFrame({"area": typed, "date": town.today()}).to_csv(index=False))
    page.locator("form.upload button").click()
    page.locator("form[action$=confirm] button").click()
    page.get_by_role("link", name="Dizer a que área").click()
    asked = page.locator(".spelling")
    expect(asked.first).to_contain_text("Você quis dizer")
    assert in_area(home, 0) == 0
    asked.first.get_by_role("button", name="São José").click()
    expect(page.get_by_role("status")).to_contain_text(
        "“SAO JOSE DO ALTO” agora significa São José"
    )
    assert (in_area(home, 0), town.count(home, "run_change")) == (3, 1)
    asked.filter(has_text="linha 5 ").get_by_role("button", name="fora da cidade").click()
    expect(asked).to_have_count(1)
    asked.get_by_label("Área").fill("noroeste")
    asked.get_by_role("button", name="Incluir as linhas").click()
    expect(asked).to_have_count(0)
    assert in_area(home, 2) == 1

    feed = {"Authorization": f"Bearer {Accounts(home).add_feed('lab')}"}
    sent = [{"id": one, "area": one, "date": str(town.today())} for one in typed[2:4]]
    answer = server.post("/api/v1/cases", json={"cases": sent}, headers=feed).json()
    assert (answer["stored"], in_area(home, 0)) == (1, 4)
    assert "outside the city" in answer["notes"][0]
    page.locator("tr", has_text="SAO JOSE DO ALTO").get_by_role("button").click()
    expect(asked).to_contain_text("Linhas em espera: 4. Uma delas é a linha 2 de dengue.csv.")
    assert in_area(home, 0) == 0


def test_only_an_analyst_sees_the_spellings(server, home):
    rows = [{"area": "Sudest", "date": town.today()}]
    town.load(home, "cases", rows, reading=Reading(), source="other")
    town.sign_in(server, "viewer")
    assert server.get("/data/neighbourhoods").status_code == 403
    assert "Rows that wait" in server.get("/data").text


def test_an_administrator_has_a_folder_watched(visit, home, tmp_path):
    Accounts(home).add_staff("chief", town.PASSWORD, "administrator")
    town.configure(home, watched_folder={"still_seconds": 1})
    page, folder = visit("chief"), tmp_path / "exports"
    page.goto("/settings")
    page.get_by_role("link", name="Watched folder").click()
    page.locator("[name=path]").fill(str(folder))
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("There is no folder")
    page.faults.clear()  # the browser logs the refusal's status
    folder.mkdir()
    (folder / "monday.csv").write_text(f"id,area,date\nm,Noroeste,{town.today()}")
    (folder / "notes.pdf").write_text("%PDF")
    page.get_by_role("button", name="Save").click()
    town.wait_for(lambda: town.count(home, "watched_file") == 2)
    page.get_by_role("link", name="See them on the Data page").click()
    expect(page.get_by_role("alert")).to_contain_text("notes.pdf was refused")
    expect(page.locator("tr", has_text="monday.csv")).to_contain_text("Undo")
    folder.rename(tmp_path / "elsewhere")
    page.reload()
    expect(page.get_by_role("alert").first).to_contain_text("There is no folder")

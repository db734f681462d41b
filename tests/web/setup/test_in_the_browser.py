"""From an empty folder to printed field sheets, in Portuguese, with no command after `serve`."""

import re
import zipfile
from contextlib import contextmanager
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from atalaia.settings.home import Home
from tests import town

expect.set_options(timeout=120_000)  # only so that a fault does not hang the suite
ENGLISH = re.compile(r"\b(the|and|of|is|are|with|your|file|cases|rows?)\b", re.IGNORECASE)
# How a file was understood names Atalaia's own columns, as in "cases = 'casos'".
COLUMN_OR_PATH = re.compile(r"\w+ = | /\S+")


@pytest.fixture
def city(tmp_path):
    return Home(tmp_path / "nova" / "cidade")


@contextmanager
def setting_up(browser, home):
    """A page at the link that `serve` has printed, which can reach nothing but that server."""
    with town.start(home, "serve", "--port", 0) as process:
        try:
            process.stdout.readline()
            link = process.stdout.readline().strip()
            origin = link.partition("/setup?token=")[0]
            assert re.fullmatch(r"http://127\.0\.0\.1:\d+", origin), link
            with browser.new_context(base_url=origin, locale="pt-BR") as context:
                page, faults = context.new_page(), []
                page.set_default_timeout(120_000)
                context.route(
                    lambda url: not url.startswith(origin),
                    lambda route: (faults.append(route.request.url), route.abort()),
                )
                page.on("pageerror", lambda error: faults.append(error))
                page.on("console", lambda said: said.type == "error" and faults.append(said.text))
                page.goto(link)
                yield page
                assert faults == []
            assert process.stdout.readline() == f"Serving at {origin}\n"
        finally:
            process.terminate()


def press(page, name):
    """Every page that is left by a button is in Portuguese, and fits a phone."""
    assert not ENGLISH.findall(COLUMN_OR_PATH.sub("", page.inner_text("body"))), page.inner_text(
        "body"
    )
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def send(page, label, file):
    page.get_by_label(label).set_input_files(file)
    press(page, "Verificar o arquivo")
    expect(page.locator(".leaflet-interactive").first).to_be_attached()
    return page.inner_text("main")


def finish(page, name):
    """From the step of analyses to the first result. Returns the key that was downloaded."""
    page.get_by_label("Nome da cidade").fill(name)
    press(page, "Continuar")
    page.get_by_label("Raio, em metros").fill("500")
    with page.expect_download() as saving:
        page.get_by_role("link", name="Baixar a chave").click()
    page.get_by_label(f"Guardei {saving.value.suggested_filename}").check()
    press(page, "Continuar")
    page.locator("[name=name]").fill("Maria")
    for field in page.locator("[type=password]").all():
        field.fill(town.PASSWORD)
    press(page, "Criar a cidade")
    page.wait_for_url("**/?run=1")
    expect(page.get_by_role("button", name="Sair")).to_contain_text("maria")
    return saving.value.path().read_text()


def print_sheets(page, tests):
    """Plan from the run that is shown. Returns the tests on each team's printed sheet."""
    page.get_by_role("link", name="Planejar os testes").click()
    page.locator("[name=tests]").fill(str(tests))
    press(page, "Fazer o plano")
    page.get_by_role("link", name="Fichas de campo").click()
    page.wait_for_url("**/sheets")
    printed = page.pdf()
    sheets = page.locator("section.sheet").all()
    assert len(re.findall(rb"/Type\s*/Page\b", printed)) > len(sheets)
    cells = "tbody td:nth-child(2)"
    return [sum(map(int, one.locator(cells).all_inner_texts())) for one in sheets]


def test_recife_from_an_empty_folder_to_the_field_sheets_for_april(browser, city, shared):
    export = shared / "data" / "recife_dengue_2024_reduced.csv"
    rows = pd.read_csv(export, sep=";", dtype=str)
    with setting_up(browser, city) as page:
        said = send(page, "Polígonos das áreas", shared / "data" / "recife_bairros.geojson")
        assert "94 áreas: 'Cidade Universitária'" in said
        assert "6 distritos" in said
        press(page, "Está certo: continuar")
        said = send(page, "Populações", shared / "series" / "recife-dengue" / "areas.geojson")
        assert "1.488.920 moradores em 94 áreas" in said
        press(page, "Está certo: continuar")
        assert "Dengue: " in send(page, "Exportação de casos", export)
        press(page, "Está certo: continuar")
        assert "168 unidades" in send(page, "Lista de unidades", shared / "data" / "recife_ubs.csv")
        press(page, "Está certo: continuar")
        expect(page.get_by_label("Fuso horário")).to_have_value("America/Recife")
        ticked = page.locator("input:checked").evaluate_all("all => all.map(one => one.value)")
        assert ticked == ["dengue", "nyc"]
        key = finish(page, "Recife")
        last = date.fromisoformat(
            rows.query("dt_sin_pri <= dt_notific")["dt_sin_pri"].dropna().max()
        )
        assert town.query(city, "SELECT day, status FROM run") == [(last, "published")]

        page.goto("/runs")
        page.locator("[name=first]").fill("2024-04-15")
        press(page, "Iniciar")
        page.get_by_role("link", name="Abrir o resultado de 15/04/2024").click()
        expect(page.locator(".zones li").first).to_be_visible()
        assert sum(print_sheets(page, 200)) == 200
        assert "15/04/2024" in page.inner_text("h1")
    assert city.key_file.read_text() == key


def test_a_generated_town_from_an_empty_folder_to_its_field_sheets(browser, city, tmp_path):
    areas = town.districts().drop(columns="population").assign(DS=["Sul", "Sul", "Norte", "Norte"])
    areas.insert(0, "OBJECTID", range(4))
    areas.to_crs(31985).to_file(tmp_path / "bairros.shp")
    with zipfile.ZipFile(tmp_path / "bairros.zip", "w") as archive:
        for part in tmp_path.glob("bairros.[sdpc]*"):
            archive.write(part, part.name)
    people = pd.DataFrame({"Nome do bairro": town.NAMES, "Habitantes": [9000, 11000, 8000, 12000]})
    people.to_excel(tmp_path / "moradores.xlsx", index=False)
    random, last, (lon, lat) = np.random.default_rng(0), date(2024, 4, 15), town.HOME.values()
    usual = town.scattered(random, 400, "c")
    usual["date"] = [last - timedelta(back % 70) for back in range(400)]
    outbreak = town.scattered(random, 80, "o", (lon - 0.002, lat - 0.002, lon + 0.002, lat + 0.002))
    cases = pd.concat([usual, outbreak.assign(date=last)]).assign(paciente="Fulana Secreta")
    cases.to_csv(tmp_path / "casos.csv", index=False)
    units = areas.geometry.representative_point().get_coordinates()
    units = units.set_axis(["lon", "lat"], axis=1).assign(nome=[f"UBS {n}" for n in town.NAMES])
    units.to_csv(tmp_path / "ubs.csv", index=False)

    with setting_up(browser, city) as page:
        said = send(page, "Polígonos das áreas", tmp_path / "bairros.zip")
        assert "4 áreas: 'São José'" in said
        assert "'Norte', 'Sul'" in said
        press(page, "Está certo: continuar")
        assert "40.000 moradores" in send(page, "Populações", tmp_path / "moradores.xlsx")
        press(page, "Está certo: continuar")
        said = send(page, "Exportação de casos", tmp_path / "casos.csv")
        assert "não informa a doença de 480 casos" in said
        page.locator("[name=syndrome]").select_option("dengue")
        press(page, "Está certo: continuar")
        assert "4 unidades" in send(page, "Lista de unidades", tmp_path / "ubs.csv")
        press(page, "Está certo: continuar")
        ticked = page.locator("input:checked").evaluate_all("all => all.map(one => one.value)")
        assert ticked == ["dengue", "study"]
        assert not city.folder.exists()
        key = finish(page, "Vila Nova")
        expect(page.locator(".zones li").first).to_contain_text("Nordeste")
        assert sum(print_sheets(page, 50)) == 50
        assert "15/04/2024" in page.inner_text("h1")
        assert town.query(city, "SELECT name, role FROM staff") == [("maria", "administrator")]
        assert town.query(city, "SELECT mask_radius_m FROM city") == [(500,)]
        assert town.count(city, "official_case") == 480
    assert city.key_file.read_text() == key
    assert (city.settings().name, city.settings().language) == ("Vila Nova", "pt")
    stored = (one.read_bytes() for one in city.folder.rglob("*") if one.is_file())
    assert not any(b"Fulana Secreta" in content for content in stored)

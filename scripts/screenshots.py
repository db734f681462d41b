"""Take the manual's screenshots, in English and in Portuguese, of a generated city.

    python scripts/screenshots.py

It sets the city up through the browser, in a temporary folder, so it needs what the tests need:
PostGIS and Chromium. Every picture carries a line that says its data are generated.
"""

import io
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely
from PIL import Image
from playwright.sync_api import Page, sync_playwright

PICTURES = Path(__file__).parent.parent / "docs" / "screenshots"
WIDTH = 1100
MARKS = {
    "en": "Generated city: no real place or person",
    "pt": "Cidade gerada: nenhum lugar ou pessoa real",
}
ADD_MARK = """text => {
    const mark = document.createElement("div");
    mark.textContent = text;
    mark.style.cssText = "background: #ffe58a; color: #000; padding: 4px; text-align: center";
    document.body.prepend(mark);
}"""

NAMES = ["Aroeira", "Buriti", "Cajueiro", "Ipê", "Jatobá", "Mangaba", "Oiti", "Pitanga", "Umbu"]
SOUTH_WEST = np.array([-36.02, -8.32])
SIDE_DEGREES = 0.02
LAST_DAY = date(2024, 4, 15)


def write_files(folder: Path) -> list[Path]:
    """Nine square areas, their residents, ten weeks of cases with one outbreak, and nine units."""
    random = np.random.default_rng(0)
    corners = SOUTH_WEST + SIDE_DEGREES * np.array([(x, y) for y in range(3) for x in range(3)])
    squares = shapely.box(*corners.round(2).T, *(corners + SIDE_DEGREES).round(2).T)
    usual = SOUTH_WEST + random.uniform(0.001, 3 * SIDE_DEGREES - 0.001, (600, 2))
    outbreak = random.normal(corners[5] + SIDE_DEGREES / 3, 0.002, (50, 2))
    days_back = [*random.integers(70, size=len(usual)), *random.integers(7, size=len(outbreak))]
    cases = pd.DataFrame(np.vstack([usual, outbreak]), columns=["lon", "lat"])
    cases["date"] = [LAST_DAY - timedelta(int(back)) for back in days_back]
    units = pd.DataFrame(corners + SIDE_DEGREES / 2, columns=["lon", "lat"])

    files = [folder / name for name in ("bairros.geojson", "pop.csv", "dengue.csv", "ubs.csv")]
    geopandas.GeoDataFrame({"bairro": NAMES}, geometry=squares, crs=4326).to_file(files[0])
    pd.DataFrame({"area": NAMES, "population": 10_000}).to_csv(files[1], index=False)
    cases.assign(syndrome="dengue").to_csv(files[2], index_label="id")
    units.assign(name=[f"UBS {name}" for name in NAMES]).to_csv(files[3], index=False)
    return files


@contextmanager
def set_up_link(home: Path) -> Iterator[str]:
    """Serve an empty folder, and never a database that the environment names."""
    environment = {name: value for name, value in os.environ.items() if "ATALAIA_" not in name}
    command = [sys.executable, "-m", "atalaia", "serve", "--home", str(home), "--port", "0"]
    with subprocess.Popen(command, env=environment, text=True, stdout=subprocess.PIPE) as server:
        try:
            yield next(line.strip() for line in server.stdout or [] if "/setup?token=" in line)
        finally:
            server.terminate()


def shoot(page: Page, name: str, height: int) -> None:
    """Save the top of the page in each language, and leave the page in Portuguese."""
    page.set_viewport_size({"width": WIDTH, "height": height})
    for language, other in (("en", "English"), ("pt", "Português")):
        page.get_by_role("link", name=other, exact=True).click()
        page.wait_for_selector(f"html[lang^={language}]")
        page.wait_for_load_state("networkidle")
        page.evaluate(ADD_MARK, MARKS[language])
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
        small.save(PICTURES / f"{name}-{language}.png", optimize=True)


def press(page: Page, button: str) -> None:
    with page.expect_navigation():
        page.get_by_role("button", name=button, exact=True).click()


def set_up(page: Page, files: list[Path]) -> None:
    for file in files:
        page.locator("[type=file]").first.set_input_files(file)
        press(page, "Verificar o arquivo")
        if file == files[0]:
            shoot(page, "set-up", 900)
        press(page, "Está certo: continuar")
    page.get_by_label("Nome da cidade").fill("Vila Gerada")
    press(page, "Continuar")
    page.get_by_label("Raio, em metros").fill("300")
    with page.expect_download():
        page.get_by_role("link", name="Baixar a chave").click()
    page.get_by_label("Guardei").check()
    press(page, "Continuar")
    page.locator("[name=name]").fill("ana")
    password = secrets.token_urlsafe()
    for field in page.locator("[type=password]").all():
        field.fill(password)
    press(page, "Criar a cidade")
    page.wait_for_url("**/?run=1")


def tour(page: Page) -> None:
    shoot(page, "today", 980)
    page.get_by_role("link", name="Planejar os testes").click()
    page.locator("[name=tests]").fill("200")
    press(page, "Fazer o plano")
    page.get_by_role("link", name="Fichas de campo").wait_for()
    shoot(page, "plan", 1000)
    for link, name in (("Dados", "data"), ("Configurações", "settings")):
        with page.expect_navigation():
            page.get_by_role("link", name=link, exact=True).first.click()
        shoot(page, name, 800)


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    installed = shutil.which("chromium") or shutil.which("chromium-headless-shell")
    chromium = os.environ.get("ATALAIA_CHROMIUM") or installed
    with (
        tempfile.TemporaryDirectory() as folder,
        set_up_link(Path(folder) / "city") as link,
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium) as browser,
    ):
        page = browser.new_page(locale="pt-BR")
        page.set_default_timeout(180_000)
        page.goto(link)
        set_up(page, write_files(Path(folder)))
        tour(page)


if __name__ == "__main__":
    main()

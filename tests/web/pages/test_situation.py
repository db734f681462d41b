import re
from datetime import timedelta

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe

from atalaia import run_night
from tests import town


def test_before_any_run_the_page_says_what_to_load(server):
    town.sign_in(server, "viewer")
    assert "There is no weekly picture yet" in server.get("/situation").text
    assert server.get("/situation/bulletin").status_code == 404


@pytest.fixture(scope="module")
def city(home):
    random = np.random.default_rng(1)
    earlier = town.scattered(random, 1500, "e")
    earlier["date"] = [town.today() - timedelta(int(n)) for n in random.integers(1, 200, 1500)]
    town.load(home, "cases", earlier)
    town.load_outbreak(home)
    town.configure(home, risk={"layers": []})
    run_night(home)
    return home


def check(page):
    found = Axe().run(page).response["violations"]
    assert [one["id"] for one in found if one["impact"] in ("serious", "critical")] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not re.findall(r".*\b(?:the|and|of|is|are|with|from)\b.*", page.inner_text("body"))


def test_from_the_menu_to_an_area_and_to_both_bulletins(visit, city):
    page = visit("viewer", locale="pt-BR", viewport={"width": 360, "height": 800})
    page.goto("/data")
    page.get_by_role("link", name="Situação").click()
    assert page.inner_text("header [aria-current]") == "Situação"
    check(page)
    before = page.inner_text("figcaption")
    page.get_by_role("slider").press("ArrowLeft")
    assert page.inner_text("figcaption") != before
    assert page.locator(".night a[href^='/clusters/']").count() > 0

    page.locator(".ranking").get_by_role("link", name=town.NASTY).click()
    assert town.NASTY in page.inner_text("h1")
    page.goto("/bulletin")
    page.get_by_role("link", name="Boletim semanal").click()
    check(page)
    assert "Zona 1" in page.inner_text(".night")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) in (1, 2)
    nightly = page.get_by_role("link", name="O boletim da noite")
    assert nightly.get_attribute("href") == "/bulletin?run=1&analysis=sindrome_gripal"


def test_areas_are_listed_and_found_by_name(server, city):
    def ranks(**query):
        text = server.get("/situation/areas", params=query).text
        return re.findall(r"<small>(\d+)\.</small>", text), "Next page" in text

    town.sign_in(server, "viewer")
    assert (ranks(), ranks(page=2)) == ((["1", "2", "3", "4"], False), ([], False))
    assert (len(ranks(name="ONERROR")[0]), ranks(name="nowhere")[0]) == (1, [])


def test_an_analyst_downloads_the_tables_and_that_is_audited(server, city):
    town.sign_in(server, "analyst")
    assert server.get("/situation/levels.csv").text.count("\narea,") == 4
    audited = town.query(city, "SELECT audit::text FROM audit WHERE who = 'analyst'")
    assert any("levels.csv" in row for (row,) in audited)
    for wrong in ("/other.csv", "?syndrome=other", "?area=other", "?district=", "/areas?page=0"):
        assert server.get(f"/situation{wrong}").status_code == 404, wrong

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from atalaia.monitor.weekly.options import WeeklyOptions
from atalaia.monitor.weekly.picture import weekly_picture
from atalaia.report.situation.files import SITUATION_FILES, situation_files
from atalaia.report.situation.page import SituationView, situation_pages
from atalaia.report.situation.week_map import week_map
from tests.monitor.weekly.generated import history_of
from tests.report.situation.pictures import NASTY, WEEKS, picture, place, record, squares

SHADES = "[...document.querySelectorAll('.shapes path')].map((one) => one.getAttribute('class'))"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("situation")
    shown = picture(city=place(forecast_record=record(1.4)), missing=WEEKS[:1])
    files = situation_files(shown, squares(3))
    assert tuple(files) == SITUATION_FILES
    for name, text in files.items():
        (made / name).write_text(text, "utf-8")
    return made


@pytest.fixture
def page(browser):
    opened, faults = browser.new_page(offline=True, viewport={"width": 360, "height": 800}), []
    opened.on("pageerror", lambda error: faults.append(error))
    opened.on("requestfailed", lambda request: faults.append(request.url))
    opened.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    yield opened
    opened.close()
    assert faults == []


def test_the_file_works_offline_and_its_slider_by_keyboard(page, folder):
    page.goto((folder / "situation.html").as_uri())
    assert "its error was 40% larger" in page.inner_text(".outlook .warning")
    assert "W17-18/2024, is incomplete" in page.inner_text("main")
    assert page.locator(".ranking td.name").first.inner_text() == f"1. {NASTY}"
    assert re.match("W18/2024.*corrected for late reports", page.inner_text("figcaption"))
    key = page.inner_text(".key")
    assert page.evaluate(SHADES) == week_map(picture(missing=WEEKS[:1]), squares(3)).shades
    assert page.evaluate(SHADES) == ["s1", "s5", "sx"]

    page.get_by_role("slider").focus()
    for _ in range(6):
        page.keyboard.press("ArrowLeft")
    assert re.match("W12/2024.*as reported", page.inner_text("figcaption"))
    assert (page.evaluate(SHADES), page.inner_text(".key")) == (["s1", "s1", "sx"], key)
    page.locator(".shapes path").nth(1).hover()
    assert page.inner_text(".pointed") == f"{NASTY} · Cases: 2 · Per 100,000: 4"
    page.keyboard.press("Home")
    assert "do not cover" in page.get_by_role("slider").get_attribute("aria-valuetext")
    assert page.evaluate(SHADES) == ["sx"] * 3

    assert Axe().run(page).violations_count == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_bulletin_fits_two_sheets_and_warns_of_small_counts(page, folder):
    page.goto((folder / "bulletin.html").as_uri())
    assert "not for publication" in page.inner_text("main")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) in (1, 2)


def test_the_map_shows_cases_where_populations_are_not_known():
    areas = tuple(place("area", key, population=None) for key in "ab")
    drawn = week_map(picture(areas=areas), squares(2))
    assert (drawn.title, "sx" in drawn.shades) == ("Probable cases", False)


def test_a_part_of_the_ranking_keeps_its_ranks_and_a_district_has_its_own_areas():
    shown = picture()
    view = SituationView(shown, shown.city)
    assert [(one.rank, one.place.key) for one in view.area_rows(1, 2)] == [(2, "calm")]
    assert [one.rank for one in view.area_rows(0, 9, "ÉMP")] == [3]
    assert [one.key for one in SituationView(shown, shown.districts[0]).areas] == ["007"]


def test_a_single_week_with_no_map_says_what_to_load():
    text = situation_pages(weekly_picture(history_of([3]), "Zika", WeeklyOptions()), None)
    for words in ("Load the cases of earlier years", "There is no forecast", "serial interval"):
        assert words in text["situation.html"]


def test_five_thousand_areas_make_a_light_page():
    one = place("area", "a")
    areas = tuple(one.model_copy(update={"key": f"{n}", "name": f"Area {n}"}) for n in range(5000))
    text = situation_pages(picture(areas=areas), squares(5000))["situation.html"]
    assert (text.count('<path class="s'), text.count('<td class="name">')) == (5000, 301)
    assert len(text) < 1_000_000

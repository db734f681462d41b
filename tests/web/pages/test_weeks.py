"""Weeks, incomplete days and each layer's period, in a city that counts ISO weeks."""

import csv
import io
import json
import re
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from atalaia import compare_sources, run_night
from atalaia.core.language import shown, speaking
from atalaia.core.weeks import week_of
from atalaia.report.charts import week_ticks
from atalaia.report.pages import _TEMPLATES, static_text
from atalaia.report.scan.periods import LayerPeriods
from atalaia.report.weeks import counting_weeks, week_name
from tests import town

NIGHT = date(2024, 3, 17)  # a Sunday, in epidemiological week 12 and ISO week 11


@pytest.fixture(scope="module")
def home(home):
    """Ten cases a day, notified up to 13 days late, and an outbreak in the last five days."""
    random, (lon, lat) = np.random.default_rng(0), town.HOME.values()
    usual = town.scattered(random, 1500, "c").assign(age=np.arange(1500) // 10)
    usual["delay"] = random.integers(14, size=1500)
    near = lon - 0.002, lat - 0.002, lon + 0.002, lat + 0.002
    outbreak = town.scattered(random, 30, "o", near).assign(age=np.arange(30) % 5, delay=0)
    cases = pd.concat([usual, outbreak]).query("delay <= age")
    cases["onset"] = [NIGHT - timedelta(age) for age in cases["age"]]
    cases["notified"] = [NIGHT - timedelta(n) for n in cases["age"] - cases["delay"]]
    town.load(home, "cases", cases.drop(columns=["date", "age", "delay"]))
    method = {"window_days": 120, "replicates": 99, "recurrence_days": 50}
    town.configure(
        home,
        weekly={"weeks": "iso"},
        nightly={"analyses": {"sindrome_gripal": ["nyc"]}},
        analyses={"nyc": method},
    )
    run_night(home, day=NIGHT, out=home.folder / "night")
    return home


def legends(page):
    layers = json.loads(page.locator("#overlay-data").text_content())["layers"]
    return {one["name"]: one["period"] for one in layers}


def test_every_layer_states_its_own_period(home, visit):
    result = json.loads((home.folder / "night" / "result.json").read_text())
    first = result["clusters"][0]
    own = f"{first['start']} to {first['end']} (ISO W11/2024)"
    assert result["settings"]["start"] < "2023-12"
    page = visit("analyst")
    page.goto("/")
    periods = legends(page)
    assert periods["Case density"] == own
    assert periods["Risk surface"] == "2024-03-18 to 2024-03-24 (ISO W12/2024)"
    assert all(periods.values())
    page.get_by_label("Case density").check()
    assert page.locator("#overlay-legends .period:visible").last.inner_text() == own
    for address in ("/map", "/clusters/1"):
        page.goto(address)
        assert all("ISO W11/2024" in one for one in legends(page).values())
    page.goto((home.folder / "night" / "map.html").as_uri())
    assert page.locator("#legend .period:visible").last.inner_text() == own
    row = next(csv.DictReader(io.StringIO((home.folder / "night" / "clusters.csv").read_text())))
    assert list(row.items())[-2:] == [("start_week", "202411"), ("end_week", "202411")]


def test_the_citys_delays_mark_the_incomplete_days(home, visit, tmp_path):
    found = compare_sources(home, start=NIGHT - timedelta(89), end=NIGHT, out=tmp_path)
    assert found.incomplete.by_delays
    assert found.incomplete.first in (date(2024, 3, 4), date(2024, 2, 26))
    assert found.official.loess[-1] == pytest.approx(10, abs=1)
    table = pd.read_csv(tmp_path / "trends.csv")
    assert table["week"].iloc[-1] == 202411
    assert table.loc[table["incomplete"], "date"].min() == str(found.incomplete.first)
    page = visit("analyst")
    page.goto("/clusters/1")
    assert f"The days from {found.incomplete.first}" in page.inner_text("main")
    assert page.request.get("/trends?start=0001-01-01&end=9999-12-31").status == 422
    drawn = page.request.get("/api/v1/clusters/1/curve.svg").text()
    assert "Incomplete" in drawn
    assert re.search(r"ISO W\d+/2024", drawn)


@pytest.mark.parametrize("system", ["epidemiological", "iso"])
def test_a_date_picker_shows_the_week_of_the_chosen_day(browser, system):
    days = [date(year, 1, 1) + timedelta(n) for year in range(2000, 2041) for n in range(-7, 8)]
    with counting_weeks(system), speaking("pt"):
        field = _TEMPLATES.get_template("parts.html").module.day_field("day", None, "")
        expected = [shown(week_name(one)) for one in days]
    page = browser.new_page(timezone_id="America/Recife")
    page.set_content(f"{field}<script>{static_text('weeks.js')}</script>")
    choose_each = """(input, days) => days.map((day) => {
        input.value = day;
        input.dispatchEvent(new Event("input", { bubbles: true }));
        return document.querySelector(".week").textContent;
    })"""
    assert page.locator("input").evaluate(choose_each, [*map(str, days), ""]) == [*expected, ""]
    page.close()


@pytest.mark.parametrize("length", [1, 6, 14, 45, 90, 200, 366, 1100, 3660])
def test_an_axis_has_a_few_ticks_that_name_their_weeks(length):
    first = date(2020, 12, 21)
    ticks = week_ticks(first, first + timedelta(length - 1))
    assert 1 <= len(ticks) <= 7
    assert "/" in next(iter(ticks.values()))
    for day, text in ticks.items():
        assert 0 <= (day - first).days < length
        assert re.match(rf"W{week_of(day).number}\b", text)


def test_a_result_of_an_earlier_release_has_the_period_of_its_run():
    run = {"first_day": "2024-03-04", "day": "2024-03-17"}
    periods = LayerPeriods({"settings": {}, "run": run, "clusters": [{}], "zones": []})
    assert periods.ground == periods.zones == "2024-03-04 to 2024-03-17 (W10-12/2024)"
    assert not periods.is_ground_narrowed

"""The map in Chromium, with the network blocked."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from atalaia import scan_table, write_results
from atalaia.core.language import speaking
from atalaia.report.scan.summary import summarise
from atalaia.workflows.demo.city import generate_city, homes
from tests.report.scan.kinds import MARKUP, scanned
from tests.samples import blocks, long_outbreak, street

HOSTILE = "</script><img src=x onerror=window.hit=1>\"'`${window.hit=1}`{{7*7}}{% x %}\\"


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's map. Any request or error in the page fails the test."""
    context, faults = browser.new_context(offline=True), []

    def open_map(result, **options):
        address = write_results(result, tmp_path, **options).as_uri()
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.on("request", lambda r: r.url.startswith((address, "data:")) or faults.append(r.url))
        page.goto(address)
        return page

    yield open_map
    context.close()
    assert faults == []


def assert_in_view(page, selector):
    frame = page.locator("main").bounding_box()
    for shape in page.locator(selector).all():
        box = shape.bounding_box()
        for start, size in (("x", "width"), ("y", "height")):
            assert box[size] > 2
            assert frame[start] <= box[start] <= frame[start] + frame[size] - box[size]


def test_zones_are_drawn_and_listed_in_rank_order(show):
    page = show(scan_table(long_outbreak(), max_share=0.15))
    assert page.locator("path.zone-overlap").count() == 1
    assert page.locator("path.zone-cluster").count() == 2
    assert_in_view(page, "path.zone")
    first, second, _ = page.locator("#zones li").all_inner_texts()
    assert "Zone 1: where clusters 1 and 2 overlap" in first
    assert "212 cases among 600 people, where 65.4 were expected" in second
    assert "Relative risk 5.36; p = 0.001" in second
    assert "test first" in page.locator("#legend").inner_text()
    assert re.fullmatch(r"\d+ k?m", page.locator(".leaflet-control-scale").inner_text())


def test_the_list_zooms_and_the_layers_switch(show):
    page = show(scan_table(generate_city()))
    before = page.locator("path.zone").last.bounding_box()["width"]
    page.get_by_role("button", name="Zone 1").press("Enter")
    assert "Zone 1" in page.locator(".leaflet-popup").inner_text()
    assert page.locator("path.zone").last.bounding_box()["width"] > 2 * before
    assert "may only mark where nobody reports" in page.locator("#zones").inner_text()
    page.get_by_label("Priority zones").uncheck()
    assert page.locator("path.zone").count() == 0
    page.get_by_label("Clusters that may be chance").check()
    assert page.locator(".leaflet-others-pane path").count() > 0
    assert page.locator("#legend-others").is_visible()


@pytest.mark.parametrize("with_polygons", [False, True])
def test_labels_stay_text(show, with_polygons):
    table = long_outbreak().assign(id=[f"{HOSTILE}{i}" for i in range(20)])
    options = {"areas": blocks(table), "area_key": "code"} if with_polygons else {}
    page = show(scan_table(table, max_share=0.15, **options), title=HOSTILE, credit=HOSTILE)
    assert page.title().endswith(HOSTILE)
    assert page.locator(".name span").first.inner_text().startswith(HOSTILE[:25])
    page.get_by_label("Priority zones").uncheck()
    page.locator(".leaflet-rates-pane path").first.hover()
    assert page.locator(".leaflet-tooltip").inner_text().startswith(f"{HOSTILE}0: 10 cases")
    page.locator("#zones button").first.click()
    assert f"{HOSTILE}10" in page.locator(".leaflet-popup").inner_text()
    assert page.locator("img").count() == 0
    assert page.evaluate("window.hit") is None


@pytest.mark.parametrize("unit", [1e-2, 1e7])
def test_a_plain_plane_of_any_size(show, unit):
    table = long_outbreak()
    table = table.assign(x=(table.pop("lon") + 37) * unit, y=table.pop("lat") * unit)
    page = show(scan_table(table, crs="cartesian", max_share=0.15))
    assert page.locator("path.zone").count() == 3
    assert_in_view(page, "path.zone")
    assert page.locator(".leaflet-control-scale").inner_text().endswith("units")


def test_a_map_without_zones_says_so(show):
    page = show(scan_table(street([10] * 6)))
    assert page.locator(".verdict").inner_text().startswith("No significant cluster")
    assert page.locator(".leaflet-rates-pane path").count() == 6


def test_100_000_people_make_a_light_map_that_shows_none_of_them(show, tmp_path):
    random = np.random.default_rng(0)
    lon, lat = homes(random, 100_000).T
    cases = random.binomial(1, np.where(np.hypot(lon + 35.98, lat + 8.28) < 0.001, 0.8, 0.3))
    table = pd.DataFrame({"lon": lon, "lat": lat, "cases": cases, "controls": 1 - cases})
    table = table.assign(id=[f"patient{i}" for i in table.index], name="Generated Person")
    page = show(scan_table(table, max_radius_m=150, replicates=19))
    text = (tmp_path / "map.html").read_text("utf-8")
    assert len(text) < 500_000
    assert "patient" not in text
    assert "Generated Person" not in text
    assert '"type": "Point"' not in text
    assert page.locator("path.zone").count() > 0
    assert page.locator("path").count() < 30


def test_the_map_in_portuguese(show):
    with speaking("pt"):
        page = show(scan_table(long_outbreak(), max_share=0.15))
    assert page.locator("html").get_attribute("lang") == "pt-BR"
    assert page.title() == "Onde testar primeiro: Varredura espacial"
    assert "Risco relativo de 5,36; p = 0,001" in page.locator("#zones").inner_text()
    assert "de 0,8 a 1,2 vez" in page.locator("#legend").inner_text()
    assert page.get_by_role("button", name="Aproximar").is_visible()
    page.get_by_label("Zonas prioritárias", exact=True).uncheck()
    page.locator(".leaflet-rates-pane path").first.hover()
    assert page.locator(".leaflet-tooltip").inner_text().endswith("10 casos entre 200")


def test_a_zone_that_no_cluster_makes_is_drawn_with_its_reason(show):
    result = scan_table(long_outbreak(), max_share=0.15)
    judged = {"evidence": "high", "alarm": False, "reason": HOSTILE, "found_by": "residents"}
    result = replace(result, zones=(replace(result.zones[1], rank=1, clusters=(), **judged),))
    page = show(result)
    assert page.inner_text("h1") == "Zones with no alarm"
    assert page.inner_text(".verdict").startswith("No alarm. 1 zone is usually high. Plan the")
    for text in (page.inner_text("#zones"), "\n".join(summarise(result))):
        assert "Zone 1: found against residents" in text
        assert f"Usually high. {HOSTILE}" in text
    assert "test first" not in page.inner_text("body").lower()
    assert page.locator("path.zone-usual[stroke-dasharray]").count() == 1


def test_a_low_cluster_has_its_own_layer_badge_and_popup(show):
    page = show(scanned("both"))
    assert page.locator("path.zone").count() == page.locator("path.low-cluster").count() == 1
    assert_in_view(page, "path.low-cluster")
    assert "fewer cases than expected" in page.inner_text("#legend")
    page.get_by_label("Low clusters").uncheck()
    page.locator("#zones").get_by_role("button", name="Low cluster").click()
    assert "4 cases among 400 people" in page.inner_text(".leaflet-popup")
    shape, badge = (page.locator(one).bounding_box() for one in (".low-cluster", "main .badge.low"))
    assert shape["x"] < badge["x"] < shape["x"] + shape["width"]


def test_a_temporal_cluster_is_a_curve_and_no_shape(show):
    page = show(scanned("temporal"))
    assert page.locator("main .badge, path.zone, path.high-cluster").count() == 0
    assert page.locator("img.curve").evaluate("image => image.naturalWidth") > 0


@pytest.mark.parametrize("kind", ["ordinal", "sets"])
def test_names_of_categories_and_data_sets_stay_text(show, kind):
    page = show(scanned(kind))
    page.locator("#zones button").first.click()
    assert MARKUP in page.inner_text(".leaflet-popup")
    assert page.locator("img").count() == 0
    assert page.evaluate("window.hit") is None

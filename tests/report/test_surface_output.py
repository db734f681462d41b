"""The risk surface as files and as a map layer."""

import io
import json
import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

from atalaia.core.language import speaking
from atalaia.plan.model import Ground, RiskMap
from atalaia.plan.surface.model import Surface
from atalaia.report.maps.overlays import NO_DATA, draw_overlays, render_with_map
from atalaia.report.pages import render_page
from atalaia.report.risk.surface import surface_files, surface_overlay
from tests.town import NASTY


def risk_map(among, level, relative, shapes=None, names=None, people=None, variance=0.25):
    count = len(relative)
    if shapes is None:
        shapes = shapely.box(np.arange(count) / 100, 0, np.arange(1, count + 1) / 100, 0.01)
    people = np.full(count, 500.0) if people is None else np.array(people, float)
    surface = Surface(
        among=among,
        level=level,
        level_variance=0.2,
        relative=np.array(relative, float),
        relative_variance=np.full(count, variance),
        recent_cases=np.zeros(count),
        weeks=8,
    )
    names = names or [""] * count
    return RiskMap(Ground(shapes, names, people, np.zeros(count), among == "residents"), surface)


# The variance over the squared mean is 1.2 x 1.25 - 1 = 0.5, which is a gamma of shape 2.
# A multiple of the overall rate has only its own 0.25, which is a shape of 4.
@pytest.mark.parametrize(
    ("among", "level", "unit", "rate", "shape", "text", "caption"),
    [
        ("tests", 0.05, "share_positive", 0.15, 2, "15% (1.8% to 42%)", "Share of tests"),
        ("residents", 0.001, "weekly_per_100000", 300, 2, "300 (36 to 840)", "per 100,000"),
        ("expected", 0.02, "times_overall", 3, 4, "3 (0.82 to 6.6)", "Times the city's"),
        ("controls", 0.6, "times_overall", 3, 4, "3 (0.82 to 6.6)", "Times the city's"),
    ],
)
def test_each_kind_has_its_own_unit(among, level, unit, rate, shape, text, caption):
    risk = risk_map(among, level, [3, 0.5])
    files = surface_files(risk)
    row = pd.read_csv(io.StringIO(files["surface.csv"])).iloc[0]
    low, high = stats.gamma(shape, scale=rate / shape).interval(0.95)
    assert (row["unit"], row["relative"]) == (unit, 3)
    assert [row["rate"], row["low"], row["high"]] == pytest.approx([rate, low, high], rel=1e-4)
    assert pd.isna(row["residents"]) == (among != "residents")
    feature = json.loads(files["surface.geojson"])["features"][0]
    assert feature["properties"]["rate"] == row["rate"]
    assert shapely.geometry.shape(feature["geometry"]).equals(risk.ground.shapes[0])
    layer = surface_overlay(risk, date(2024, 3, 9))
    assert layer.texts[0] == ["Place 1", text]
    assert caption in layer.caption


def test_a_flat_surface_has_one_colour_and_an_empty_place_has_none():
    risk = risk_map("residents", 0.00001, [0.95, 1, 1.05, 1], people=[9, 9, 9, 0], variance=0)
    with speaking("pt"):
        layer = surface_overlay(risk, date(2024, 3, 9))
    assert layer.legend == [(layer.colours[0], "A partir de 0,8"), (NO_DATA, "Sem moradores")]
    assert layer.colours == [layer.colours[0]] * 3 + [NO_DATA]


def test_a_name_is_no_formula():
    files = surface_files(risk_map("tests", 0.1, [1], names=["=1+1"]))
    assert pd.read_csv(io.StringIO(files["surface.csv"]))["name"][0] == "'=1+1"


def test_3000_tracts_make_a_light_map_with_their_true_shapes(browser, tmp_path):
    random, city = np.random.default_rng(0), shapely.box(-35, -8.2, -34.8, -8)
    seeds = shapely.multipoints(random.uniform(city.bounds[:2], city.bounds[2:], (2999, 2)))
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds)), city)
    ring = shapely.box(-34.79, -8.2, -34.7, -8.1) - shapely.box(-34.77, -8.18, -34.72, -8.12)
    shapes = np.array([*cells, ring | shapely.box(-34.79, -8.05, -34.7, -8)])
    names = [*(f"Boa Viagem 2611606050{at:05}" for at in range(2999)), NASTY]
    risk = risk_map("residents", 0.001, [*random.gamma(2, 0.5, 2999), 3], shapes, names)
    drawn = draw_overlays(
        [surface_overlay(risk, date(2024, 3, 9))], [shapely.box(-35, -8.2, -34.7, -8)]
    )
    assert len(drawn.script) + len(json.dumps(drawn.data)) < 400_000

    frame = render_with_map("no_result.html", drawn, title="", reason="", credit="")
    body = f"<body>{render_page('overlay_map.html', map=drawn)}"
    (file := tmp_path / "map.html").write_text(re.sub("<body.*?>", lambda _: body, frame), "utf-8")
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(file.as_uri())
        found = page.evaluate(
            f"""() => Object.values({drawn.element}._layers)
                .filter((one) => one.feature && one.options.interactive)
                .map((one) => one.feature)"""
        )
        page.locator("path.leaflet-interactive").last.dispatch_event("click")
        said = page.locator(".leaflet-popup-content").inner_text()
    unpacked = [
        shapely.geometry.shape(one["geometry"]) for one in sorted(found, key=lambda one: one["id"])
    ]
    assert len(unpacked) == 3000
    assert shapely.hausdorff_distance(unpacked, shapes).max() < 1e-5
    assert unpacked[-1].area == pytest.approx(shapes[-1].area)
    assert NASTY in said
    assert "300 (36 to 840)" in said
    assert "95% interval" in said

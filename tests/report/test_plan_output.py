"""A surface plan as files, as sheets and in words."""

import ast
import base64
import html
import inspect
import io
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely

from atalaia import InputError, Planning, import_results
from atalaia.core.language import speaking
from atalaia.core.messages import FIELD, Message
from atalaia.plan import notes
from atalaia.plan.evaluation import evaluate
from atalaia.plan.model import NO_ZONE, OUTSIDE, FieldResult, Forecast, Ground, Line, Plan
from atalaia.report.maps.paper_map import Invited, paper_map
from atalaia.report.plan import units
from atalaia.report.plan.files import evaluation_files, plan_document, plan_files, plan_of
from atalaia.report.plan.wording import summarise_evaluation, summarise_plan
from tests import town
from tests.town import NASTY

SQUARES = town.districts().geometry.to_numpy()
OUTLINES = Ground(SQUARES, [*town.NAMES[:3], "<b>&\x01"], np.ones(4), np.ones(4), True)
ASSUMED = Message("plan.positivity_assumed", "{share:.0%} of tests are positive.", share=0.04)


def forecast(zone, shape, evidence=None):
    counts = {"cases": 9, "expected": 3, "field_tested": 0, "field_positive": 0}
    ratios = {"raw_ratio": 3, "ratio": 2, "of_odds": False, "alpha": 1, "beta": 9}
    flags = {"overlap": False, "doubted": False, "evidence": evidence}
    return Forecast(zone=zone, places=(), geometry=shape, **counts, **ratios, **flags)


def line(zone, site, square, risk):
    return Line(
        **{"zone": zone, "site": site, "name": f"UBS {site}", "kind": "unit"},
        **{"lon": -35.97, "lat": -8.27, "tests": 50, "positives": 5.0, "low": 1, "high": 12},
        address=NASTY if site == "a" else "",
        invite=(town.NAMES[square],),
        invite_shape=SQUARES[square],
        relative_risk=risk,
        recent_cases=7,
    )


PLAN = Plan(
    title="Town",
    on_earth=True,
    planning=Planning(tests=150),
    lines=(line(NO_ZONE, "a", 1, 3.0), line(1, "a", 3, 2.54), line(OUTSIDE, "b", 0, 0.7)),
    forecasts=(
        forecast(OUTSIDE, None),
        forecast(1, SQUARES[3], "rising"),
        forecast(NO_ZONE, SQUARES[1]),
    ),
    covered=None,
    gap=0,
    notes=(ASSUMED,),
)


def svg(picture):
    return ElementTree.fromstring(base64.b64decode(picture.partition(",")[2]))


def words(page):
    return html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL))


def test_the_csv_says_whom_to_invite_and_comes_back_filled_in(tmp_path):
    for name, text in plan_files(PLAN, OUTLINES).items():
        (tmp_path / name).write_text(text, "utf-8")
    rows = pd.read_csv(tmp_path / "plan.csv")
    assert list(rows.columns[-5:]) == ["reason", "address", "invite", "tested", "positive"]
    assert rows["zone"].tolist() == ["none", "1", "outside"]
    assert rows["invite"].tolist() == ["Sudeste", "Nordeste", "São José"]
    assert rows["reason"][1] == (
        "Invite residents of Nordeste. Their risk is put at 2.5 times the city's, and they had 7 "
        "recent cases. Zone 1 is rising: it has more cases than its own past suggests."
    )
    assert "São José, in proportion to population" in rows["reason"][2]

    rows.assign(tested=50, positive=[20, 12, 2]).to_csv(tmp_path / "filled.csv", index=False)
    judged = import_results(tmp_path / "filled.csv", plan=tmp_path)
    said = summarise_evaluation(judged.plan, judged.evaluation)
    assert said[0] == "The plan beat the comparison: its aimed tests were positive more often."
    assert said[1].startswith("Aimed by risk: 32 of 100 positive")
    assert [one.partition(" positive")[0] for one in said[-3:]] == [
        "Zone 1: 12",
        "By risk alone: 20",
        "Comparison: 2",
    ]
    with pytest.raises(InputError, match="'2' is not in the plan, which has 1, none and outside"):
        import_results(pd.read_csv(io.StringIO("zone,tested,positive\n2,5,1")), plan=tmp_path)


def test_a_sheet_has_the_address_and_shades_whom_it_invites(browser, tmp_path):
    (tmp_path / "sheets.html").write_text(plan_files(PLAN, OUTLINES)["sheets.html"], "utf-8")
    page = browser.new_page()
    page.goto((tmp_path / "sheets.html").as_uri())
    first, second = page.locator(".sheet").all()
    assert NASTY in first.inner_text()
    assert first.locator("td strong").all_inner_texts() == ["A. Sudeste", "B. Nordeste"]
    assert "1.0 km from the site in a straight line" in first.inner_text()
    assert "within a walk" not in page.inner_text("body")
    assert page.evaluate("[...document.images].map((one) => one.naturalWidth)") == [1500] * 3
    fills = [
        [one.get("fill") for one in svg(sheet.locator("img").get_attribute("src"))]
        for sheet in (first, second)
    ]
    page.close()
    assert [(one.count("#ffd98a"), one.count("url(#dots)")) for one in fills] == [(2, 0), (0, 1)]


def test_a_paper_map_is_to_scale_with_north_up_and_names_as_text():
    plane = replace(OUTLINES, shapes=shapely.box([0, 900] * 2, [0, 0, 900, 900], 1800, 1800))
    invited = [Invited(shapely.box(0, 0, 1000, 500), True)]
    drawn = svg(paper_map(plane, [], {"+": (0, 0)}, False, 500, invited))
    circle = next(one for one in drawn if one.get("stroke-dasharray"))
    x, y, radius = (float(circle.get(name)) for name in ("cx", "cy", "r"))
    shaded = next(one for one in drawn if one.get("fill") == "#ffd98a")
    corners = np.array(re.findall(r"-?\d+", shaded.get("d")), int).reshape(-1, 2).cumsum(axis=0)
    bounds = [*corners.min(axis=0), *corners.max(axis=0)]
    assert bounds == pytest.approx([x, y - radius, x + 2 * radius, y], abs=1.5)
    bar = next(one for one in drawn if one.get("stroke-width") == "8")
    assert int(bar.get("d").partition("h")[2]) == pytest.approx(radius / 5, abs=1)
    assert {"100 units", "N"} <= set(drawn.itertext())
    assert {"<b>&", "São José"} <= set(svg(paper_map(OUTLINES, [], {})).itertext())


def test_an_invited_area_is_stored_small_and_nearly_unchanged():
    disc = shapely.Point(-35.97, -8.27).buffer(0.01, quad_segs=500)
    document = plan_document(replace(PLAN, lines=(replace(PLAN.lines[0], invite_shape=disc),)))
    assert len(json.dumps(document["lines"])) < 2000
    assert (
        plan_of(document).lines[0].invite_shape.symmetric_difference(disc).area < 0.02 * disc.area
    )


@pytest.mark.parametrize("rule", ["surface", "study"])
@pytest.mark.parametrize(
    ("language", "assumed"), [("en", "if 4% do so"), ("pt", "em 4% das vezes")]
)
def test_a_plan_of_visits_never_speaks_of_tests(rule, language, assumed):
    visits = replace(
        PLAN,
        planning=Planning(tests=150, unit="house <visits>", rule=rule),
        lines=PLAN.lines[1:],
        forecasts=tuple(replace(one, field_tested=9) for one in PLAN.forecasts),
        covered=0.5,
    )
    plan = plan_of(plan_document(visits))
    results = [
        FieldResult(zone=zone, tested=50, positive=found, sensitivity=0.9)
        for zone, found in ((1, 20), (OUTSIDE, 2))
    ]
    found = evaluate(plan, results)
    with speaking(language):
        texts = [
            "\n".join(summarise_plan(plan)),
            words(plan_files(plan, OUTLINES)["sheets.html"]),
            "\n".join(summarise_evaluation(plan, found)),
            words(evaluation_files(plan, results, found)["evaluation.html"]),
        ]
    assert assumed in texts[0]
    for text in texts:
        assert "house <visits>" in text
        assert not re.findall(r"(?i)\btest\w*|positiv\w*", text)


def test_every_note_about_tests_has_words_for_another_unit():
    texts = {
        call.args[0].value: call.args[1].value
        for call in ast.walk(ast.parse(inspect.getsource(notes)))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Message"
    }
    about_tests = {code for code, text in texts.items() if re.search("(?i)test|positiv", text)}
    assert about_tests == units._NOTES.keys()
    for code in about_tests:
        fields = {one["name"] for one in FIELD.finditer(texts[code])}
        assert units._NOTES[code].values.keys() == fields | {"unit"}

"""Streets on the maps that are written as files."""

import base64

import numpy as np
import pandas as pd
import pytest
import shapely
from typer.testing import CliRunner

from atalaia import InputError, using_basemap
from atalaia.cli import app
from atalaia.plan.model import Ground
from atalaia.report.maps.paper_map import paper_map
from atalaia.report.maps.street_lines import light_lines, packed
from tests import town
from tests.samples import long_outbreak


def grid(blocks, side=0.001):
    """A segment for each side of each block, as street files have them."""
    x, y = (one.ravel() for one in np.mgrid[:blocks, : blocks + 1])
    across = np.stack([np.c_[x, y], np.c_[x + 1, y]], axis=1)
    return np.concatenate([across, across[..., ::-1]]) * side + (-36, -8.3)


@pytest.fixture
def streets(tmp_path):
    table = pd.DataFrame(grid(30).reshape(-1, 4), columns=["lon1", "lat1", "lon2", "lat2"])
    table.to_csv(tmp_path / "streets.csv", index=False)
    return tmp_path / "streets.csv"


def test_a_street_becomes_one_line_through_its_crossings():
    segments = grid(40)
    lines = light_lines(np.concatenate([segments, segments[:, ::-1]]))
    assert len(lines) <= 2 * 41
    assert shapely.length(lines).sum() == pytest.approx(2 * 41 * 0.04)
    assert len(packed(lines)) < 2000


def test_where_streets_are_too_many_the_longest_are_kept():
    starts = np.random.default_rng(0).uniform(0, 1, (500, 2))
    ends = starts + np.c_[np.arange(1, 501), np.zeros(500)] * 1e-4
    lines = light_lines(np.stack([starts, ends], axis=1), most=200)
    assert shapely.length(lines) == pytest.approx(np.arange(500, 400, -1) * 1e-4, abs=2e-5)


def test_file_commands_take_streets_or_tiles(browser, streets, tmp_path):
    long_outbreak().to_csv(tmp_path / "table.csv", index=False)
    town.districts().to_file(tmp_path / "areas.geojson")
    pd.DataFrame({"area": town.NAMES, "prevalence": 0.01}).to_csv(tmp_path / "p.csv", index=False)
    scan = f"scan {tmp_path}/table.csv --replicates 9 --map-streets {streets}"
    nne = f"nne {tmp_path}/p.csv --areas {tmp_path}/areas.geojson --area-key bairro"
    for command in (scan, nne + " --map-tiles https://tiles.example.org/{z}/{x}/{y}.png"):
        words = [*command.split(), "--map-credit", "<b>Vila</b>", "--out", str(tmp_path / "out")]
        assert CliRunner().invoke(app, words, catch_exceptions=False).exit_code == 0
    with browser.new_context() as context:
        page, asked = context.new_page(), []
        context.route(
            lambda url: not url.startswith("file:"),
            lambda route: (asked.append(route.request.url), route.fulfill(status=204)),
        )
        page.goto((tmp_path / "out" / "map.html").as_uri())
        assert page.get_by_label("Streets", exact=True).is_checked()
        assert "<b>Vila</b>" in page.inner_text(".leaflet-control-attribution")
        assert page.evaluate("unpackLines('-3600000,-830000,100,0;0,200,-100,0')") == [
            [[-8.3, -36], [-8.3, -35.999]],
            [[-8.298, -35.999], [-8.298, -36]],
        ]
        page.goto((tmp_path / "out" / "report.html").as_uri())
        assert asked == []
        with page.expect_response("https://tiles.example.org/**"):
            page.get_by_text("Streets (from tiles.example.org)").click()


def test_a_printed_map_has_the_streets_and_their_credit(streets):
    def svg_of(picture):
        return base64.b64decode(picture.partition(",")[2]).decode()

    outlines = Ground(
        town.districts().geometry.to_numpy(), town.NAMES, np.ones(4), np.ones(4), True
    )
    with using_basemap(streets=streets, credit="A & B"):
        picture = paper_map(outlines, [], {})
    assert "A &amp; B" in svg_of(picture)
    assert svg_of(picture).count("M") - svg_of(paper_map(outlines, [], {})).count("M") >= 58


@pytest.mark.parametrize(
    ("choice", "said"),
    [
        ({"tiles": "https://a.example.org/{z}/{x}/{y}"}, "need the credit"),
        ({"tiles": "https://a.example.org/{z}/{x}/{y}/{key}", "credit": "A"}, "must look like"),
        ({"tiles": "https://a.example.org/{z}/{x}/{y}", "streets": "a.csv"}, "not both"),
    ],
)
def test_a_choice_that_cannot_work_is_refused(choice, said):
    with pytest.raises(InputError, match=said), using_basemap(**choice):
        pass

"""A town with a real outbreak, and with a district where nobody volunteers."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from atalaia import Clusters, Planning, import_results, plan_tests, run_night
from atalaia.report.scan.summary import summarise
from atalaia.settings.home import Home
from tests import town
from tests.town import NASTY


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("out")


@pytest.fixture(scope="module")
def night(home, out):
    town.configure(home, risk={"layers": []})
    random, (lon, lat) = np.random.default_rng(1), town.HOME.values()
    cases = town.scattered(random, 1600, "c")
    cases["date"] = [town.today(int(back)) for back in random.integers(56, size=1600)]
    planted = town.scattered(random, 60, "o", (lon - 0.002, lat - 0.002, lon + 0.002, lat + 0.002))
    planted["date"] = [town.today(back % 10) for back in range(60)]
    town.load(home, "cases", pd.concat([cases, planted]))
    people = town.scattered(random, 900, "p")
    town.load(home, "reports", town.as_well(people.query("lon > -35.995 or lat > -8.295")))
    sites = [
        {"name": "Open", "address": NASTY, "testing": "yes", "public": "yes"},
        {"name": "Restricted", "address": "Rua B", "testing": "yes", "public": "no"},
        {"name": "Idle", "address": "Rua C", "testing": "no", "public": "yes"},
    ]
    town.load(
        home, "sites", [one | {"lon": lon + at / 1e3, "lat": lat} for at, one in enumerate(sites)]
    )
    return run_night(home, out=out)


def cluster_with(night, evidence):
    return next(one.id for one in night.clusters if one.evidence == evidence)


def surface_of(page):
    page.goto("/")
    layers = json.loads(page.locator("#overlay-data").text_content())["layers"]
    return next(one for one in layers if one["name"] == "Risk surface")


def test_the_first_screen_and_the_bulletin_tell_the_two_apart(night, visit):
    page = visit("viewer")
    for address in ("/bulletin", "/"):
        page.goto(address)
        expect(page.locator(".answers")).to_contain_text("Very sure. It had")
        expect(page.locator(".zones li").first).to_contain_text("Rising It had")
        doubtful = page.locator(".zones li.doubtful").first
        expect(doubtful).to_contain_text("Doubtful It stands out only against volunteers")
        expect(doubtful).to_contain_text("What to check")
    zones = night.analyses[0].result.zones
    doubted = [f"{one.rank}?" for one in zones if one.evidence == "doubtful"]
    assert sorted(one for one in page.locator(".badge").all_inner_texts() if "?" in one) == doubted
    assert page.locator("path.zone[stroke-dasharray]").count() == len(doubted)


def test_the_map_file_and_the_terminal_tell_them_apart(night, out, visit):
    analysis, page = night.analyses[0], visit()
    page.goto((out / "map.html").as_uri())
    expect(page.locator(".verdict")).to_have_text(analysis.message)
    assert "doubtful" in analysis.message
    expect(page.locator("path.zone-doubtful").first).to_be_visible()
    expect(page.locator("#legend")).to_contain_text("Doubtful (?)")
    for text in (page.inner_text("#zones"), "\n".join(summarise(analysis.result))):
        assert all(f"{one.evidence.title()}. {one.reason}" in text for one in analysis.result.zones)


def test_a_clusters_page_has_its_checks_and_curves(night, visit):
    page = visit("viewer")
    page.goto(f"/clusters/{cluster_with(night, 'doubtful')}")
    expect(page.locator(".answer")).to_contain_text("Doubtful. It stands out only")
    assert "sure" not in page.inner_text(".answer")
    rows = [one.locator("td").all_inner_texts() for one in page.locator(".checks tbody tr").all()]
    assert {name: outcome.strip() for name, outcome in rows} == {
        "A change in classification": "The data do not allow this check.",
        "A change in testing": "The data do not allow this check.",
        "A backlog entered at once": "There is no sign of this.",
        "One household or placeholder point": "There is no sign of this.",
        "A place that stopped reporting": "There is no sign of this.",
    }
    expect(page.get_by_alt_text("Notified, discarded and confirmed")).to_be_visible()


def test_the_public_sees_only_alarms_and_open_units(night, visit, server):
    page = visit()
    page.goto("/map")
    expect(page.get_by_text("Cases are rising here.")).to_be_visible()
    expect(page.get_by_text(f"Open: {NASTY}")).to_be_visible()
    assert page.locator("path.zone").count() == sum(
        one.alarm for one in night.analyses[0].result.zones
    )
    text = server.get("/map").text
    for secret in ("Restricted", "Idle", "Rua B", "Rua C", "Risk surface", "own past", "oubtful"):
        assert secret not in text


def test_a_dismissal_shows_at_once_and_can_be_taken_back(night, visit, home):
    page = visit("viewer")
    rising = [one.id for one in night.clusters if one.alarm]
    for status, act, public in (
        ("dismissed", "Plan the tests by the risk surface.", "No place stands out"),
        ("investigating", "Test first in zone 1.", "Cases are rising here."),
    ):
        for number in rising:
            Clusters(home).review(number, status=status)
        page.goto("/")
        expect(page.locator(".answers")).to_contain_text(act)
        assert ("Dismissed" in page.locator(".zones li").first.inner_text()) == (
            status == "dismissed"
        )
        page.goto("/map")
        expect(page.get_by_text(public)).to_be_visible()


def test_only_an_analyst_downloads_the_surface(night, out, visit):
    address = f"/nights/{night.id}/sindrome_gripal/surface"
    files = visit("analyst").request
    served = pd.read_csv(io.BytesIO(files.get(f"{address}.csv").body()))
    written = pd.read_csv(out / "surface.csv")
    assert served["rate"].tolist() == pytest.approx(written["rate"].tolist(), rel=1e-3)
    highest = served.loc[served["rate"].idxmax()]
    assert [highest["lon"], highest["lat"]] == pytest.approx(list(town.HOME.values()), abs=0.004)
    assert files.get(f"{address}.exe").status == 404
    assert files.get("/nights/99/sindrome_gripal/surface.csv").status == 404
    assert [visit(one).request.get(f"{address}.csv").status for one in ("viewer", None)] == [
        403,
        401,
    ]


def test_field_results_update_the_surface(night, visit, home, tmp_path):
    def highest(layer):
        return max(float(text.split()[0].replace(",", "")) for _name, text in layer["texts"])

    page = visit("viewer")
    before = surface_of(page)
    plan = plan_tests(Planning(tests=200, comparison_share=0.5), home)
    # The zone turns out to have far fewer positives than the rest of the town.
    results = [
        {
            "zone": one.zone,
            "site": one.site,
            "tested": one.tests,
            "positive": one.tests // 3 * (one.zone == 0),
        }
        for one in plan.lines
    ]
    pd.DataFrame(results).to_csv(tmp_path / "results.csv", index=False)
    import_results(tmp_path / "results.csv", home)
    after = surface_of(page)
    assert "Updated" not in before["caption"]
    assert f"Updated by {plan.tests} field results." in after["caption"]
    assert highest(after) < 0.9 * highest(before)


def test_the_consent_states_a_mask_by_people(new_database, tmp_path):
    home = Home(tmp_path, new_database())
    tracts = town.districts().rename(columns={"bairro": "id"})
    town.set_up(home, population=tracts, mask_radius_m=None, mask_people=700)
    with town.serving(home) as client:
        text = client.get("/report?lang=en").text
    assert "hidden among at least 700 residents" in text
    assert "by up to" not in text

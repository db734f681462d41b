import pandas as pd
import pytest

from atalaia import run_night
from atalaia.workflows.night.models import Models
from tests import town


@pytest.fixture
def city(home):
    """Three cases a day in every district, and an outbreak today."""
    town.load_outbreak(home)
    rows = [
        {"area": name, "date": town.today(back), "cases": 3}
        for name in town.NAMES
        for back in range(1, 100)
    ]
    town.load(home, "cases", rows)
    return home


def test_a_night_publishes_all_three(city, tmp_path):
    (city.folder / "doses.toml").write_text("r0 = [1.5]\nquarantine.days = [0]")
    layers = ["prevalence", "metapopulation", "vaccination"]
    town.configure(city, risk={"layers": layers, "under_reporting": 2, "vaccination": "doses.toml"})
    night = run_night(city, out=tmp_path)
    assert [(one.name, one.status) for one in night.layers] == [
        (one, "published") for one in layers
    ]
    series = pd.read_csv(tmp_path / "layers" / "prevalence" / "prevalence.csv")
    by_day = series.groupby("date")["prevalence"].mean()
    assert by_day[str(town.today(7))] == pytest.approx(2 * 30 / 10_000)
    assert by_day[str(town.today())] == pytest.approx(2 * (360 + 4 * 27) / 40_000)
    assert len(pd.read_csv(tmp_path / "layers" / "prevalence" / "nne.csv")) == 4 * 6
    patches = pd.read_csv(tmp_path / "layers" / "metapopulation" / "patches.csv")
    assert patches["name"][0] == "Nordeste"
    assert night.layers[2].document["population"] == 40_000
    assert town.query(city, "SELECT count(document) FROM layer") == [(3,)]


def test_a_failed_layer_holds_back_nothing(city, tmp_path, monkeypatch):
    run_night(city, out=tmp_path)
    (city.folder / "bad.toml").write_text("threshhold = 0.1")
    layers = ["vaccination", "metapopulation", "prevalence"]
    town.configure(city, risk={"layers": layers, "metapopulation": "bad.toml"})

    def fail(_):
        assert town.query(city, "SELECT id FROM published_run") == [(2,)]
        raise MemoryError("someone's record")

    monkeypatch.setattr(Models, "vaccination", fail)
    night = run_night(city, out=tmp_path)
    assert town.count(city, "published_zones")
    assert [one.status for one in night.layers] == ["failed", "failed", "published"]
    assert (
        night.layers[0].message == "An unexpected MemoryError. The service's log has the details."
    )
    assert night.layers[1].message.endswith("bad.toml: threshhold: there is no such setting.")
    assert not list((tmp_path / "layers" / "metapopulation").iterdir())


def test_an_area_with_no_population_is_named(blank):
    town.set_up(blank, town.districts(population=[10_000, None, 10_000, 10_000]))
    prevalence, risk, _ = run_night(blank).layers
    assert [len(one["series"]) for one in prevalence.document["areas"]] == [13, 0, 13, 13]
    assert risk.message == "The area Sudeste has no population."

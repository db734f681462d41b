import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from atalaia import run_night
from atalaia.core.language import shown, speaking
from atalaia.settings.risk import LAYER_NAMES
from atalaia.workflows.risk_layers import vaccination
from atalaia.workflows.risk_layers.table import risk_layer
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

    monkeypatch.setattr(vaccination, "LAYER", replace(vaccination.LAYER, make=fail))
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
    with speaking("pt"):
        assert shown(risk.message) == "A área Sudeste não tem população."


def test_each_name_in_the_table_has_a_file_and_each_file_a_name():
    files = Path(vaccination.__file__).parent.glob("*.py")
    assert {one.stem for one in files if "\nLAYER = " in one.read_text("utf-8")} == set(LAYER_NAMES)
    assert all(risk_layer(name).title for name in LAYER_NAMES)


def test_a_stored_layer_is_shown_in_its_readers_language(city):
    town.configure(
        city, risk={"layers": ["prevalence"], "syndrome": "who_ili", "under_reporting": 2.5}
    )
    run_night(city)
    [(document,)] = town.query(city, "SELECT document FROM layer")
    assert document["notes"][0].endswith("Infections for each case: 2.5.")
    with speaking("pt"):
        files = risk_layer("prevalence").file_texts(document, town.districts().geometry.to_numpy())
    assert "Infecções por caso notificado: 2,5." in files["report.html"]
    assert ": Síndrome gripal (OMS)</title>" in files["report.html"]


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("prevalence", "Faltam os casos ainda não notificados"),
        ("metapopulation", "A recuperação e a letalidade são as da COVID-19"),
        ("vaccination", "A distribuição etária é a do Brasil."),
    ],
)
def test_the_notes_that_an_earlier_release_stored_are_shown_in_portuguese(name, note):
    file = Path(__file__).parent.parent / "stored_generated" / f"{name}.json"
    with speaking("pt"):
        files = risk_layer(name).file_texts(
            json.loads(file.read_bytes()), town.districts().geometry.to_numpy()
        )
    assert note in files["report.html"]

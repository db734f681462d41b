"""A model that does not apply to a disease is neither made nor shown for it."""

import json
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from psycopg.types.json import Jsonb

from atalaia import Accounts, run_night
from atalaia.monitor.weekly.forecast import forecast
from atalaia.monitor.weekly.model import MEDIAN
from atalaia.monitor.weekly.nowcast import nowcast
from atalaia.settings.home import parse_settings
from atalaia.workflows.city import open_city
from atalaia.workflows.risk_layers.applicable import shown_document
from atalaia.workflows.weekly.city import city_case_history
from tests import town

LAYERS = ["prevalence", "metapopulation", "vaccination"]


def stored(name, title):
    """What an earlier release made with the figures of COVID-19."""
    file = Path(__file__).parent.parent / "stored_generated" / f"{name}.json"
    return json.loads(file.read_bytes()) | {"title": title}


def test_a_dengue_city_sees_no_deaths_nne_or_vaccination(home, tmp_path):
    town.configure(home, nightly={"watch": ["dengue"]}, risk={"layers": LAYERS})
    random = np.random.default_rng(0)
    rows = [
        {"area": name, "date": town.today(back), "cases": random.poisson(8) + 1}
        for name in town.NAMES
        for back in range(100)
    ]
    town.load(home, "cases", rows)
    stale = tmp_path / "layers" / "prevalence" / "nne.csv"
    stale.parent.mkdir(parents=True)
    stale.write_text("An earlier night's")
    prevalence, risk, vaccination = run_night(home, out=tmp_path).layers
    assert not stale.exists()
    assert "infectious: 5." in prevalence.document["notes"][0]
    assert vaccination.message.startswith("This model does not apply to Dengue.")
    with open_city(home) as city, city.database.connect() as connection:
        history = city_case_history(city, connection, "dengue", town.today())
    wanted = forecast(history, nowcast(history)).quantiles[:4, :4, MEDIAN].sum(axis=1)
    assert date.fromisoformat(risk.document["day"]).strftime("%A") == "Saturday"
    new = [week[2] for week in risk.document["scenarios"][0]["new"][1:5]]
    assert new == pytest.approx(wanted, rel=0.1)

    def check(client):
        layers = [f"/nights/1/layers/{name}" for name in LAYERS]
        for address in ("/", "/bulletin", "/scenarios", *layers[:2]):
            page = client.get(address)
            assert page.status_code == 200
            assert not [one for one in ("NNE", "Deaths", "to vaccinate") if one in page.text]
        assert "See the forecast and its record." in page.text
        assert client.get(layers[2]).status_code == 404

    Accounts(home).add_staff("ana", town.PASSWORD, "analyst")
    with town.serving(home) as client:
        town.sign_in(client, "ana")
        check(client)
        with open_city(home) as city, city.database.connect() as connection:
            for name in LAYERS:
                connection.execute(
                    "UPDATE layer SET status = 'published', document = %s WHERE name = %s",
                    [Jsonb(stored(name, "Town: Dengue")), name],
                )
        check(client)


@pytest.mark.parametrize(
    ("title", "has_nne"), [("Town: Síndrome gripal", True), ("Town: Dengue", False)]
)
@pytest.mark.parametrize("watched", ["dengue", "sindrome_gripal"])
def test_a_stored_layer_is_judged_by_its_own_syndrome(watched, title, has_nne):
    settings = parse_settings(f"timezone = 'UTC'\nnightly.watch = ['{watched}']", "")
    assert shown_document(settings, stored("prevalence", title)).get("has_nne", True) is has_nne

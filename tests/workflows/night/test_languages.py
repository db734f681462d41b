"""What a night stores is read in any language, and its files are in the city's."""

import json

import numpy as np
import pandas as pd

from atalaia import run_night
from atalaia.core.language import shown, speaking
from atalaia.store import nights, plans, runs
from atalaia.store.database import Database
from tests import town

LACK = "Too little data: 0 cases and 0 controls, and a scan needs 5 of each."
LACK_PT = "Dados insuficientes: 0 casos e 0 controles, e a varredura precisa de 5 de cada."
UNEVEN_PT = (
    "Suas áreas não têm mais casos do que o esperado para a população: "
    "o resultado pode refletir apenas uma participação desigual."
)


def test_files_are_in_the_citys_language_and_json_stays_english(blank):
    town.set_up(blank, language="pt")
    (analysis,) = run_night(blank).analyses
    assert LACK_PT in analysis.files["map.html"]
    assert "As posições são deslocadas em até 250 m." in analysis.files["map.html"]
    assert json.loads(analysis.files["result.json"])["notes"] == [LACK]
    assert town.query(blank, "SELECT message FROM analysis") == [(LACK,)]


def test_the_caller_may_ask_for_another_language_than_the_citys(home):
    assert LACK in run_night(home).analyses[0].files["map.html"]
    with speaking("pt"):
        assert LACK_PT in run_night(home).analyses[0].files["map.html"]
    with Database(home.database_url).connect() as connection:
        messages = [
            runs.history(connection, 1)[0]["analyses"][0]["message"],
            nights.headings(connection, nights.find(connection, None, None))[0].message,
            plans.basis(connection, None).message,
        ]
    assert messages == [LACK] * 3
    assert {one.code for one in messages} == {"joined"}
    with speaking("pt"):
        assert [shown(one) for one in messages] == [LACK_PT] * 3


def test_a_stored_warning_keeps_its_code(home):
    random = np.random.default_rng(3)
    boxes = list(enumerate(town.districts().bounds.to_numpy()))
    cases = [town.scattered(random, 30, f"c{n}-", box) for n, box in boxes]
    well = [town.scattered(random, 50 if n else 2, f"p{n}-", box) for n, box in boxes]
    town.load(home, "cases", pd.concat(cases))
    town.load(home, "reports", town.as_well(pd.concat(well)))
    night = run_night(home)
    assert (night.clusters[0].evidence, town.count(home, "public_zones")) == ("doubtful", 0)
    assert night.clusters[0].reason.code == "evidence.volunteers_only"
    town.query(home, "UPDATE finding SET alarm = true")  # to read its warning as the public would
    with Database(home.database_url).connect() as connection:
        zone = runs.published(connection, with_zones=True).zones[0]["properties"]
        cluster = nights.cluster_finding(connection, night.clusters[0].id)
    assert set(zone) == {
        *("syndrome", "analysis", "rank", "kind", "p_value", "places", "warnings"),
        *("evidence", "alarm"),
    }
    for warning in (zone["warnings"][-1], cluster["warnings"][-1]):
        assert warning.code == "crosscheck.uneven_participation"
        with speaking("pt"):
            assert shown(warning) == UNEVEN_PT

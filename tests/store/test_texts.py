"""Texts come back from the database as messages, and their columns keep the English."""

from atalaia.core.account import Refusal
from atalaia.core.errors import explain
from atalaia.core.language import shown, speaking
from atalaia.store import layers, runs, scenarios, uploads
from atalaia.store.database import Database
from atalaia.store.layers import Layer
from tests import town

UNEXPECTED = explain(MemoryError())


def assert_recalled(text, message):
    assert (text, text.code, text.values) == (message, message.code, message.values)


def test_a_failed_run_and_a_failed_layer_keep_their_codes(home):
    with Database(home.database_url).connect() as connection:
        run = runs.start(connection, town.today(), 0, {})
        runs.fail(connection, runs.INTERRUPTED)
        layers.add(connection, run, Layer(name="prevalence", status="failed", message=UNEXPECTED))
        (summary,) = runs.history(connection, 1)
        assert_recalled(layers.of_run(connection, run)[0].message, UNEXPECTED)
        assert_recalled(layers.failures(connection, [run])[0]["message"], UNEXPECTED)
    assert set(summary) == set(runs.RunSummary.__annotations__)
    assert town.query(home, "SELECT error FROM run") == [("It was stopped before it finished.",)]
    with speaking("pt"):
        assert shown(summary["error"]) == "A execução foi interrompida antes de terminar."


def test_a_scenario_and_an_upload_keep_their_codes(home):
    refused = [Refusal(2, "date", UNEXPECTED), Refusal(3, "", "No plan has been made.")]
    with Database(home.database_url).connect() as connection:
        number = scenarios.add_scenario(connection, "ana", "First", "vaccination", {})
        assert scenarios.recent_scenarios(connection)[0].error is None
        scenarios.finish_scenario(connection, number, None, UNEXPECTED)
        assert_recalled(scenarios.recent_scenarios(connection)[0].error, UNEXPECTED)
        assert_recalled(scenarios.scenarios(connection, [number])[0].error, UNEXPECTED)
        uploads.add_upload(connection, "ana", "a.csv", "cases", runs.INTERRUPTED, refused)
        (upload,) = uploads.recent_uploads(connection)
        found = uploads.refused_rows(connection, upload["id"])
    assert_recalled(upload["balance"], runs.INTERRUPTED)
    assert found == refused
    assert_recalled(found[0].reason, UNEXPECTED)
    with speaking("pt"):
        assert shown(found[1].reason) == "No plan has been made."  # it was never a message

import json

import pytest

from atalaia import InputError, simulate_metapopulation
from atalaia.core.errors import message_of
from atalaia.core.language import shown, speaking
from atalaia.report.risk.page import stored_result

SCENARIO = """
weeks = 4
replicates = 64
notes = ["Ages are Brazil's."]
patches = [{name = "Recife", population = 1000, infected = 10, growth = 1.5}]
"""


def test_a_results_notes_keep_their_english_and_can_be_shown_in_portuguese(tmp_path):
    (tmp_path / "own.toml").write_text(SCENARIO)
    with speaking("pt"):
        simulate_metapopulation(tmp_path / "own.toml", out=tmp_path / "out")
        document = json.loads((tmp_path / "out" / "metapopulation.json").read_bytes())
        own, caution = map(shown, stored_result(document).notes)
    assert document["title"] == "Metapopulation risk"
    assert document["notes"][1].startswith("The run is shorter than the 52 weeks")
    assert own == "Ages are Brazil's."  # a user's note is never translated
    assert caution.startswith("A simulação é mais curta do que as 52 semanas")
    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert caution in report
    assert "Sem medidas" in report
    assert "Risco metapopulacional" in report


def test_a_scenarios_fault_is_explained_in_portuguese(tmp_path):
    measures = 'scenarios = [{name = "A", measures = [{travel = 0, patches = ["Recif"]}]}]'
    (tmp_path / "own.toml").write_text(SCENARIO + measures)
    with pytest.raises(InputError) as caught:
        simulate_metapopulation(tmp_path / "own.toml")
    with speaking("pt"):
        assert shown(message_of(caught.value)).endswith(
            "own.toml: Cenário A: Recif não é uma das áreas. Você quis dizer Recife?"
        )

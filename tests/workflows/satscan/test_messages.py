"""What is said of SaTScan's files reaches Portuguese, with every part of the sentence."""

import re

import pytest

from atalaia.core.errors import InputError, message_of
from atalaia.core.language import shown, speaking
from tests.workflows.satscan.files import PERMUTATION


@pytest.mark.parametrize(
    ("files", "keys", "ending"),
    [
        (
            {},
            {"MonteCarloReps": "many"},
            "linha N: MonteCarloReps é 'many', mas deve ser um número inteiro de 0 a 999.999.",
        ),
        (
            {},
            {"MonteCarloRep": 9, "UseNeighborsFile": "y"},
            "o Atalaia não aceita 'MonteCarloRep' (linha N: uma chave desconhecida. "
            "Você quis dizer 'MonteCarloReps'?); "
            "UseNeighborsFile=y (linha N: um arquivo de vizinhos).",
        ),
        (
            {"data.cas": "A -8.0512\n"},
            {},
            "data.cas, linha N: a contagem em questão não é um número inteiro a partir de 0.",
        ),
        (
            {"data.cas": "A 1 2024/1\n"},
            PERMUTATION,
            "data.cas, linha N: a data '2024/1' não tem o dia, que PrecisionCaseTimes exige.",
        ),
    ],
)
def test_errors(run, files, keys, ending):
    with pytest.raises(InputError) as error:
        run(files, **keys)
    with speaking("pt"):
        assert re.sub(r"linha \d+", "linha N", shown(message_of(error.value))).endswith(ending)


def test_notes(run):
    files = {"data.cas": "A 30\nB 25\nZ 5\n"}
    result = run(files, GeographicalCoordinatesCheckType=1, PValueReportType=2)
    with speaking("pt"):
        left_out, p_values = map(shown, result.notes)
    assert left_out.endswith(": em data.cas, com um id que não tem coordenadas.")
    assert p_values.startswith("PValueReportType=2: todas as réplicas foram executadas")

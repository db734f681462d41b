"""A scan's errors, notes and warnings reach Portuguese."""

from datetime import date

import pandas as pd
import pytest

from atalaia import scan_table
from atalaia.core.errors import InputError, message_of
from atalaia.core.language import shown, speaking
from atalaia.geo.space import space_of
from atalaia.scan.period import Period
from atalaia.scan.settings import ScanSettings


@pytest.mark.parametrize(
    ("attempt", "english", "portuguese"),
    [
        (
            lambda: ScanSettings(replicates=0),
            "replicates must be a whole number from 1 to 999,999, not 0.",
            "replicates deve ser um número inteiro de 1 a 999.999, e não 0.",
        ),
        (
            lambda: Period(start=date(2024, 3, 2), end=date(2024, 3, 1)),
            "end (2024-03-01) is before start (2024-03-02).",
            "end (01/03/2024) é anterior a start (02/03/2024).",
        ),
        (
            lambda: Period(time="prospective", aggregate="3months", min_days=900).lengths(8),
            "the study has 8 intervals of 3 month, and a window would need from 10 to 4.",
            "o estudo tem 8 intervalos de 3 meses, e uma janela precisaria de 10 a 4.",
        ),
        (lambda: space_of("flat"), "or cartesian, not 'flat'.", "ou cartesian, e não 'flat'."),
    ],
)
def test_errors(attempt, english, portuguese):
    with pytest.raises(InputError) as error:
        attempt()
    assert english in str(error.value)
    with speaking("pt"):
        assert portuguese in shown(message_of(error.value))


def test_a_note_and_a_warning_that_a_zone_inherits():
    table = pd.DataFrame(
        {"x": [0, 10, 30], "y": 0, "cases": [20, 1, 1], "controls": [0, 30, 200]},
    )
    result = scan_table(table, crs="cartesian", replicates=99)
    with speaking("pt"):
        assert shown(result.zones[0].warnings[0]).startswith("Não contém nenhum controle")
        assert shown(result.notes[-1]) == (
            "1 das localizações tem mais do que max-share (0,5) da população e, por isso, "
            "não pode estar em nenhum aglomerado."
        )

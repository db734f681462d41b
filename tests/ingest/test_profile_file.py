"""Profiles that users write."""

import re
import textwrap
from importlib.resources import files
from pathlib import Path

import pandas as pd
import pytest

from atalaia import InputError, Reading
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.profiles import PROFILES
from atalaia.ingest.records.outcomes import CASE, CONTROL, OPEN, WITHDRAWN, read_outcomes
from atalaia.ingest.records.selection import select_cases
from tests import exports

MANUAL = Path(__file__).parents[2] / "docs/how-to/write-a-profile.md"
LABORATORY = pd.DataFrame(
    {
        "Requisição": ["1", "2", "3", "4"],
        "Coleta": "03/04/2024",
        "Localidade": "Sudeste",
        "Laudo": ["R", "NR", "I", "R"],
        "Situação": ["Liberado", "Liberado", "Liberado", "Cancelado"],
        "AREA": "urbana",
    }
)


def read(tmp_path, text, frame=LABORATORY, encoding="utf-8", **options):
    (path := tmp_path / "own.toml").write_text(text, encoding)
    return select_cases(read_table(frame, Reading(profile=path, **options)))


def example():
    return textwrap.dedent(re.search(r"```toml\n(.*?)```", MANUAL.read_text("utf-8"), re.S)[1])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_manual_s_example(tmp_path, encoding):
    table = read(tmp_path, example(), encoding=encoding)
    assert read_outcomes(table).tolist() == [CASE, CONTROL, OPEN, WITHDRAWN]
    assert (table.header("neighbourhood"), table.has("area")) == ("Localidade", False)


def test_a_profile_can_change_one_of_ours(tmp_path):
    text = 'based_on = "sinan"\n[columns]\nstatus = "FINAL"\n[diseases.yellow_fever]\n'
    text += 'codes = "A95.9"\ncase = [1]\ncontrol = [2]'
    frame = exports.sinan([{"ID_AGRAVO": "A959"}, {}]).drop(columns="CLASSI_FIN").assign(FINAL="2")
    assert read_outcomes(read(tmp_path, text, frame)).tolist() == [CONTROL, CASE]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("", "own.toml: it says nothing"),
        ("[columns]\nid = Requisição", "own.toml: .*line 2"),
        ('[colums]\nid = "x"', "colums: there is no such setting"),
        ('[columns]\nneighborhood = "x"', "columns.neighborhood: .* Did you mean 'neighbourhood'"),
        (
            '[columns]\nresult = "Laudos"',
            "no column 'Laudos', which the profile own.toml .*'Laudo'",
        ),
        ('[withdrawn]\nEstado = ["x"]', "no column 'Estado'"),
        ("[result]\ncase = [1.5]", "result.case: it takes texts"),
        ('[result]\ncase = ["1"]\nopen = ["01"]', "result: '01' is in both case and open"),
        ('[diseases.a]\ncodes = ["X1"]\n[diseases.b]\ncodes = ["x1"]', "is in both a and b"),
        ('[diseases."Febre amarela"]', "small letters"),
        ('based_on = "../x"', "based_on: it must be one of"),
        ('date_order = "dmy"', "date_order: .*day-first"),
        ("#" * 300_000, "too large"),
    ],
    ids=range(13),
)
def test_a_bad_profile_is_refused_by_its_key(tmp_path, text, error):
    with pytest.raises(InputError, match=error):
        read(tmp_path, text)


def test_a_profile_that_is_not_there():
    with pytest.raises(InputError, match=r"must be a file whose name ends in \.toml, or one of"):
        Reading(profile="sinam")
    with pytest.raises(InputError, match=r"nowhere\.toml cannot be read"):
        read_table(LABORATORY, Reading(profile="nowhere.toml"))


@pytest.mark.parametrize("name", PROFILES)
def test_our_own_profiles_pass_the_checks_of_a_user_s(name):
    path = files("atalaia.ingest") / "systems" / f"{name}.toml"
    with pytest.raises(InputError, match=f"which the profile {name}.toml names"):
        Wanted(Reading(profile=path)).layout("a table", ["nothing"])


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        ('"Situação" =', "Situação =", "straight quotes"),
        ('["R"]', "[\u201cR\u201d]", "straight quotes"),
        ('["Cancelado"]', '["Cancelado"]\nignore = ["AREA"]', "withdrawn.ignore: move this line"),
    ],
)
def test_a_beginner_s_slip_gets_advice(tmp_path, old, new, advice):
    with pytest.raises(InputError, match=advice):
        read(tmp_path, example().replace(old, new))


@pytest.mark.parametrize(
    ("written", "is_doubted"),
    [
        ("Cancelada", True),
        ("Cancelado pelo médico", True),
        ("Não cancelado", False),
        ("CANCELADO", False),
    ],
)
def test_a_value_that_is_nearly_withdrawn_is_named(tmp_path, written, is_doubted):
    table = read(tmp_path, example(), LABORATORY.replace("Cancelado", written))
    read_outcomes(table)
    assert any(f"the value '{written}'" in one for one in table.account.notes()) == is_doubted

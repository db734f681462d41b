"""What profiles, marks and repeated rows do to a city's records."""

from itertools import count

import pandas as pd
import pytest

from atalaia import Reading
from atalaia.workflows import imports
from atalaia.workflows.city import open_city
from atalaia.workflows.watched_folder import FolderWatch
from tests import exports, town


@pytest.fixture(autouse=True)
def _small_parts(monkeypatch):
    monkeypatch.setattr(imports, "ROWS_A_PART", 2)


def stored(home, columns="id"):
    return town.query(home, f"SELECT {columns} FROM official_case ORDER BY 1")


def test_a_notification_keeps_its_id_when_its_code_is_spelt_otherwise(home):
    def zika(code, status, number="1"):
        return {"NU_NOTIFIC": number, "ID_AGRAVO": code, "CLASSI_FIN": status}

    town.load(home, "cases", exports.sinan([zika("A92.8", "")]))
    first = stored(home)
    town.load(home, "cases", exports.sinan([zika("A928", "2")]))
    assert (stored(home), stored(home, "cases, negatives")) == (first, [(0, 1)])
    town.load(home, "cases", exports.sinan([zika("A92.8", "1", "2"), zika("A928", "1", "2")]))
    assert stored(home, "cases") == [(0,), (1,)]


def test_a_withdrawal_finds_its_record_under_either_spelling(home):
    town.load(home, "cases", exports.sinan([{"ID_AGRAVO": "A92.8", "CLASSI_FIN": "1"}] * 3))
    later = [{"CLASSI_FIN": "excluído", "NDUPLIC_N": ""}, {"CLASSI_FIN": "1", "NDUPLIC_N": "2"}]
    loaded = town.load(home, "cases", exports.sinan([{"ID_AGRAVO": "A928"} | one for one in later]))
    assert (loaded.read, loaded.withdrawn, loaded.not_found, len(stored(home))) == (2, 2, 0, 1)


def test_wide_tables_of_days_and_of_censuses(home):
    days = {"14/03/2024": [2, 1], "15/03/2024": [5, 1], "16/03/2024": [6, 4]}
    wide = {"bairro": town.NAMES[:2], **days}
    town.load(home, "cases", wide, reading=Reading(running_totals=True))
    assert [n for (n,) in stored(home, "cases") if n] == [1, 1, 2, 3, 3]
    town.load(home, "population", {"bairro": town.NAMES, "2010": 900, "2022": 1500})
    assert town.query(home, "SELECT DISTINCT population FROM area") == [(1500,)]


def test_a_later_export_marks_a_duplicate_and_confirms_another_disease(home):
    town.load(home, "cases", exports.sinan([{"CLASSI_FIN": ""}] * 3))
    later = [{"CLASSI_FIN": "13", "NDUPLIC_N": ""}, {"NDUPLIC_N": "2"}, {"NDUPLIC_N": "1"}]
    town.load(home, "cases", exports.sinan(later))
    assert stored(home, "syndrome") == [("chikungunya",), ("dengue",)]


def test_copies_in_other_parts_are_dropped_and_the_stored_ids_stay(home):
    rows = pd.DataFrame({"case_id": list("abcab"), "date": "2024-03-15", "area": "Sudeste"})
    town.load(home, "cases", rows[:3].drop(columns="case_id"))
    before = stored(home)
    loaded = town.load(home, "cases", rows)
    assert (loaded.stored, stored(home), len(before)) == (0, before, 3)


def test_one_disease_of_an_export(home):
    rows = exports.sinan([{"ID_AGRAVO": "A928", "CLASSI_FIN": "1"}] * 2 + [{}])
    town.load(home, "cases", rows, reading=Reading(disease="dengue"))
    assert stored(home, "syndrome") == [("dengue",)]
    assert "counted together" not in " ".join(town.load(home, "cases", rows).notes)
    assert "counted together" in " ".join(town.load(home, "cases", rows, syndrome="dengue").notes)


def test_the_watched_folder_finds_its_profile_in_the_city_s_folder(home, tmp_path):
    (folder := tmp_path / "exports").mkdir()
    (folder / "day.csv").write_text("Dia;Onde;Laudo\n03/04/2024;Sudeste;R\n03/04/2024;Sudeste;X\n")
    (home.folder / "own.toml").write_text(
        'date_order = "day-first"\n[columns]\ndate = "Dia"\narea = "Onde"\nresult = "Laudo"\n'
        '[result]\ncase = "R"\ncontrol = "X"'
    )
    town.configure(home, watched_folder={"path": str(folder), "profile": "own.toml"})
    with open_city(home) as city:
        watch = FolderWatch(city, count(step=60).__next__)
        assert [watch.look(), watch.look()] == [True, False]
    assert stored(home, "cases, negatives, day::text") == [
        (0, 1, "2024-04-03"),
        (1, 0, "2024-04-03"),
    ]

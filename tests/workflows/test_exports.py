"""Imports of official exports and of health units."""

import numpy as np
import pandas as pd
import pytest

from atalaia import AtalaiaError, InputError, Reading, import_cases, import_sites
from atalaia.workflows import imports
from tests import exports, town
from tests.town import HOME

CASES = "SELECT day::text, notified_on::text, cases, negatives, tested, syndrome FROM official_case"


@pytest.fixture(autouse=True)
def _small_parts(monkeypatch):
    monkeypatch.setattr(imports, "ROWS_A_PART", 2)


def test_a_later_export_discards_a_suspected_case_however_it_is_saved(home, tmp_path):
    rows = [{"CLASSI_FIN": ""}, {"DT_SIN_PRI": ""}, {"NM_BAIRRO": ""}]
    first = town.load(home, "cases", exports.sinan(rows))
    assert first.balance == "Rows: 3 read, 2 used, 0 duplicated, 1 refused."
    assert first.refused_file.read_text("utf-8-sig").splitlines() == [
        "row,column,reason",
        "4,NM_BAIRRO,it has no neighbourhood: NM_BAIRRO is empty.",
    ]
    later = exports.sinan([{"CLASSI_FIN": "5"}, rows[1]]).assign(DT_NOTIFIC="15/03/2024")
    later.astype({"NU_NOTIFIC": int}).to_excel(tmp_path / "later.xlsx", index=False)
    second = import_cases(tmp_path / "later.xlsx", home)
    assert (second.stored, second.corrected, second.unchanged) == (0, 1, 1)
    assert town.query(home, f"{CASES} ORDER BY day") == [
        ("2024-03-13", "2024-03-15", 0, 1, True, "dengue"),
        ("2024-03-15", "2024-03-15", 1, 0, True, "dengue"),
    ]
    assert "Gerad" not in str(town.query(home, "SELECT t::text FROM official_case t"))


def test_people_without_ids_who_were_notified_on_different_days_are_different(home):
    for notified in ("2024-03-15", "2024-03-22"):
        frame = exports.sinan([{"DT_NOTIFIC": notified}]).drop(columns="NU_NOTIFIC")
        assert town.load(home, "cases", frame).stored == 1


def test_esus_and_sivep_by_municipality(blank):
    towns = town.districts(["2604106", "2611606", "2609600", "2607901"])
    town.set_up(blank, towns, timezone="America/Recife")
    town.load(blank, "cases", exports.esus([{"dataInicioSintomas": "undefined"}, {}]))
    assert town.load(blank, "cases", exports.esus([{}, {"excluido": "true"}])[1:]).withdrawn == 1
    town.load(blank, "cases", exports.sivep([{}]), syndrome="covid_like")
    assert town.query(blank, f"{CASES} ORDER BY day") == [
        ("2020-07-09", "2020-07-09", 1, 0, False, None),
        ("2021-03-02", "2021-03-05", 1, 0, True, "covid_like"),
    ]


def test_the_real_headers_are_recognised(blank, shared, tmp_path):
    town.set_up(blank, town.districts(["2604106", "2611606", "2609600", "2607901"]))
    for name, profile, frame in [
        ("sinan_dengue_recife_2024.csv", "SINAN", exports.sinan([{}]).rename(columns=str.lower)),
        ("sivep_gripe_open_2021.columns.txt", "SIVEP-Gripe", exports.sivep([{}])),
        ("esus_notifica_open_2020.columns.txt", "e-SUS Notifica", exports.esus([{}])),
    ]:
        headers = (shared / "data" / "headers" / name).read_text().replace(";", "\n").split()
        loaded = town.load(blank, "cases", frame.reindex(columns=headers), dry_run=True)
        assert (loaded.stored, f"Profile: {profile}" in loaded.understood) == (1, True)


def test_faulty_rows_are_listed_and_the_rest_stored_once(home, tmp_path):
    good = {**HOME, "date": "2020-05-05"}
    faults = [
        {"lon": 0, "lat": 0},
        {"lon": HOME["lat"], "lat": HOME["lon"]},
        {"symptoms": "Gerado"},
    ]
    rows = [one for fault in faults for one in (good, good | fault, good)]
    listed = tmp_path / "refused.csv"
    loaded = town.load(home, "cases", rows, reading=Reading(), refused=listed)
    assert (loaded.read, loaded.stored, loaded.refused) == (9, 6, 3)
    refused = pd.read_csv(listed)
    assert refused["row"].tolist() == [3, 6, 9]
    assert "0,0" in refused["reason"][0]
    assert "swapped" in refused["reason"][1]
    assert not any(word in listed.read_text() for word in ("Gerado", "35.97"))
    mended = town.load(home, "cases", [good] * 9, reading=Reading(), refused=listed)
    assert (mended.stored, mended.unchanged, len(pd.read_csv(listed))) == (3, 6, 0)


def test_an_import_that_fails_stores_nothing(home, tmp_path):
    good, bad = {"area": "Sudeste", "date": "2020-05-05"}, {"area": "", "date": "2020-05-05"}
    (tmp_path / "precious.csv").write_text("id\n1\n")
    for rows, refused, message in [
        ([good] * 2 + [bad] * 3, None, "3 of its 5 rows cannot be used"),
        ([good] * 4 + [good | {"date": "05/03/2020"}], None, "Give --date-order"),
        ([good] * 4 + [bad], tmp_path / "precious.csv" / "list.csv", "cannot be written"),
        ([good] * 4 + [bad], tmp_path / "precious.csv", "so it is not replaced"),
    ]:
        with pytest.raises(AtalaiaError, match=message):
            town.load(home, "cases", rows, reading=Reading(), refused=refused)
    assert town.count(home, "official_case") == town.count(home, "audit") == 0


def test_a_pile_is_found_across_parts_and_one_persons_reports_are_none(home):
    people = town.scattered(np.random.default_rng(0), 40, "p")
    assert not town.load(home, "reports", town.as_well(people.assign(id="one", **HOME))).notes
    people.loc[5:14, ["lon", "lat"]] = list(HOME.values())
    assert town.load(home, "cases", people).notes[0].startswith("10 people share one point")


def test_sites(home, tmp_path):
    sites = town.scattered(np.random.default_rng(0), 20, "").rename(columns={"id": "CNES"})
    sites = sites.assign(Nome="=Posto", Capacidade=30, Bairro="sudeste")
    sites.loc[:4, ["lon", "lat"]] = list(HOME.values())
    sites.loc[5:7, ["lon", "lat"]] = [[-35.7, -8.3], [np.nan, np.nan], [0, 0]]
    sites.to_csv(path := tmp_path / "sites.csv", index=False)
    with pytest.raises(InputError, match="row 9: lat and lon are 0,0"):
        import_sites(path, home)
    assert import_sites(path, home, reading=Reading()).stored == 19
    doubts = "SELECT id, doubt FROM site WHERE doubt IS NOT NULL ORDER BY id"
    assert town.query(home, doubts)[4:] == [
        ("0000004", "placeholder"),
        ("0000005", "outside"),
        ("0000006", "area"),
    ]
    sites.loc[9, "Capacidade"] = 50
    pd.concat([sites, sites[-1:]]).to_csv(path, index=False)
    again = import_sites(path, home, reading=Reading())
    assert again.balance == "Rows: 21 read, 1 used, 19 duplicated, 1 refused."
    assert town.query(home, "SELECT sum(capacity) FROM site") == [(18 * 30 + 50,)]
    path.write_text("id,lon,lat\n")
    with pytest.raises(InputError, match="no rows"):
        import_sites(path, home)

"""Scans of a row a person, as the notification systems export them."""

import csv
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atalaia import InputError, Reading, scan_table, write_results
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.scans.scan_rows import read_rows
from tests import exports, town

TOWNS = town.districts(["2604106", "2611606", "2609600", "2607901"], (100, 200, 300, 400))


def counts(frame, areas=None, model=None, **options):
    """Each area's cases and people, and the table's account."""
    table = read_table(frame, Reading(**options))
    rows = read_rows(table, model, None, town.districts() if areas is None else areas, "bairro")
    return dict(
        zip(rows.ids, zip(rows.cases, rows.population, strict=True), strict=True)
    ), table.account


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["SUDESTE", "sao jose", "", "Marte"]),
            st.sampled_from(["10", "11", "5", "8", "", "77"]),
        ),
        max_size=12,
    )
)
def test_every_row_is_accounted_for(people):
    people = [*people, ("SUDESTE", "10"), ("sao jose", "5")]
    frame = exports.sinan({"NM_BAIRRO": area, "CLASSI_FIN": code} for area, code in people)
    found, account = counts(frame, bad_rows="refuse")
    for area, key in (("SUDESTE", "Sudeste"), ("sao jose", "São José")):
        codes = [code for own, code in people if own == area]
        cases = codes.count("10") + codes.count("11")
        assert found[key] == (cases, cases + codes.count("5"))
    bad = [row for row, (area, code) in enumerate(people) if area in ("", "Marte") or code == "77"]
    assert sorted(one.row for one in account.refused) == bad
    assert account.used == sum(people for _, people in found.values())
    assert account.read == len(people)


def test_a_later_notification_corrects_an_earlier_with_the_same_number_day_and_notifier():
    rows = [{}, {"NU_NOTIFIC": "1", "CLASSI_FIN": "5"}, {"NU_NOTIFIC": "1", "ID_MUNICIP": "261160"}]
    found, account = counts(exports.sinan([*rows, {"NM_BAIRRO": "NORDESTE"}]))
    assert (found, account.duplicated) == ({"Sudeste": (1, 2), "Nordeste": (1, 1)}, 1)


def test_code_2_is_a_case_of_dengue_and_a_discarded_zika():
    rows = [{"CLASSI_FIN": "2"}, {"CLASSI_FIN": "2", "ID_AGRAVO": "A92.8", "NM_BAIRRO": "NORDESTE"}]
    assert counts(exports.sinan(rows))[0] == {"Sudeste": (1, 1), "Nordeste": (0, 1)}


def test_a_classification_of_no_known_system_is_asked_about():
    frame = exports.sinan([{}, {"CLASSI_FIN": "5", "NM_BAIRRO": "NORDESTE"}])
    frame = frame[["NM_BAIRRO", "CLASSI_FIN"]]
    with pytest.raises(InputError, match="Give --profile sinan or --profile sivep"):
        counts(frame)
    assert counts(frame, profile="sinan")[0] == {"Sudeste": (1, 1), "Nordeste": (0, 1)}


def test_discarded_rows_are_cases_only_when_asked():
    frame = exports.sinan([{}, {"CLASSI_FIN": "5"}, {"CLASSI_FIN": ""}])
    assert counts(frame, model="poisson")[0]["Sudeste"] == (2, 10_000)
    assert counts(frame, model="poisson", case_values=["10", "5", ""])[0]["Sudeste"] == (3, 10_000)
    table = pd.DataFrame({"area": town.NAMES[:2], "cases": 1, "status": ["", "Descartado"]})
    with pytest.raises(InputError, match="row 1: it counts cases that are discarded"):
        counts(table)


def test_sivep_against_the_population_and_against_other_viruses():
    frame = exports.sivep([{}, {}, {"CLASSI_FIN": "1"}, {"CLASSI_FIN": "4"}])
    frame = pd.concat([frame, exports.sivep([{"CO_MUN_RES": "261160", "CLASSI_FIN": "2"}])])
    assert list(counts(frame, TOWNS)[0].values()) == [(4, 100), (1, 200), (0, 300), (0, 400)]
    found, account = counts(frame, TOWNS, case_values=["5"], control_values=["1", "2"])
    assert found == {"2604106": (2, 3), "2611606": (0, 1)}
    assert account.left_out.total() == 1


def test_esus_by_classification_and_then_by_test():
    rows = [
        {"classificacaoFinal": "Confirmado Clínico-Imagem", "resultadoTeste": "Negativo"},
        {"resultadoTeste": "Positivo"},
        {"classificacaoFinal": "Descartado", "resultadoTeste": "Positivo"},
        {"resultadoTeste": "Positivo", "excluido": "true"},
        {"resultadoTeste": "Positivo", "evolucaoCaso": "Cancelado"},
        {"classificacaoFinal": "Síndrome Gripal Não Especificada"},
        {"resultadoTeste": "Negativo", "municipioIBGE": "2611606"},
    ]
    found, account = counts(exports.esus(rows), TOWNS)
    assert (found, account.left_out.total()) == ({"2604106": (2, 3), "2611606": (0, 1)}, 3)


def test_another_towns_neighbourhood_is_not_taken_for_ours():
    frame = exports.sinan(
        [{}, {"CLASSI_FIN": "5", "NM_BAIRRO": "NORDESTE"}, {"ID_MN_RESI": "261160"}]
    )
    with pytest.raises(InputError, match=r"several municipalities.*the commonest is '260410'"):
        counts(frame)
    with pytest.raises(InputError, match="give --municipality as its IBGE code"):
        counts(frame, municipality="Caruaru")
    with pytest.raises(InputError, match="none of its rows is used"):
        counts(frame, municipality="2609600")
    assert counts(frame, municipality="2604106")[0]["Sudeste"] == (1, 1)
    assert counts(frame, municipality="all")[0]["Sudeste"] == (2, 2)


def test_a_users_own_columns_values_and_postcodes():
    frame = pd.DataFrame({"Onde": ["Sudeste", "", "Vila"], "CEP": ["", "55012-345", ""]})
    aliases = pd.DataFrame({"alias": ["55012345", "Vila"], "area": ["Nordeste", "Sudeste"]})
    options = {"aliases": aliases, "case_values": ["+"], "control_values": ["-"]}
    frame["Exame"] = ["+", "-", "-"]
    found, _ = counts(frame, columns={"area": "onde", "status": "Exame"}, **options)
    assert found == {"Sudeste": (1, 2), "Nordeste": (0, 1)}
    for columns, message in [({"Onde": "area"}, "Ours comes first"), ({"area": "Ond"}, "'Onde'")]:
        with pytest.raises(InputError, match=message):
            counts(frame, columns=columns)


def test_counts_under_an_unknown_name_are_not_taken_for_people():
    for header, message in [("Qtd. de doentes", "Give --column 'cases=Qtd"), ("k", "lacks the")]:
        with pytest.raises(InputError, match=message):
            counts(pd.DataFrame({"area": town.NAMES, header: [1, 20, 3, 4]}))


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Situação", ["Confirmado", "Descartado"]), ("Confirmado?", ["Sim", "Não"])],
)
def test_outcomes_under_an_unknown_name_are_asked_about(header, cells):
    frame = pd.DataFrame({"ID": ["-", "-"], "Bairro": "Sudeste", header: cells})
    with pytest.raises(InputError, match="seems to say who is a case"):
        counts(frame, model="poisson")
    assert counts(frame, model="poisson", columns={"status": header})[0]["Sudeste"][0] == 1
    assert counts(frame, model="poisson", ignore=[header])[0]["Sudeste"][0] == 2


def test_ids_that_a_spreadsheet_rounded_are_not_merged():
    with pytest.raises(InputError, match="a spreadsheet has rounded id"):
        counts(exports.sinan([{"NU_NOTIFIC": "2,62E+11"}] * 2))


def test_refused_rows_are_listed_with_nothing_personal(tmp_path):
    rows = [{}] * 6 + [{"CLASSI_FIN": "5", "NM_BAIRRO": "NORDESTE"}]
    rows += [{"NM_BAIRRO": "Rua Gerada, 12"}, {"CLASSI_FIN": "Paciente Gerado"}]
    rows += [{"NM_BAIRRO": "SUDESTI"}] * 3
    exports.sinan(rows).to_csv(path := tmp_path / "t.csv", index=False)
    result = scan_table(path, areas=town.districts(), area_key="bairro")
    write_results(result, out := tmp_path / "out")
    with (out / "refused.csv").open(encoding="utf-8-sig") as file:
        listed = list(csv.DictReader(file))
    assert [one["row"] for one in listed] == ["9", "10", "11", "12", "13"]
    assert (listed[0]["column"], listed[1]["column"]) == ("NM_BAIRRO", "CLASSI_FIN")
    assert "'SUDESTI' is not among the polygons of the areas. Did you mean" in listed[2]["reason"]
    assert not [file for file in out.iterdir() if "Gerad" in file.read_text()]
    totals = json.loads((out / "result.json").read_text())["input"]
    assert totals == {"read": 12, "used": 7, "duplicated": 0, "refused": 5, "left_out": 0}
    exports.sinan(rows[:7]).to_csv(path, index=False)
    write_results(scan_table(path, areas=town.districts(), area_key="bairro"), out)
    assert len((out / "refused.csv").read_text().splitlines()) == 1


def test_a_file_that_is_mostly_faulty_is_not_scanned_unasked():
    frame = exports.sinan(
        [{}, {"CLASSI_FIN": "5", "NM_BAIRRO": "NORDESTE"}, *[{"NM_BAIRRO": ""}] * 3]
    )
    with pytest.raises(InputError, match=r"3 of its 5 rows cannot be used.*--bad-rows refuse"):
        counts(frame)
    with pytest.raises(InputError, match="row 2: it has no neighbourhood"):
        counts(frame, bad_rows="stop")


def test_warnings_of_what_makes_false_clusters():
    people = town.scattered(np.random.default_rng(0), 60, "p").drop(columns="date")
    people["result"] = ["positive", "negative"] * 30
    assert len(scan_table(people).notes) == 2
    swapped = people.rename(columns={"lon": "lat", "lat": "lon"})
    assert "Are lon and lat swapped?" in scan_table(swapped).notes[2]
    assert "seem swapped. So it is with 59" in scan_table(swapped, areas=town.districts()).notes[2]
    people.loc[20:31, ["lon", "lat"]] = list(town.HOME.values())
    people.loc[3, "lon"] = -35.5
    far, pile = scan_table(people, areas=town.districts()).notes[2:]
    assert far.startswith("Row 3 is very far from the polygons")
    assert pile.startswith("12 records share one point, that of row 20")

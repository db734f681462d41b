"""Generated tables, as departments with other habits would write them."""

from datetime import date, timedelta

import pandas as pd
import pytest
import shapely

from atalaia import InputError, Reading
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.written_positions import read_lonlat
from atalaia.ingest.plausibility.guard import guarded
from atalaia.ingest.records.outcomes import CASE, CONTROL, OPEN
from atalaia.ingest.records.severity import read_severity_counts
from atalaia.ingest.weekly.one_disease import one_disease
from tests import town
from tests.ingest.records.test_systems import outcomes, scanned, table_of

AREAS = town.districts()["bairro"].tolist()
DAYS = [str(date(2024, 3, 1) + timedelta(n)) for n in range(10)]


def headers_read(*headers, extra=()):
    table = read_table(pd.DataFrame([["1"] * len(headers)], columns=headers), None, extra)
    return {name: table.header(name) for name in table.layout.found}


def test_spare_headers_are_read_only_where_nothing_else_places_or_dates_a_row():
    assert headers_read("Barrio", "Fecha") == {"neighbourhood": "Barrio", "date": "Fecha"}
    assert headers_read("Lat", "Long_") == {"lat": "Lat", "lon": "Long_"}
    assert headers_read("LATITUDE (S)", "Longitud").keys() == {"lat", "lon"}
    stored_before = headers_read("bairro", "onset", "Latitud", "Longitud", "Fecha")
    assert stored_before.keys() == {"neighbourhood", "onset"}
    assert headers_read("v0001", extra=["population", "year"]) == {"population": "v0001"}
    assert "population" not in headers_read("area", "población")


@pytest.mark.parametrize("header", ["numero", "dengue_semana"])
def test_counts_under_a_header_that_could_describe_a_person(header):
    rows = [{"bairro": a, "data": day, header: n % 4} for a in AREAS for n, day in enumerate(DAYS)]
    with pytest.raises(InputError, match=f"'{header}' seems to hold counts"):
        scanned(rows)
    assert scanned(rows + rows[:1])[0] == len(rows) + 1


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("parecer", ["NS1 positivo", "NS1 negativo"]),
        ("parecer", ["Confirmado", "No es un caso (descartado)"]),
        ("parecer", ["POS", "NEG"]),
        ("caso_confirmado", ["Sim", "Não"]),
        ("CLASSIFICACAO_FIN", ["10", "5"]),
    ],
)
def test_outcomes_in_an_unread_column_are_asked_about(header, cells):
    with pytest.raises(InputError, match=f"'{header}' seems to say who is a case"):
        scanned({"bairro": "Sudeste", header: cells})


def test_blood_groups_and_contacts_are_no_outcomes():
    given = {"sangue": ["O negativo", "A positivo"], "contato_caso_confirmado": ["Sim", "Não"]}
    assert scanned({"bairro": "Sudeste", **given})[0] == 2


def test_only_the_final_classification_settles_a_sinan_case():
    given = {"ID_AGRAVO": "A90", "NM_BAIRRO": "Sudeste", "CLASSI_FIN": ["10", ""]}
    cases, notes = scanned(given | {"RESUL_NS1": ["1", "2"]})
    assert (cases, "RESUL_NS1" in notes) == (2, False)


def test_a_list_of_tests_in_one_cell():
    tests = [
        '[{"resultadoTeste": "Não Detectável"}, {"resultadoTeste": "Reagente"}]',
        "[{'codigoResultadoTeste': '2', 'tipoTeste': '1'}, {'codigoResultadoTeste': None}]",
        '[{"resultadoTeste": null}]',
        "[]",
    ]
    assert outcomes({"evolucaoCaso": "", "testes": tests}) == [CASE, CONTROL, OPEN, OPEN]


def test_other_labels_and_a_code_with_a_decimal_comma():
    labels = ["Dengue c/ sinais de alarme", "Dengue con signos de alarma", "Ruled out", "Possible"]
    assert outcomes({"classification": labels}) == [CASE, CASE, CONTROL, OPEN]
    assert outcomes({"ID_AGRAVO": "A92,0", "CLASSI_FIN": ["13", "2"]}) == [CASE, CONTROL]


def test_a_row_that_awaits_its_outcome_gives_way_to_its_update():
    given = {"id_caso": list("abcab"), "bairro": "Sudeste"}
    given["classificacao"] = ["suspeito", "descartado", "", "confirmado", "suspeito"]
    assert outcomes(given) == [CONTROL, OPEN, CASE]
    given["classificacao"][0] = "descartado"
    assert "Row 3 repeats a value of the column 'id_caso'" in scanned(given)[1]


@pytest.mark.parametrize(
    ("header", "cases", "warns"),
    [
        ("Folio", 6, False),
        ("Requisição", 6, False),
        ("código", 7, True),
        ("family_id", 7, False),
    ],
)
def test_a_repeated_number_under_other_headers(header, cases, warns):
    given = {header: [11, 12, 13, 14, 15, 16, 11], "bairro": "Sudeste"}
    found, notes = scanned(given)
    assert (found, f"repeats a value of the column '{header}'" in notes) == (cases, warns)


def test_a_code_that_most_rows_share_numbers_no_case():
    cases, notes = scanned({"código": [1, 1, 1, 2, 2, 2], "bairro": "Sudeste"})
    assert (cases, "repeats" in notes) == (6, False)


def test_a_row_for_each_of_a_patient_s_symptoms():
    given = {"paciente": list("aaabbb"), "data": sorted(DAYS[:2] * 3), "bairro": "Sudeste"}
    assert "repeats a value of the column 'paciente'" in scanned(given)[1]


def test_neighbourhoods_of_two_towns_under_another_header():
    given = {"cod_mun": ["269001", "269002"], "bairro": "Sudeste"}
    with pytest.raises(InputError, match="several municipalities"):
        scanned(given)
    assert scanned(given, municipality="269001")[0] == 1


def test_a_column_that_marks_duplicates_is_named():
    cases, notes = scanned({"bairro": "Sudeste", "is_duplicate": ["FALSE", "TRUE"]})
    assert (cases, "'is_duplicate' seems to mark" in notes) == (2, True)


def test_several_diseases_under_any_header():
    given = {"bairro": "Sudeste", "condition": ["Measles", "Rubella", "Measles"]}
    assert "'Measles' (2 rows), 'Rubella' (1 row)" in scanned(given)[1]
    assert scanned(given, disease="measles")[0] == 2
    with pytest.raises(InputError, match="Give --disease"):
        one_disease(table_of(given), None)


@pytest.mark.parametrize("kinds", [["confirmados", "descartados"], ["notificados", "confirmados"]])
def test_kinds_of_counts_are_not_added_up_in_silence(kinds):
    assert (
        "'tipo' seems to tell" in scanned({"bairro": "Sudeste", "tipo": kinds, "casos": [5, 3]})[1]
    )


def test_running_totals_whose_dates_are_not_read():
    def notes(counts):
        rows = [{"bairro": a, "casos": n + k} for n in counts for k, a in enumerate(AREAS)]
        return " ".join(guarded(table_of(rows)).account.notes())

    assert "seems to hold running totals" in notes([1, 3, 4, 5, 7, 9, 10])
    assert not notes([1, 3, 2, 4, 7, 5, 10])


def test_counts_that_recur_by_chance_are_no_pasted_block():
    weeks = [[1, 2, 3, 1], [2, 2, 1, 3], [1, 2, 3, 1], [3, 1, 1, 2], [2, 1, 2, 3], [1, 3, 3, 2]]
    rows = [{"bairro": a, "casos": n} for week in weeks for a, n in zip("ABCD", week, strict=True)]
    assert len(guarded(table_of(rows)).rows) == 24


@pytest.mark.parametrize(
    ("header", "given", "new"),
    [
        ("deaths", [1, 1, 3, 4], [1, 0, 2, 1]),
        ("new_deaths", [1, 1, 3, 4], [1, 1, 3, 4]),
        ("deaths", [1, 0, 2, 0], [1, 0, 2, 0]),
    ],
)
def test_running_totals_of_deaths(header, given, new):
    rows = {"area": "A", "date": DAYS[:4], "cases": [5, 9, 14, 20], header: given}
    table = guarded(table_of(rows, running_totals=True))
    assert read_severity_counts(table)[1].tolist() == new


def test_an_area_that_is_urban_or_rural_gives_way_to_the_neighbourhood():
    assert scanned({"Área": ["Urbana", "Rural", "Urbana"], "bairro": "Sudeste"})[0] == 3


def test_points_as_postgis_and_qgis_write_them():
    point = shapely.set_srid(shapely.Point(-35.5, -8.25), 4326)
    cells = [shapely.to_wkb(point, hex=True, include_srid=True), "MultiPointZ ((-35.5 -8.25 0))"]
    assert read_lonlat(table_of({"geom": cells})).tolist() == [[-35.5, -8.25]] * 2


def test_the_year_of_the_weeks_under_another_name():
    given = pd.DataFrame({"area": "A", "MMWR Year": 2024, "MMWR Week": [1, 2], "cases": [3, 4]})
    table = read_table(given, Reading())
    assert (table.header("year"), table.header("date")) == ("MMWR Year", "MMWR Week")

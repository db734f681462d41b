"""Generated exports of each system. What each row should count as is written beside it."""

import pandas as pd
import pytest

from atalaia import InputError, Reading
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.records.diseases import diseases
from atalaia.ingest.records.outcomes import CASE, CONTROL, OPEN, read_outcomes
from atalaia.ingest.records.selection import select_cases
from atalaia.ingest.records.severity import read_severity
from atalaia.ingest.scans.scan_rows import read_rows
from atalaia.ingest.weekly.one_disease import one_disease
from tests import exports, town


def table_of(given, **options):
    return read_table(pd.DataFrame(given), Reading(**options))


def outcomes(given, **options):
    return read_outcomes(select_cases(table_of(given, **options))).tolist()


def scanned(given, **options):
    """The number of cases in a Poisson scan, and the notes."""
    table = table_of(given, **options)
    rows = read_rows(table, "poisson", None, town.districts(), "bairro")
    assert not table.account.refused
    return int(rows.cases.sum()), " ".join(table.account.notes())


@pytest.mark.parametrize("mark", [{"evolucaoCaso": ""}, {"date": "2022-02-01"}, {}])
def test_one_positive_among_four_coded_tests_makes_a_case(mark):
    people = [
        (("1", "", "", ""), CASE),
        (("2.0", "2", "", ""), CONTROL),
        (("2", "3", "", "1"), CASE),
        (("", "3", "2", ""), CONTROL),
        (("3", "", "", ""), OPEN),
    ]
    headers = [f"codigoResultadoTeste{n}" for n in (1, 2, 3, 4)]
    rows = [dict(zip(headers, tests, strict=True)) | mark for tests, _ in people]
    assert outcomes(rows) == [outcome for _, outcome in people]


def test_the_classification_comes_before_the_swab_and_the_swab_before_antibodies():
    given = {
        "Estado do Teste": "Concluído",
        "Classificação Final": ["Descartado", "", "", "", ""],
        "Resultado (PCR/Rápidos)": ["Positivo", "Negativo", "Positivo", "", ""],
        "Resultado IgG": ["", "Reagente", "", "Não Reagente", ""],
    }
    assert outcomes(given) == [CONTROL, CONTROL, CASE, CONTROL, OPEN]
    del given["Resultado (PCR/Rápidos)"], given["Classificação Final"]
    assert outcomes(given) == [OPEN, CASE, OPEN, CONTROL, OPEN]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("resultadoPCR", ["1", "2"]),
        ("resul_igm", ["", "2"]),
        ("NS1", ["R", "NR"]),
        ("teste rápido", ["+", "-"]),
        ("obs", ["SARS-CoV-2 detectado", "SARS-CoV-2 não detectado"]),
        ("exame", ["1 - Positivo", "2 - Negativo"]),
    ],
)
def test_an_unread_column_of_results_never_passes_in_silence(header, cells):
    with pytest.raises(InputError, match=f"the column '{header}' seems to"):
        scanned({"bairro": "Sudeste", header: cells})
    _, notes = scanned({"bairro": "Sudeste", "status": ["confirmado", ""], header: cells})
    assert f"'{header}' may hold results too" in notes
    assert scanned({"bairro": "Sudeste", header: cells}, ignore=[header])[0] == 2


def test_columns_about_a_test_are_no_results():
    given = {"bairro": "Sudeste", "tipo_teste": ["1", "2"], "sexo": ["1", "2"], "pcr": "1"}
    table = table_of(given)
    assert (read_outcomes(table).tolist(), table.account.notes()) == ([OPEN, OPEN], ())


@pytest.mark.parametrize("code", ["A92.0", "A920", "A92.", "A92.0 - Febre de Chikungunya"])
def test_chikungunya_in_each_spelling(code):
    rows = exports.sinan({"ID_AGRAVO": code, "CLASSI_FIN": one} for one in ("13", "5", "2", "8"))
    assert outcomes(rows) == [CASE, CONTROL, CONTROL, OPEN]
    assert set(diseases(table_of(rows))) == {"chikungunya"}


def test_a_cut_code_that_nothing_confirms_names_no_disease():
    rows = exports.sinan({"ID_AGRAVO": "A92.", "CLASSI_FIN": one} for one in ("1", "2"))
    assert (outcomes(rows), set(diseases(table_of(rows)))) == ([CASE, CONTROL], {"other"})


def test_labels_mean_what_their_codes_mean():
    labels = {
        "Dengue clássico": CASE,
        "DENGUE COM COMPLICACOES": CASE,
        "Febre hemorrágica da dengue": CASE,
        "Síndrome do choque do dengue": CASE,
        "11 - Dengue com sinais de alarme": CASE,
        "Dengue grave (12)": CASE,
        "5-Descartado": CONTROL,
        "05": CONTROL,
        "8. Inconclusivo": OPEN,
        "Ign/Branco": OPEN,
    }
    rows = exports.sinan({"CLASSI_FIN": label} for label in labels)
    assert outcomes(rows) == list(labels.values())
    assert read_severity(table_of(rows))[0].nonzero()[0].tolist() == [5]
    srag = exports.sivep(
        {"CLASSI_FIN": one} for one in ("SRAG por COVID-19", "4-SRAG não especificado")
    )
    assert outcomes(srag) == [CASE, OPEN]
    with pytest.raises(InputError, match="status must be one of"):
        outcomes(exports.sinan([{"CLASSI_FIN": "10 - Descartado"}]))


MIXED = [("A90", "10"), ("A90", ""), ("A90", "13"), ("A92.0", "10"), ("A928", "1"), ("A92.8", "")]


def test_pooled_diseases_are_named_and_one_can_be_chosen():
    rows = exports.sinan({"ID_AGRAVO": code, "CLASSI_FIN": status} for code, status in MIXED)
    cases, notes = scanned(rows)
    assert cases == 6
    assert "'dengue' (3 rows), 'zika' (2 rows), 'chikungunya' (1 row)" in notes
    for wanted, expected in (("Dengue", 3), ("A92.8", 2), ("chikungunya", 1)):
        cases, notes = scanned(rows, disease=wanted)
        assert (cases, "together" in notes) == (expected, False)
    with pytest.raises(InputError, match="'ID_AGRAVO' holds 'dengue', 'zika', 'chikungunya'"):
        scanned(rows, disease="malaria")
    with pytest.raises(InputError, match="the column disease, for --disease"):
        scanned({"bairro": ["Sudeste"]}, disease="dengue")


def test_a_table_of_counts_can_pool_diseases_too():
    given = {"bairro": "Sudeste", "Doença": ["Dengue", "Gripe"], "casos": [7, 20]}
    assert "'dengue' (1 row), 'Gripe' (1 row)" in scanned(given)[1]
    assert scanned(given, disease="gripe")[0] == 20


def test_the_weeks_of_dengue_leave_out_what_was_confirmed_as_chikungunya():
    table, name = one_disease(table_of(exports.sinan([{}, {"CLASSI_FIN": "13"}, {}])), None)
    assert (list(table.rows), name) == ([0, 2], "dengue")


def test_one_notification_under_two_spellings_of_zika():
    rows = [{"NU_NOTIFIC": "7", "ID_AGRAVO": one, "CLASSI_FIN": "1"} for one in ("A92.8", "A928")]
    elsewhere = rows[0] | {"NU_NOTIFIC": "007", "ID_MUNICIP": "261160"}
    assert scanned(exports.sinan([*rows, elsewhere]))[0] == 2


def test_marked_duplicates_are_not_counted_and_take_no_other_row_with_them():
    marks = ["", "0", "1", "2", "2.0", "Duplicidade (não contar)", "Não é duplicidade (não listar)"]
    rows = exports.sinan({"NDUPLIC_N": one} for one in marks)
    rows.loc[3, "NU_NOTIFIC"] = rows.loc[0, "NU_NOTIFIC"]
    cases, notes = scanned(rows)
    assert (cases, "'NDUPLIC_N' marks them as duplicates: 3" in notes) == (4, True)
    assert scanned({"bairro": "Sudeste", "nduplic_n": marks})[0] == 4


@pytest.mark.parametrize("header", ["case_id", "Nº da notificação", "ID Paciente", "uuid", "CPF"])
def test_copies_of_a_case_count_once(header):
    numbers = ["a1", "a2", "a1", "a1", "", "", "000.000.000-00", "000.000.000-00"]
    cases, notes = scanned({header: numbers, "bairro": "Sudeste"})
    assert (cases, f"repeat a case of the column '{header}': 2" in notes) == (6, True)


def test_rows_that_share_a_number_and_differ_are_left_to_the_user():
    given = {"case_id": ["a", "b", "a"], "bairro": ["Sudeste", "Sudeste", "Nordeste"]}
    cases, notes = scanned(given)
    assert (cases, "Row 2 repeats" in notes, "--column 'id=case_id'" in notes) == (3, True, True)
    assert scanned(given, columns={"id": "case_id"})[0] == 2
    assert "case_id" not in scanned(given, ignore=["case_id"])[1]


@pytest.mark.parametrize("columns", [{}, {"date": "occurredAt"}])
def test_dhis2_has_a_row_for_each_value_of_an_event(columns):
    given = {
        "event": ["a", "a", "a", "b", "b", "c"],
        "status": ["COMPLETED"] * 3 + ["ACTIVE"] * 2 + ["SCHEDULE"],
        "occurredAt": "2023-05-20",
        "bairro": "Sudeste",
        "dataElement": ["age", "lab", "sex", "lab", "age", "age"],
        "value": ["31", "Positive", "F", "Negative", "8", "50"],
    }
    assert scanned(given, columns=columns, ignore=["value"])[0] == 2
    named = columns | {"result": "value"}
    with pytest.raises(InputError, match="'value' holds the answers to several questions"):
        scanned(given, columns=named)
    assert scanned(given, columns=named, case_values=["Positive"])[0] == 1


def test_godata_translated_or_not():
    words = ["CONFIRMED", "NOT_A_CASE_DISCARDED", "SUSPECT", "PROBABLE"]
    keys = [f"LNG_REFERENCE_DATA_CATEGORY_CASE_CLASSIFICATION_{one}" for one in words]
    labels = ["Confirmed", "Not a case (discarded)", "Suspect", "Probable"]
    assert outcomes({"classification": words + keys + labels}) == [CASE, CONTROL, OPEN, OPEN] * 3
    table = table_of({"visualId": ["C1"], "dateOfOnset": "2023-05-20"})
    assert (table.header("id"), table.header("onset")) == ("visualId", "dateOfOnset")


@pytest.mark.parametrize(
    "given",
    [
        {
            "exame/resultado": ["positivo", "negativo", "positivo"],
            "casa/_gps_latitude": -8.3,
            "casa/_gps_longitude": -36.0,
            "_status": "submitted_via_web",
            "_validation_status": ["", "Approved", "Not Approved"],
        },
        {
            "exame-status": ["positivo", "negativo", "positivo"],
            "gps-Latitude": -8.3,
            "gps-Longitude": -36.0,
            "KEY": ["uuid:1", "uuid:2", "uuid:3"],
            "Status": "not decrypted",
            "ReviewState": ["", "approved", "rejected"],
        },
    ],
)
def test_a_form_server_s_own_columns_are_no_classification(given):
    assert outcomes(given) == [CASE, CONTROL]
    table = table_of(given)
    assert (table.text("lat")[0], table.text("lon")[0]) == ("-8.3", "-36")
    assert table.layout.profile is None  # so a form's symptoms are still read


def test_sivigila_s_adjustment_comes_before_its_first_classification():
    given = {
        "COD_EVE": ["210", "220", "210", "210", "210"],
        "INI_SIN": "04/05/2023",
        "AREA": ["1", "2", "3", "1", "1"],
        "Municipio_residencia": "Sudeste",
        "TIP_CAS": ["2", "3", "3", "2", "3"],
        "AJUSTE": ["3", "0", "6", "7", "D"],
    }
    assert outcomes(given) == [CASE, CASE, CONTROL, OPEN]
    cases, notes = scanned(given)
    assert (cases, "together" in notes) == (3, False)
    assert table_of(given, columns={"area": "AREA"}).header("area") == "AREA"


def test_sim_is_one_death_a_row():
    given = {"DTOBITO": "04052023", "CODMUNRES": "260410", "CAUSABAS": ["A970", "I219", "A90"]}
    table = select_cases(table_of(given, disease="dengue"))
    assert (table.header("date"), table.header("municipality")) == ("DTOBITO", "CODMUNRES")
    assert (read_outcomes(table).tolist(), table.account.warnings) == ([OPEN, OPEN], {})


def test_classifications_alone_can_show_two_diseases():
    given = {"bairro": "Sudeste", "classificacao": ["Dengue", "Dengue grave", "Chikungunya", ""]}
    assert "'dengue' (2 rows), 'chikungunya' (1 row)" in scanned(given)[1]
    assert scanned(given, disease="dengue")[0] == 3
    assert list(one_disease(table_of(given), "chikungunya")[0].rows) == [2, 3]


def test_a_column_of_one_code_is_no_id():
    given = {"event": "1", "bairro": ["Sudeste", "Sudeste", "Nordeste", "Nordeste"]}
    assert scanned(given)[0] == 4

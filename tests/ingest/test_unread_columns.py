"""Generated tables whose meaning lies in a column or a row that has no name that we know."""

from datetime import date, timedelta

import pandas as pd
import pytest

from atalaia import InputError, Period
from atalaia.ingest.files.tables import read_parts, read_table
from atalaia.ingest.plausibility.guard import guarded
from atalaia.ingest.records.outcomes import CASE, CONTROL, OPEN, read_outcomes
from atalaia.ingest.scans.scan_rows import read_rows
from atalaia.ingest.scans.timing import read_days, scan_days, settle
from atalaia.ingest.simulations.prevalence import read_prevalence
from atalaia.workflows.ground import read_ground
from tests import town
from tests.ingest.records.test_systems import outcomes, scanned, table_of

AREAS = town.districts()["bairro"].tolist()
DAYS = [str(date(2024, 3, 1) + timedelta(n)) for n in range(10)]
SHARES = {"area": list("ABCDE"), "prevalence": [0.002, 0.004, 0.001, 0.003, 0.006]}


def scan_rows(table):
    return read_rows(table, None, None, town.districts(), "bairro")


@pytest.mark.parametrize("suffix", [None, "csv", "xlsx"])
@pytest.mark.parametrize(
    ("header", "early", "late"),
    [("parecer", "", "Não detectável"), ("parecer", "Positivo", "Negativo"), ("NS1", "", "2")],
)
def test_results_that_begin_far_down_are_asked_about(tmp_path, suffix, header, early, late):
    given = pd.DataFrame({"bairro": AREAS[0], header: [early] * 1200 + [late]})
    if suffix:
        write = given.to_csv if suffix == "csv" else given.to_excel
        write(path := tmp_path / f"list.{suffix}", index=False)
    table = read_table(path if suffix else given)
    assert table.frame.shape == (1201, 1)
    with pytest.raises(InputError, match=f"the column '{header}' seems to"):
        read_outcomes(table)


def test_a_later_part_knows_of_late_results_and_free_text_is_not_taken_for_them(tmp_path):
    notes = [f"exame negativo em {n}" for n in range(100)]
    given = {"bairro": "A", "obs": [""] * 1100 + notes, "pcr": [""] * 1199 + ["2"]}
    pd.DataFrame(given).to_csv(tmp_path / "list.csv", index=False)
    *_, last = read_parts(tmp_path / "list.csv", 500)
    assert last.hints == {"result": "pcr"}


def test_a_second_test_that_has_only_positives_is_named():
    given = {"bairro": AREAS[0], "resultado_pcr2": ["positivo", "", ""]}
    notes = scanned(given | {"resultado": ["negativo", "negativo", "positivo"]})[1]
    assert "'resultado_pcr2' may hold results too" in notes
    assert scanned(given)[0] == 3


def test_a_second_disease_far_down_is_noticed():
    table = guarded(table_of({"bairro": "A", "tipo": ["Dengue"] * 1100 + ["Zika"]}))
    assert "'tipo' names several diseases" in " ".join(table.account.notes())


def test_clasificacion_is_the_status_only_where_its_words_are_statuses():
    given = {"Clasificación": ["Confirmado", "No es un caso (descartado)", "Sospechoso"]}
    assert outcomes(given) == [CASE, CONTROL, OPEN]
    assert not table_of({"Clasificación": ["Leve", "Grave"]}).has("status")


def test_a_forms_question_about_a_positive_test_is_asked_about():
    with pytest.raises(InputError, match="'teste-positivo' seems to say who is a case"):
        outcomes({"bairro": "A", "teste-positivo": ["sim", "nao"]})


@pytest.mark.parametrize(
    ("columns", "mapping"),
    [
        ({"escorpionismo": 3}, "cases=escorpionismo"),
        ({"populacao": 900, "chikungunya": 3}, "cases=chikungunya"),
        ({"casos": 3, "v0001": 900}, "population=v0001"),
    ],
)
def test_a_refusal_names_the_column_that_may_be_the_missing_one(columns, mapping):
    table = table_of({"bairro": AREAS[:2], **columns})
    with pytest.raises(InputError, match=f"give --column '{mapping}'"):
        read_rows(table, None, None, town.districts()[["bairro", "geometry"]], "bairro")


def test_sivigilas_neighbourhoods_are_read_or_named():
    given = {"COD_EVE": 210, "INI_SIN": DAYS[0], "bar_ver_": AREAS}
    assert scanned(given)[0] == len(AREAS)
    with pytest.raises(InputError, match="--column 'area=bar_ver_'"):
        scanned(given | {"Municipio_residencia": "CALI"})


def test_the_attributes_of_a_tracked_entity_are_one_person():
    rows = [
        {"trackedEntityInstance": day, "date": day, "bairro": AREAS[0], "attribute": n, "value": 4}
        for day in DAYS
        for n in "xy"
    ]
    assert scanned(rows)[0] == scanned(rows[::2])[0] == len(DAYS)


@pytest.mark.parametrize("more", [{}, {"casos": 9}])
def test_a_table_with_a_column_for_each_area_is_told_so(more):
    given = {"data": DAYS, "Torre": 2, "Pina": 3, "Derby": 4} | more
    with pytest.raises(InputError, match="a column for each area, such as 'Torre'"):
        scan_rows(guarded(table_of(given)))


def test_a_dry_run_does_not_show_a_day_that_was_left_out():
    table, period = table_of({"date": [*DAYS * 6, "1924-03-05"]}), Period(time="prospective")
    every = pd.Series(True, table.frame.index).to_numpy()
    settle(table, period, read_days(table, scan_days(table, period), every))
    assert "Days: 2024-03-01 to 2024-03-10, from date" in table.describe()


def test_the_city_among_its_areas_is_known_by_its_population():
    given = SHARES | {"population": [100, 250, 1000, 350, 300]}
    with pytest.raises(InputError, match="row 2: its 'population' is the sum"):
        read_prevalence(table_of(given))
    assert len(read_prevalence(table_of(given, accept=["totals"]))) == 5


@pytest.mark.parametrize(
    ("change", "doubted"),
    [
        ({"prevalence": [0.002, 0.004, 0.001, 0.003, 0.01]}, "'E'"),
        ({"cases": [21, 3, 5, 6, 7]}, "'A'"),
        ({"area": [*"ABCD", "Média"]}, "'Média'"),
    ],
)
def test_a_row_that_may_be_the_whole_city_is_warned_of(change, doubted):
    plain, changed = table_of(SHARES), table_of(SHARES | change)
    assert len(read_prevalence(plain)) == len(read_prevalence(changed))
    assert not plain.account.notes()
    assert f"{doubted} seems to be the total" in " ".join(changed.account.notes())


def test_tabnets_habits_in_tables_of_shares_and_in_plain_tables(tmp_path):
    path = tmp_path / "table.csv"
    rows = "260010 ALTO;{}\n260020 BAIXO;-\n{}Fonte: gerado\nNotas:\n1. Dados parciais; revistos.\n"
    path.write_text("Município;Prevalência %\n" + rows.format("0,5", "Total;0,3\n"), "utf-8")
    shares = read_prevalence(read_table(path))
    assert list(shares) == ["260010 ALTO", "260020 BAIXO"]
    assert [one.value for one in shares.values()] == [0.005, 0]
    path.write_text("municipio;casos\n" + rows.format("7", ""), "utf-8")
    assert read_table(path).text("cases") == ["7", "0"]


def test_a_new_city_takes_its_populations_from_a_table_by_area():
    areas = town.districts()[["bairro", "geometry"]]
    people = [1000 + 10 * n for n in range(len(AREAS))]
    given = pd.DataFrame({"bairro": AREAS, "populacao": people})[::-1]
    ground = read_ground(areas, areas, "bairro", population=given)
    territory = ground.territory
    assert dict(zip(territory.areas.keys, territory.populations, strict=True)) == dict(
        zip(AREAS, people, strict=True)
    )
    assert ground.cells is None
    with pytest.raises(InputError, match="--mask-people needs them by census tract"):
        read_ground(areas, areas, "bairro", population=given, mask_people=100)
    with pytest.raises(InputError, match="'Nenhum' is not one of the city's"):
        read_ground(areas, areas, "bairro", population=given.replace(AREAS[0], "Nenhum"))

"""Tables of counts as departments download them. All the numbers are made up."""

from datetime import date, timedelta

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

from atalaia import Period, Reading, scan_table
from atalaia.core.errors import InputError
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.weekly.history import read_case_history
from atalaia.workflows.table_planning import read_dated_table

CODES = ["2611606", "2604106", "2609600", "2607901"]
NAMES = ["Recife", "Caruaru", "Olinda", "Jaboatão"]
AREAS = gpd.GeoDataFrame(
    {"code": CODES, "name": NAMES, "population": [5000, 3000, 1000, 1000]},
    geometry=[shapely.box(-35 + x, -8, -34.95 + x, -7.95) for x in (0, 0.1, 0.3, 0.7)],
    crs=4326,
)
COUNTS = np.array([[5, 0, 6, 4, 5, 3], [3, 4, 0, 3, 2, 4], [1, 0, 1, 0, 9, 14], [0, 2, 1, 1, 0, 1]])
TOWNS = [f"{code[:6]} {name.upper()}" for code, name in zip(CODES, NAMES, strict=True)]
WEEKS = [f"Semana {n:02}" for n in range(1, 7)]
SATURDAYS = [date(2023, 1, 7) + timedelta(7 * n) for n in range(6)]
NOTES = ' Fonte: inventada\n Notas:\n"Prováveis" exclui descartados; ver nota, 2, 3\n&\n'


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv", encoding="cp1252"):
        (tmp_path / name).write_text(text, encoding, newline="\r\n")
        return tmp_path / name

    return save


def tabnet(first="Município de residência", rows=TOWNS, columns=WEEKS, counts=COUNTS, when="2023"):
    counts = np.asarray(counts)
    if len(columns) > 1:
        columns, counts = [*columns, "Total"], np.column_stack([counts, counts.sum(axis=1)])
    lines = [";".join(f'"{one}"' for one in [first, *columns])]
    for label, row in zip([*rows, "Total"], [*counts, counts.sum(axis=0)], strict=True):
        lines.append(";".join([f'"{label}"', *(str(n or "-") for n in row)]))
    return f" Febre, exemplo\nCasos por {first}\nPeríodo:{when}\n" + "\n".join(lines) + "\n" + NOTES


def scan(table, **options):
    return scan_table(table, **{"areas": AREAS, "area_key": "code", "replicates": 9} | options)


def cells(given, *names, reading=None, extra=()):
    table = read_table(given, reading, extra)
    return list(zip(*map(table.text, names), strict=True)), " ".join(table.account.notes())


@pytest.mark.parametrize("key", ["code", "name"])
def test_a_tabnet_export(saved, key):
    rows = [*TOWNS, " MUNICIPIO IGNORADO - PE", "000000 Ignorado ou exterior"]
    counts = [[10], [0], [30], [0], [2], [1]]
    result = scan(saved(tabnet(rows=rows, columns=["Óbitos"], counts=counts)), area_key=key)
    assert (result.clusters[0].cases, result.clusters[0].expected) == (30, pytest.approx(4))
    assert "3 counted under 'MUNICIPIO IGNORADO - PE'" in " ".join(result.notes)


def long_weeks():
    return pd.DataFrame(
        {"ibge": np.repeat(CODES, 6), "SE": [*range(202301, 202307)] * 4, "casos": COUNTS.ravel()}
    )


def infodengue():
    return (
        long_weeks()
        .rename(columns={"ibge": "municipio_geocodigo"})
        .assign(
            data_iniSE=[str(one - timedelta(6)) for one in SATURDAYS] * 4,
            casos_est=COUNTS.ravel() + 0.5,
            id=range(24),
            pop=np.repeat(AREAS["population"].to_numpy(float), 6),
        )
    )


def wide(headers, above=""):
    frame = pd.DataFrame(COUNTS, pd.Index(NAMES, name="Cidade"), headers)
    return above + frame.to_csv(lineterminator="\n")


BY_WEEK = {
    "tabnet": tabnet(),
    "tabnet turned": tabnet("Semana epidem. notificação", WEEKS, TOWNS, COUNTS.T),
    "long": long_weeks().to_csv(index=False),
    "year and week": long_weeks().assign(SE=[*range(1, 7)] * 4, ano=2023).to_csv(index=False),
    "infodengue": infodengue()[::-1].to_csv(index=False),
    "wide": wide([f"SE {n}/2023" for n in range(1, 7)]),
    "wide under a title": wide(range(1, 7), "Casos por semana em 2023\n"),
    "wide under its year": wide([f"SE{n}" for n in range(1, 7)], ",2023,,,,,\n"),
}


@pytest.mark.parametrize("layout", BY_WEEK)
def test_every_command_reads_counts_by_week(saved, layout):
    file = saved(BY_WEEK[layout])
    period = Period(time="retrospective", aggregate="week")
    first = scan(file, period=period, model="poisson").clusters[0]
    assert (first.members, first.start, first.end) == ((CODES[2],), date(2023, 1, 29), SATURDAYS[5])
    # A tenth of the people, in two weeks of six.
    assert (first.cases, first.expected) == (23, pytest.approx(COUNTS.sum() / 10 / 3))
    history, _ = read_dated_table(file, AREAS, "code", None, None)
    order = [history.areas.keys.index(one) for one in CODES]
    assert history.step == "week"
    assert (history.weekly().cases.T[order] == COUNTS).all()
    weekly = read_case_history(file, areas=AREAS, area_key="code").history
    assert (weekly.is_weekly, weekly.as_of) == (True, SATURDAYS[5].toordinal())
    assert weekly.totals["probable"].sum() == COUNTS.sum()


def test_a_prospective_scan_tells_how_to_take_the_whole_first_week(saved):
    file, options = saved(tabnet()), {"time": "prospective", "aggregate": "week"}
    assert "--start 2023-01-01" in " ".join(scan(file, period=Period(**options)).notes)
    whole = scan(file, period=Period(start=date(2023, 1, 1), **options), model="poisson")
    assert whole.clusters[0].expected == pytest.approx(COUNTS.sum() / 10 / 3)


def test_infodengue_dated_by_its_sundays():
    period, reading = (
        Period(time="prospective", aggregate="week"),
        Reading(columns={"date": "data_iniSE"}),
    )
    result = scan(infodengue(), period=period, reading=reading)
    assert result.clusters[0].end == SATURDAYS[5]
    assert result.clusters[0].expected == pytest.approx(COUNTS.sum() / 10 / 3)
    assert "not InfoDengue's estimate" in " ".join(result.notes)


def test_running_totals_with_days_as_columns():
    totals = pd.DataFrame((COUNTS + 1).repeat(2, axis=1).cumsum(axis=1))
    totals.columns = [f"4/{day}/20" for day in range(9, 21)]
    frame = totals.assign(code=CODES)
    with pytest.raises(InputError, match="running totals"):
        scan(frame, period=Period(time="prospective"))
    result = scan(frame, period=Period(time="prospective"), reading=Reading(running_totals=True))
    assert result.clusters[0].members == (CODES[2],)
    assert result.cases == 2 * (COUNTS + 1).sum()


MONTHS = ["Jan", "Fev", "Mar", "Abr", "Mai", "Jun"]


@pytest.mark.parametrize(
    ("text", "aggregate", "span"),
    [
        (tabnet(columns=MONTHS), "month", "2023-05-01 2023-06-30"),
        (
            tabnet(columns=[f"2022/{m}" for m in MONTHS], when="2021-2022"),
            "month",
            "2022-05-01 2022-06-30",
        ),
        (wide([f"{one.lower()}/23" for one in MONTHS]), "month", "2023-05-01 2023-06-30"),
        (tabnet(columns=range(2018, 2024), when="2018-2023"), "year", "2022-01-01 2023-12-31"),
        (
            wide([f"{n}/03" for n in range(10, 16)], "Boletim 2023\n"),
            "day",
            "2023-03-14 2023-03-15",
        ),
        (wide(range(44995, 45001)), "day", "2023-03-14 2023-03-15"),
        (wide([f"X2023.03.{n}" for n in range(10, 16)]), "day", "2023-03-14 2023-03-15"),
    ],
    ids=range(7),
)
def test_other_periods_as_columns(saved, text, aggregate, span):
    first = scan(saved(text), period=Period(time="prospective", aggregate=aggregate)).clusters[0]
    assert (f"{first.start} {first.end}", first.cases) == (span, 23)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tabnet(columns=MONTHS), "by month.*--aggregate month"),
        (tabnet(when="2022-2023"), "one year at a time"),
        (tabnet(columns=[f"SE {n}" for n in (50, 51, 52, 1, 2, 3)]), "without their year"),
        (tabnet() + tabnet(when="2024"), "row 17.*another table"),
        (tabnet().replace(";9;", ";...;"), "row 7.*not a number"),
        (tabnet().replace(";9;", ";9;1;"), "row 7.*more cells"),
        (tabnet().replace('OLINDA"', "OLINDA"), "quotation mark"),
        (tabnet().replace("Semana 03", "Semana O3"), "'Semana O3' is no date"),
        (tabnet().replace("Semana 03", "Semana 02"), "'Semana 02' is no date.*twice"),
        (tabnet().replace("Casos por", "Taxa de incidência por"), "not a number of cases"),
        (tabnet(columns=["Descartado", "Dengue"], counts=COUNTS[:, :2]), "--column 'cases="),
    ],
    ids=range(11),
)
def test_doubtful_tables(saved, text, message):
    with pytest.raises(InputError, match=message):
        scan(saved(text), period=Period(time="prospective", aggregate="week"))


def test_weeks_are_not_scanned_by_day(saved):
    with pytest.raises(InputError, match="--aggregate week"):
        scan(saved(tabnet()), period=Period(time="prospective"))


def test_months_are_one_period_for_a_plan_and_too_long_for_weekly(saved):
    file = saved(tabnet(columns=MONTHS))
    history, account = read_dated_table(file, AREAS, "code", None, None)
    assert (history.step, history.cases.sum()) == ("none", COUNTS.sum())
    assert "added up as one period" in " ".join(account.notes())
    with pytest.raises(InputError, match="by month"):
        read_case_history(file)


def test_rows_under_a_subtotal_are_kept(saved):
    text = "bairro,ano,SE1,SE2,SE3,SE4\nA,2022,1,1,1,1\nSubtotal,,1,1,1,1\nB,2023,,2\nFonte: x\n"
    history = read_case_history(saved("Dados de 2024\n" + text), as_of=date(2023, 1, 14)).history
    assert (history.totals["probable"].sum(), history.day.max()) == (
        6,
        date(2023, 1, 8).toordinal(),
    )


def test_columns_that_are_no_periods(saved):
    file = saved(tabnet(columns=["1-4", "5-9"], counts=[[1000, 234]] * 4).replace("1234", "1.234"))
    found, notes = cells(file, "cases")
    assert (found, "adds up '1-4', '5-9'" in notes) == ([("1234",)] * 4, True)
    assert cells(file, "cases", reading=Reading(columns={"cases": "5-9"}))[0] == [("234",)] * 4


def test_what_is_left_out_or_does_not_add_up_is_said(saved):
    columns = ["Em branco/ign", *WEEKS[:3], "Semana 52", "Semana 53"]
    found, notes = cells(saved(tabnet(columns=columns).replace(";9;14", ";8;14")), "date")
    assert {one for (one,) in found} == {"2023-SE01", "2023-SE02", "2023-SE03", "2023-SE52"}
    assert "31 counted under 'Em branco/ign', 'Semana 53'" in notes
    assert "Week 52 comes long after week 3" in notes
    assert "row 9, column 'Semana 52', is 16, but its counts add up to 15" in notes


def test_the_weekly_total_keeps_cases_of_no_known_place(saved):
    file = saved(tabnet(rows=[*TOWNS[:3], "260000 Município ignorado - PE"]))
    history = read_case_history(file, areas=AREAS, area_key="code").history
    assert history.totals["probable"].sum() == COUNTS.sum()
    assert history.totals["probable"][history.area < 0].sum() == COUNTS[3].sum()


def test_one_municipality_of_a_state(saved):
    history = read_case_history(saved(tabnet()), reading=Reading(municipality=CODES[2])).history
    assert history.totals["probable"].sum() == COUNTS[2].sum()


def test_weeks_beside_years(saved):
    text = tabnet("Semana epidem.", WEEKS[:2], [2022, 2023], [[1, 2], [3, 4]], "2022-2023")
    history = read_case_history(saved(text), as_of=date(2023, 1, 14)).history
    found = dict(zip(map(date.fromordinal, history.day), history.totals["probable"], strict=True))
    assert found == {
        date(2022, 1, 2): 1,
        date(2022, 1, 9): 3,
        date(2023, 1, 1): 2,
        date(2023, 1, 8): 4,
    }


def test_regions_above_their_towns_are_not_counted(saved):
    rows = ["2601 Metropolitana", f".. {TOWNS[0]}", f".. {TOWNS[2]}"]
    file = saved(tabnet("Macrorregião/Município", rows, ["Casos"], [[5], [2], [3]]))
    assert cells(file, "area", "cases")[0] == [(TOWNS[0], "2"), (TOWNS[2], "3")]


def workbook(path, rows, merges=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for one in merges:
        book.active.merge_cells(one)
    book.save(path)
    return path


def test_a_pivot_table_in_a_workbook(tmp_path):
    rows = [
        ["Soma de casos", "Rótulos de Coluna"],
        ["Rótulos de Linha", date(2023, 3, 1), date(2023, 3, 2), "Total Geral"],
        ["Centro", 2, None, 2],
        ["Várzea", 1, 4, 5],
        ["(vazio)", 1, None, 1],
        ["Total Geral", 4, 4, 8],
    ]
    found, notes = cells(workbook(tmp_path / "pivot.xlsx", rows), "area", "cases")
    assert found == [("Centro", "2"), ("Várzea", "1"), ("Várzea", "4")]
    assert ("Blank cells" in notes, "1 counted under" in notes, "add up" in notes) == (
        True,
        True,
        False,
    )


SIDRA = """"Tabela 9999 - População residente, por sexo"
"Variável - População residente (Pessoas)"
"Nível";"Cód.";"Unidade da Federação e Município";"Ano x Sexo"
"Nível";"Cód.";"Unidade da Federação e Município";"2010";;"2022"
"Nível";"Cód.";"Unidade da Federação e Município";"Total";"Homens";"Total";"Homens"
"UF";"26";"Pernambuco";"700";"300";"2000";"900"
"MU";"2611606";"Recife (PE)";"400";"200";"1500";"700"
"MU";"2609600";"Olinda (PE)";"...";"...";"500";"200"
"Fonte: inventada"

"Variável - População residente - percentual do total geral"
"Nível";"Cód.";"Unidade da Federação e Município";"Ano x Sexo"
"""


def test_sidra_tables(saved, tmp_path):
    rows = [["Tabela 9999 - População"], ["Variável - População residente (Pessoas)"]]
    rows += [["Cód.", "Município", "Ano"], [None, None, "2010", "2022"]]
    rows += [[2611606, "Recife (PE)", 400, 1500], [2609600, "Olinda (PE)", "...", 500]]
    listed = pd.DataFrame(
        [
            [value, code, name, year, "População residente", sex]
            for code, name, year, total in (
                (2611606, "Recife - PE", 2010, 400),
                (2611606, "Recife - PE", 2022, 1500),
                (2609600, "Olinda - PE", 2022, 500),
            )
            for sex, value in (("Total", total), ("Homens", 7))
        ],
        columns=["Valor", "Município (Código)", "Município", "Ano", "Variável", "Sexo"],
    )
    book = workbook(tmp_path / "sidra.xlsx", rows, ["A3:A4", "B3:B4", "C3:D3"])
    for given in (saved(SIDRA, encoding="utf-8-sig"), book, listed):
        asked = {"reading": Reading(municipality="all"), "extra": ["population"]}
        latest, notes = cells(given, "municipality", "population", **asked)
        assert (latest, "'2022'" in notes) == ([("2611606", "1500"), ("2609600", "500")], True)
        every = cells(given, "year", "population", extra=["population", "year"])[0]
        assert every == [("2010", "400"), ("2022", "1500"), ("2022", "500")]
    with pytest.raises(InputError, match="choose Total"):
        read_table(saved(SIDRA.replace('"Total"', '"Mulheres"')))


@pytest.mark.parametrize(
    "text",
    [
        tabnet("Município", TOWNS, ["População_estimada"], [[700], [100], [100], [100]]),
        "ibge,2021,2022\n"
        + "\n".join(f"{c},{n},{n}" for c, n in zip(CODES, [700, 100, 100, 100], strict=True)),
    ],
    ids=["tabnet", "years"],
)
def test_a_file_of_populations(saved, text):
    period = Period(time="retrospective", aggregate="week")
    first = scan(saved(tabnet()), population=saved(text, "people.csv"), period=period).clusters[0]
    assert (first.cases, first.expected) == (23, pytest.approx(COUNTS.sum() / 10 / 3))


@pytest.mark.parametrize(
    "text",
    [
        "area,cases,population,2019,2020\nA,1,10,3,4\nB,2,10,5,6\n",
        "Período: 2023\nbairro;idade\nCentro;34\nVárzea;8\n",
        "Período: 2023\narea;lon;lat;casos;populacao\nA;35.125;8.125;1;10\nB;35.250;8.250;2;10\n",
        "a,b,c\nm,202301,202302\nn,202301,202303\n",
    ],
)
def test_an_ordinary_table_is_left_as_it_is(saved, text):
    table = read_table(saved(text, encoding="utf-8"))
    assert (len(table.rows), table.has("date"), table.account.notes()) == (2, False, ())
    assert not table.has("lon") or table.text("lon") == ["35.125", "35.250"]

"""What the readers say about a file reaches Portuguese through its codes."""

from datetime import date
from pathlib import Path

import geopandas
import pandas as pd
import pytest
import shapely

from atalaia import scan_table
from atalaia.core.errors import InputError, message_of
from atalaia.core.language import shown, speaking
from atalaia.core.messages import Message
from atalaia.geo.masking import Mask
from atalaia.geo.territory import Territory
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.reading import Reading
from atalaia.ingest.records.intake import Intake
from atalaia.ingest.records.reader import RecordReader
from atalaia.ingest.table import check_enough, read_valid_rows
from atalaia.ingest.values.text import quoted
from atalaia.settings.model import Settings
from tests.core.test_uncoded import AWKWARD

SETTINGS = Settings(timezone="America/Recife")
HERE = "-35.97,-8.28"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    city = Territory(shapely.box(-36, -8.3, -35.9, -8.2), None, None)
    intake = Intake(SETTINGS, Mask(city, 100), b"key")

    def cases(text, refuse=False, name="casos.csv"):
        Path(name).write_text(text, "utf-8")
        table = read_table(name)
        read_valid_rows(table, RecordReader(intake, "file", lambda: [table]).cases, refuse)
        check_enough(table)
        return table

    return cases


def in_portuguese(text):
    with speaking("pt"):
        return shown(text)


def refusal(call, *given, **named):
    with pytest.raises(InputError) as caught:
        call(*given, **named)
    return in_portuguese(message_of(caught.value))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", ": o arquivo está vazio."),
        ("%PDF-1.4", ": é um PDF. Peça a tabela em CSV ou XLSX."),
        (
            f"lon,lat\n{HERE}\n",
            ": falta no cabeçalho a coluna date. Colunas reconhecidas: lon, lat. "
            "Indique qualquer outra com --column NOME_NO_ATALAIA=NOME_NO_ARQUIVO.",
        ),
        (f"lon,lat,date\n{HERE},2999-01-01\n", ", linha 2: date está no futuro."),
        (
            "lon,lat,date\n" + f"{HERE},\n" * 2,
            ", linha 2: date está em branco. Mais 1 linha tem o mesmo problema.",
        ),
        pytest.param(
            "lon,lat,date\n" + "-8.28,-35.97,2020-05-31\n" * 1201,
            ", linha 2: lat e lon ficam a mais de 5 km do município. Parecem estar trocadas. "
            "Mais 1.200 linhas têm o mesmo problema.",
            id="swapped",
        ),
        (
            f"lon,lat,date,cases\n{HERE},2020-05-31,1.5\n",
            ", linha 2: cases é '1.5', que não é uma contagem de pessoas.",
        ),
        (
            f"lon,lat,date,cases,tested,result\n{HERE},2020-05-31,1,1,positive\n",
            ": tem cases e tested e result, mas deveria ter result, ou cases, "
            "ou cases e controls, ou positive e tested.",
        ),
        (
            f"lon,lat,date\n{HERE},2020-05-31,x\n",
            ", linha 2: tem mais células do que o cabeçalho, que tem 3. "
            "Um nome ou número que contenha ',' deve ficar entre aspas.",
        ),
    ],
)
def test_a_faulty_file(read, text, said):
    assert refusal(read, text) == "casos.csv" + said


def test_a_file_with_mostly_faulty_rows(read):
    text = f"lon,lat,date\n{HERE},2020-05-31\n{HERE},\n{HERE},\n"
    assert refusal(read, text, True, "Sec. Saúde, 2020-05-31.csv") == (
        "Sec. Saúde, 2020-05-31.csv: de 3 linhas, 2 não podem ser usadas. "
        "2 linhas recusadas (a primeira é a linha 3): date está em branco. "
        "Para usar as demais, acrescente --bad-rows refuse."
    )


def test_how_a_file_was_understood(read):
    table = read(
        "lon;lat;data;resultado;obs\n"
        "-35,97;-8,28;25/03/2020;positivo;\n-35,97;-8,28;2020-04-02;;\n",
    )
    assert set(map(in_portuguese, table.describe())) == {
        "Arquivo: texto em utf-8, separado por ponto e vírgula, cabeçalho na linha 1",
        "result 'positivo': confirmado ou positivo",
        "result em branco: em aberto",
        "Separador decimal em lon: vírgula",
        "Separador decimal em lat: vírgula",
        "Datas em date: dia primeiro; ano primeiro",
        "Dias: 25/03/2020 a 02/04/2020, segundo date",
        "Perfil: nenhum",
        "Colunas: lon = 'lon', lat = 'lat', result = 'resultado', date = 'data'",
        "Colunas não usadas: 'obs'",
    }


def test_each_count_has_its_own_singular_or_plural(read):
    rows = [f"{HERE},2020-05-31,"] * 1200 + [f"{HERE},1899-05-31,"]
    rows += [f"{HERE},2020-05-31,cancelado"] * 2
    account = read("\n".join(["lon,lat,date,classificacao", *rows]), True).account
    assert list(map(in_portuguese, [account.balance(), *account.tallies()])) == [
        "Linhas: 1.203 lidas, 1.200 usadas, 0 duplicadas, 1 recusada, 2 deixadas de fora.",
        "1 linha recusada (linha 1202): date é anterior a 1900.",
        "2 linhas deixadas de fora: o registro foi cancelado.",
    ]


def test_a_refused_row_keeps_its_message_and_hides_its_cell(read):
    rows = [f"{HERE},2020-05-31,{cases}" for cases in (1, 1, -3)]
    (refused,) = read("\n".join(["lon,lat,date,cases", *rows]), True).account.refused
    assert in_portuguese(refused.reason) == "cases é …, que não é uma contagem de pessoas."


def test_options():
    assert refusal(Reading, decimal="1.5") == "decimal deve ser point ou comma, e não 1.5."


@pytest.mark.parametrize("name", AWKWARD)
def test_a_users_text_is_untouched(name):
    areas = geopandas.GeoDataFrame({"area": [name]}, geometry=[shapely.box(0, 0, 1, 1)])
    table = pd.DataFrame({"area": [f"{name}x"], "cases": [1], "controls": [1]})
    assert refusal(scan_table, table, areas=areas, area_key="area") == (
        f"a tabela, linha 0: area {quoted(name + 'x')} não é um dos polígonos informados "
        f"(as áreas). Você quis dizer {quoted(name)}?"
    )


@pytest.fixture
def messages_made(monkeypatch):
    codes, restored = [], Message.restored

    def counting(code, *rest):
        codes.append(code)
        return restored(code, *rest)

    monkeypatch.setattr(Message, "restored", counting)
    return codes


def test_dates_make_no_message_for_each_row(read, messages_made):
    days = [date.fromordinal(730_000 + n) for n in range(2000)]
    rows = [f"{HERE},{cell}" for day in days for cell in (day, f"{day}T12:00Z", f"x{day}")]
    account = read("\n".join(["lon,lat,date", *rows]), True).account
    assert len(account.refused) == 2000
    assert len(messages_made) < 100


def test_addresses_make_no_message_for_each_row(messages_made):
    table = read_table(pd.DataFrame({"area": [f"Rua A, {n}" for n in range(2000)]}))
    names = AreaNames(Gazetteer(["Centro"], [""]), None, Message("test.among", "an area"))
    with pytest.raises(InputError, match="area is not an area"):
        names.numbers(table, "area", personal=True)
    assert len(messages_made) < 100

"""Finished English sentences in Portuguese."""

import ast
import re
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest
import shapely

import atalaia
from atalaia.core.account import Refusal, RowAccount
from atalaia.core.errors import InputError, explain
from atalaia.core.uncoded import FIELD, catalogue, retold
from atalaia.geo.masking import Mask
from atalaia.geo.territory import Territory
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.reading import Reading
from atalaia.ingest.records.intake import Intake
from atalaia.ingest.records.reader import RecordReader
from atalaia.ingest.table import check_enough, read_valid_rows
from atalaia.ingest.values.text import listing, quoted
from atalaia.plan.options import Planning
from atalaia.settings.model import Settings

SETTINGS = Settings(timezone="America/Recife")
HERE = "-35.97,-8.28"
AWKWARD = [
    "Jd. São José, 1,200.5",
    "Pau-d'Água and 3 more",
    'Vila "Nova": 2020-05-31',
    "{n} {say} [a|b] \\1",
    "<b>lat is empty. No measures</b>",
    "a, row 3: withdrawn",
]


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


def refusal(call, *given, **named):
    with pytest.raises(InputError) as caught:
        call(*given, **named)
    return retold(str(caught.value))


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
    assert set(map(retold, table.describe())) == {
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


def test_each_count_has_its_own_singular_or_plural():
    account = RowAccount(
        read=1203,
        refused=[Refusal(1150, "data", "date is before 1900.")],
        left_out=Counter({"they were cancelled.": 2}),
    )
    assert list(map(retold, [account.balance(), *account.notes()])) == [
        "Linhas: 1.203 lidas, 1.200 usadas, 0 duplicadas, 1 recusada, 2 deixadas de fora.",
        "1 linha recusada (linha 1150): date é anterior a 1900.",
        "2 linhas deixadas de fora: o registro foi cancelado.",
    ]


def test_options():
    assert refusal(Reading, profile="x") == "profile deve ser sinan, esus, sivep ou none, e não x."
    assert refusal(Reading, decimal="1.5") == "decimal deve ser point ou comma, e não 1.5."
    assert refusal(Planning, tests=10, positivity=1.5) == (
        "positivity deve ser um valor entre 0 e 1 (0,05 é 5%), e não 1,5."
    )


def test_what_a_run_stores():
    assert retold(SETTINGS.title("who_ili", "nyc")) == (
        "Síndrome gripal (OMS), aglomerados emergentes"
    )
    assert retold(SETTINGS.title("dengue", "nyc")) == "Dengue, aglomerados emergentes"
    assert retold(explain(KeyError())) == (
        "Erro inesperado (KeyError). Os detalhes estão no log do serviço."
    )
    assert retold(
        "Official cases, discarded ones too, 2020-05-18 to 2020-05-31. "
        "Positions are masked by up to 1.5 km."
    ) == (
        "Casos oficiais, inclusive os descartados, de 18/05/2020 a 31/05/2020. "
        "As posições são deslocadas em até 1,5 km."
    )


@pytest.mark.parametrize("name", AWKWARD)
def test_a_users_text_is_untouched(name):
    shown = quoted(name)
    assert retold(f"The area {name} has no population.") == f"A área {name} não tem população."
    assert retold(f"a.csv: area {shown} is not one of the city's. Did you mean {shown}?") == (
        f"a.csv: area {shown} não corresponde a nenhuma área do município. Você quis dizer {shown}?"
    )
    assert retold(f"Columns not used: {listing([name] * 4, 2)}.") == (
        f"Colunas não usadas: {shown}, {shown} e mais 2."
    )


def test_what_is_not_known_stays_in_english():
    for text in ("", " ", "Odd. ", "Nobody wrote 1,200.5 on 2020-05-31: why?  So.\nThere"):
        assert retold(text) == text
    assert retold("This is new. Negative tests: 1,200. So is this.") == (
        "This is new. Testes negativos: 1.200. So is this."
    )


@pytest.mark.parametrize(
    "piece",
    [
        ". ",
        "a: ",
        "1",
        "1,000",
        "'",
        "'a', ",
        "it has a and ",
        "a must be b, not ",
        "The area a. ",
        "Dates in a: b; ",
        "text in a, parted by ",
        "Of the layers in ('",
        "Left out 1 row: a. ",
    ],
)
def test_no_text_is_slow(piece):
    retold("The entries are compiled on first use.")
    start = time.process_time()
    text = piece * (4000 // len(piece))
    assert retold(text)
    assert time.process_time() - start < 0.5


def test_every_entry_keeps_its_fields_and_is_the_one_that_matches():
    english = {"n": "2,345.5", "day": "2020-05-31", "quoted": "'é'", "list": "'é', 'ê'"}
    portuguese = english | {"n": "2.345,5", "day": "31/05/2020"}

    def filled(text, values):
        text = re.sub(r"\[[^][|]*\|([^][|]*)\]", r"\1", text)
        return FIELD.sub(lambda field: values.get(field[1].rstrip("2345"), "é"), text)

    for text, translated in catalogue().items():
        assert sorted(FIELD.findall(text)) == sorted(FIELD.findall(translated))
        assert retold(filled(text, english)) == filled(translated, portuguese)


def test_no_entry_is_dead():
    """Messages are put together from parts, so not every pair of words is together in the code."""

    def pairs(text):
        return set(pairwise(re.findall(r"[A-Za-z]+", text)))

    written = set()
    for path in Path(atalaia.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                written |= pairs(node.value)

    def is_dead(text):
        own = set().union(*map(pairs, re.split(r"\{\w+\}|\[.*?\]", text)))
        return len(own - written) > max(1, len(own) // 2)

    assert is_dead("Nobody ever wrote this.")
    joined_word_by_word = ("Refused 1 row ", "profile must be ")
    dead = filter(is_dead, catalogue())
    assert not [text for text in dead if not text.startswith(joined_word_by_word)]

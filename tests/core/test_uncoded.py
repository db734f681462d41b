"""The sentences that release 0.2.0 stored, which have no code, in Portuguese."""

import re
import time

import pytest

from atalaia.core.language import shown, speaking
from atalaia.core.stored_messages import recalled
from atalaia.core.uncoded import FIELD, catalogue, retold

AWKWARD = [
    "Jd. São José, 1,200.5",
    "Pau-d'Água and 3 more",
    'Vila "Nova": 2020-05-31',
    "{n} {say} [a|b] \\1",
    "<b>lat is empty. No measures</b>",
    "a, row 3: withdrawn",
]


@pytest.mark.parametrize(
    ("stored", "said"),
    [
        ("casos.csv: the file is empty.", "casos.csv: o arquivo está vazio."),
        (
            "casos.csv: this is a PDF. Ask for the table as CSV or XLSX.",
            "casos.csv: é um PDF. Peça a tabela em CSV ou XLSX.",
        ),
        (
            "casos.csv: the header row lacks the column date. Recognised columns: lon, lat. "
            "Name any other with --column OURS=THEIRS.",
            "casos.csv: falta no cabeçalho a coluna date. Colunas reconhecidas: lon, lat. "
            "Indique qualquer outra com --column NOME_NO_ATALAIA=NOME_NO_ARQUIVO.",
        ),
        ("casos.csv, row 2: date is in the future.", "casos.csv, linha 2: date está no futuro."),
        (
            "casos.csv, row 2: date is empty. 1 more row has the same fault.",
            "casos.csv, linha 2: date está em branco. Mais 1 linha tem o mesmo problema.",
        ),
        (
            "casos.csv, row 2: lat and lon are more than 5 km outside the city. They seem "
            "swapped. 1,200 more rows have the same fault.",
            "casos.csv, linha 2: lat e lon ficam a mais de 5 km do município. Parecem estar "
            "trocadas. Mais 1.200 linhas têm o mesmo problema.",
        ),
        (
            "casos.csv, row 2: cases is '1.5', which is not a count of people.",
            "casos.csv, linha 2: cases é '1.5', que não é uma contagem de pessoas.",
        ),
        (
            "casos.csv: it has cases and tested and result, and should give result, or cases, "
            "or cases and controls, or positive and tested.",
            "casos.csv: tem cases e tested e result, mas deveria ter result, ou cases, ou "
            "cases e controls, ou positive e tested.",
        ),
        (
            "casos.csv, row 2: it has more cells than the header's 3. A name or number with "
            "',' in it must be in quotes.",
            "casos.csv, linha 2: tem mais células do que o cabeçalho, que tem 3. Um nome ou "
            "número que contenha ',' deve ficar entre aspas.",
        ),
        (
            "Sec. Saúde, 2020-05-31.csv: 2 of its 3 rows cannot be used. Refused 2 rows "
            "(first: row 3): date is empty. To use the rest, add --bad-rows refuse.",
            "Sec. Saúde, 2020-05-31.csv: de 3 linhas, 2 não podem ser usadas. 2 linhas "
            "recusadas (a primeira é a linha 3): date está em branco. Para usar as demais, "
            "acrescente --bad-rows refuse.",
        ),
        (
            "File: text in utf-8, parted by semicolons, header in row 1",
            "Arquivo: texto em utf-8, separado por ponto e vírgula, cabeçalho na linha 1",
        ),
        ("result 'positivo': confirmed or positive", "result 'positivo': confirmado ou positivo"),
        ("result empty: not settled", "result em branco: em aberto"),
        ("Decimal mark in lon: comma", "Separador decimal em lon: vírgula"),
        ("Decimal mark in lat: comma", "Separador decimal em lat: vírgula"),
        ("Dates in date: day-first; year first", "Datas em date: dia primeiro; ano primeiro"),
        (
            "Days: 2020-03-25 to 2020-04-02, from date",
            "Dias: 25/03/2020 a 02/04/2020, segundo date",
        ),
        ("Profile: none", "Perfil: nenhum"),
        (
            "Columns: lon = 'lon', lat = 'lat', result = 'resultado', date = 'data'",
            "Colunas: lon = 'lon', lat = 'lat', result = 'resultado', date = 'data'",
        ),
        ("Columns not used: 'obs'", "Colunas não usadas: 'obs'"),
        (
            "Rows: 1,203 read, 1,200 used, 0 duplicated, 1 refused, 2 left out.",
            "Linhas: 1.203 lidas, 1.200 usadas, 0 duplicadas, 1 recusada, 2 deixadas de fora.",
        ),
        (
            "Refused 1 row (row 1150): date is before 1900.",
            "1 linha recusada (linha 1150): date é anterior a 1900.",
        ),
        (
            "Left out 2 rows: they were cancelled.",
            "2 linhas deixadas de fora: o registro foi cancelado.",
        ),
        (
            "profile must be sinan or esus or sivep or none, not x.",
            "profile deve ser sinan, esus, sivep ou none, e não x.",
        ),
        ("decimal must be point or comma, not 1.5.", "decimal deve ser point ou comma, e não 1.5."),
        (
            "positivity must be between 0 and 1 (0.05 is 5%), not 1.5.",
            "positivity deve ser um valor entre 0 e 1 (0,05 é 5%), e não 1,5.",
        ),
        (
            "Influenza-like illness (WHO), emerging clusters",
            "Síndrome gripal (OMS), aglomerados emergentes",
        ),
        ("Dengue, emerging clusters", "Dengue, aglomerados emergentes"),
        (
            "An unexpected KeyError. The service's log has the details.",
            "Erro inesperado (KeyError). Os detalhes estão no log do serviço.",
        ),
        (
            "Official cases, discarded ones too, 2020-05-18 to 2020-05-31. Positions are "
            "masked by up to 1.5 km.",
            "Casos oficiais, inclusive os descartados, de 18/05/2020 a 31/05/2020. As posições "
            "são deslocadas em até 1,5 km.",
        ),
    ],
)
def test_a_stored_text(stored, said):
    assert retold(stored) == said


def test_only_a_text_stored_without_codes_is_matched():
    stored = "date is in the future."
    assert shown(recalled(stored, None)) == stored
    with speaking("pt"):
        assert shown(recalled(stored, None)) == "date está no futuro."
        assert shown(recalled(stored, {})) == stored
        assert shown(stored) == stored


@pytest.mark.parametrize("name", AWKWARD)
def test_a_users_text_is_untouched(name):
    quoted = repr(name)
    assert retold(f"The area {name} has no population.") == f"A área {name} não tem população."
    assert retold(f"a.csv: area {quoted} is not one of the city's. Did you mean {quoted}?") == (
        f"a.csv: area {quoted} não corresponde a nenhuma área do município. "
        f"Você quis dizer {quoted}?"
    )
    assert retold(f"Columns not used: {quoted}, {quoted} and 2 more.") == (
        f"Colunas não usadas: {quoted}, {quoted} e mais 2."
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

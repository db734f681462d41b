"""Columns that we do not know, but without which a file would be silently misread."""

import re
from collections.abc import Sequence, Set
from typing import Literal

from atalaia.ingest.columns import Layout
from atalaia.ingest.values.text import MISSING, as_text, plain, squeezed

Hint = Literal["status", "result", "cases", "numbers"]

SAMPLE_ROWS = 1000
_NO_CASE = re.compile(
    r"\d?(?:descartad[oa]|discarded|negativ[oae]|negatif|naoreagente|naoreativo|nonreactive"
    r"|noreactivo)|\w*(?:naodetect|nodetect|notdetected|notacase)\w*|indetectavel"
)
_TEST = re.compile(
    r"res|resul|result(?:s|ados?)?|(?:rt)?pcr|ns|igm|elisa|antigeno?|sorologia|serology|laudo"
    r"|test(?:e|es|s)?|exames?|prueba|rdt|tdr|lab"
)
_ABOUT_A_TEST = re.compile(
    r"tipo|tp|type|data|date|dt|fecha|estado|fabricante|lote|local|total|id|n|no|num|numero|qtde?"
    r"|metodo|method|fez|realizou|realizado|coletado|solicitado|done|dias|days|cnes|uf|mun|zona"
    r"|municipio|pais|regiao|rg|distrito|bairro|estrategia"
)
_POSITIVE = frozenset({"1", "1.0", "+", "p", "r", "pos", "det", "true"})
_RESULT_CODE = re.compile(r"\d(?:\.0)?|[-+pnri]|pos|neg|nr|nd|det|ind|inc|true|false")
_OUTCOME = re.compile(r"confirmad[oa]|confirmed|descartad[oa]|discarded|positiv[oe]|negativ[oe]")
_COUNT = re.compile(
    r"cas[oe]s|quantidade|qtde?|total|count|contagem|frequencia|freq|notificacoes|notifications"
    r"|notificados|confirmados|confirmed"
)
_DISEASE = re.compile(
    r"dengue|deng|chik\w*|zika|zikv|oropouche|arbovir\w+|covid\d*|srag|sg|sari|ili|gripe|flu"
    r"|influenza|malaria|sarampo|measles|colera|cholera|lepto\w*|hepatit\w+|meningit\w+|mpox"
    r"|diarr\w+|dda|tuberculos\w+|tb|hansen\w+|sifilis|syphilis|coqueluche|pertussis|leish\w+"
    r"|febre|fever|suspeitos|provaveis|suspected|probable|internacoes|atendimentos|doentes"
)
# Whole numbers that describe a person or a place, and count nobody.
_ATTRIBUTE = re.compile(
    r"\w*idade|ages?|anos?|years?|mes|month|dias?|days?|sem\w*|se|\w*week|sexo?|gender|raca|race"
    r"|f?id|cod\w*|cd|geocod\w*|cpf|cns|cnes|uf|ds|distrito|district|rpa|zona|quadra|faixa|peso"
    r"|numero|number|unnamed|index|row|linha|ordem|seq\w*|hora|hour|tel\w*|doses?|tp|cs|dt|data"
)
_WHOLE = re.compile(r"\d{1,5}(?:[.,]0+|[.,]\d{3})?|-|NA")


def names_a_disease(header: str) -> bool:
    """
    >>> names_a_disease("Nº dengue"), names_a_disease("idade")
    (True, False)
    """
    return any(map(_DISEASE.fullmatch, re.split(r"[\W_]+", plain(header))))


def _holds_results(header: str, values: Set[str]) -> bool:
    """Whether a column has the name of a test, and holds codes that may be negatives.

    >>> [_holds_results(one, {"1", "2"}) for one in ("resultadoPCR2", "tipo_teste", "sexo")]
    [True, False, False]
    """
    words = re.split(r"[\W\d_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200])))
    named = any(map(_TEST.fullmatch, words)) or "result" in "".join(words)
    codes = {plain(one) for one in values - MISSING}
    coded = not codes <= _POSITIVE and all(map(_RESULT_CODE.fullmatch, codes))
    return named and coded and not any(map(_ABOUT_A_TEST.fullmatch, words))


def find_hints(layout: Layout, sample: Sequence[Sequence[object]]) -> dict[Hint, str]:
    """The header of an unknown column that seems to hold outcomes, and of one with counts."""
    known = {at for positions in layout.essential for at in positions} | layout.ignored
    hints: dict[Hint, str] = {}
    numbers: list[str] = []
    for at, (header, *cells) in enumerate(zip(layout.headers, *sample, strict=True)):
        values = {as_text(cell)[:40] for cell in cells} - {""}
        if at in known or not values:
            continue
        words = re.split(r"[\W_]+", plain(header))
        if any(map(_COUNT.fullmatch, words)) and all(re.fullmatch(r"[\d.,-]+", v) for v in values):
            hints.setdefault("cases", header)
        elif _OUTCOME.fullmatch(words[0]) or any(_NO_CASE.fullmatch(squeezed(v)) for v in values):
            hints.setdefault("status", header)
        elif _holds_results(header, values):
            hints.setdefault("result", header)
            continue
        may_count = words != [""] and not any(map(_ATTRIBUTE.fullmatch, words))
        if may_count and values - {"1", "-", "NA"} and all(map(_WHOLE.fullmatch, values)):
            numbers.append(header)
    if numbers:
        hints["numbers"] = hints.get("cases") or max(numbers, key=names_a_disease)
    return hints

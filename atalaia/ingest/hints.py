"""Columns that we do not know, but without which a file would be silently misread."""

import re
from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import replace
from typing import Literal

from atalaia.ingest.columns import KNOWN_COLUMNS, Layout
from atalaia.ingest.profile_columns import PLACES
from atalaia.ingest.records.codes import meaning_of
from atalaia.ingest.records.meanings import STATUSES
from atalaia.ingest.values.text import MISSING, as_text, plain, squeezed

Hint = Literal[
    "status", "result", "cases", "numbers", "kinds", "duplicate", "diseases", "areas", "positives"
]

SAMPLE_ROWS = 1000
_NO_CASE = re.compile(
    r"\d?(?:descartad[oa]|discarded|negativ[oae]|negatif|naoreagente|naoreativo|nonreactive"
    r"|noreactivo)|\w*(?:naodetect|nodetect|notdetected|notacase)\w*|indetectavel"
)
# The same among other words. O negativo is a blood group.
_NO_CASE_LABEL = re.compile(
    r"descartad[oa]|discarded|ruledout|noncase|naoreagente|^(?!(?:ab?|b|o)?(?:rh)?neg).*negativ[oae]"
)
_MOST_LABELS = 10
_SAYS_OUTCOME = re.compile(
    r"(?:(?:caso|case|is|foi|lab|teste?|exame|pcr|resultado)_)+"
    r"(?:confirm(?:ad[oa]|ed)|descartad[oa]|positiv[oe]|negativ[oe])"
    r"|class?i\w*_(?:fin|final|caso|case)"
)
_CLASSIFICATION = re.compile(r"clasificacion(?:_final)?(?:(?:_del?)?_caso)?")
_SAYS_DUPLICATE = re.compile(r"(?:(?:caso|case|is|e|registro)_)?duplic[a-z]+")
_TEST = re.compile(
    r"res|resul|result(?:s|ados?)?|(?:rt)?pcr|ns|igm|elisa|antigeno?|sorologia|serology|laudo"
    r"|test(?:e|es|s)?|exames?|prueba|rdt|tdr|lab|conclusao"
)
_ABOUT_A_TEST = re.compile(
    r"tipo|tp|type|data|date|dt|fecha|estado|fabricante|lote|local|total|id|n|no|num|numero|qtde?"
    r"|metodo|method|fez|realizou|realizado|coletado|solicitado|done|dias|days|cnes|uf|mun|zona"
    r"|municipio|pais|regiao|rg|distrito|bairro|estrategia"
)
_YES = frozenset({"1", "x", "s", "y", "sim", "si", "yes", "true", "verdadeiro"})
_POSITIVE = frozenset({"1", "1.0", "+", "p", "r", "pos", "det", "true"})
_POSITIVE_WORD = re.compile(r"positiv[oae]|detectavel|detectado|detected|reagente|reactiv[oe]")
_RESULT_CODE = re.compile(r"\d(?:\.0)?|[-+pnri]|pos|neg|nr|nd|det|ind|inc|true|false")
_OUTCOME = re.compile(r"confirmad[oa]|confirmed|descartad[oa]|discarded|positiv[oe]|negativ[oe]")
_COUNT = re.compile(
    r"cas[oe]s|quantidade|qtde?|total|count|contagem|frequencia|freq|notificacoes|notifications"
    r"|notificados|confirmados|confirmed"
)
_ILLNESS = re.compile(
    r"dengue|deng|chik\w*|zika|zikv|oropouche|covid\d*|srag|sg|sari|ili|gripe|flu|influenza"
    r"|malaria|sarampo|sarampion|measles|rubella|rubeola|colera|cholera|lepto\w*|hepatit\w+"
    r"|meningit\w+|mpox|diarr\w+|dda|tuberculos\w+|tb|hansen\w+|sifilis|syphilis|coqueluche"
    r"|pertussis|leish\w+|varicela|caxumba|mumps|typhoid|tifoide|chagas|esquistossomose"
)
_DISEASE = re.compile(
    rf"{_ILLNESS.pattern}|arbovir\w+|febre|fever|suspeitos|provaveis|suspected|probable"
    r"|internacoes|atendimentos|doentes"
)
_MOST_NAMES, _LEAST_NAMED = 30, 0.8
# Whole numbers that describe a person or a place, and count nobody.
_ATTRIBUTE = re.compile(
    r"\w*idade|ages?|anos?|years?|mes|month|dias?|days?|sem\w*|se|\w*week|sexo?|gender|raca|race"
    r"|f?id|cod\w*|cd|geocod\w*|cpf|cns|cnes|uf|ds|distrito|district|rpa|zona|quadra|faixa|peso"
    r"|numero|number|unnamed|index|row|linha|ordem|seq\w*|hora|hour|tel\w*|doses?|tp|cs|dt|data"
)
_PLACES = (*PLACES, "municipality", "postcode", "position", "street", "address", "name", "id")
_FEWEST_AREAS = 3
_WHOLE = re.compile(r"\d{1,5}(?:[.,]0+|[.,]\d{3})?|-|NA")


def names_a_disease(header: str) -> bool:
    """
    >>> names_a_disease("Nº dengue"), names_a_disease("idade")
    (True, False)
    """
    return any(map(_DISEASE.fullmatch, re.split(r"[\W_]+", plain(header))))


def _is_attribute(header: str) -> bool:
    return any(map(_ATTRIBUTE.fullmatch, re.split(r"[\W_]+", plain(header))))


def counts_a_disease(header: str) -> bool:
    """Whether the header leaves no other meaning for a column of whole numbers.

    >>> counts_a_disease("Nº dengue"), counts_a_disease("dias_de_febre")
    (True, False)
    """
    return names_a_disease(header) and not _is_attribute(header)


def illness_in(text: str) -> str | None:
    """The first word that is the name of a disease.

    >>> illness_in("Febre de Chikungunya"), illness_in("febre")
    ('chikungunya', None)
    """
    return next(filter(_ILLNESS.fullmatch, re.split(r"[\W_]+", plain(text[:60]))), None)


def with_evident_diseases(layout: Layout, sample: Sequence[Sequence[object]]) -> Layout:
    """A column whose cells name several diseases is the diagnosis, whatever its header."""
    if {"disease", "diagnosis", "syndrome"} & layout.found.keys():
        return layout
    known = layout.ignored.union(*layout.found.values())
    for at in sorted(set(range(len(layout.headers))) - known):
        cells = Counter(row[at] for row in sample if isinstance(row[at], str))
        named = {one: illness_in(str(one)) for one in cells} if len(cells) <= _MOST_NAMES else {}
        rows = sum(cells[one] for one, illness in named.items() if illness)
        if rows >= _LEAST_NAMED * len(sample) and len(set(named.values()) - {None}) > 1:
            found = layout.found | {"diagnosis": [at]}
            return replace(layout, found=found, details=layout.details | {"diagnosis"})
    return layout


def with_evident_status(layout: Layout, sample: Sequence[Sequence[object]]) -> Layout:
    """Clasificación may also grade an illness. It is the status if all its words are statuses."""
    if {"status", "result", "cases", "positive"} & layout.found.keys():
        return layout
    known = layout.ignored.union(*layout.found.values())
    for at, header in enumerate(layout.headers):
        if at not in known and _CLASSIFICATION.fullmatch(plain(header)):
            values = {as_text(row[at]) for row in sample} - MISSING
            if values and all(meaning_of(one, STATUSES) is not None for one in values):
                return replace(layout, found=layout.found | {"status": [at]})
    return layout


def names_an_outcome(header: str) -> bool:
    """
    >>> [names_an_outcome(one) for one in ("RT-PCR", "caso confirmado", "data_teste", "sexo")]
    [True, True, False, False]
    """
    return bool(outcome_hints(header, {"1", "2"}))


def outcome_hints(header: str, values: Set[str]) -> list[Hint]:
    """What a column with these distinct values seems to say about who counts."""
    words = re.split(r"[\W_]+", plain(header))
    hints: list[Hint] = []
    if _says_outcome(words) or _clears_some(values):
        hints.append("status")
    elif _holds_results(header, values):
        return ["result"]
    elif any(_POSITIVE_WORD.fullmatch(squeezed(one)) for one in values):
        hints += ["positives"] * _holds_results(header, {"1", "2"})
    if _clears_some(values) or _has_nested_kinds(values):
        hints.append("kinds")
    if _SAYS_DUPLICATE.fullmatch("_".join(words)) and _YES & set(map(squeezed, values)):
        hints.append("duplicate")
    return hints


def _says_outcome(words: Sequence[str]) -> bool:
    return bool(_OUTCOME.fullmatch(words[0]) or _SAYS_OUTCOME.fullmatch("_".join(words)))


def _clears_some(values: Set[str]) -> bool:
    """Whether some cell says that its person is no case. Free text may mention that in passing.

    >>> _clears_some({"NS1 positivo", "NS1 negativo"}), _clears_some({"A positivo", "O negativo"})
    (True, False)
    """
    words = set(map(squeezed, values))
    is_labelled = len(words) <= _MOST_LABELS and any(map(_NO_CASE_LABEL.search, words))
    return is_labelled or words >= {"pos", "neg"} or any(map(_NO_CASE.fullmatch, words))


def _has_nested_kinds(values: Set[str]) -> bool:
    """The confirmed cases are among the notified."""
    text = " ".join(map(squeezed, values)) if len(values) <= _MOST_LABELS else ""
    return "confirm" in text and "notifi" in text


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
    known.update(layout.found.get("duplicate", ()))
    hints: dict[Hint, str] = {}
    numbers: list[str] = []
    for at, (header, *cells) in enumerate(zip(layout.headers, *sample, strict=True)):
        values = {as_text(cell)[:40] for cell in cells} - {""}
        if at in known or not values:
            continue
        words = re.split(r"[\W_]+", plain(header))
        if any(map(_COUNT.fullmatch, words)) and all(re.fullmatch(r"[\d.,-]+", v) for v in values):
            hints.setdefault("cases", header)
        else:
            own = outcome_hints(header, values)
            hints = dict.fromkeys(own, header) | hints
            if "result" in own or "duplicate" in own:
                continue
        may_count = words != [""] and (names_a_disease(header) or not _is_attribute(header))
        may_count |= words in (["numero"], ["number"]) and "street" not in layout.found
        if [at] == layout.found.get("case_number") and 2 * len(values) > len(cells):
            continue
        if may_count and values - {"1", "-", "NA"} and all(map(_WHOLE.fullmatch, values)):
            numbers.append(header)
    if numbers:
        hints["numbers"] = hints.get("cases") or max(numbers, key=counts_a_disease)
    asked_for = layout.found.keys() - KNOWN_COLUMNS - layout.details
    names = [one for one in numbers if not names_a_disease(one)]
    if len(names) >= _FEWEST_AREAS and not asked_for and layout.found.keys().isdisjoint(_PLACES):
        hints["areas"] = names[0]
    return hints

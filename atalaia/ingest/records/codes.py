"""The ways in which exports write one code: 10, 10.0, "10 - Dengue", or only its label."""

import re
from collections.abc import Iterable, Mapping
from typing import TypeVar

from atalaia.ingest.values.text import MISSING, plain, squeezed

Meaning = TypeVar("Meaning")

_NUMBER = re.compile(r"0*(\d{1,18})(?:[.,]0+)?", re.ASCII)
_ICD = re.compile(r"([a-z]\d\d)[.,]?(\d?)", re.ASCII)
_PARTICLES = re.compile(r"_(?:d[aeo]s?|of)(?=_)")
# Go.Data writes the key of a text, unless it is asked to translate it.
_GO_DATA = re.compile(r"lng_reference_data_category_(?:case_classification|lab_test_result)_")
_CODE = r"(?P<code>[A-Za-z]\d\d(?:\.?\d)?|\d{1,3}|[A-Za-z](?=\s*[-\u2013.:]\s))"
_LABELLED = (
    re.compile(rf"[(\[]?{_CODE}[-\u2013\u2014.:=)\]\s]+(?P<label>[^\W\d].*)"),
    re.compile(rf"(?P<label>[^\W\d].*?)[(\[]{_CODE}[)\]]"),
)


def code_of(text: str) -> str:
    """A cell in the form in which codes and labels are compared. It is "" for an empty cell.

    >>> [code_of(one) for one in ("05", "10.0", "A92.0", "A920", "Síndrome do choque", "NA")]
    ['5', '10', 'a920', 'a920', 'sindromechoque', '']
    """
    if (text := text.strip()) in MISSING:
        return ""
    if text[0] in "+-":
        return text
    if number := _NUMBER.fullmatch(text):
        return number[1]
    words = plain(text)
    if icd := _ICD.fullmatch(words):
        return icd[1] + icd[2]
    return squeezed(_PARTICLES.sub("", _GO_DATA.sub("", words))) or text


def codes_of(words: Iterable[str], meaning: Meaning) -> dict[str, Meaning]:
    return dict.fromkeys(map(code_of, words), meaning)


def meaning_of(text: str, meanings: Mapping[str, Meaning]) -> Meaning | None:
    """What a cell means. It is None if that is unknown, or if its code and its label disagree.

    >>> known = {"5": "no", "descartado": "no", "10": "yes"}
    >>> [meaning_of(one, known) for one in ("10 - Dengue", "Descartado (5)", "10 - Descartado")]
    ['yes', 'no', None]
    """
    if (whole := code_of(text)) in meanings:
        return meanings[whole]
    for pattern in _LABELLED:
        if parts := pattern.fullmatch(text.strip()[:200]):
            found = {meanings[key] for key in map(code_of, parts.groups()) if key in meanings}
            return found.pop() if len(found) == 1 else None
    return None

"""The names of streets and neighbourhoods, in a form in which their usual spellings are equal."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import OSA
from rapidfuzz.process import extractOne

from atalaia.ingest.addresses.vocabulary import KINDS, LINKS, NUMERALS, SHORT_FORMS, TITLES

_WORD = re.compile(r"\d{1,9}|[^\W\d_]+")
_MARKS = re.compile("[\u0300-\u036f]")
_SOUNDS = {"ph": "f", "th": "t", "y": "i", "w": "v", "z": "s", "k": "c"}
_SOUND = re.compile("|".join(_SOUNDS))
_DOUBLED = re.compile(r"(\D)\1+")
_LONG_OPENERS = sorted({one for one in (*KINDS.values(), *TITLES.values()) if len(one) > 5})
_KIND_FORMS = [one for one in KINDS if len(one) > 2]


class StreetName(NamedTuple):
    """In "Avenida Doutor Luiz Silva", the kind is "avenida" and the title is "doutor"."""

    kind: str
    title: str
    words: tuple[str, ...]

    @property
    def key(self) -> str:
        return key_of(self.words)


def bare(text: str) -> str:
    """Without case, accents, apostrophes and the signs of ordinals."""
    if not text.isascii():
        text = _MARKS.sub("", unicodedata.normalize("NFKD", re.sub("[ºª°]", " ", text)))
    return text.lower().replace("'", "").replace("\u2019", "")


def words_of(text: str) -> list[str]:
    """The words and numbers of a `bare` text."""
    return _WORD.findall(text)


def key_of(words: Sequence[str]) -> str:
    """Spaces count only between two numbers."""
    return "".join(f"{word}." if word.isdecimal() else word for word in words)


def street_name(words: Sequence[str]) -> StreetName:
    """
    >>> street_name(words_of(bare("Av. Dr. Luiz de Souza")))
    StreetName(kind='avenida', title='doutor', words=('luis', 'sousa'))
    >>> [street_name(one.split()).key for one in ("r xv de novembro", "rua quinze novembro")]
    ['15.novembro', '15.novembro']
    """
    rest = _with_digits(words)
    kinds: list[str] = []
    titles: list[str] = []
    ordinal: list[str] = []
    if len(rest) > 2 and rest[0].isdecimal() and rest[1] in KINDS:  # 2ª Travessa do Sol
        ordinal = [rest.pop(0)]
    while len(rest) > 1:
        word = _opener(rest[0])
        if word in KINDS and not titles and not (kinds and len(word) == 1):
            kinds.append(KINDS[word])
        elif word in TITLES and not rest[1].isdecimal():
            titles.append(TITLES[word])
        elif word not in LINKS or len(word) == 1:
            break
        del rest[0]
    # A form's own "Rua" often stands before the kind that the clerk typed.
    kinds = [one for one in dict.fromkeys(kinds) if one != "rua"] or kinds[:1]
    return StreetName(" ".join(kinds), " ".join(titles), _spelt(ordinal + rest))


def place_key(words: Sequence[str]) -> str:
    """
    >>> place_key(["jd", "sta", "cruz", "ii"]) == place_key(["jardim", "santa", "cruz", "2"])
    True
    """
    return key_of(_spelt(_with_digits(words[1:] if words[:1] == ["bairro"] else words)))


@lru_cache(2**16)
def mended_kind(word: str) -> tuple[str, ...]:
    """What a first word was meant to be, if it may be a misspelt kind or one that lacks its space.

    >>> mended_kind("ruua"), mended_kind("ruajose"), mended_kind("jose")
    (('rua',), ('rua', 'jose'), ())
    """
    if word in KINDS or word in TITLES or word in SHORT_FORMS or len(word) < 3:
        return ()
    if found := extractOne(word, _KIND_FORMS, scorer=OSA.distance, score_cutoff=1):
        return (found[0],)
    kinds = filter(word.startswith, ("rua", "avenida", "travessa"))
    return next(((kind, word.removeprefix(kind)) for kind in kinds), ())


def slips_allowed(length: int) -> int:
    """How many letters may be wrong, missing, added or swapped in a name of this length."""
    return 0 if length < 5 else 1 if length < 10 else 2


def _with_digits(words: Sequence[str]) -> list[str]:
    found: list[str] = []
    for at, word in enumerate(words):
        if word in NUMERALS:
            number = NUMERALS[word]
            if number < 10 and at > 1 and words[at - 1] == "e" and words[at - 2] in NUMERALS:
                number += NUMERALS[words[at - 2]]  # vinte e um
                del found[-2:]
            found.append(str(number))
        elif word.isdecimal():
            found.append(str(int(word)))
        elif not (word in ("a", "o") and 0 < at < len(words) - 1 and words[at - 1].isdecimal()):
            found.append(word)
    return found


def _spelt(words: list[str]) -> tuple[str, ...]:
    if len(words) > 1 and words[0] == "ns":
        words = ["nossa", "senhora", *words[1:]]
    elif len(words) > 2 and words[0] == "n" and words[1] in ("s", "sa", "sra", "senhora"):
        words = ["nossa", "senhora", *words[2:]]
    elif len(words) > 1 and words[0] == "s" and len(words[1]) > 2:
        words = ["sao", *words[1:]]
    return tuple(map(_sound, [*(one for one in words[:-1] if one not in LINKS), *words[-1:]]))


@lru_cache(2**16)
def _sound(word: str) -> str:
    if len(word) < 2 or word.isdecimal():
        return word
    word = _SOUND.sub(lambda found: _SOUNDS[found[0]], SHORT_FORMS.get(word, word))
    return _DOUBLED.sub(r"\1", word) if len(word) > 2 else word


@lru_cache(2**16)
def _opener(word: str) -> str:
    """A misspelt kind or title is put right."""
    if len(word) < 5 or word in KINDS or word in TITLES:
        return word
    found = extractOne(word, _LONG_OPENERS, scorer=OSA.distance, score_cutoff=1)
    return found[0] if found else word

"""Takes apart an address as someone typed it."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from atalaia.ingest.addresses.names import (
    StreetName,
    bare,
    mended_kind,
    place_key,
    street_name,
    words_of,
)
from atalaia.ingest.addresses.vocabulary import COMPLEMENTS, LANDMARKS, NUMBER_SIGNS
from atalaia.ingest.values.text import MISSING

NO_NUMBER = 0
_LONGEST_TEXT, _MOST_WORDS, _LARGEST_NUMBER = 250, 14, 99_999
_POSTCODE = re.compile(r"(?:cep\W*)?(?<!\d)(\d\d\.?\d{3}[- ]?\d{3})(?!\d)")
_WITHOUT_NUMBER = re.compile(r"\b(?:s\s*[/.]\s*n|sn|sem n)(?:o|um|umero)?\b")
_THOUSANDS = re.compile(r"(?<=\d)\.(?=\d{3}\b)")
_BREAK = re.compile(r"[,;()\n]|\s-|-\s")


class TypedAddress(NamedTuple):
    """A row's cells. `area` is the number of the area that it names, or -1."""

    street: str
    number: str
    neighbourhood: str
    postcode: str
    area: int = -1


class Parse(NamedTuple):
    """One way to read a text. `rest` has the words of each phrase after the number."""

    street: StreetName
    number: int
    rest: list[list[str]]


def house_number(cell: str) -> int:
    """
    >>> [house_number(one) for one in ("nº 1.204", "35-A", "12.0", "S/N", "lote 4", "999999")]
    [1204, 35, 12, 0, 0, 0]
    """
    words = words_of(_THOUSANDS.sub("", bare(cell[:_LONGEST_TEXT])))
    words = words[1:] if words and words[0] in (*NUMBER_SIGNS, "casa") else words
    if words and words[0].isdecimal() and int(words[0]) < _LARGEST_NUMBER:
        return int(words[0])
    return NO_NUMBER


def postcode_key(cell: str) -> str:
    """
    >>> [postcode_key(one) for one in ("50.030-230", "1310100.0", "00000000", "NA")]
    ['50030230', '01310100', '', '']
    """
    key = "" if cell in MISSING else re.sub(r"[\W_]", "", cell.removesuffix(".0").lower())
    if len(key) == 7 and key.isdecimal():  # a spreadsheet has dropped the zero of São Paulo
        return f"0{key}"
    return key if len(set(key)) > 1 else ""


def take_apart(typed: TypedAddress, is_place: Callable[[str], bool]) -> tuple[list[Parse], str]:
    """The ways to read the street and its number, the longest street first, and the postcode.

    "Rua Projetada 3" may be a street, or a house. Only the directory can tell.
    """
    text = "" if typed.street in MISSING else bare(typed.street[:_LONGEST_TEXT])
    postcode = postcode_key(typed.postcode)
    if found := _POSTCODE.search(text):
        postcode, text = postcode or postcode_key(found[1]), text.replace(found[0], ",")
    text = _WITHOUT_NUMBER.sub(f", {NO_NUMBER},", _THOUSANDS.sub("", text))
    phrases = [words[:_MOST_WORDS] for one in _BREAK.split(text) if (words := words_of(one))]
    if not phrases:
        return [], postcode
    own = house_number(typed.number)
    places = None if typed.neighbourhood else is_place
    splits = list(_splits(phrases, places))
    if mended := mended_kind(phrases[0][0]):
        splits += _splits([[*mended, *phrases[0][1:]], *phrases[1:]], places)
    parses = [Parse(street_name(street), number or own, rest) for street, number, rest in splits]
    return parses, postcode


def _splits(
    phrases: list[list[str]], is_place: Callable[[str], bool] | None
) -> Iterator[tuple[list[str], int, list[list[str]]]]:
    first, *rest = phrases
    for at, (word, after) in enumerate(pairwise([*first[2:], ""]), 2):
        if word in LANDMARKS or (word in COMPLEMENTS and (after.isdecimal() or len(after) == 1)):
            first, rest = first[:at], [first[at:], *rest]
            break
    yield first, house_number(" ".join(rest[0])) if rest else NO_NUMBER, rest
    for at in range(len(first) - 1, 0, -1):
        if first[at].isdecimal():
            signed = at > 2 and first[at - 1] in NUMBER_SIGNS
            yield first[: at - signed], house_number(first[at]), [first[at + 1 :], *rest]
        elif at > 1 and not rest and is_place and is_place(place_key(first[at:])):
            yield first[:at], NO_NUMBER, [first[at:]]
    if len(first) > 1 and first[0].isdecimal():  # 12 Broad Street
        yield first[1:], house_number(first[0]), rest

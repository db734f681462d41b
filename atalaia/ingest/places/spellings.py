"""Which areas an unknown spelling may mean, and whether it is safe to keep.

People type addresses and names into the neighbourhood's cell, and those are never stored.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from atalaia.ingest.values.text import plain

# One person's name or home is not in many people's rows. So a spelling is shown only if this many
# have it: the first number if it begins with an area's name, and else the second.
FEWEST_TO_SHOW = 3
FEWEST_UNLIKE_ANY = 10

_MOST_SUGGESTED = 3
_LONGEST = 60
_ALIKE = 0.8  # of difflib's ratio, which allows one wrong letter in five
_LINKS = frozenset({"d", "da", "das", "de", "do", "dos", "e", "of", "the", "bairro"})
_STREET = re.compile(
    r"r|rua|av|avenida|tv|trav|travessa|estr|estrada|rod|rodovia|beco|viela|alameda|apto?|ap"
    r"|apartamento|bloco|lote|edf|edificio|cep|street|road|avenue"
)


@dataclass(frozen=True)
class Likeness:
    """`areas` are the numbers of the likely areas, the likeliest first.

    The spelling may be shown once `people_to_show` different people have it, and never if None.
    """

    areas: tuple[int, ...]
    people_to_show: int | None


def is_address(text: str) -> bool:
    """Whether it looks like an address, a phone number, a document's number or a position.

    >>> [is_address(one) for one in ("Rua do Sol", "Pina, 45", "81 99999-0000", "UR-7")]
    [True, True, True, False]
    """
    found = _words(text)
    return (
        len(text) > _LONGEST
        or bool(re.search(r"[,@]|\d{3}|\d\D+\d", text))
        or any(map(_STREET.fullmatch, found[:-1]))
    )


class Spellings:
    """Compares a text with the areas' names, word by word."""

    def __init__(self, names: Iterable[tuple[int, str]]) -> None:
        self._names = sorted({(number, _words(name)) for number, name in names if _words(name)})

    def likeness(self, text: str) -> Likeness:
        """
        >>> areas = Spellings(enumerate(["Poço", "Jardim São Paulo", "Santana"]))
        >>> areas.likeness("POCO DA PANELA")
        Likeness(areas=(0,), people_to_show=3)
        >>> areas.likeness("JD. SAO PAULO")
        Likeness(areas=(1,), people_to_show=1)
        >>> areas.likeness("MARIA SANTANA")
        Likeness(areas=(2,), people_to_show=10)
        """
        given = _words(text[:100])
        scores: dict[int, float] = {}
        people = FEWEST_UNLIKE_ANY if len(given) <= 3 else None
        for number, name in self._names if given else ():
            if _is_within(given, name):  # it says no more than the area's name does
                people, score = 1, 1 + _ratio(given, name)
            elif _is_within(given[: len(name)], name, whole=True):
                if len(given) <= len(name) + 2:
                    people = min(people or FEWEST_TO_SHOW, FEWEST_TO_SHOW)
                score = 0.5 + _ratio(given, name)
            elif _is_within(name, given, short=False) or _alike("".join(given), "".join(name)):
                score = _ratio(given, name)
            else:
                continue
            scores[number] = max(score, scores.get(number, 0))
        best = sorted(scores, key=lambda number: -scores[number])[:_MOST_SUGGESTED]
        return Likeness(tuple(best), None if is_address(text) else people)


def _words(text: str) -> tuple[str, ...]:
    return tuple(one for one in re.findall(r"\d+|[^\W\d_]+", plain(text)) if one not in _LINKS)


def _is_within(
    part: Sequence[str], words: Sequence[str], whole: bool = False, short: bool = True
) -> bool:
    """Whether each word of `part` stands for one of `words`, in their order.

    With `short`, a word may be abbreviated, as long as another is written out.
    """
    if len(part) > len(words) or (whole and len(part) < len(words)):
        return False
    rest = iter(words)
    return all(
        any(_alike(one, word) or (short and _abbreviates(one, word)) for word in rest)
        for one in part
    ) and any(_alike(one, word) for one in part for word in words if not one.isdigit())


def _abbreviates(short: str, word: str) -> bool:
    """
    >>> _abbreviates("jd", "jardim"), _abbreviates("sto", "santo"), _abbreviates("eng", "engenho")
    (True, True, True)
    """
    letters = iter(word)
    return (
        short.isalpha()
        and short[0] == word[0]
        and (word.startswith(short) or (len(short) <= 3 and all(one in letters for one in short)))
    )


def _alike(one: str, other: str) -> bool:
    if one == other or one.isdigit() or other.isdigit():
        return one.lstrip("0") == other.lstrip("0")
    if abs(len(one) - len(other)) > 3:
        return False
    if len(one) == len(other) == 4:  # too short for the ratio to allow a wrong letter
        return one[0] == other[0] and sum(a != b for a, b in zip(one, other, strict=True)) == 1
    match = SequenceMatcher(None, one, other)
    return match.quick_ratio() >= _ALIKE and match.ratio() >= _ALIKE


def _ratio(given: Sequence[str], name: Sequence[str]) -> float:
    return SequenceMatcher(None, "".join(given), "".join(name)).ratio()

"""The names and codes that an area goes by. A near miss is suggested, and never taken."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from functools import cached_property

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.layouts.labels import code_and_name
from atalaia.ingest.places.spellings import Spellings
from atalaia.ingest.reading import File
from atalaia.ingest.table import is_empty
from atalaia.ingest.values.text import as_text, plain, quoted, squeezed, suggestion

NO_AREAS = Message(
    "intake.no_areas", "cannot be used: the city was set up without areas. Give lon and lat."
)

OUTSIDE = -1  # stands for an area's number, where staff have said that a place is outside the city

# A state's two digits, four for the municipality, and perhaps a check digit.
_IBGE = re.compile(r"(?:1[1-7]|2[1-9]|3[1235]|4[1-3]|5[0-3])\d{4}\d?", re.ASCII)
# The municipalities whose codes IBGE issued with an irregular check digit.
_IRREGULAR = "2201919 2201988 2202251 2611533 3117836 3152131 4305871 5203939 5203962"
_LONGEST_LABEL = 200
_SPELLINGS: tuple[Callable[[str], str], ...] = (str, plain, squeezed)


def ibge_code(text: str) -> str | None:
    """A municipality's six digits, if the text is its code of six or seven.

    >>> ibge_code("2611606"), ibge_code("261160"), ibge_code("2611607")
    ('261160', '261160', None)
    """
    if not _IBGE.fullmatch(text := text.removesuffix(".0")):
        return None
    # The check digit is Luhn's: double every second digit, add up the digits of the results, and
    # take what the sum lacks of a multiple of ten.
    weighted = "".join(str(int(digit) * (1 + at % 2)) for at, digit in enumerate(text[:6]))
    valid = text[6:] in ("", str(-sum(map(int, weighted)) % 10)) or text in _IRREGULAR
    return text[:6] if valid else None


class Gazetteer:
    """Finds an area's number by its key, or else by a user's alias, or else by its name.

    Last come the areas' `former` keys and names, and the spellings that `remembered` looks up.
    """

    def __init__(
        self,
        keys: list[str],
        names: list[str],
        aliases: File | None = None,
        former: Mapping[str, int] | None = None,
    ) -> None:
        self.keys, self.names, self.former = keys, names, former or {}
        named = [key for key in keys if key]
        self.is_ibge = 2 * sum(map(bool, map(ibge_code, named))) > len(named)
        self._indexes = [(one, _index(map(one, keys))) for one in _SPELLINGS]
        if self.is_ibge:
            self._indexes.append((_code, _index(map(_code, keys))))
        self._indexes.append((squeezed, _index(map(squeezed, names))))
        self.remembered: Callable[[str], int | None] = lambda text: None
        self.has_aliases = aliases is not None
        if aliases is not None:
            self._indexes.insert(-1, (_alias, self._read_aliases(aliases)))
        earlier = {squeezed(name): n for name, n in self.former.items() if squeezed(name)}
        self._indexes.append((squeezed, earlier))

    def find(self, text: str) -> int | None:
        """None if no area goes by this, or if two do."""
        if (number := self._indexed(text)) is not None:
            return number
        # A column of numbers with gaps is written as 10001.0 by pandas and R.
        if re.fullmatch(r"\d+\.0", text):
            return self.find(text[:-2])
        if (number := self.remembered(text)) is not None:
            return None if number == OUTSIDE else number
        return self._labelled(text)

    def _indexed(self, text: str) -> int | None:
        found = (index.get(spelling(text)) for spelling, index in self._indexes)
        return next((number for number in found if number is not None), None)

    def _labelled(self, text: str) -> int | None:
        """TabNet and SIDRA write "261160 RECIFE" and "Recife (PE)"."""
        code, name = code_and_name(text[:_LONGEST_LABEL])
        if name == text:
            return None
        if self.is_ibge and ibge_code(code):  # another state may have a town of the same name
            return self._indexed(code)
        number = self._indexed(name)
        if number is None and code and self._has_only_codes:
            return self._indexed(code)
        return number

    @cached_property
    def _has_only_codes(self) -> bool:
        return not any(self.names)

    def remembering(self, remembered: Callable[[str], int | None]) -> "Gazetteer":
        """The same areas, also known by the spellings that this function gives a number for."""
        wider = copy(self)
        wider.remembered = remembered
        return wider

    @cached_property
    def spellings(self) -> Spellings:
        return Spellings([*enumerate(self.keys), *enumerate(self.names)])

    def near(self, text: str) -> Message:
        """A question that names the nearest area, or nothing."""
        if text.isdigit():
            same = (key for key in self.keys if key.lstrip("0") == text.lstrip("0"))
            if key := next(same, None):
                return Message(
                    "gazetteer.dropped_zeros",
                    "Did you mean {key}? A spreadsheet may have dropped its zeros.",
                    key=quoted(key),
                )
        if likely := self.spellings.likeness(text).areas:
            name = self.names[likely[0]] or self.keys[likely[0]]
            return suggestion(name, [name])
        return suggestion(text, filter(None, [*self.keys, *self.names]))

    def _read_aliases(self, given: File) -> dict[str, int]:
        table = read_table(given)
        target = next(filter(table.has, ("area", "neighbourhood", "municipality")), "area")
        column = next(filter(table.has, ("alias", "postcode", "name")), "alias")
        table.refuse_each(np.array([table.broken.get(i, "") for i in table.frame.index], object))
        index: dict[str, int] = {}
        for at, (alias, area) in enumerate(
            zip(table.text(column), table.text(target), strict=True)
        ):
            if (number := self.find(area)) is None:
                table.fail(
                    joined(
                        [
                            Message(
                                "gazetteer.unknown_area",
                                "{area} is not one of the areas.",
                                area=quoted(area),
                            ),
                            self.near(area),
                        ]
                    ),
                    at,
                )
            if not _alias(alias):
                table.fail(is_empty(column), at)
            own = next((i[s(alias)] for s, i in self._indexes[:-1] if s(alias) in i), number)
            if index.setdefault(_alias(alias), number) != number or own != number:
                table.fail(
                    Message(
                        "gazetteer.alias_taken",
                        "{alias} already stands for another area.",
                        alias=quoted(alias),
                    ),
                    at,
                )
        return index


def _code(text: str) -> str:
    return ibge_code(text) or ""


def _alias(text: str) -> str:
    """A CEP is the same with or without its dot and hyphen."""
    text = as_text(text).removesuffix(".0")
    return re.sub("[.-]", "", text) if re.fullmatch(r"\d\d\.?\d{3}-\d{3}", text) else squeezed(text)


def _index(spellings: Iterable[str]) -> dict[str, int]:
    numbers = defaultdict(list)
    for number, spelling in enumerate(spellings):
        numbers[spelling].append(number)
    return {
        spelling: found[0] for spelling, found in numbers.items() if spelling and len(found) == 1
    }

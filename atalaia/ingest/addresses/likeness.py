"""The streets that a typed name may mean, each with a cost for how much it differs."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

import numpy as np
from rapidfuzz.distance import OSA
from rapidfuzz.process import cdist

from atalaia.ingest.addresses.names import StreetName, slips_allowed
from atalaia.ingest.addresses.stretches import Stretch

_SLIP, _SHORTENED, _OTHER_KIND, ONE_TITLE, _OTHER_TITLE = 2, 2, 2, 1, 3
_MOST_COST = 5
_AT_ONCE = 2000
_NUMBERS = re.compile(r"\d+")


class StreetIndex:
    def __init__(self, stretches: Mapping[str, list[Stretch]]) -> None:
        self._stretches = stretches
        self._by_ends: dict[tuple[str, str], list[str]] = defaultdict(list)
        for key, (first, *_) in stretches.items():
            self._by_ends[_ends(first.name)].append(key)

    def candidates(self, names: Iterable[StreetName]) -> dict[StreetName, dict[Stretch, int]]:
        """Many names at once, because comparing them in batches is far quicker."""
        keys = {name: name.key for name in set(names)}
        alike = alike_keys(set(keys.values()), self._stretches)
        return {name: dict(self._costs(name, alike[key])) for name, key in keys.items()}

    def _costs(self, name: StreetName, slips: Mapping[str, int]) -> Iterator[tuple[Stretch, int]]:
        costs = {key: _SLIP * count for key, count in slips.items()}
        for key in self._by_ends.get(_ends(name), ()):
            if costs.get(key) != 0 and _shortens(name, self._stretches[key][0].name):
                costs[key] = _SHORTENED
        for key, cost in costs.items():
            for stretch in self._stretches[key]:
                own = stretch.name
                # "Rua Projetada A" is no misspelling of "Rua Projetada B".
                if slips.get(key) and _letter(name) != _letter(own) and _letter(name):
                    continue
                total = cost + _OTHER_KIND * bool(name.kind and own.kind and name.kind != own.kind)
                if name.title != own.title:
                    total += _OTHER_TITLE if name.title and own.title else ONE_TITLE
                if total <= _MOST_COST:
                    yield stretch, total


def alike_keys(typed: Collection[str], known: Collection[str]) -> dict[str, dict[str, int]]:
    """For each typed key, the known ones within a few slips. A number is never a slip.

    >>> alike_keys(["primavrea", "projetada12."], ["primavera", "projetada13."])
    {'primavrea': {'primavera': 1}, 'projetada12.': {}}
    """
    found: dict[str, dict[str, int]] = {key: {} for key in typed}
    choices = _by_shape(known)
    for (numbers, length), keys in _by_shape(typed).items():
        letters = length - sum(len(one) + 1 for one in numbers)
        for other in range(length - 2, length + 3):
            most = slips_allowed(letters + max(other - length, 0))
            if abs(other - length) > most or not (others := choices.get((numbers, other))):
                continue
            for start in range(0, len(keys), _AT_ONCE):
                batch = keys[start : start + _AT_ONCE]
                slips = cdist(batch, others, scorer=OSA.distance, score_cutoff=most, dtype=np.uint8)
                for row, column in zip(*np.nonzero(slips <= most), strict=True):
                    found[batch[row]][others[column]] = int(slips[row, column])
    return found


def _by_shape(keys: Iterable[str]) -> dict[tuple[tuple[str, ...], int], list[str]]:
    found = defaultdict(list)
    for key in keys:
        found[tuple(_NUMBERS.findall(key)), len(key)].append(key)
    return found


def _ends(name: StreetName) -> tuple[str, str]:
    return (name.words[0], name.words[-1]) if name.words else ("", "")


def _letter(name: StreetName) -> str:
    return name.words[-1] if len(name.words[-1]) == 1 else ""


def _shortens(typed: StreetName, own: StreetName) -> bool:
    """Whether the middle names are the street's own, cut short or left out."""
    if len(typed.words) < 2 or any(map(str.isdecimal, own.words[1:-1])):
        return False
    middle = iter(own.words[1:-1])
    return all(any(word.startswith(short) for word in middle) for short in typed.words[1:-1])

"""Finds each typed address as precisely as it can be found without a guess."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from atalaia.geo.areas import Areas
from atalaia.ingest.addresses.choice import Match, Precision, along, fitting
from atalaia.ingest.addresses.directory import Directory
from atalaia.ingest.addresses.ground import AddressGround, GroundPatch
from atalaia.ingest.addresses.likeness import StreetIndex, alike_keys
from atalaia.ingest.addresses.names import StreetName, bare, place_key, words_of
from atalaia.ingest.addresses.stretches import Stretch, find_stretches
from atalaia.ingest.addresses.typed import Parse, TypedAddress, take_apart

_AT_ONCE = 25_000
_FEWEST_TO_DISTRUST = 5
# People call any street that has no name by these.
_ANY_STREET = ("projetada", "principal")
_MOST_PLACE_WORDS, _MOST_PHRASES = 6, 5


@dataclass(frozen=True)
class _Understood:
    """`places` has the named area's addresses, and those of the locality of that name."""

    costs: Mapping[Stretch, int]
    number: int
    area: int
    places: list[GroundPatch]
    postcode: GroundPatch | None


class AddressMatcher:
    """Holds nothing of the addresses that it was asked about, so it can serve many files."""

    def __init__(self, directory: Directory, areas: Areas | None) -> None:
        self.ground = AddressGround(directory, areas)

    @cached_property
    def _streets(self) -> StreetIndex:
        return StreetIndex(find_stretches(self.ground))

    @cached_property
    def _place_keys(self) -> frozenset[str]:
        return frozenset({*self.ground.by_locality, *self.ground.area_numbers})

    def match(self, typed: Sequence[TypedAddress]) -> list[Match]:
        distinct = list(dict.fromkeys(typed))
        understood: list[_Understood] = []
        for start in range(0, len(distinct), _AT_ONCE):
            understood += self._understand(distinct[start : start + _AT_ONCE])
        doubtful = _placeholders(understood)
        found = {
            address: self._match(replace(one, postcode=None) if one.postcode in doubtful else one)
            for address, one in zip(distinct, understood, strict=True)
        }
        return [found[address] for address in typed]

    def _understand(self, typed: Sequence[TypedAddress]) -> list[_Understood]:
        apart = [take_apart(one, self._place_keys.__contains__) for one in typed]
        candidates = self._streets.candidates(one.street for parses, _ in apart for one in parses)
        chosen = [_likeliest(parses, candidates) for parses, _ in apart]
        keys_of = lru_cache(None)(self._possible_places)
        keys = [
            keys_of(one.neighbourhood, tuple(map(tuple, parse.rest if parse else ())))
            for one, parse in zip(typed, chosen, strict=True)
        ]
        alike = alike_keys({key for own in keys for key in own}, self._place_keys)
        found = []
        for one, parse, own, (_, postcode) in zip(typed, chosen, keys, apart, strict=True):
            key = next(filter(None, (_only_best(alike[key]) for key in own)), "")
            area = one.area if one.area >= 0 else self.ground.area_numbers.get(key, -1)
            places = [self.ground.by_area.get(area), self.ground.by_locality.get(key)]
            costs, number = (candidates[parse.street], parse.number) if parse else ({}, 0)
            patch = self.ground.by_postcode.get(postcode)
            found.append(_Understood(costs, number, area, list(filter(None, places)), patch))
        return found

    def _possible_places(self, cell: str, rest: tuple[tuple[str, ...], ...]) -> list[str]:
        """What may be the neighbourhood: its own cell, or else words after the number."""
        if key := place_key(words_of(bare(cell[:100]))):
            return [key]
        keys: list[str] = []
        for phrase in rest[:_MOST_PHRASES]:
            # The longest run comes first, so that "Boa Vista" is not taken for "Vista".
            for size in range(min(len(phrase), _MOST_PLACE_WORDS), 0, -1):
                for start in range(len(phrase) - size + 1):
                    if phrase[start].isdecimal() and size == 1:
                        continue
                    if (key := place_key(list(phrase[start : start + size]))) in self._place_keys:
                        return [*keys, key]
                    if start + size == len(phrase) and not phrase[start].isdecimal():
                        keys.append(key)
        return keys

    def _match(self, one: _Understood) -> Match:
        if one.area >= 0 and not one.places:  # the directory does not reach that area
            return Match(Precision.AREA, area=one.area)
        clues = [clue for clue in ([one.postcode] if one.postcode else [], one.places) if clue]
        stretches = fitting(one.costs, one.number, clues) if one.costs else []
        if len(stretches) == 1:
            precision, rows = along(stretches[0], one.number, clues)
            if precision == Precision.NUMBER or stretches[0].name.key not in _ANY_STREET:
                return Match(precision, rows, one.area)
        is_ambiguous = len(stretches) > 1
        place = one.places[0] if one.places else None
        if one.postcode:
            rows = place.among(one.postcode.rows) if place else one.postcode.rows
            if len(rows) and not (place and len(rows) == len(place.rows)):
                homes = self.ground.homes_among(rows) if place else one.postcode.homes
                return Match(Precision.POSTCODE, homes, one.area, is_ambiguous)
        if place:
            return Match(Precision.AREA, place.homes, one.area, is_ambiguous)
        return Match(Precision.NOT_FOUND, is_ambiguous=is_ambiguous)


def _likeliest(
    parses: Sequence[Parse], candidates: Mapping[StreetName, Mapping[Stretch, int]]
) -> Parse | None:
    """The way to read it whose street is best spelt. If none is known, the one with most left."""
    if known := [one for one in parses if candidates[one.street]]:
        return min(known, key=lambda one: min(candidates[one.street].values()))
    return max(parses, key=lambda one: len(one.rest), default=None)


def _only_best(slips: Mapping[str, int]) -> str:
    best = [key for key, count in slips.items() if count == min(slips.values())]
    return best[0] if len(best) == 1 else ""


def _placeholders(understood: Sequence[_Understood]) -> set[GroundPatch]:
    """The postcodes that are mostly given with a street or a neighbourhood that is far from them.

    Clerks type their own unit's postcode when they do not know the patient's.
    """
    far: Counter[GroundPatch] = Counter()
    checked: Counter[GroundPatch] = Counter()
    for one in understood:
        if (postcode := one.postcode) is None or not (one.costs or one.places):
            continue
        checked[postcode] += 1
        near = [stretch.squares for stretch in one.costs]
        near += [place.surroundings for place in one.places]
        far[postcode] += all(map(postcode.surroundings.isdisjoint, near))
    return {one for one, n in far.items() if n >= _FEWEST_TO_DISTRUST and 2 * n > checked[one]}

"""Which street an address is on, and where along it. Where two fit, neither is chosen."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from atalaia.core.types import Ints
from atalaia.ingest.addresses.ground import GroundPatch
from atalaia.ingest.addresses.likeness import ONE_TITLE
from atalaia.ingest.addresses.stretches import NEAR_NUMBERS, Stretch

_ONE_PLOT_M, _ONE_BLOCK_M = 150, 200
_NEXT_DOOR_NUMBERS, _STRAYS = 20, 10
_TELLING_LETTERS = 8  # a shorter name, such as "Rua Um", is likely to be in other places too


class Precision(IntEnum):
    """The numbers from 1 to 5 are stored."""

    NOT_FOUND = 0
    NUMBER = 1
    NEAREST_NUMBER = 2
    STREET = 3
    POSTCODE = 4
    AREA = 5


@dataclass(frozen=True, eq=False)
class Match:
    """The home is at one of the directory's `rows`. `area` is the one that was named, or -1.

    It `is_ambiguous` if several streets fit, so that its street was not used.
    """

    precision: Precision
    rows: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    area: int = -1
    is_ambiguous: bool = False


def fitting(
    costs: Mapping[Stretch, int], number: int, clues: Sequence[Sequence[GroundPatch]]
) -> list[Stretch]:
    """The stretches that no other beats both in spelling and in the support of the clues.

    A clue is the postcode or the neighbourhood, and has a patch for each thing that it may mean.
    """
    support = {one: sum(max(map(one.support, clue)) for clue in clues) for one in costs}
    if clues and not any(support.values()):
        return _despite_one_clue(costs, number) if len(clues) == 1 else []
    scores = {one: (costs[one], support[one]) for one in costs if support[one] or not clues}
    distinct = set(scores.values())
    best = [
        one
        for one, own in scores.items()
        if not any(other != own and other[0] <= own[0] and other[1] >= own[1] for other in distinct)
    ]
    if len(best) > 1 and number:
        possible = [one for one in best if one.could_have(number)]
        # A few addresses with wrong positions make a stretch of their own, which is no rival.
        most = max((len(one.given) for one in possible), default=0)
        possible = [
            one for one in possible if len(one.at(number)) or _STRAYS * len(one.given) > most
        ]
        if len(possible) == 1 and (clues or len(possible[0].at(number))):
            return possible
    return best


def _despite_one_clue(costs: Mapping[Stretch, int], number: int) -> list[Stretch]:
    """A wrong neighbourhood is forgiven if the name is exact and unique, and the number exists."""
    if len(costs) != 1 or not number:
        return []
    ((one, cost),) = costs.items()
    is_sure = cost <= ONE_TITLE and len(one.name.key) >= _TELLING_LETTERS and len(one.at(number))
    return [one] if is_sure else []


def along(
    stretch: Stretch, number: int, clues: Sequence[Sequence[GroundPatch]]
) -> tuple[Precision, Ints]:
    """The house, or else its nearest neighbour, or else the dwellings of the street."""
    if number:
        nearest = number if len(stretch.at(number)) else _nearest_number(stretch, number)
        rows = stretch.at(nearest) if nearest else stretch.rows[:0]
        if len(rows) and _spread_m(stretch, rows) > _ONE_PLOT_M:
            rows = _narrowed(rows, clues)
        if len(rows) and _spread_m(stretch, rows) <= _ONE_PLOT_M:
            precision = Precision.NUMBER if nearest == number else Precision.NEAREST_NUMBER
            return precision, rows[:1]
        if nearest == number:  # a large estate, or a street whose numbers start again
            return Precision.STREET, stretch.ground.homes_among(rows)
    return Precision.STREET, stretch.ground.homes_among(_narrowed(stretch.rows, clues))


def _nearest_number(stretch: Stretch, number: int) -> int:
    """On the same side of the street if one is near. It is 0 if none is near enough."""
    numbers = stretch.numbers
    for wanted in (numbers % 2 == number % 2, numbers > 0):
        at = np.flatnonzero(wanted & (numbers > 0))
        after = int(numbers[at].searchsorted(number))
        if not len(around := at[max(after - 1, 0) : after + 1]):
            continue
        nearest = int(numbers[around[np.abs(numbers[around] - number).argmin()]])
        most: float = NEAR_NUMBERS
        if len(around) == 2:
            is_one_block = _spread_m(stretch, stretch.rows[around]) <= _ONE_BLOCK_M
            most = math.inf if is_one_block else _NEXT_DOOR_NUMBERS
        if abs(nearest - number) <= most:
            return nearest
    return 0


def _narrowed(rows: Ints, clues: Sequence[Sequence[GroundPatch]]) -> Ints:
    for clue in clues:
        rows = next(filter(len, (patch.among(rows) for patch in clue)), rows)
    return rows


def _spread_m(stretch: Stretch, rows: Ints) -> float:
    return 0 if len(rows) == 1 else math.hypot(*np.ptp(stretch.ground.xy_m[rows], axis=0))

"""Streets as they lie on the ground. Two streets of one name are two stretches."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from atalaia.core.types import Ints
from atalaia.ingest.addresses.ground import AddressGround, GroundPatch
from atalaia.ingest.addresses.names import StreetName, bare, street_name, words_of

# A street's addresses are put on a grid, and those within two steps of each other are joined.
_STEP_M, _STEPS = 100, 2.9
NEAR_NUMBERS = 50
AGREES, IS_NEAR = 2, 1


@dataclass(frozen=True, eq=False)
class Stretch:
    """`rows` are its addresses in the directory, in the order of their `numbers`."""

    ground: AddressGround
    name: StreetName
    rows: Ints
    numbers: Ints

    @cached_property
    def squares(self) -> frozenset[int]:
        return frozenset(self.ground.square[self.rows].tolist())

    def support(self, patch: GroundPatch) -> int:
        """`AGREES` if it has an address in the patch, or else `IS_NEAR`, or else 0."""
        if self.squares.isdisjoint(patch.surroundings):
            return 0
        return AGREES if len(patch.among(self.rows)) else IS_NEAR

    def at(self, number: int) -> Ints:
        first, last = self.numbers.searchsorted((number, number + 1))
        return self.rows[first:last]

    @cached_property
    def given(self) -> Ints:
        """The numbers of the addresses that have one."""
        return self.numbers[self.numbers.searchsorted(1) :]

    def could_have(self, number: int) -> bool:
        given = self.given
        return len(given) > 0 and given[0] - NEAR_NUMBERS <= number <= given[-1] + NEAR_NUMBERS


def find_stretches(ground: AddressGround) -> dict[str, list[Stretch]]:
    """The stretches, by the key of their name."""
    directory = ground.directory
    known: dict[StreetName, int] = {}
    spelt = (street_name(words_of(bare(text))) for text in directory.streets)
    street = np.array([known.setdefault(name, len(known)) for name in spelt])[directory.street]
    names = list(known)
    stretch = _joined(street, (ground.xy_m // _STEP_M).astype(np.int64))
    order = np.lexsort((directory.number, stretch))
    starts = np.flatnonzero(np.diff(stretch[order])) + 1
    found = defaultdict(list)
    numbers = np.split(directory.number[order], starts)
    for rows, own in zip(np.split(order, starts), numbers, strict=True):
        name = names[street[rows[0]]]
        if name.words and name.words[:2] not in (("sem", "denominacao"), ("sem", "nome")):
            found[name.key].append(Stretch(ground, name, rows, own))
    return {key: list(_with_gaps_closed(own)) for key, own in found.items()}


def _with_gaps_closed(pieces: list[Stretch]) -> Iterator[Stretch]:
    """A country road has long gaps, but one locality and postcode, and numbers that never recur."""
    directory = pieces[0].ground.directory
    groups = defaultdict(list)
    for one in pieces:
        locality = directory.localities[directory.locality[one.rows[0]]]
        groups[one.name, locality, directory.postcode[one.rows[0]]].append(one)
    for (name, locality, _), own in groups.items():
        spans = sorted((one.given[0], one.given[-1]) for one in own if len(one.given))
        if len(own) == 1 or not locality or any(a[1] >= b[0] for a, b in pairwise(spans)):
            yield from own
            continue
        rows = np.concatenate([one.rows for one in own])
        rows = rows[directory.number[rows].argsort(kind="stable")]
        yield Stretch(own[0].ground, name, rows, directory.number[rows])


def _joined(street: Ints, steps: Ints) -> Ints:
    """A number for each address, shared by those that a chain of close ones links on a street."""
    place, _ = pd.factorize(steps @ [2**21, 1])
    node, distinct = pd.factorize(place * (street.max() + 1) + street)
    # The third axis keeps different streets apart.
    points = np.empty((len(distinct), 3))
    points[node] = np.column_stack([steps, street * 2 * _STEPS])
    pairs = KDTree(points).query_pairs(_STEPS, output_type="ndarray")
    links = coo_array((np.ones(len(pairs), bool), pairs.T), shape=(len(points), len(points)))
    return np.asarray(connected_components(links, directed=False)[1][node])

"""A directory's addresses, gathered by postcode, by locality and by area."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from atalaia.core.types import Floats, Ints
from atalaia.geo.areas import Areas
from atalaia.geo.space import degree_m
from atalaia.ingest.addresses.directory import Directory
from atalaia.ingest.addresses.names import bare, place_key, words_of

# Two groups of addresses are near if they touch the same or neighbouring squares of this side.
_SQUARE_M = 400
_ROW = 2**20
_AROUND = np.add.outer([-_ROW, 0, _ROW], [-1, 0, 1]).ravel()
_TOWN_WIDE_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class GroundPatch:
    """The addresses whose `label` is `code`, such as those of one postcode."""

    ground: "AddressGround"
    label: Ints
    code: int
    rows: Ints

    @cached_property
    def surroundings(self) -> frozenset[int]:
        """The squares that are near it."""
        squares = np.unique(self.ground.square[self.rows])
        return frozenset(np.add.outer(squares, _AROUND).ravel().tolist())

    @cached_property
    def homes(self) -> Ints:
        return self.ground.homes_among(self.rows)

    def among(self, rows: Ints) -> Ints:
        return rows.compress(self.label[rows] == self.code)


class AddressGround:
    """`area_of` has each address's area, or -1."""

    def __init__(self, directory: Directory, areas: Areas | None) -> None:
        self.directory, self.areas = directory, areas
        self.area_of = areas_holding(areas, directory.lonlat)
        self.xy_m: Floats = directory.lonlat * degree_m(float(np.median(directory.lonlat[:, 1])))
        self.square = (self.xy_m // _SQUARE_M).astype(np.int64) @ [_ROW, 1]
        self.by_area = self._patches(self.area_of)

    @cached_property
    def by_postcode(self) -> dict[str, GroundPatch]:
        """A small town has one postcode, which says nothing of where in it a home is."""
        most = _TOWN_WIDE_SHARE * len(self.area_of)
        found = self._named(self.directory.postcode, self.directory.postcodes)
        return {key: patch for key, patch in found.items() if len(patch.rows) <= most}

    @cached_property
    def by_locality(self) -> dict[str, GroundPatch]:
        return self._named(self.directory.locality, map(_key, self.directory.localities))

    @cached_property
    def area_numbers(self) -> dict[str, int]:
        """Each area's number by its `place_key`, unless two areas have that key."""
        found: dict[str, set[int]] = defaultdict(set)
        for texts in (self.areas.keys, self.areas.names) if self.areas else ():
            for number, key in enumerate(map(_key, texts)):
                found[key].add(number)
        named = {key: one for key, one in found.items() if any(map(str.isalpha, key))}
        return {key: min(numbers) for key, numbers in named.items() if len(numbers) == 1}

    def homes_among(self, rows: Ints) -> Ints:
        """The dwellings among some addresses, or all of them if none is a dwelling."""
        homes = rows[self.directory.is_dwelling[rows]]
        return homes if len(homes) else rows

    def _named(self, codes: Ints, keys: Iterable[str]) -> dict[str, GroundPatch]:
        same, distinct = pd.factorize(np.array(list(keys), object))
        patches = self._patches(same[codes])
        return {distinct[code]: patch for code, patch in patches.items() if distinct[code]}

    def _patches(self, label: Ints) -> dict[int, GroundPatch]:
        order = np.argsort(label, kind="stable")
        codes, starts = np.unique(label[order], return_index=True)
        groups = zip(codes.tolist(), np.split(order, starts[1:]), strict=True)
        return {code: GroundPatch(self, label, code, rows) for code, rows in groups if code >= 0}


def areas_holding(areas: Areas | None, lonlat: Floats) -> Ints:
    """Each point's area, or -1. Where areas overlap the first wins, as it does in the store."""
    found = np.full(len(lonlat), -1)
    order = np.argsort(lonlat[:, 0])
    lon, lat = lonlat[order].T.copy()
    for number, shape in reversed(list(enumerate(areas.shapes if areas else ()))):
        west, south, east, north = shape.bounds
        at = np.arange(lon.searchsorted(west), lon.searchsorted(east, "right"))
        at = at[(lat[at] >= south) & (lat[at] <= north)]
        # A copy, because GEOS prepares the shape, and other threads may be using the original.
        own = shapely.from_wkb(shape.wkb)
        found[order[at[shapely.intersects_xy(own, lon[at], lat[at])]]] = number
    return found


def _key(text: str) -> str:
    return place_key(words_of(bare(text)))

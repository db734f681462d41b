"""What was found for each row of a table. No sentence here shows any part of an address."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from atalaia.core.account import RowAccount
from atalaia.core.messages import Message, joined
from atalaia.core.types import Bools, Column, Floats, Ints
from atalaia.ingest.addresses.choice import Precision
from atalaia.ingest.addresses.ground import AddressGround
from atalaia.ingest.addresses.matcher import AddressMatcher
from atalaia.ingest.addresses.typed import TypedAddress
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.places.written_positions import holds_positions
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import MISSING, NOTHING

_MATCH = "address match"
_OWN_POSITION = -1
_NUDGE_DEGREES = 2e-5
_NOT_FOUND = Message("addresses.not_found", "its address is not in the directory.")
_NO_NUMBERS = Message(
    "addresses.no_numbers",
    "No column of house numbers was found, so most rows are placed only on their street. "
    "Export the numbers too, or name their column with --column number=HEADER.",
)
_AMBIGUOUS = Message(
    "addresses.ambiguous",
    "its address fits more than one street. Give its neighbourhood or its postcode.",
)


def has_addresses(table: Table) -> bool:
    return any(map(table.has, ("street", "address", "postcode")))


def require_addresses(table: Table) -> None:
    if not has_addresses(table):
        table.missing(
            Message(
                "addresses.columns",
                "an address for --addresses: the columns street and number, or address",
            )
        )


@dataclass(frozen=True, eq=False)
class FoundRows:
    """A `Match` for each row, or None for a row that gives its own position."""

    matches: Column

    @classmethod
    def of(
        cls,
        table: Table,
        matcher: AddressMatcher,
        names: AreaNames,
        number_of: Callable[[int], int] = int,
    ) -> "FoundRows":
        """Looks the rows up once. What is found stays in the frame, and so in any part of it."""
        if _MATCH not in table.frame:
            matches = np.full(len(table.rows), None)
            wanted = ~_gives_position(names.without_spare_positions(table))
            matches[wanted] = matcher.match(_typed(table.only(wanted), names, number_of))
            table.frame[_MATCH] = pd.Series(matches, table.frame.index, object)
            if _lacks_numbers(table, matches[wanted]):
                table.account.warn(_NO_NUMBERS)
        return cls(table.frame[_MATCH].to_numpy(object))

    def __getitem__(self, rows: Bools) -> "FoundRows":
        return FoundRows(self.matches[rows])

    @property
    def precision(self) -> Ints:
        """Negative for a row that gives its own position."""
        return np.array([one.precision if one else _OWN_POSITION for one in self.matches], np.int64)

    @property
    def named_area(self) -> Ints:
        return np.array([one.area if one else -1 for one in self.matches], np.int64)

    @property
    def has_point(self) -> Bools:
        return np.array([bool(one and len(one.rows)) for one in self.matches], bool)

    def points(self, ground: AddressGround, seeds: NDArray[np.uint64]) -> Floats:
        """One of each row's possible homes, chosen by its seed. Every row must have one.

        All but the exact homes are moved by a metre or two, so that two people who happen to get
        the same point are not taken for a household.
        """
        pairs = zip(self.matches, (seeds >> np.uint64(32)).tolist(), strict=True)
        chosen = np.array([one.rows[seed % len(one.rows)] for one, seed in pairs], np.int64)
        nudge = (seeds[:, None] >> np.array([0, 16], np.uint64)) % 2**16 / 2**16 - 0.5
        is_exact = self.precision[:, None] == Precision.NUMBER
        return np.asarray(ground.directory.lonlat[chosen] + ~is_exact * nudge * _NUDGE_DEGREES)

    def refuse(self, table: Table, unplaced: Bools) -> None:
        causes = np.full(len(unplaced), "", object)
        for row in np.flatnonzero(unplaced):
            causes[row] = _AMBIGUOUS if self.matches[row].is_ambiguous else _NOT_FOUND
        table.refuse_each(causes, next(filter(table.has, ("street", "address")), "postcode"))


class PrecisionShares:
    """Counts the placed rows of a file by their precision."""

    def __init__(self) -> None:
        self._counts: Counter[int] = Counter()
        self._ambiguous = 0
        self._told = NOTHING

    def clear(self) -> None:
        self._counts.clear()
        self._ambiguous = 0

    def add(self, found: FoundRows, account: RowAccount) -> None:
        """The account's note on the shares is brought up to date."""
        placed = found[found.precision > 0]
        self._counts.update(placed.precision.tolist())
        self._ambiguous += sum(one.is_ambiguous for one in placed.matches)
        if self._counts:
            account.warnings.pop(self._told, None)
            self._told = self._note()
            account.warn(self._told)

    def _note(self) -> Message:
        total = self._counts.total()
        shares = {one.name.lower(): 100 * self._counts[one] / total for one in Precision if one}
        sentences = [
            Message(
                "addresses.shares",
                "Placed {n} {n|row|rows} by address: {number:.1f}% at the house number, "
                "{nearest:.1f}% at the nearest number, {street:.1f}% on the street, "
                "{postcode:.1f}% in the postcode and {area:.1f}% in the neighbourhood.",
                n=total,
                number=shares["number"],
                nearest=shares["nearest_number"],
                street=shares["street"],
                postcode=shares["postcode"],
                area=shares["area"],
            )
        ]
        if self._ambiguous:
            sentences.append(
                Message(
                    "addresses.ambiguous_count",
                    "Of these, {n} {n|fits|fit} more than one street, so the street was not used.",
                    n=self._ambiguous,
                )
            )
        return joined(sentences)


def _lacks_numbers(table: Table, matches: Column) -> bool:
    """The numbers may also be typed after the streets' names."""
    on_street = sum(one.precision == Precision.STREET for one in matches)
    return table.has("street") and not table.has("number") and 2 * on_street > len(matches)


def _gives_position(table: Table) -> Bools:
    name = "position" if holds_positions(table) else next(filter(table.has, ("lon", "x")), None)
    return np.asarray(_cells(table, name) != "")


def _cells(table: Table, name: str | None) -> Column:
    if name is None or not table.has(name):
        return np.full(len(table.rows), "", object)
    codes, cells = table.distinct(name)
    return np.array(["" if cell in MISSING else cell for cell in cells], object)[codes]


def _typed(table: Table, names: AreaNames, number_of: Callable[[int], int]) -> list[TypedAddress]:
    street, whole = _cells(table, "street"), _cells(table, "address")
    named = _cells(table, column := names.column(table))
    found = {cell: names.gazetteer.find(cell) for cell in set(named) - {""}}
    area = {cell: number_of(one) for cell, one in found.items() if one is not None}
    place = _cells(table, "neighbourhood") if table.has("neighbourhood") else named
    if column in ("municipality", "postcode") and not table.has("neighbourhood"):
        place = _cells(table, None)
    columns = np.where(street == "", whole, street), _cells(table, "number"), place
    areas = [area.get(cell, -1) for cell in named]
    return list(map(TypedAddress, *columns, _cells(table, "postcode"), areas))

"""Positions that make false clusters: at 0,0, swapped, far away, or piled on a placeholder.

No sentence here shows a coordinate.
"""

from collections.abc import Callable, Hashable, Sequence

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from atalaia.core.messages import Message, joined
from atalaia.core.types import Bools, Column, Floats, Ints
from atalaia.geo.areas import Areas
from atalaia.geo.territory import METRES_A_DEGREE, NEARBY_M
from atalaia.ingest.table import Table

Far = Callable[[Floats], Bools]

FAR = Message(
    "positions.far", "lat and lon are more than {km:.0f} km outside the city.", km=NEARBY_M / 1000
)
PILE_PEOPLE = 10
_ZERO = Message(
    "positions.zero", "lat and lon are 0,0, which is what a failed search for an address gives."
)
_SWAPPED = joined([FAR, Message("positions.swapped", "They seem swapped.")])
_STRAY_DEGREES = 0.5
_STRAY_FAULTS = (
    Message("positions.stray_zero", "It is at 0,0."),
    Message("positions.stray_swapped", "Its lon and lat seem swapped."),
    Message("positions.stray_check", "Check its position."),
)


def refuse_far(table: Table, lonlat: Floats, far: Far) -> None:
    """For a city whose outline is known."""
    kinds = _kinds(lonlat, far)
    causes = np.array(["", _ZERO, _SWAPPED, FAR], object)
    table.refuse_each(causes[kinds], "lat")


def warn_of_strays(table: Table, lonlat: Floats, areas: Areas | None) -> None:
    """For a scan, whose region is that of its polygons or else of most of its rows."""
    middle = np.median(lonlat, axis=0)
    # The median distance from the middle is a measure of spread that strays themselves hardly move.
    reach = max(_STRAY_DEGREES, 20 * float(np.median(np.hypot(*(lonlat - middle).T))))

    def far(points: Floats) -> Bools:
        if areas is None:
            return np.asarray(np.hypot(*(points - middle).T) > reach)
        bounds = shapely.total_bounds(areas.shapes)
        margin = NEARBY_M / METRES_A_DEGREE
        return np.asarray(((points < bounds[:2] - margin) | (points > bounds[2:] + margin)).any(1))

    kinds = _kinds(lonlat, far)
    for kind, fault in enumerate(_STRAY_FAULTS, 1):
        if count := int((kinds == kind).sum()):
            row = str(table.rows[int((kinds == kind).argmax())])
            if areas is None:
                sentences = [
                    Message(
                        "positions.far_from_rest", "Row {row} is very far from the rest.", row=row
                    ),
                    fault,
                ]
            else:
                sentences = [
                    Message(
                        "positions.far_from_polygons",
                        "Row {row} is very far from the polygons.",
                        row=row,
                    ),
                    fault,
                ]
            if count > 1:
                sentences.append(
                    Message("positions.more_strays", "So it is with {n} more.", n=count - 1)
                )
            sentences.append(Message("positions.false_clusters", "Such rows make false clusters."))
            table.account.warn(joined(sentences))
    # Most of Brazil, with its axes swapped, lies in the South Atlantic.
    if areas is None and -34 < middle[0] < 6 and -74 < middle[1] < -34:
        table.account.warn(
            Message(
                "positions.south_atlantic",
                "The rows lie in the South Atlantic. Are lon and lat swapped?",
            )
        )


def _kinds(lonlat: Floats, far: Far) -> Ints:
    """0 for a sound position, 1 at 0,0, 2 if swapped, and 3 if merely far."""
    kinds = np.where(far(lonlat), 3, 0)
    away = np.flatnonzero(kinds)
    kinds[away[~far(lonlat[away, ::-1])]] = 2
    kinds[away[(lonlat[away] == 0).all(axis=1)]] = 1
    return kinds


class Piles:
    """Counts the different records on each exact point, over all the parts of a file."""

    def __init__(self, least: int = PILE_PEOPLE) -> None:
        self._least = least
        self._parts: list[pd.DataFrame] = []

    def add(self, xy: Floats, who: Column, rows: Sequence[Hashable]) -> None:
        """One person at one point counts once, however many rows they have."""
        part = {"point": point_hashes(xy), "who": pd.util.hash_array(np.asarray(who)), "row": rows}
        self._parts.append(pd.DataFrame(part).drop_duplicates(["point", "who"]))

    def on_a_pile(self, xy: Floats) -> Bools:
        return np.isin(point_hashes(xy), self._piles().index)

    def warnings(self, what: Message) -> list[Message]:
        """A sentence on the largest pile, if there is any."""
        if (piles := self._piles()).empty:
            return []
        count = piles["size"].iloc[0]
        row = str(piles["first"].iloc[0])
        warning = Message(
            "positions.pile",
            "{count} {what} share one point, that of row {row}. It may be a placeholder, such as "
            "the city's centre, given when an address was not found.",
            count=count,
            what=what,
            row=row,
        )
        if len(piles) > 1:
            warning = joined(
                [
                    warning,
                    Message("positions.other_piles", "Other such points: {n}.", n=len(piles) - 1),
                ]
            )
        return [warning]

    def _piles(self) -> pd.DataFrame:
        """Points with many times the usual number: a file placed at centroids has no pile."""
        if not self._parts:
            return pd.DataFrame()
        records = pd.concat(self._parts).drop_duplicates(["point", "who"])
        points = records.groupby("point", sort=False)["row"].agg(["size", "first"])
        points = points.sort_values("size", ascending=False, kind="stable")
        usual = points["size"].iloc[1:].median() if len(points) > 1 else 1
        return points[points["size"] >= self._least * usual]


def point_hashes(xy: Floats) -> NDArray[np.uint64]:
    return np.asarray(pd.util.hash_pandas_object(pd.DataFrame(xy), index=False), np.uint64)

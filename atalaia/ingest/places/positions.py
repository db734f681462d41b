"""Positions that make false clusters: at 0,0, swapped, far away, or piled on a placeholder.

No sentence here shows a coordinate.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from atalaia.core.types import Floats
from atalaia.geo.areas import Areas
from atalaia.geo.territory import METRES_A_DEGREE, NEARBY_M
from atalaia.ingest.table import Table

Far = Callable[[Floats], NDArray[np.bool_]]

FAR = f"lat and lon are more than {NEARBY_M / 1000:.0f} km outside the city."
PILE_PEOPLE = 10
_ZERO = "lat and lon are 0,0, which is what a failed search for an address gives."
_STRAY_DEGREES = 0.5


def refuse_far(table: Table, lonlat: Floats, far: Far) -> None:
    """For a city whose outline is known."""
    kinds = _kinds(lonlat, far)
    causes = np.array(["", _ZERO, f"{FAR} They seem swapped.", FAR], object)
    table.refuse_each(causes[kinds], "lat")


def warn_of_strays(table: Table, lonlat: Floats, areas: Areas | None) -> None:
    """For a scan, whose region is that of its polygons or else of most of its rows."""
    middle = np.median(lonlat, axis=0)
    reach = max(_STRAY_DEGREES, 20 * float(np.median(np.hypot(*(lonlat - middle).T))))

    def far(points: Floats) -> NDArray[np.bool_]:
        if areas is None:
            return np.asarray(np.hypot(*(points - middle).T) > reach)
        bounds, margin = shapely.total_bounds(areas.shapes), NEARBY_M / METRES_A_DEGREE
        return np.asarray(((points < bounds[:2] - margin) | (points > bounds[2:] + margin)).any(1))

    kinds, rest = _kinds(lonlat, far), "the rest" if areas is None else "the polygons"
    faults = ("It is at 0,0.", "Its lon and lat seem swapped.", "Check its position.")
    for kind, fault in enumerate(faults, 1):
        if count := int((kinds == kind).sum()):
            others = f" So it is with {count - 1:,} more." * (count > 1)
            row = table.rows[int((kinds == kind).argmax())]
            table.account.warn(
                f"Row {row} is very far from {rest}. {fault}{others} Such rows make false clusters."
            )
    # Most of Brazil, with its axes swapped, lies in the South Atlantic.
    if areas is None and -34 < middle[0] < 6 and -74 < middle[1] < -34:
        table.account.warn("The rows lie in the South Atlantic. Are lon and lat swapped?")


def _kinds(lonlat: Floats, far: Far) -> NDArray[np.int64]:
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

    def add(self, xy: Floats, who: Any, rows: Sequence[Hashable]) -> None:
        """One person at one point counts once, however many rows they have."""
        part = {"point": _hashes(xy), "who": pd.util.hash_array(np.asarray(who)), "row": rows}
        self._parts.append(pd.DataFrame(part).drop_duplicates(["point", "who"]))

    def on_a_pile(self, xy: Floats) -> NDArray[np.bool_]:
        return np.isin(_hashes(xy), self._piles().index)

    def warnings(self, what: str) -> list[str]:
        """A sentence on the largest pile, if there is any."""
        if (piles := self._piles()).empty:
            return []
        count, row = piles["size"].iloc[0], piles["first"].iloc[0]
        others = f" Other such points: {len(piles) - 1:,}." * (len(piles) > 1)
        return [
            f"{count:,} {what} share one point, that of row {row}. It may be a placeholder, such "
            f"as the city's centre, given when an address was not found.{others}"
        ]

    def _piles(self) -> pd.DataFrame:
        """Points with many times the usual number: a file placed at centroids has no pile."""
        if not self._parts:
            return pd.DataFrame()
        records = pd.concat(self._parts).drop_duplicates(["point", "who"])
        points = records.groupby("point", sort=False)["row"].agg(["size", "first"])
        points = points.sort_values("size", ascending=False, kind="stable")
        usual = points["size"].iloc[1:].median() if len(points) > 1 else 1
        return points[points["size"] >= self._least * usual]


def _hashes(xy: Floats) -> NDArray[np.uint64]:
    return np.asarray(pd.util.hash_pandas_object(pd.DataFrame(xy), index=False), np.uint64)

"""Finds, in memory, the cases of one load that share a home. Only a yes or no is stored."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from atalaia.core.types import Column

WITHIN_DAYS = 14


class Households:
    """Takes the parts of a load in turn. In the column `home`, equal numbers are one position."""

    def __init__(self) -> None:
        self._parts: list[pd.DataFrame] = []

    def add(self, columns: Mapping[str, Column]) -> None:
        codes, days = pd.factorize(columns["day"])
        part = {
            "id": _hashes(columns["id"]),
            "person": _hashes(columns["person"]),
            "home": columns["home"],
            "day": np.array([day.toordinal() for day in days], np.int32)[codes],
            "counts": (columns["cases"] > 0) & pd.isna(columns["area_id"]),
        }
        self._parts.append(pd.DataFrame(part))

    def sharing(self, withdrawn: Sequence[str]) -> list[int]:
        """The lines of the cases that follow another person's case at the same position.

        The other case is at most 14 days earlier. On one day the pseudonyms give the order, so
        that the same rows sorted in another way get the same flags.
        """
        if not self._parts:
            return []
        rows = pd.concat(self._parts, ignore_index=True).drop_duplicates("id", keep="last")
        rows = rows[rows["counts"] & ~rows["id"].isin(_hashes(np.array(withdrawn, object)))]
        rows = rows[rows["home"].duplicated(keep=False)].sort_values(
            ["home", "day", "person", "id"]
        )
        home, person, day = (rows[name].to_numpy() for name in ("home", "person", "day"))
        # For each row, the last one before it that is of another person or another home.
        changes = np.flatnonzero((person[1:] != person[:-1]) | (home[1:] != home[:-1]))
        other = np.full(len(rows), -1)
        other[changes + 1] = changes
        other = np.maximum.accumulate(other)
        shares = (other >= 0) & (home[other] == home) & (day - day[other] <= WITHIN_DAYS)
        return list(rows.index[shares].tolist())


def _hashes(texts: Column) -> NDArray[np.uint64]:
    return np.asarray(pd.util.hash_array(texts, categorize=False), np.uint64)

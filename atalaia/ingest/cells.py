"""Reading the columns that cases and reports share."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from atalaia.ingest.intake import FAR, Intake
from atalaia.ingest.numbers import read_numbers
from atalaia.ingest.table import Table, as_text, plain

Value = TypeVar("Value")
Column = NDArray[Any]

_YES_NO = dict.fromkeys(("yes", "y", "true", "1", "sim", "s"), True)
_YES_NO |= dict.fromkeys(("no", "n", "false", "0", "nao"), False)
WITHDRAWN = dict.fromkeys(("withdrawn", "discarded", "descartado", "excluido"), True)
WITHDRAWN |= dict.fromkeys(("active", "confirmed", "suspected", "confirmado", "suspeito"), False)


def by_value(table: Table, name: str, read: Callable[[str], Any], needed: bool = False) -> Column:
    """Read each distinct cell once. A blank cell, or an absent column, gives None."""
    if not needed and not table.has(name):
        return np.full(len(table.rows), None)
    codes, cells = pd.factorize(table.column(name).to_numpy(), use_na_sentinel=False)
    values = np.full(len(cells), None)
    for code, text in enumerate(map(as_text, cells)):
        try:
            if text:
                values[code] = read(text)
            elif needed:
                raise ValueError("is empty.")
        except ValueError as error:
            table.fail(f"{name} {error}", int((codes == code).argmax()), name)
    return values[codes]


def one_of(meanings: Mapping[str, Value]) -> Callable[[str], Value]:
    """A reader for a column with a few known words."""

    def read(text: str) -> Value:
        if plain(text) not in meanings:
            raise ValueError(f"must be one of {', '.join(meanings)}, or empty.")
        return meanings[plain(text)]

    return read


yes_or_no = one_of(_YES_NO)


def withdrawn(table: Table) -> NDArray[np.bool_]:
    """The rows that take back a record, and need nothing but its id."""
    return by_value(table, "status", one_of(WITHDRAWN)).astype(bool)


def exact_places(table: Table, intake: Intake) -> tuple[NDArray[np.float64], Column]:
    """Each row's position (NaN if it has none), and else its area's number."""
    lonlat = np.full((len(table.rows), 2), np.nan)
    if table.has("lon") or table.has("lat"):
        lonlat = np.column_stack([read_numbers(table, n, "degrees", True) for n in ("lon", "lat")])
    elif not table.has("area"):
        table.missing("a place: the columns lon and lat, or area")
    blank = np.isnan(lonlat)
    table.refuse(blank[:, 0] > blank[:, 1], "lon is empty, and lat is not.", "lon")
    table.refuse(blank[:, 1] > blank[:, 0], "lat is empty, and lon is not.", "lat")
    areas = np.full(len(lonlat), None)
    areas[blank[:, 0]] = by_value(table.only(blank[:, 0]), "area", intake.area)
    nowhere = blank[:, 0] & pd.isna(areas)
    table.refuse(nowhere, "it has no place: give lat and lon, or area.", "lat")
    return lonlat, areas


def masked_columns(
    table: Table, intake: Intake, people: Column, lonlat: NDArray[np.float64]
) -> tuple[Column, Column]:
    """Masked longitudes and latitudes, None where a row has only an area."""
    placed = ~np.isnan(lonlat[:, 0])
    table.only(placed).refuse(intake.far(lonlat[placed]), FAR, "lat")
    masked = np.full(lonlat.shape, None)
    masked[placed] = intake.masked(people[placed].tolist(), lonlat[placed])
    return masked[:, 0], masked[:, 1]

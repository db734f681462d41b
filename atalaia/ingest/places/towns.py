"""The municipality of each polygon, in a file that may cover a whole state."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.messages import Message, joined
from atalaia.core.types import Bools
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import MISSING, as_text, listing, quoted, squeezed, suggestion

if TYPE_CHECKING:
    from geopandas import GeoSeries

_HEADER = re.compile(
    r"(cd|co|cod|code|codigo|id|nm|no|nome|name)?(d[aeo])?(ibge)?"
    r"(mun|muni|munic|municip|municipio|municipality|cidade|city|town)(ibge|code|name|nome)?\d*"
    r"|(cd|co|cod|codigo)?ibge(code|id)?|cdgeocmu|cdgeocodm"
)
# IBGE's codes of tracts, neighbourhoods and districts begin with that of the municipality.
_PART_HEADER = re.compile(r"cd(setor|bairro|dist|subdist|geocod[ibds])|code(tract|neighborhood)")
_CODE = re.compile(r"\d{6,7}", re.ASCII)
_PART_CODE = re.compile(r"[1-5]\d{8,14}P?", re.ASCII)
_SHOWN = 5


@dataclass(frozen=True)
class Towns:
    """Each polygon's municipality, by six digits and by name. Either list may be empty."""

    codes: list[str]
    names: list[str]

    @cached_property
    def ids(self) -> list[str]:
        """One for each polygon: "" where it is not known."""
        return self.codes or [squeezed(name) for name in self.names]

    @cached_property
    def labels(self) -> dict[str, str]:
        """What to call each municipality, by its id."""
        shown = self.codes or self.names
        if self.codes and self.names:
            shown = [f"{name} ({code})" for name, code in zip(self.names, self.codes, strict=True)]
        return {id: label for id, label in zip(self.ids, shown, strict=True) if id}

    def only(self, keep: Bools) -> "Towns":
        at = np.flatnonzero(keep)
        return Towns(*([own[i] for i in at] if own else [] for own in (self.codes, self.names)))

    def are_divided_by(self, keys: list[str]) -> bool:
        """Whether some municipality has several areas. If none has, the areas are whole ones."""
        pairs = {(town, key) for town, key in zip(self.ids, keys, strict=False) if town}
        return len(pairs) > len(self.labels)

    def named(self, wanted: str, table: Table) -> Bools | None:
        """The polygons of this municipality. None if the file cannot tell which they are."""
        is_code = bool(_CODE.fullmatch(wanted := wanted.strip()))
        own = self.codes if is_code else [squeezed(name) for name in self.names]
        keep = np.array(own, object) == (wanted[:6] if is_code else squeezed(wanted))
        if not own or (len(self.labels) < 2 and not keep.any()):
            return None
        if not keep.any():
            unknown = Message(
                "towns.unknown",
                "no polygon is of the municipality {wanted}. It has {known}.",
                wanted=quoted(wanted),
                known=listing(self.labels.values(), _SHOWN),
            )
            table.fail(joined([unknown, suggestion(wanted, () if is_code else self.names)]))
        if len(found := self.only(keep).labels) > 1:
            table.fail(
                Message(
                    "towns.same_name",
                    "several municipalities have that name: {towns}. Give --municipality the code.",
                    towns=listing(found.values(), _SHOWN),
                )
            )
        return np.asarray(keep, bool)

    def inside(self, shapes: "GeoSeries", outline: BaseGeometry) -> Bools | None:
        """The polygons of the municipalities that lie mostly in the outline, if any does."""
        degrees = (shapes.to_crs("EPSG:4326") if shapes.crs else shapes).to_numpy()
        within = pd.Series(shapely.intersects(outline, shapely.centroid(degrees)))
        keep = (within.groupby(self.ids).transform("mean") > 0.5).to_numpy(bool)
        return keep if keep.any() and not keep.all() else None


def is_town_header(header: object) -> bool:
    """
    >>> [is_town_header(one) for one in ("CD_MUN", "Nome do município", "pop_mun", "comunidade")]
    [True, True, False, False]
    """
    return bool(_HEADER.fullmatch(squeezed(str(header))))


def towns_of(frame: pd.DataFrame) -> Towns:
    """From the columns that IBGE's meshes and their usual copies have."""

    def cells(header: Hashable) -> list[str]:
        return ["" if (text := as_text(cell)) in MISSING else text for cell in frame[header]]

    def all_fit(column: list[str], pattern: re.Pattern[str]) -> bool:
        return any(column) and all(map(pattern.fullmatch, filter(None, column)))

    own = [cells(header) for header in frame if is_town_header(header)]
    parts = (cells(header) for header in frame if _PART_HEADER.fullmatch(squeezed(str(header))))
    codes = next((one for one in own if all_fit(one, _CODE)), None) or next(
        (one for one in parts if all_fit(one, _PART_CODE)), []
    )
    names = next((one for one in own if any(map(str.isalpha, "".join(one)))), [])
    return Towns([code[:6] for code in codes], names)

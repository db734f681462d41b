"""Polygons that share a name but are different places, such as the Centro of two towns."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
import shapely

from atalaia.core.messages import Message, joined
from atalaia.core.types import Ints, Shapes
from atalaia.geo.space import degree_m
from atalaia.ingest.places.towns import Towns
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import listing, quoted, squeezed

if TYPE_CHECKING:
    from geopandas import GeoSeries

_TOUCHING_M = 100
# With no column of municipalities, only distance tells a namesake from a detached part.
_FAR_M, _FAR_WIDTHS = 3_000, 2
_SURELY_FAR_M = 20_000
_OWN_FILE = Message(
    "namesakes.own_file",
    "Save your municipality's polygons in a file of their own, or give each a name of its own.",
)


class Namesakes:
    """`keys` and `shapes` are those of the table's rows."""

    def __init__(self, table: Table, keys: list[str], shapes: "GeoSeries", towns: Towns) -> None:
        self._table, self._keys, self._towns = table, keys, towns
        rows = defaultdict(list)
        drawn = ~(shapes.isna() | shapes.is_empty).to_numpy()
        for at in np.flatnonzero(drawn).tolist():
            rows[squeezed(keys[at]) or keys[at]].append(at)
        self._repeated = [at for key, at in rows.items() if key and len(at) > 1]
        self._shapes = _in_metres(shapes) if self._repeated else np.empty(0, object)

    def across_towns(self) -> list[int] | None:
        """The rows of a name that is in several municipalities, in parts that do not touch."""
        ids = self._towns.ids
        if len(self._towns.labels) < 2 or self._are_regions():
            return None
        for rows in self._repeated:
            if len({ids[at] for at in rows} - {""}) < 2:
                continue
            group_of = self._groups(rows, _TOUCHING_M)
            towns_in = defaultdict(set)
            for at, group in zip(rows, group_of, strict=True):
                towns_in[group].add(ids[at])
            if not set.intersection(*towns_in.values()):
                return rows
        return None

    def check(self) -> None:
        """Stop where two places would become one area, and warn where that is only likely."""
        if (rows := self.across_towns()) is not None:
            self._refuse(rows)
        if not self._towns.labels:
            self._check_distances()
        elif len(self._towns.labels) > 1 and not self._are_regions():
            ids = self._towns.ids
            if shared := [at[0] for at in self._repeated if len({ids[i] for i in at} - {""}) > 1]:
                self._table.account.warn(
                    Message(
                        "namesakes.across_border",
                        "These areas lie on both sides of a border between municipalities, and "
                        "each is taken as one area: {areas}.",
                        areas=listing(self._keys[at] for at in shared),
                    )
                )

    def _are_regions(self) -> bool:
        """Whether the areas group whole municipalities, as a state's health regions do."""
        towns = self._towns
        return 2 * len(set(self._keys)) <= len(towns.labels) and not towns.are_divided_by(
            self._keys
        )

    def _refuse(self, rows: list[int]) -> None:
        towns = self._towns
        fact = Message(
            "namesakes.several_towns",
            "{area} is the name of areas in several municipalities: {towns}.",
            area=quoted(self._keys[rows[0]]),
            towns=listing(dict.fromkeys(towns.labels.get(towns.ids[at], "") for at in rows), 5),
        )
        choose = Message(
            "namesakes.choose",
            "Choose yours with --municipality. To keep them all, identify the areas by a column "
            "of codes, such as CD_BAIRRO.",
        )
        is_chosen = self._table.reading.municipality not in (None, "all")
        cannot = Message(
            "namesakes.cannot_choose",
            "The file has only the municipalities' names or only their codes, and --municipality "
            "gives the other.",
        )
        self._table.fail(joined([fact, cannot, _OWN_FILE] if is_chosen else [fact, choose]))

    def _check_distances(self) -> None:
        tree, doubtful = shapely.STRtree(self._shapes), []
        for rows in self._repeated:
            groups = self._groups(rows, _FAR_M)
            if not groups.any():
                continue
            parts = [np.array(rows)[groups == group] for group in np.unique(groups)]
            parts.sort(key=lambda at: -shapely.area(self._shapes[at]).sum())
            main, *others = (shapely.geometrycollections(self._shapes[at]) for at in parts)
            width_m = 2 * shapely.minimum_bounding_radius(main)
            for other, at in zip(others, parts[1:], strict=True):
                if (gap_m := main.distance(other)) < _FAR_WIDTHS * width_m:
                    continue
                fact = Message(
                    "namesakes.far_apart",
                    "{area} is the name of polygons {first} and {second}, which are {km} km apart.",
                    area=quoted(self._keys[rows[0]]),
                    first=str(self._table.rows[parts[0][0]]),
                    second=str(self._table.rows[at[0]]),
                    km=round(gap_m / 1000),
                )
                # An island has no neighbour, and is seldom as large as the rest of its area.
                near = tree.query(other, "dwithin", _FAR_M)
                if not set(near.tolist()) - set(rows) and 4 * other.area < main.area:
                    continue
                if gap_m >= _SURELY_FAR_M:
                    advice = Message(
                        "namesakes.or_one_area",
                        "If they truly are one area, join them into one feature.",
                    )
                    self._table.fail(joined([fact, _OWN_FILE, advice]))
                doubtful.append(fact)
        if doubtful:
            taken = Message(
                "namesakes.taken_as_one",
                "They are taken as one area. If they are different places, give each a name of "
                "its own.",
            )
            self._table.account.warn(
                joined([self._table.source, joined([doubtful[0], taken])], ": ")
            )

    def _groups(self, rows: list[int], within_m: float) -> Ints:
        """For each row, the number of its chain of polygons that are this near each other."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        # Hulls are quick to compare, and err towards taking the polygons for one place.
        hulls = shapely.convex_hull(self._shapes[rows])
        pairs = shapely.STRtree(hulls).query(hulls, "dwithin", within_m)
        near = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (len(rows), len(rows)))
        return np.asarray(connected_components(near, directed=False)[1], np.int64)


def _in_metres(shapes: "GeoSeries") -> Shapes:
    """Near enough for gaps, even across a state."""
    degrees = (shapes.to_crs("EPSG:4326") if shapes.crs else shapes).to_numpy()
    latitude = np.nanmedian(shapely.bounds(degrees)[:, 1])
    return np.asarray(shapely.transform(degrees, lambda xy: xy * degree_m(latitude)))

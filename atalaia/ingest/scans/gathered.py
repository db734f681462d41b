"""Rows with positions of their own, gathered at the centroids of their areas."""

from dataclasses import fields, replace
from itertools import compress
from typing import Any

import numpy as np

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Ints
from atalaia.geo.areas import ids_and_labels
from atalaia.geo.space import Sphere
from atalaia.ingest.addresses.ground import areas_holding
from atalaia.ingest.scans.dated_rows import IN_NO_AREA
from atalaia.scan.models import MODELS
from atalaia.scan.rows import Rows

_GATHERED = Message(
    "gathered.moved", "Rows with a position of their own were counted at their area's centroid."
)


def is_at_centroids(rows: Rows) -> bool:
    if rows.areas is None or rows.area_of is None:
        return False
    return bool((rows.areas.centres()[rows.area_of] == rows.xy).all())


def area_of_rows(rows: Rows) -> Ints:
    """The area that each row names, or else the one that holds it, or else -1."""
    assert rows.areas is not None
    if rows.area_of is not None:
        return rows.area_of
    return areas_holding(rows.areas, rows.space.to_map(rows.xy))


def one_location_an_area(rows: Rows, account: RowAccount) -> Rows:
    """Rows that already have one position in each area keep it."""
    area_of = area_of_rows(rows)
    places = rows.xy @ [1, 1j]
    pairs = np.unique(np.unique(places, return_inverse=True)[1] + 1j * area_of)
    if area_of.min() >= 0 and len(pairs) == len(np.unique(area_of)) == len(np.unique(places)):
        return replace(rows, area_of=area_of)
    return at_centroids(rows, account)


def at_centroids(rows: Rows, account: RowAccount) -> Rows:
    """Rows that are in no area are left out."""
    assert rows.areas is not None
    if is_at_centroids(rows):
        return rows
    areas, area_of = rows.areas, area_of_rows(rows)
    inside = area_of >= 0
    if 2 * rows.cases[inside].sum() < rows.cases.sum():
        raise InputError(
            Message(
                "gathered.elsewhere",
                "{source}: most cases are in none of its areas. Check that it covers the same "
                "region, and that longitude and latitude are not swapped.",
                source=areas.source,
            )
        )
    account.left_out[IN_NO_AREA] += int((~inside).sum())
    account.warn(_GATHERED)
    rows, area_of = _taken(rows, inside), area_of[inside]
    ids, labels = ids_and_labels(areas, area_of)
    if MODELS[rows.model].has_population and rows.days is not None:
        # Each place's censuses are a series, which its id or its position tells from the others.
        place = np.unique(rows.xy @ [1, 1j], return_inverse=True)[1].tolist()
        ids = [one or f"{key} {at}" for one, key, at in zip(rows.ids, ids, place, strict=True)]
    space = Sphere() if rows.space.on_earth else rows.space
    xy = areas.centres()[area_of]
    return replace(rows, space=space, xy=xy, area_of=area_of, ids=ids, labels=labels)


def _taken(rows: Rows, kept: Bools) -> Rows:
    """For rows that have no grid yet, so that every array has an entry for each row."""
    columns = {one.name: getattr(rows, one.name) for one in fields(rows)}
    arrays: dict[str, Any] = {
        name: one[kept] for name, one in columns.items() if isinstance(one, np.ndarray)
    }
    ids, labels = (list(compress(one, kept.tolist())) for one in (rows.ids, rows.labels))
    return replace(rows, ids=ids, labels=labels, **arrays)

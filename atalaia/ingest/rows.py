"""A table made ready for a scan."""

from typing import Any

import numpy as np
import pandas as pd

from atalaia.ingest.counts import Counts, read_counts
from atalaia.ingest.places import Places, read_places
from atalaia.ingest.table import Table
from atalaia.scan.locations import PLACE_PEOPLE, Rows
from atalaia.scan.settings import Model


def read_rows(
    table: Table, model: Model | None, crs: object, polygons: Any, area_key: str | None
) -> Rows:
    """Check every row, and place it by its coordinates or else at its area's centroid."""
    counts = read_counts(table, model)
    places = read_places(table, crs, polygons, area_key)
    if (places.xy == places.xy[0]).all():
        table.fail("every row is at the same place, so there are no places to compare.")
    ids = _ids(table, places)
    if counts.column == "population":
        _check_population_repeats(table, places, counts)
    return Rows(
        model=counts.model,
        space=places.space,
        xy=places.xy,
        cases=counts.cases,
        population=counts.population,
        ids=ids or [str(row) for row in table.rows],
        labels=_labels(table, places, counts, ids),
        areas=places.areas,
        area_of=places.area_of,
    )


def _ids(table: Table, places: Places) -> list[str] | None:
    """The id column, or else the areas' names if each stands for one place."""
    if table.has("id") and any(ids := table.text("id")):
        table.refuse(np.array([not one for one in ids]), "id is empty.")
        table.refuse(_moved(ids, places), "id {} is at another place in an earlier row.", "id")
        return ids
    keys = places.keys or (table.text("area") if table.has("area") else None)
    return keys if keys and all(keys) and not _moved(keys, places).any() else None


def _moved(ids: list[str], places: Places) -> Any:
    codes, _ = pd.factorize(np.array(ids, object))
    first = np.unique(codes, return_index=True)[1]
    return (places.xy != places.xy[first[codes]]).any(axis=1)


def _check_population_repeats(table: Table, places: Places, counts: Counts) -> None:
    """Rows add up, which is right for age groups and wrong for one population on every day."""
    rows = pd.DataFrame(np.column_stack([places.xy, counts.population]))[counts.population > 0]
    again = rows.duplicated([0, 1])
    crowds = rows[2][again] >= PLACE_PEOPLE
    if crowds.any() and again.equals(rows.duplicated()):
        table.fail(
            "it repeats the place and the population of an earlier row, which would count those "
            "people twice. Add up each place's cases in one row.",
            int(rows.index[again][0]),
        )


def _labels(table: Table, places: Places, counts: Counts, ids: list[str] | None) -> list[str]:
    """A name that stands for few people may be a person's, so only its area's name is used."""
    blank = [""] * len(counts.cases)
    names = table.text("name") if table.has("name") else blank
    areas = table.text("area") if table.has("area") else blank
    if places.keys and places.areas is not None and places.area_of is not None:
        areas = [places.areas.names[i] or places.areas.keys[i] for i in places.area_of.tolist()]
    labels = [
        next(filter(None, given), "") for given in zip(names, areas, ids or blank, strict=True)
    ]
    people = pd.Series(counts.population).groupby([np.array(labels, object), *places.xy.T])
    large = (people.transform("sum") >= PLACE_PEOPLE).tolist()
    return [one if many else area for one, area, many in zip(labels, areas, large, strict=True)]

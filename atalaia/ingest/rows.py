"""A table made ready for a scan."""

from dataclasses import replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from atalaia.errors import InputError
from atalaia.geo.space import Sphere
from atalaia.ingest.counts import Counts, check_comparable, read_counts
from atalaia.ingest.days import Days
from atalaia.ingest.linelist import is_line_list, read_people
from atalaia.ingest.places import PlaceReader, Places
from atalaia.ingest.positions import Piles, warn_of_strays
from atalaia.ingest.table import Table, check_enough, sift
from atalaia.ingest.text import quoted
from atalaia.scan.locations import PLACE_PEOPLE, Rows
from atalaia.scan.settings import Model


def read_rows(
    table: Table, model: Model | None, crs: object, polygons: Any, area_key: str | None
) -> Rows:
    """Check every row, and place it by its coordinates or else at its area's centroid.

    A line list goes on without its faulty rows. In a table of counts one row may be a whole
    district, so a fault stops it.
    """
    if model not in (None, *get_args(Model)):
        raise InputError(f"model must be {' or '.join(get_args(Model))}, not {model}.")
    reader, personal = PlaceReader(table, crs, polygons, area_key), is_line_list(table)
    days = Days(None, None, lambda: [table])

    def residents() -> Any:
        return reader.polygons and reader.polygons.populations

    def read(part: Table) -> tuple[Table, Counts, Places]:
        part = reader.residents(part, personal)
        if personal:
            reader.read(part, personal)
            placed = len(part.rows)
            part, counts = read_people(part, model, days, residents() is not None)
            part.account.remarks["Rows placed: {}."] += placed
        else:
            counts = read_counts(part, model, lambda: residents() is not None)
        return part, counts, reader.read(part, personal)

    refuse = table.reading.bad_rows == "refuse" or (personal and table.reading.bad_rows is None)
    kept, counts, places = sift(table, read, refuse)
    check_enough(table)
    check_comparable(kept, counts)
    ids = _ids(kept, places, personal)
    if counts.column == "population":
        _check_population_repeats(kept, places, counts)
    _check_positions(kept, places, counts, ids)
    rows = Rows(
        model=counts.model,
        space=places.space,
        xy=places.xy,
        cases=counts.cases,
        population=counts.population,
        ids=ids or [str(row) for row in kept.rows],
        labels=_labels(kept, places, counts, ids, personal),
        areas=places.areas,
        area_of=places.area_of,
    )
    if counts.column is None:
        rows = _against_residents(kept, rows, residents())
    elif personal and not places.exact:
        rows = _by_area(rows, np.bincount(places.area_of, rows.population))  # type: ignore[arg-type]
    if (rows.xy == rows.xy[0]).all():
        table.fail("every row is at the same place, so there are no places to compare.")
    return rows


def _by_area(rows: Rows, people: Any) -> Rows:
    """A row for each area that has people."""
    assert rows.areas is not None
    assert rows.area_of is not None
    areas, at = rows.areas, np.flatnonzero(people > 0)
    return replace(
        rows,
        space=Sphere() if rows.space.on_earth else rows.space,
        xy=areas.centres()[at],
        cases=np.bincount(rows.area_of, rows.cases, len(people))[at].astype(np.int64),
        population=people[at],
        ids=[areas.keys[area] for area in at],
        labels=[areas.names[area] or areas.keys[area] for area in at],
        area_of=at,
    )


def _against_residents(table: Table, rows: Rows, residents: Any) -> Rows:
    """Every polygon takes part with its population, whether or not it has a row."""
    if residents is None or rows.areas is None or rows.area_of is None:
        table.missing("the column population, and no polygons named by the rows have one")
    people = np.nan_to_num(residents)
    if (short := np.bincount(rows.area_of, rows.cases, len(people)) > people).any():
        name = quoted(rows.areas.keys[short.argmax()])
        table.fail(f"area {name} has more cases than its population in {rows.areas.source}.")
    table.account.warn("Each area's population is that of its polygon.")
    return _by_area(rows, people)


def _ids(table: Table, places: Places, personal: bool) -> list[str] | None:
    """The id column, or else the areas' names if each stands for one place."""
    official = personal and (table.layout.profile is not None or not places.exact)
    if not official and table.has("id") and any(ids := table.text("id")):
        if personal:
            return ids if all(ids) else None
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


def _check_positions(table: Table, places: Places, counts: Counts, ids: list[str] | None) -> None:
    if not places.exact:
        return
    if isinstance(places.space, Sphere):
        warn_of_strays(table, places.xy, places.areas)
    if ids or counts.population.max() <= 1:  # or else a place's rows may just be its days
        piles = Piles()
        piles.add(places.xy, np.array(ids, object) if ids else table.frame.index, table.rows)
        table.account.warn(*piles.warnings("records"))


def _labels(
    table: Table, places: Places, counts: Counts, ids: list[str] | None, personal: bool
) -> list[str]:
    """A name that stands for few people may be a person's, so only its area's name is used."""
    blank = [""] * len(counts.cases)
    areas = table.text("area") if table.has("area") else blank
    if places.keys and places.areas is not None and places.area_of is not None:
        areas = [places.areas.names[i] or places.areas.keys[i] for i in places.area_of.tolist()]
    if personal:
        return areas
    names = table.text("name") if table.has("name") else blank
    labels = [
        next(filter(None, given), "") for given in zip(names, areas, ids or blank, strict=True)
    ]
    people = pd.Series(counts.population).groupby([np.array(labels, object), *places.xy.T])
    large = (people.transform("sum") >= PLACE_PEOPLE).tolist()
    return [one if many else area for one, area, many in zip(labels, areas, large, strict=True)]

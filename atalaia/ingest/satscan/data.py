"""SaTScan's data files as the rows of a scan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.satscan.analysis import NETWORK_FILE, RISKS_FILE
from atalaia.ingest.satscan.counts import Record
from atalaia.ingest.satscan.data_sets import read_data_sets
from atalaia.ingest.satscan.grid import read_grid
from atalaia.ingest.satscan.job import SatscanJob
from atalaia.ingest.satscan.network import drawn, read_network
from atalaia.ingest.satscan.places import (
    WHOLE_REGION,
    SatscanLocations,
    one_place,
    read_places,
    read_points,
)
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.risks import read_risks
from atalaia.scan.rows import PLACE_PEOPLE, UNDATED, Rows


@dataclass(frozen=True)
class SatscanData:
    """`covariates` is how many columns part the rows into strata.

    `has_coordinates` is whether SaTScan's tables would have columns for them.
    """

    rows: Rows
    covariates: int
    has_coordinates: bool


def read_data(job: SatscanJob, files: Mapping[str, DataFile]) -> SatscanData:
    """`files` go by their keys."""
    places = _read_locations(job, files)
    data_sets = read_data_sets(job, files, places)
    rows = _as_rows(job, places, data_sets)
    has_coordinates = not job.analysis.is_temporal
    if places.network is not None:
        assert rows.node_of is not None
        space, xy, note = drawn(places, rows.node_of[rows.population + rows.cases > 0])
        rows = replace(rows, space=space, xy=xy[rows.node_of])
        files[NETWORK_FILE].account.warn(*filter(None, [note]))
        has_coordinates = not note and (places.uses_coordinates or job.analysis.asks_for_maps)
    if "GridFile" in files:
        rows = replace(rows, centres=read_grid(files["GridFile"], places))
    if RISKS_FILE in files:
        rows = replace(rows, risks=read_risks(files[RISKS_FILE], places, job.calendar))
    covariates = max(len(records[0].covariates) for records in data_sets.values())
    return SatscanData(rows, covariates, has_coordinates)


def _read_locations(job: SatscanJob, files: Mapping[str, DataFile]) -> SatscanLocations:
    strict = not job.analysis.prm.whole("GeographicalCoordinatesCheckType", most=1)
    coordinates = files.get("CoordinatesFile")
    if NETWORK_FILE in files:
        placed = read_points(coordinates, job.space.on_earth) if coordinates else {}
        return read_network(files[NETWORK_FILE], placed, job.space, strict)
    return read_places(coordinates, job.space, strict) if coordinates else one_place()


def _as_rows(job: SatscanJob, places: SatscanLocations, data_sets: dict[str, list[Record]]) -> Rows:
    """Each id also gets an empty row, so that it is a centre even if it has no record."""
    model, names = job.analysis.model, list(places.index) or [WHOLE_REGION]
    parts = list(data_sets.values())
    blank = parts[0][0]._replace(line=0, amount=0, day=UNDATED, is_case=True)
    parts[0] = [blank._replace(place=place) for place in range(len(names))] + parts[0]
    records = (record for part in parts for record in part)
    _, place_of, amounts, days, groups, instants, values, cased = zip(*records, strict=True)
    place, amount, is_case = np.array(place_of), np.array(amounts, float), np.array(cased)
    sets = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    numbers = {group: number for number, group in enumerate(sorted(set(groups)))}
    population = amount * ~is_case if model.has_population else amount
    crowded = np.zeros(len(names), bool)
    for number, part in enumerate(parts):
        dates = len({one.day for one in part if not one.is_case}) if model.has_population else 1
        crowded |= np.bincount(place, population * (sets == number)) >= PLACE_PEOPLE * dates
    labels = np.where(crowded, np.array(names, object), "").tolist()
    timed = model.has_population or job.period.time is not None
    rows = Rows(
        model=job.model,
        space=places.space,
        xy=places.xy[place],
        cases=(amount * is_case).astype(np.int64),
        population=population,
        ids=[names[one] for one in place_of],
        labels=[labels[one] for one in place_of],
        days=np.array(days) if timed else None,
        strata=np.array([numbers[group] for group in groups]) if any(numbers) else None,
        instants=np.array(instants) if model.has_population else None,
        vacant=~is_case & (amount == 0) if model.has_population else None,
        period=job.period if timed else None,
        sets=sets if len(parts) > 1 else None,
        set_names=tuple(data_sets) if len(parts) > 1 else (),
        network=places.network,
        node_of=None if places.network is None else place,
    )
    if not model.has_values:
        return rows
    return (
        replace(rows, values=np.array(values)) if model.is_signed else _in_categories(rows, values)
    )


def _in_categories(rows: Rows, values: Sequence[float | str]) -> Rows:
    categories, numbers = np.unique(values, return_inverse=True)
    if len(categories) < 2:
        raise InputError(
            Message(
                "satscan.one_category",
                "All the cases are of one category, so there is nothing to compare. Check the "
                "columns of the case file, and PrecisionCaseTimes.",
            )
        )
    names = tuple(one if isinstance(one, str) else f"{one:.15g}" for one in categories.tolist())
    return replace(rows, values=numbers.astype(float), categories=names)

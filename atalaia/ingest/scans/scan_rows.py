"""A table made ready for a scan."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, get_args

import numpy as np
import pandas as pd

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats, Ints
from atalaia.geo.space import Sphere
from atalaia.ingest.addresses.readers import place_reader
from atalaia.ingest.layouts.study import series_periods, whole_periods
from atalaia.ingest.phrases import any_of
from atalaia.ingest.places.positions import Piles, warn_of_strays
from atalaia.ingest.places.row_places import RowPlaces
from atalaia.ingest.places.written_positions import has_points
from atalaia.ingest.plausibility import populations
from atalaia.ingest.plausibility.guard import guarded
from atalaia.ingest.plausibility.survey import DateUse
from atalaia.ingest.reading import File
from atalaia.ingest.records.selection import select_cases
from atalaia.ingest.scans.counts import TableCounts, check_comparable, read_counts
from atalaia.ingest.scans.linelist import is_line_list, read_people
from atalaia.ingest.scans.populations import by_area, with_censuses, with_residents
from atalaia.ingest.scans.region import with_constant_population
from atalaia.ingest.scans.timing import OUTSIDE, Strata, read_days, scan_days, settle
from atalaia.ingest.scans.values import ValueColumn
from atalaia.ingest.table import Table, check_enough, has_geometry, is_empty, read_valid_rows
from atalaia.scan.models import MODELS
from atalaia.scan.period import Period
from atalaia.scan.rows import PLACE_PEOPLE, UNDATED, Rows
from atalaia.scan.settings import Model

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_PLACED = Message("scan_rows.placed", "Rows placed: {n}.", n=0)


def read_rows(
    table: Table,
    model: Model | None,
    crs: str | int | None,
    polygons: "GeoDataFrame | File | None",
    area_key: str | None,
    period: Period | None = None,
    covariates: Sequence[str] = (),
    censuses: Table | None = None,
    values: ValueColumn | None = None,
    is_alone: bool = True,
    is_temporal: bool = False,
) -> Rows:
    """Check every row, and place it by its coordinates or else at its area's centroid.

    A line list goes on without its faulty rows. In a table of counts one row may be a whole
    district, so a fault stops it. One of several data sets, which is not alone, may have one place.
    A temporal scan needs neither places nor a population.
    """
    if model not in (None, *get_args(Model)):
        raise InputError(
            Message(
                "scan_rows.unknown_model",
                "model must be {known}, not {given}.",
                known=any_of(get_args(Model)),
                given=str(model),
            )
        )
    if censuses is not None and (model not in (None, "poisson") or table.has("population")):
        table.fail(
            Message(
                "scan_rows.needless_population",
                "--population is for the Poisson model, and a table with no population.",
            )
        )
    model = "poisson" if censuses is not None else model
    reader = place_reader(table, crs, polygons, area_key)
    reader.needs_place = not is_temporal or has_points(table) or has_geometry(table.frame)
    when = period or Period()
    table = values.prepared(table) if values else table
    table = guarded(
        select_cases(table), DateUse(period is not None, bool(when.start), bool(when.end))
    )
    personal = is_line_list(table)
    if is_temporal and personal and not (table.has("status") or table.has("result")):
        model = model or "poisson"
    days = scan_days(table, period)
    strata = Strata(covariates)

    def residents() -> Floats | None:
        return reader.polygons.populations if reader.polygons else None

    def by_cases() -> Model | None:
        if is_temporal:
            return "poisson"
        if period and period.time and model != "poisson":
            return "permutation"
        has_people = censuses is not None or residents() is not None
        return "poisson" if has_people or table.reading.addresses is not None else None

    def read(
        part: Table,
    ) -> tuple[Table, TableCounts, RowPlaces, Ints | None, Ints | None, Period | None]:
        part = reader.residents(part, personal)
        part = values.listed(part) if values else part
        settled = period
        dates = None
        if personal:
            reader.read(part, personal)
            part.account.remarks[_PLACED] += len(part.rows)
            outside = np.zeros(len(part.rows), bool)
            index = part.frame.index
            if period is not None:
                settled, outside = settle(part, period, dates := read_days(part, days, ~outside))
            part, counts = read_people(part, model, days, by_cases(), outside)
            dates = None if dates is None else dates[index.isin(part.frame.index)]
        else:
            counts = read_counts(part, model, by_cases, period is not None)
            if period is not None:
                counted = counts.cases > 0
                if MODELS[counts.model].has_controls:
                    counted |= counts.population > 0
                dates = read_days(part, days, counted)
                # A row with people and no case may be a census of any year.
                census = (counts.population > 0) & ~counted
                settled, outside = settle(part, period, np.where(census, UNDATED, dates))
                part.account.left_out[OUTSIDE] += int(outside.sum())
        counts = values.read(part, counts) if values else counts
        return part, counts, reader.read(part, personal), dates, strata.read(part), settled

    refuse = table.reading.bad_rows == "refuse" or (personal and table.reading.bad_rows is None)
    kept, counts, places, dates, groups, settled = read_valid_rows(table, read, refuse)
    check_enough(table)
    check_comparable(kept, counts)
    table.account.warn(*days.warnings())
    ids = _ids(kept, places, personal, dates if counts.column == "population" else None)
    if counts.column == "population":
        counts = _with_population_once(
            kept, places, counts, dates, groups, None if reader.needs_place else ids
        )
    _check_positions(kept, places, counts, ids, dated=dates is not None and not personal)
    settled = whole_periods(table, period, settled)
    if is_temporal and period and settled and dates is not None and not personal:
        settled = series_periods(table, period, settled, dates)
    rows = Rows(
        model=counts.model,
        space=places.space,
        xy=places.xy,
        cases=counts.cases,
        population=counts.population,
        ids=ids or _row_numbers(kept, places, by_place=dates is not None and not personal),
        labels=_labels(kept, places, counts, ids, personal),
        areas=places.areas,
        area_of=places.area_of,
        days=dates,
        strata=groups,
        values=counts.values,
        period=settled,
    )
    if table.reading.addresses is not None:
        from atalaia.ingest.addresses.scanned import by_address

        rows = by_address(kept, rows, reader, censuses, strata)
    elif censuses is not None:
        rows = with_censuses(rows, censuses, reader, strata)
    elif counts.column is None and MODELS[counts.model].has_population:
        if is_temporal and (residents() is None or rows.area_of is None):
            rows = with_constant_population(kept, rows)
        else:
            rows = with_residents(kept, rows, residents())
    elif personal and places.area_of is not None and not (places.exact or period or values):
        rows = by_area(rows, np.bincount(places.area_of, rows.population).astype(float))
    if is_alone and not is_temporal:
        check_places(table, rows)
    of_tests = MODELS[counts.model].has_controls and (personal or counts.column == "tested")
    return replace(rows, of_tests=of_tests)


def check_places(table: Table, rows: Rows) -> None:
    if (rows.xy == rows.xy[0]).all():
        table.fail(
            Message(
                "scan_rows.one_place",
                "every row is at the same place, so there are no places to compare.",
            )
        )


def _row_numbers(table: Table, places: RowPlaces, by_place: bool) -> list[str]:
    """Each row's own number, or that of the first row at its place."""
    first, inverse = np.unique(places.xy @ [1, 1j], return_index=True, return_inverse=True)[1:]
    return [str(table.rows[at]) for at in (first[inverse] if by_place else range(len(inverse)))]


def _ids(table: Table, places: RowPlaces, personal: bool, days: Ints | None) -> list[str] | None:
    """The id column, or else the areas' names if each stands for one place.

    `days` are given where the rows are censuses, whose ids must be those of places.
    """
    official = personal and (table.layout.profile is not None or not places.exact)
    if not official and table.has("id") and any(ids := table.text("id")):
        if personal:
            return ids if all(ids) else None
        table.refuse(np.array([not one for one in ids]), is_empty("id"))
        table.refuse(
            _moved(ids, places),
            Message(
                "scan_rows.id_moved", "id {cell} is at another place in an earlier row.", cell="…"
            ),
            "id",
        )
        if days is None or not populations.ids_name_rows(ids, places.xy, days):
            return ids
    keys = places.keys or (table.text("area") if table.has("area") else None)
    return keys if keys and all(keys) and not _moved(keys, places).any() else None


def _moved(ids: list[str], places: RowPlaces) -> Bools:
    codes, _ = pd.factorize(np.array(ids, object))
    first = np.unique(codes, return_index=True)[1]
    return np.asarray((places.xy != places.xy[first[codes]]).any(axis=1))


def _with_population_once(
    table: Table,
    places: RowPlaces,
    counts: TableCounts,
    days: Ints | None,
    strata: Ints | None,
    ids: list[str] | None,
) -> TableCounts:
    """`ids` tell apart the places that have no position."""
    named = pd.factorize(np.array(ids, object))[0] if ids else None
    groups = populations.number_groups(places.xy, named, days, strata)
    people = counts.population
    if days is None and "population" not in table.reading.accept:
        people = populations.once_a_place(table, groups, people)
    populations.refuse_repeated_population(table, groups, people)
    return replace(counts, population=people)


def _check_positions(
    table: Table, places: RowPlaces, counts: TableCounts, ids: list[str] | None, dated: bool
) -> None:
    if not places.exact:
        return
    if isinstance(places.space, Sphere):
        warn_of_strays(table, places.xy, places.areas)
    # Without ids, the many rows of one place may be only its days or its groups.
    if ids or (counts.population.max() <= 1 and not dated):
        piles = Piles()
        piles.add(
            places.xy, np.array(ids, object) if ids else table.frame.index.to_numpy(), table.rows
        )
        table.account.warn(*piles.warnings(Message("scan_rows.records", "records")))


def _labels(
    table: Table, places: RowPlaces, counts: TableCounts, ids: list[str] | None, personal: bool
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
    people = pd.Series(np.maximum(counts.population, counts.cases)).groupby(
        [np.array(labels, object), *places.xy.T]
    )
    large = (people.transform("sum") >= PLACE_PEOPLE).tolist()
    return [one if many else area for one, area, many in zip(labels, areas, large, strict=True)]

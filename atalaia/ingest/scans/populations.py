"""The people at risk, where they are not in the table of cases: in the polygons, or in a file."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.space import Sphere
from atalaia.ingest.places.row_places import PlaceReader
from atalaia.ingest.plausibility.guard import guarded
from atalaia.ingest.plausibility.populations import number_groups, refuse_repeated_population
from atalaia.ingest.plausibility.survey import DateUse
from atalaia.ingest.scans.timing import Strata
from atalaia.ingest.table import NO_ROWS, Table, read_valid_rows
from atalaia.ingest.values.cells import by_value
from atalaia.ingest.values.days import Days
from atalaia.ingest.values.numbers import negative_cause, read_numbers
from atalaia.ingest.values.text import quoted
from atalaia.scan.rows import UNDATED, Rows


def by_area(rows: Rows, people: Floats) -> Rows:
    """A row for each area that has people."""
    assert rows.areas is not None
    assert rows.area_of is not None
    areas = rows.areas
    at = np.flatnonzero(people > 0)
    return Rows(
        model=rows.model,
        space=Sphere() if rows.space.on_earth else rows.space,
        xy=areas.centres()[at],
        cases=np.bincount(rows.area_of, rows.cases, len(people))[at].astype(np.int64),
        population=people[at],
        ids=[areas.keys[area] for area in at],
        labels=[areas.names[area] or areas.keys[area] for area in at],
        areas=areas,
        area_of=at,
    )


def with_residents(table: Table, rows: Rows, residents: Floats | None) -> Rows:
    """Every polygon takes part with its population, whether or not it has a row."""
    if residents is None or rows.areas is None or rows.area_of is None:
        table.missing(
            Message(
                "populations.column",
                "the column population, and no polygons named by the rows have one. You can "
                "give the residents of each area with --population FILE",
            )
        )
    if rows.strata is not None:
        table.fail(
            Message(
                "populations.covariates",
                "covariates need the population of each group. Give --population FILE.",
            )
        )
    people = np.nan_to_num(residents)
    areas = rows.areas
    if (short := np.bincount(rows.area_of, rows.cases, len(people)) > people).any():
        name = quoted(areas.keys[short.argmax()])
        table.fail(
            Message(
                "populations.too_many_cases",
                "area {name} has more cases than its population in {source}.",
                name=name,
                source=areas.source,
            )
        )
    table.account.warn(
        Message("populations.from_polygons", "Each area's population is that of its polygon.")
    )
    whole = by_area(rows, people)
    if rows.days is None:
        return whole
    ids = [areas.keys[area] for area in rows.area_of]
    xy = areas.centres()[rows.area_of]
    cases = replace(rows, space=whole.space, xy=xy, ids=ids)
    return cases.joined(replace(whole, cases=np.zeros_like(whole.cases)))


def with_censuses(rows: Rows, table: Table, reader: PlaceReader, strata: Strata) -> Rows:
    """Add a table of populations, placed like the cases or by their ids. A year means 1 July."""

    def read(table: Table) -> Rows:
        people = read_numbers(table, "population", "count")
        table.refuse(people < 0, negative_cause("population"), "population")
        ids = table.text("id") if table.has("id") else None
        if ids and rows.area_of is None and not (table.has("lon") or table.has("x")):
            row_of = {one: row for row, one in enumerate(rows.ids)}
            unknown = np.array([one not in row_of for one in ids])
            table.refuse(
                unknown,
                Message(
                    "populations.unknown_id",
                    "id {cell} is not in the table of cases. Give its position.",
                    cell="…",
                ),
                "id",
            )
            xy = rows.xy[[row_of[one] for one in ids]]
            area_of = keys = None
        else:
            places = reader.read(table, personal=False)
            xy, area_of, keys = places.xy, places.area_of, places.keys
        if (area_of is None) != (rows.area_of is None):
            table.fail(
                Message(
                    "populations.areas_in_both",
                    "it must name areas if the cases do, and only then.",
                )
            )
        days = np.full(len(people), UNDATED)
        if table.has("date"):
            dates = Days(None, None, lambda: [table]).column(table, "date", needed=True)
            days[:] = [day.toordinal() for day in dates]
        elif table.has("year"):
            days[:] = by_value(table, "year", _midyear, needed=True)
        if rows.days is None and len(set(days.tolist())) > 1:
            table.fail(
                Message(
                    "populations.several_censuses",
                    "it has several censuses. Give --start and --end, or keep one.",
                )
            )
        return replace(
            rows,
            xy=xy,
            cases=np.zeros(len(people), np.int64),
            population=people,
            ids=keys or ids or [""] * len(people),
            labels=keys or [""] * len(people),
            area_of=area_of,
            days=None if rows.days is None else days,
            strata=strata.read(table),
            instants=np.full(len(people), not table.has("date")),
            vacant=people == 0,
        )

    if not table.account.read:
        table.fail(NO_ROWS)
    table = guarded(table, DateUse(matters=False))
    censuses = read_valid_rows(table, read, refuse=False)
    ids = pd.factorize(np.array(censuses.ids, object))[0]
    groups = number_groups(censuses.xy, ids, censuses.days, censuses.strata)
    refuse_repeated_population(table, groups, censuses.population)
    if censuses.areas is not None and censuses.area_of is not None:
        labels = [censuses.areas.names[a] or censuses.areas.keys[a] for a in censuses.area_of]
        censuses = replace(censuses, labels=labels)
    if rows.days is None:
        _check_peopled(table, rows, censuses)
    return rows.joined(censuses)


def _check_peopled(table: Table, cases: Rows, censuses: Rows) -> None:
    """A case where nobody lives would have an infinite relative risk."""
    peopled = censuses.xy[censuses.population > 0] @ [1, 1j]
    if (empty := (cases.cases > 0) & ~np.isin(cases.xy @ [1, 1j], peopled)).any():
        table.fail(
            Message(
                "populations.unpeopled",
                "it gives no population for the place of {n} {n|case|cases}. The first such place "
                "has the id or row {name}. Both tables must give a place in the same way.",
                n=int(cases.cases[empty].sum()),
                name=quoted(cases.ids[empty.argmax()]),
            )
        )


def _midyear(text: str) -> int:
    if not (text.isdecimal() and 1800 <= int(text) < 9999):
        raise ValueError(Message("populations.not_a_year", "is not a year such as 2022."))
    return date(int(text), 7, 1).toordinal()

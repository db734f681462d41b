"""The rows of several data sets, made into those of one scan."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd
import shapely

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.geo.areas import Areas
from atalaia.ingest.scans.gathered import at_centroids, is_at_centroids
from atalaia.ingest.scans.set_tables import set_name
from atalaia.ingest.table import Table
from atalaia.scan.period import Period
from atalaia.scan.rows import Rows

# A data set that covers less of the study than this may have been exported for other dates.
_USUAL_COVER = 0.9


def read_sets(
    tables: Mapping[str, Table],
    read: Callable[[Table, Period | None], Rows],
    period: Period | None,
    has_polygons: bool,
) -> Rows:
    """Each table is read as if it were alone. The study runs from the first day to the last of any.

    `has_polygons` is whether all were placed among the same polygons.
    """
    if period and period.lag_days and period.end is None:
        # The days that are left out are the last of the study, and not the last of each data set.
        trials = [
            read(replace(one, account=RowAccount(len(one.rows))), period) for one in tables.values()
        ]
        period = replace(
            period, end=max(one.period.end for one in trials if one.period and one.period.end)
        )
    sets = {name: read(table, period) for name, table in tables.items()}
    _check_alike(sets, "model")
    if not has_polygons:
        sets = _with_own_polygons(sets)
    elif any(map(is_at_centroids, sets.values())):
        sets = {name: at_centroids(rows, tables[name].account) for name, rows in sets.items()}
    _check_alike(sets, "crs")
    parts = [
        replace(rows, sets=np.full(len(rows.ids), number))
        for number, rows in enumerate(_with_distinct_ids(sets))
    ]
    whole = reduce(Rows.joined, parts)
    return replace(
        whole,
        area_of=None if any(one.area_of is None for one in parts) else whole.area_of,
        period=_whole_period(sets, tables),
        of_tests=all(one.of_tests for one in parts),
        is_population_assumed=any(one.is_population_assumed for one in parts),
        set_names=tuple(sets),
    )


def _check_alike(sets: Mapping[str, Rows], option: str) -> None:
    found = {name: one.model if option == "model" else one.space.name for name, one in sets.items()}
    if len(set(found.values())) > 1:
        each = [joined([set_name(name), value], ": ") for name, value in found.items()]
        raise InputError(
            Message(
                "data_sets.unlike",
                "The data sets must have the same {option}, and they differ ({each}). Give "
                "--{option}, or change a table.",
                option=option,
                each=joined(each, ", "),
            )
        )


def _with_own_polygons(sets: dict[str, Rows]) -> dict[str, Rows]:
    """Layers of polygons bring their own areas. A polygon that several sets have is one area."""
    own = [rows.areas for rows in sets.values() if rows.areas is not None]
    if len(own) < len(sets):
        return {name: replace(rows, areas=None, area_of=None) for name, rows in sets.items()}
    shapes = np.concatenate([one.shapes for one in own])
    number = pd.factorize(shapely.to_wkb(shapes))[0]
    shapes = shapes[np.unique(number, return_index=True)[1]]
    areas = Areas(own[0].source, list(map(str, range(len(shapes)))), [""] * len(shapes), shapes)
    numbers = np.split(number, np.cumsum([len(one.keys) for one in own])[:-1])
    return {
        name: replace(rows, areas=areas, area_of=new[rows.area_of])
        for (name, rows), new in zip(sets.items(), numbers, strict=True)
    }


def _with_distinct_ids(sets: Mapping[str, Rows]) -> list[Rows]:
    """Where one id stands for two places, as rows' numbers do, the ids take their sets' names."""
    places = pd.concat(pd.Series(rows.xy @ [1, 1j], rows.ids) for rows in sets.values())
    named = places[places.index != ""].reset_index().drop_duplicates()
    if named["index"].is_unique:
        return list(sets.values())
    return [
        replace(rows, ids=[one and f"{name} {one}" for one in rows.ids])
        for name, rows in sets.items()
    ]


def _whole_period(sets: Mapping[str, Rows], tables: Mapping[str, Table]) -> Period | None:
    periods = {name: rows.period for name, rows in sets.items() if rows.period}
    spans = {name: (one.start, one.end) for name, one in periods.items() if one.start and one.end}
    if not spans:
        return None
    start, end = min(one[0] for one in spans.values()), max(one[1] for one in spans.values())
    for name, (first, last) in spans.items():
        if last - first < _USUAL_COVER * (end - start):
            tables[name].account.warn(
                Message(
                    "data_sets.shorter",
                    "Its dates run only from {first} to {last}. It is taken to have had no cases "
                    "on the other days. If those days are missing, give --start and --end.",
                    first=first,
                    last=last,
                )
            )
    return replace(next(iter(periods.values())), start=start, end=end)

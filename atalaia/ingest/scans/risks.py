"""A table of relative risks that are known beforehand."""

from collections import defaultdict

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.ingest.headers import column_name
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.scans.side_tables import first_column, id_finder, read_side_table, shown_name
from atalaia.ingest.table import Table
from atalaia.ingest.values.days import Days
from atalaia.ingest.values.numbers import negative_cause, read_numbers
from atalaia.ingest.values.text import MISSING, plain
from atalaia.scan.rows import KnownRisk, Rows

_RISKS = ("risk", "relative_risk", "rr", "risco", "risco_relativo")
_STARTS = ("start", "start_date", "inicio", "data_inicio")
_ENDS = ("end", "end_date", "fim", "data_fim")
_EVERYWHERE = ("all", "todos", "todas")
_MOST_RISK = 1_000_000


def read_risks(
    given: pd.DataFrame | File,
    rows: Rows,
    areas: Gazetteer | None,
    area_key: str | None,
    reading: Reading,
) -> tuple[KnownRisk, ...]:
    """Each row has an id or an area, a risk, and perhaps its first and last day."""
    places = ["id", "area", column_name(area_key or "area"), "neighbourhood", "municipality"]
    table = read_side_table(given, reading, [*places, *_RISKS, *_STARTS, *_ENDS])
    place, risk = first_column(table, places), first_column(table, _RISKS)
    if place is None or risk is None:
        table.missing(Message("risks.columns", "the column id (or area), or the column risk"))
    risks = read_numbers(table, risk, "projected")
    table.refuse(risks < 0, negative_cause(risk), risk)
    table.refuse(risks > _MOST_RISK, Message("risks.too_large", "the risk is too large."), risk)
    ids, spans = _ids(table, place, rows, areas), _spans(table, rows)
    table.refuse(
        pd.Series(list(zip(ids, spans, strict=True))).duplicated().to_numpy(),
        Message("risks.repeated", "an earlier row gives the risk of this place on these days."),
    )
    return tuple(
        KnownRisk(one, value, *span)
        for named, value, span in zip(ids, risks.tolist(), spans, strict=True)
        for one in named
    )


def _ids(
    table: Table, column: str, rows: Rows, areas: Gazetteer | None
) -> list[tuple[str | None, ...]]:
    """The ids that each row stands for. A risk changes what is expected of a population."""
    peopled = np.flatnonzero(rows.population > 0).tolist()
    by_id = id_finder(rows.ids[row] for row in peopled)
    of_area: dict[int | None, set[str]] = defaultdict(set)
    if rows.area_of is not None:
        for row in peopled:
            of_area[int(rows.area_of[row])].add(rows.ids[row])
    names = table.text(column)
    table.refuse_empty(np.isin(names, list(MISSING)), column)
    found: list[tuple[str | None, ...]] = []
    for position, name in enumerate(names):
        in_area = tuple(sorted(of_area[areas.find(name)])) if areas else ()
        own = by_id(name)
        if in_area and (column != "id" or own is None):
            found.append(in_area)
        elif own is not None or plain(name) in _EVERYWHERE:
            found.append((own,))
        else:
            cause = Message(
                "risks.unknown_place",
                "{name} is not the id or the area of any row with a population. For a risk that "
                "holds everywhere, write all.",
                name=shown_name(name),
            )
            table.fail(cause, position, column)
    return found


def _spans(table: Table, rows: Rows) -> list[tuple[int | None, int | None]]:
    if other := first_column(table, ("date", "year", "onset", "notified")):
        table.fail(
            Message(
                "risks.other_dates",
                "give a risk's days in the columns start and end, and not in {name}.",
                name=other,
            )
        )
    columns = [first_column(table, names) or names[0] for names in (_STARTS, _ENDS)]
    days = Days(None, None, lambda: [table], columns=columns)
    first, last = (
        [day and day.toordinal() for day in days.column(table, name)] for name in columns
    )
    spans = list(zip(first, last, strict=True))
    table.refuse(
        np.array([bool(start and end and end < start) for start, end in spans]),
        Message("risks.backwards", "its end is before its start."),
    )
    table.refuse(
        np.array([any(span) and rows.days is None for span in spans]),
        Message("risks.needs_days", "a risk with dates needs --time, or --start and --end."),
    )
    return spans

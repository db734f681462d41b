"""A table of counts or a line list, read as a CaseHistory."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, get_args

import pandas as pd

from atalaia.core.account import RowAccount
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Shapes
from atalaia.core.weeks import WeekSystem
from atalaia.ingest.columns import OR_IN_POLYGONS
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.layouts.roles import UNPLACED
from atalaia.ingest.layouts.study import long_unit
from atalaia.ingest.plausibility.guard import guarded
from atalaia.ingest.plausibility.survey import DateUse
from atalaia.ingest.profiles import SIVEP
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.scans.dated_rows import read_sound_rows
from atalaia.ingest.scans.linelist import is_line_list
from atalaia.ingest.scans.timing import scan_days
from atalaia.ingest.table import Table, check_enough
from atalaia.ingest.weekly.areas import CaseAreas
from atalaia.ingest.weekly.dating import date_cases
from atalaia.ingest.weekly.one_disease import DISEASE_COLUMNS, one_disease
from atalaia.ingest.weekly.rows import CaseRows, read_count_rows, read_people, seen_on
from atalaia.monitor.weekly.history import CaseHistory, Counted, Total

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True, eq=False)
class TableHistory:
    """`disease` is the one that the file names, as `disease_name` spells it.

    `is_final` if the table is an old export, whose late reports have all come in.
    """

    history: CaseHistory
    shapes: Shapes | None
    disease: str | None
    is_final: bool
    account: RowAccount


def read_case_history(
    given: pd.DataFrame | File,
    *,
    areas: "GeoDataFrame | File | None" = None,
    area_key: str | None = None,
    district_key: str | None = None,
    crs: str | int | None = None,
    as_of: date | None = None,
    system: WeekSystem = "epidemiological",
    counted: Counted = "probable",
    disease: str | None = None,
    reading: Reading | None = None,
) -> TableHistory:
    """docs/reference/files.md gives the rules."""
    table = read_table(
        given,
        reading,
        [UNPLACED, "notified", *DISEASE_COLUMNS, *([area_key, OR_IN_POLYGONS] if area_key else [])],
    )
    if by := long_unit(table):
        table.fail(
            Message(
                "case_history.too_long", "its counts are {by}. Give them by week or by day.", by=by
            )
        )
    where = CaseAreas(table, areas, area_key, district_key, crs)
    personal, days = is_line_list(table), scan_days(table, None)
    table = guarded(table, DateUse(end=as_of is not None))
    if as_of is not None:
        # A row that is dated in the future is later than any day that can be asked for.
        table = seen_on(table, as_of, days.with_future())
    table, named = one_disease(table, disease)

    def read(part: Table) -> CaseRows:
        part, area = where.read(part, personal)
        if personal:
            return read_people(part, area, days, as_of)
        return read_count_rows(part, area, days)

    dated = date_cases(read_sound_rows(table, read, personal, days), personal, system, as_of)
    check_enough(table)
    places, area = where.places(dated.rows)
    history = CaseHistory(
        places=places,
        system=system,
        counted=counted,
        is_weekly=dated.is_weekly,
        as_of=dated.as_of,
        area=area,
        day=dated.rows.ints("day"),
        known=dated.rows.ints("known"),
        totals=_totals(dated.rows, counted),
    )
    shapes = where.polygons.areas.shapes if where.polygons else None
    named = named or ("srag" if table.layout.profile is SIVEP else None)
    return TableHistory(history, shapes, named, dated.is_final, table.account)


def _totals(rows: CaseRows, counted: Counted) -> dict[Total, Floats]:
    frame = rows.frame
    totals = {name: frame[name].to_numpy(float) for name in get_args(Total) if name in frame}
    if counted == "notified":
        totals.setdefault("notified", totals["probable"])
    if counted not in totals:
        rows.table.fail(
            Message(
                "case_history.no_confirmed",
                "it does not tell which cases are confirmed. Leave out --count confirmed.",
            )
        )
    return totals

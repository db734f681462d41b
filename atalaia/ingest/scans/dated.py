"""A table of counts or a line list, read as a history by area for plans and backtests."""

from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Ints
from atalaia.ingest.addresses.readers import place_reader
from atalaia.ingest.layouts.study import without_long_periods
from atalaia.ingest.places.row_places import PlaceReader
from atalaia.ingest.plausibility.guard import guarded
from atalaia.ingest.reading import File
from atalaia.ingest.records import outcomes
from atalaia.ingest.records.selection import select_cases
from atalaia.ingest.scans.calendar import is_weekly, stray_days
from atalaia.ingest.scans.counts import read_counts
from atalaia.ingest.scans.dated_rows import (
    IN_NO_AREA,
    ROW_IS_CASE,
    STRAY,
    areas_at,
    distinct_people,
    ordinals,
    read_residents,
    read_sound_rows,
    warn_of_strays,
)
from atalaia.ingest.scans.linelist import is_line_list
from atalaia.ingest.scans.timing import scan_days
from atalaia.ingest.table import Table
from atalaia.ingest.values.days import Days
from atalaia.ingest.values.text import quoted, squeezed
from atalaia.plan.history import RecordHistory, Step, sunday_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_DATES = ("date", "onset", "notified")
# The one period of a table with no dates needs some day. It is never shown.
_ANY_DAY = date(2000, 1, 1).toordinal()


@dataclass(frozen=True, eq=False)
class _Rows:
    """The rows that count. `frame` has a column for each of a history's arrays."""

    table: Table
    frame: pd.DataFrame
    compared: Literal["tests", "controls"] | None = None

    def without(self, unwanted: Bools, cause: Message) -> "_Rows":
        return _Rows(self.table.leave_out(unwanted, cause), self.frame[~unwanted], self.compared)

    def ints(self, name: str) -> Ints:
        return self.frame[name].to_numpy(np.int64)


def read_history(
    table: Table, polygons: "GeoDataFrame | File", area_key: str | None, crs: str | int | None
) -> RecordHistory:
    """A line list goes on without its faulty rows. A fault in a table of counts stops it."""
    reader = place_reader(table, crs, polygons, area_key)
    assert reader.polygons is not None
    table = guarded(select_cases(table))
    table = without_long_periods(table)
    personal, days = is_line_list(table), scan_days(table, None)

    def read(part: Table) -> _Rows:
        part = reader.residents(part, personal)
        frame = _places(part, reader, personal)
        rows = (_people if personal else _counts)(part, frame, days)
        return rows.without(rows.ints("area") < 0, IN_NO_AREA)

    rows = read_sound_rows(table, read, personal, days)
    rows = _without_strays(rows)
    day, notified, settled = map(rows.ints, ("day", "notified", "settled"))
    step: Step = "none"
    if day.any() and any(map(table.has, _DATES)):
        step = "week" if is_weekly(day[day > 0], rows.ints("area")[day > 0], personal) else "day"
    if step == "week":
        day, notified, settled = map(sunday_of, (day, notified, settled))
    history = RecordHistory(
        areas=reader.polygons.areas,
        populations=reader.polygons.populations,
        compared=rows.compared,
        step=step,
        last=int(day.max(initial=0) or _ANY_DAY) + 6 * (step == "week"),
        day=day,
        notified=notified,
        settled=settled,
        people=rows.frame["people"].to_numpy(float),
        **{name: rows.ints(name) for name in ("area", "cases", "confirmed", "others")},
    )
    _check_residents(table, history)
    return history


def _places(table: Table, reader: PlaceReader, personal: bool) -> pd.DataFrame:
    """Each row's position and its area, which is -1 for a position that is in none."""
    places = reader.read(table, personal)
    if not places.space.on_earth:
        table.fail(Message("dated.plane", "a plan from a table needs places on the Earth."))
    area = areas_at(table, places)
    return pd.DataFrame({"area": area, "x": places.xy[:, 0], "y": places.xy[:, 1]})


def _counts(table: Table, frame: pd.DataFrame, days: Days) -> _Rows:
    # With `dated`, a population may be blank. Tests and controls are read the same either way.
    counts = read_counts(table, None, lambda: "poisson", dated=True)
    compared: Literal["tests", "controls"] | None = None
    if counts.column in ("tested", "controls"):
        compared = "tests" if counts.column == "tested" else "controls"
    others = (counts.population - counts.cases).astype(np.int64) * bool(compared)
    people = read_residents(table)
    day, notified = _days(table, days, counts.cases + others > 0)
    frame = frame.assign(day=day, notified=notified, settled=0, people=people)
    # Rows add up, as age groups do. But one population on each of a day's rows is one population.
    frame.loc[frame.duplicated(["x", "y", "day", "people"]), "people"] = 0
    confirmed = counts.cases * bool(compared)
    return _Rows(
        table, frame.assign(cases=counts.cases, confirmed=confirmed, others=others), compared
    )


def _people(table: Table, frame: pd.DataFrame, days: Days) -> _Rows:
    outcomes.ask_about_counts(table)
    outcome = outcomes.read_outcomes(table)
    is_other = outcome == outcomes.CONTROL
    compared = _compared(table) if is_other.any() else None
    day, notified = _days(table, days, np.ones(len(frame), bool))
    has_closing = compared is None and table.has("settled")
    frame = frame.assign(
        day=day,
        notified=notified,
        settled=ordinals(days.column(table, "settled", lax=True)) if has_closing else 0,
        cases=~is_other,
        confirmed=outcome == outcomes.CASE,
        others=is_other,
        people=0.0,
        outcome=outcome,
    )
    table, kept = distinct_people(table, days, outcome, day)
    rows = _Rows(table, frame[kept], compared)
    if compared:
        rows = rows.without(
            rows.ints("outcome") == outcomes.OPEN,
            Message("line_list.open", "they are neither confirmed nor discarded."),
        )
    if not (table.has("status") or table.has("result")):
        table.account.warn(ROW_IS_CASE)
    elif not compared:
        table.account.warn(
            Message(
                "dated.notifications",
                "Every notification that has not been discarded counts as a case.",
            )
        )
    return rows


def _compared(table: Table) -> Literal["tests", "controls"] | None:
    """Discarded notifications are no controls, as their share follows the office's backlog."""
    if table.reading.control_values:
        return "controls"
    if table.layout.system and table.layout.system.only_classifies:
        return None
    if table.has("result"):
        return "tests"
    words = set(map(squeezed, table.distinct("status")[1]))
    if words & {"control", "controle"}:
        return "controls"
    return None if words & {"discarded", "descartado", "descartada"} else "tests"


def _days(table: Table, days: Days, needed: Bools) -> tuple[Ints, Ints]:
    """Each row's day, and the day that it was notified. A row that counts nobody may go without."""
    day, notified = np.zeros((2, len(needed)), np.int64)
    if (name := next(filter(table.has, _DATES), None)) is None:
        return day + _ANY_DAY, notified
    needed = needed | (np.array(table.text(name), object) != "")
    day[needed], notified[needed] = map(ordinals, days.of_cases(table.only(needed)))
    return day, notified * (name != "notified")


def _without_strays(rows: _Rows) -> _Rows:
    day, notified = rows.ints("day"), rows.ints("notified").copy()
    stray, late = np.zeros((2, len(day)), bool)
    stray[day > 0] = stray_days(day[day > 0])
    warn_of_strays(rows.table, day, stray)
    # One late notification must not make the last weeks seem fully reported.
    sound = (notified > 0) & ~stray
    late[sound] = stray_days(notified[sound]) & (notified[sound] > day[~stray].max(initial=0))
    notified[late] = max(notified[sound & ~late].max(initial=0), day[~stray].max(initial=0))
    return replace(rows, frame=rows.frame.assign(notified=notified)).without(stray, STRAY)


def _check_residents(table: Table, history: RecordHistory) -> None:
    if history.among != "residents":
        return
    stated = history.stated_residents
    short = (history.weekly().cases.max(axis=0) > stated) & (stated > 0)
    if short.any():
        table.fail(
            Message(
                "dated.too_many_cases",
                "area {name} has more cases in one period than it has residents.",
                name=quoted(history.areas.keys[short.argmax()]),
            )
        )

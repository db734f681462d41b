"""The rows of a table of cases, with their dates and their part in each total."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Ints
from atalaia.ingest.records import outcomes
from atalaia.ingest.records.severity import read_severity, read_severity_counts
from atalaia.ingest.scans.counts import read_cases_and_corrections
from atalaia.ingest.scans.dated_rows import ROW_IS_CASE, distinct_people, ordinals, read_residents
from atalaia.ingest.table import Table
from atalaia.ingest.values.days import Days

_DATES = ("date", "onset", "notified")
_CORRECTIONS = Message(
    "weekly_rows.corrections", "Taken as corrections, as their count is negative: {n}.", n=0
)
_REOPENED = Message(
    "weekly_rows.reopened", "Taken as not yet classified, as they were closed later: {n}.", n=0
)
_LATER_CLASSES = Message(
    "weekly_rows.later_classes",
    "The file has no closing dates (dt_encerra), so each case has its final classification, even "
    "if that came after the day asked for. More cases may have counted as probable on that day.",
)


@dataclass(frozen=True, eq=False)
class CaseRows:
    """`frame` has a row for each of the table's.

    Its columns are `area`, `onset`, `notified_on`, `entered_on`, `people`, and the totals that the
    file tells. Days are ordinals, and 0 where they are not given.
    """

    table: Table
    frame: pd.DataFrame

    def ints(self, name: str) -> Ints:
        return np.array(self.frame[name], np.int64)

    def having(self, **columns: Ints) -> Self:
        return type(self)(self.table, self.frame.assign(**columns))

    def without(self, unwanted: Bools, cause: Message) -> Self:
        return type(self)(self.table.leave_out(unwanted, cause), self.frame[~unwanted])


def seen_on(table: Table, day: date, days: Days) -> Table:
    """The table as it stood at the end of a day. Later rows are not even counted as read."""
    onset = ordinals(days.column(table, _first_date(table), lax=True))
    known = ordinals(days.entered(table))
    known = np.maximum(known, ordinals(days.column(table, "notified", lax=True)))
    later = np.where(known > 0, known, onset) > day.toordinal()
    if len(later) and later.all():
        table.fail(
            Message("weekly_rows.all_later", "none of its rows was known by {day}.", day=day)
        )
    table.account.read -= int(later.sum())
    return table.only(~later)


def read_people(table: Table, area: Ints, days: Days, as_of: date | None) -> CaseRows:
    """A line list, with each person once."""
    outcomes.ask_about_counts(table)
    outcome = outcomes.read_outcomes(table)
    severe, dead = read_severity(table)
    dates = _dates(table, days, np.ones(len(area), bool))
    is_closed = np.ones(len(area), bool)
    if as_of is not None and table.has("settled"):
        is_closed = ordinals(days.column(table, "settled", lax=True)) <= as_of.toordinal()
        table.account.remarks[_REOPENED] += int((~is_closed).sum())
        outcome = np.where(is_closed | (outcome > outcomes.OPEN), outcome, outcomes.OPEN)
    if not (is_classified := table.has("status") or table.has("result")):
        table.account.warn(ROW_IS_CASE)
    elif as_of is not None and not table.has("settled") and (outcome == outcomes.CONTROL).any():
        table.account.warn(_LATER_CLASSES)
    totals = _totals(np.ones(len(area), np.int64), outcome if is_classified else None)
    frame = pd.DataFrame({"area": area, "people": 0.0, **dates, **totals})
    for name, flags in (("severe", severe), ("dead", dead)):
        if flags is not None:
            frame[name] = totals["probable"] * (flags & is_closed)
    day = np.where(dates["onset"] > 0, dates["onset"], dates["notified_on"])
    table, kept = distinct_people(table, days, outcome, day)
    return CaseRows(table, frame[kept])


def read_count_rows(table: Table, area: Ints, days: Days) -> CaseRows:
    """A table of counts. It may have a row for each status."""
    column, cases = read_cases_and_corrections(table)
    outcome = None
    if table.has("status") or table.reading.case_values or table.reading.control_values:
        outcome = outcomes.read_outcomes(table)
    totals = _totals(cases, outcome)
    if column == "positive":
        totals["confirmed"] = totals["probable"]
    dates = _dates(table, days, needed=cases != 0)
    frame = pd.DataFrame({"area": area, "people": read_residents(table), **dates, **totals})
    for name, counts in zip(("severe", "dead"), read_severity_counts(table), strict=True):
        if counts is not None:
            frame[name] = counts
    table.account.remarks[_CORRECTIONS] += int((cases < 0).sum())
    rows = CaseRows(table, frame)
    if outcome is not None:
        cause = Message("weekly_rows.no_cases", "their status is that of no case.")
        rows = rows.without(outcome > outcomes.OPEN, cause)
    undated = rows.ints("onset") + rows.ints("notified_on") == 0
    return rows.without(undated, Message("weekly_rows.undated", "they have no date and no cases."))


def _totals(cases: Ints, outcome: Ints | None) -> dict[str, Ints]:
    if outcome is None:
        return {"probable": cases}
    return {
        "notified": cases,
        "probable": cases * (outcome != outcomes.CONTROL),
        "confirmed": cases * (outcome == outcomes.CASE),
        "discarded": cases * (outcome == outcomes.CONTROL),
    }


def _first_date(table: Table) -> str:
    if (name := next(filter(table.has, _DATES), None)) is None:
        table.missing(Message("weekly_rows.date_column", "the column date, onset or notified"))
    return name


def _dates(table: Table, days: Days, needed: Bools) -> dict[str, Ints]:
    """Without a column of onsets, the day of notification stands for the onset.

    A row that is not `needed` may have no date.
    """
    name = _first_date(table)
    codes, cells = table.distinct(name)
    needed = needed | np.array(list(map(bool, cells)), bool)[codes]
    onset, notified = np.zeros((2, len(needed)), np.int64)
    if name != "notified" and table.has("notified"):
        onset[needed], notified[needed] = map(
            ordinals, days.with_notified(table.only(needed), name)
        )
    else:
        onset[needed] = ordinals(days.column(table.only(needed), name, needed=True))
    entered = ordinals(days.entered(table))
    # Nothing is typed in before it is notified, so such a day of entry is a slip.
    entered[entered < (onset if name == "notified" else notified)] = 0
    return {"onset": onset, "notified_on": notified, "entered_on": entered}

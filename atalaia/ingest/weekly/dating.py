"""The day of each case, the day that it became known, and the day that the table ends."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Ints
from atalaia.core.weeks import WeekSystem, week_start
from atalaia.ingest.scans.calendar import is_weekly, stray_days
from atalaia.ingest.scans.dated_rows import STRAY, warn_of_strays
from atalaia.ingest.values.days import LONGEST_DELAY_DAYS, NO_ONSET
from atalaia.ingest.weekly.rows import CaseRows

# A table was cut by onset if its notifications go on for this long after the last onset, and its
# last four weeks show that so many cases with a later onset would have been notified by then.
_LEAST_RUN_ON_DAYS, _LEAST_MISSED_CASES, _LOOKBACK_DAYS = 14, 10, 28
_COMPLETE_SHARE = 0.9
_BEFORE_ONSET = Message(
    "dating.before_onset",
    "Dated by notification, and not used to measure delays, as onset is after it: {n}.",
    n=0,
)
_LONG_BEFORE = Message(
    "dating.long_before",
    "Dated by notification, as onset is over {days} days before it: {n}.",
    days=LONGEST_DELAY_DAYS,
    n=0,
)
_STRAY_NOTICE = Message(
    "dating.stray_notice",
    "Days of notification or entry that are not used, being far later than all the others: {n}.",
    n=0,
)
_AFTER_THE_END = Message("dating.after_the_end", "they are later than the last day that is used.")


@dataclass(frozen=True, eq=False)
class DatedCases:
    """`rows` have gained the columns `day` and `known`, which are as in a CaseHistory.

    `is_final` if the table is an old export, whose late reports have all come in.
    """

    rows: CaseRows
    is_weekly: bool
    as_of: int
    is_final: bool


def date_cases(
    rows: CaseRows, personal: bool, system: WeekSystem, as_of: date | None
) -> DatedCases:
    """No row is later than `as_of`. Without it, the table's own dates show where it ends."""
    if as_of is None:
        rows = _without_stray_notices(rows)
    rows = _without_strays(_with_days(rows, personal), late_too=as_of is None)
    if weekly := _is_by_week(rows, personal, system):
        rows = rows.having(**{name: _starts(rows.ints(name), system) for name in ("day", "known")})
    last = int(max(rows.ints("day").max(), rows.ints("known").max()))
    end, is_final = last + 6 * weekly, False
    if as_of is not None:
        end = _given_end(rows, as_of, last, system if weekly else None)
    elif (last_onset := _cut_at(rows)) is not None:
        end = last_onset + 6 * weekly
        is_final = _is_final(rows, last - last_onset)
        rows.table.account.warn(_cut_note(date.fromordinal(end), is_final))
        rows = rows.having(known=rows.ints("known") * (not is_final))
    rows = rows.without(np.maximum(rows.ints("day"), rows.ints("known")) > end, _AFTER_THE_END)
    return DatedCases(rows, weekly, end, is_final)


def _without_stray_notices(rows: CaseRows) -> CaseRows:
    """One late notification must not make the last weeks seem fully reported, or empty."""
    onset = rows.ints("onset")
    onsets = onset[onset > 0]
    last_onset = onsets[~stray_days(onsets)].max(initial=0)
    for name in ("notified_on", "entered_on"):
        days = rows.ints(name)
        late = np.zeros(len(days), bool)
        late[days > 0] = stray_days(days[days > 0])
        late &= (days > last_onset) & (onset > 0)
        rows.table.account.remarks[_STRAY_NOTICE] += int((late & (onset <= last_onset)).sum())
        rows = rows.having(**{name: days * ~late})
    return rows


def _with_days(rows: CaseRows, personal: bool) -> CaseRows:
    """A case with no credible onset is dated by notification, which then tells of no delay."""
    onset, notified, entered = map(rows.ints, ("onset", "notified_on", "entered_on"))
    notice = np.where(notified > 0, notified, entered)
    missing, early = onset == 0, (notice > 0) & (notice < onset)
    # In a line list such an onset is mostly a slip. A count, though, has been checked and added up.
    slip = ~missing & (notified - onset > LONGEST_DELAY_DAYS) & personal
    if len(credible := onset[~(missing | early | slip)]):
        # But a notice that long follows the last onset of an old export is truly a late one.
        slip &= (onset < credible.min()) | (notified < credible.max() + _LEAST_RUN_ON_DAYS)
    for remark, which in ((NO_ONSET, missing), (_BEFORE_ONSET, early), (_LONG_BEFORE, slip)):
        rows.table.account.remarks[remark] += int(which.sum())
    moved = missing | early | slip
    known = np.where(moved, entered * (notified > 0), np.maximum(notified, entered))
    return rows.having(day=np.where(moved, notice, onset), known=known)


def _without_strays(rows: CaseRows, late_too: bool) -> CaseRows:
    day = rows.ints("day")
    stray = stray_days(day)
    late = stray & (day > np.median(day))
    # Cases in two weeks running are no slip. They are the disease's return after a quiet spell.
    if not late_too or (np.diff(np.unique(day[late] // 7)) == 1).any():
        stray &= ~late
    warn_of_strays(rows.table, day, stray)
    if (stray & late).any():
        rows.table.account.warn(
            Message("dating.count_strays", "If that date is right, give --as-of to count it.")
        )
    return rows.without(stray, STRAY)


def _is_by_week(rows: CaseRows, personal: bool, system: WeekSystem) -> bool:
    day, known = rows.ints("day"), rows.ints("known")
    known = known[known > 0]
    if personal:
        return is_weekly(np.append(day, known), day, personal)
    _refuse_months(rows, np.unique(day))
    shift = int(system == "iso")  # is_weekly takes a week to begin on Sunday
    if not len(known):
        return is_weekly(day - shift, rows.ints("area"), personal)
    return all(is_weekly(one - shift, np.zeros_like(one), personal) for one in (day, known))


def _refuse_months(rows: CaseRows, distinct: Ints) -> None:
    gaps = np.diff(distinct)
    if len(gaps) >= 2 and gaps.min() >= 28 and np.median(gaps) in (29.5, 30, 30.5, 31):
        rows.table.fail(
            Message("dating.by_month", "its counts are by month. Give them by week or by day.")
        )


def _starts(days: Ints, system: WeekSystem) -> Ints:
    distinct, at = np.unique(days, return_inverse=True)
    return np.array([one and week_start(one, system) for one in distinct.tolist()], np.int64)[at]


def _given_end(rows: CaseRows, as_of: date, last: int, weeks: WeekSystem | None) -> int:
    """In a table by `weeks`, the row of an unfinished week would hold the cases of later days."""
    end, account = as_of.toordinal(), rows.table.account
    if weeks is not None and (ended := week_start(end + 1, weeks) - 1) < end:
        end = ended
        account.warn(
            Message(
                "dating.whole_weeks",
                "The table is by week, so it is used up to {day}, when the last whole week ended.",
                day=date.fromordinal(end),
            )
        )
    if end - last >= 7:
        account.warn(
            Message(
                "dating.ends_early",
                "The table has no row after {day}. Check that it is up to date.",
                day=date.fromordinal(last + 6 * (weeks is not None)),
            )
        )
    return end


def _delays(rows: CaseRows) -> tuple[Bools, Ints, Ints]:
    """Which rows have a delay, how long it is, and their cases."""
    known = rows.ints("known")
    return known > 0, known - rows.ints("day"), rows.ints("probable").clip(0)


def _cut_at(rows: CaseRows) -> int | None:
    """The last onset of a table that was cut by onset, as an export of one past year is."""
    timed, delay, cases = _delays(rows)
    day = rows.ints("day")
    if not (has_onset := day == rows.ints("onset")).any() and not timed.any():
        return None
    last_onset = int(day[timed | has_onset].max())
    run_on = int(rows.ints("known").max()) - last_onset
    if run_on < _LEAST_RUN_ON_DAYS:
        return None
    prompt = timed & (day > last_onset - _LOOKBACK_DAYS) & (delay <= run_on / 2)
    missed = cases[prompt].sum() / _LOOKBACK_DAYS * run_on / 2
    return last_onset if missed >= _LEAST_MISSED_CASES else None


def _is_final(rows: CaseRows, run_on: int) -> bool:
    timed, delay, cases = _delays(rows)
    return bool(cases[timed & (delay <= run_on)].sum() >= _COMPLETE_SHARE * cases[timed].sum())


def _cut_note(end: date, is_final: bool) -> Message:
    if is_final:
        return Message(
            "dating.final",
            "Onsets end on {day}, and notifications go on long after. The counts are taken as "
            "complete, with nothing to correct. Give --as-of to see what was known on some day.",
            day=end,
        )
    return Message(
        "dating.cut",
        "Onsets end on {day}, and notifications go on after, but not for long enough to complete "
        "the counts. The table is used as it stood on that day.",
        day=end,
    )

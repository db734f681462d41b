"""Counts that hold all the cases so far, where each row should hold only its new cases."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from atalaia.core.messages import Message, joined
from atalaia.core.types import Bools, Floats, Ints
from atalaia.ingest.plausibility.columns import spaced
from atalaia.ingest.plausibility.dates import calendar_parts
from atalaia.ingest.plausibility.survey import Survey
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import quoted

_CUMULATIVE = re.compile(r"acumul|cumul|\b(?:acum|cum|ytd)\b|running|to date|ate a data")
_NEW = re.compile(r"\b(?:nov[oa]s|nuev[oa]s|new|diari[oa]s|daily)\b")
_OF_CASES = re.compile(r"\b(?:cas[oe]s|confirm|positiv|notific)")
_MOST_FALLS = 0.1  # for each rise: even a running total is sometimes corrected
_RISES_TO_WARN, _DATES_TO_WARN = 9, 7
_RISES_TO_STOP, _DATES_TO_STOP = 24, 14
_FEWEST_MISSING_FALLS = 5
_CORRECTED = Message(
    "running_totals.corrected",
    "Running totals that fall, whose correction is taken off the dates before: {n}.",
    n=0,
)


@dataclass(frozen=True, eq=False)
class _Sequences:
    """Rows by series and then by day. `goes_on` is whether each continues the one before it."""

    rows: Ints
    values: Floats
    goes_on: Bools

    @classmethod
    def of(cls, survey: Survey, name: str) -> "_Sequences":
        values, day = survey.numbers(name), survey.written_day
        if not day.any():
            day = survey.date_codes + 1  # dates that cannot be read are taken in the file's order
        # Rows that share a place and a date are groups, which are taken to keep their order.
        turn = pd.Series(survey.slot).groupby(survey.slot).cumcount()
        series = survey.combined([survey.series, np.asarray(turn, np.int64)])
        rows = np.flatnonzero((day > 0) & ~np.isnan(values))
        rows = rows[np.argsort(series[rows] * 2**22 + day[rows], kind="stable")]
        values, day = values[rows], day[rows]
        # A total may start again on 1 January, or in the first epidemiological week.
        new_year = sum(np.diff(calendar_parts(day + by)[0], prepend=0) for by in (0, 3)) > 0
        restarts = new_year & (2 * values <= np.roll(values, 1))
        return cls(rows, values, (np.diff(series[rows], prepend=-1) == 0) & ~restarts)

    @property
    def steps(self) -> Floats:
        return np.diff(self.values, prepend=0) * self.goes_on


def running_totals(survey: Survey) -> None:
    """The header says so, or the counts of each place rise and hardly ever fall."""
    if survey.table.reading.running_totals or not survey.counts:
        return
    repeats = np.bincount(survey.series)[survey.series] > 1
    if not repeats.any():
        return  # with one row a place, its total is what a scan needs
    for name in survey.counts:
        if _CUMULATIVE.search(spaced(survey.table.header(name))):
            evidence = Message(
                "running_totals.named",
                "the name of the column {header} says that it holds running totals.",
                header=survey.header(name),
            )
            _stop(survey, name, evidence, int(repeats.argmax()))
    if survey.date_column:
        _judge_shape(survey, survey.counts[0])
    else:
        _judge_order(survey, survey.counts[0])


def _judge_order(survey: Survey, name: str) -> None:
    """The dates may be in an unread column, and each place's rows are then in their order."""
    values = pd.Series(survey.numbers(name))
    steps = values.groupby(survey.series).diff()
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    is_long = rises >= _RISES_TO_WARN and np.bincount(survey.series).max() >= _DATES_TO_WARN
    if is_long and falls <= _MOST_FALLS * rises and not values.is_monotonic_increasing:
        survey.warn(
            Message(
                "running_totals.undated_shape",
                "From row {row} on, the column {header} seems to hold running totals, because each "
                "place's counts hardly ever fall. They were added up. If they are running totals, "
                "name the dates with --column date=HEADER, and give --running-totals.",
                row=survey.row(int((steps > 0).argmax())),
                header=survey.header(name),
            )
        )


def _judge_shape(survey: Survey, name: str) -> None:
    sequences = _Sequences.of(survey, name)
    steps = sequences.steps
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    # A table that lists only the days with cases often opens each place with a row of 0.
    opening = int(((steps > 0) & np.roll(~sequences.goes_on & (sequences.values == 0), 1)).sum())
    if rises == opening or falls > _MOST_FALLS * (rises - opening):
        return
    dates = np.bincount(np.cumsum(~sequences.goes_on)).max()
    first = int(sequences.rows[steps > 0].min())
    evidence = Message(
        "running_totals.shape",
        "the column {header} seems to hold running totals: from one date to the next, its counts "
        "rise {rises} {rises|time|times} and fall {falls} {falls|time|times}.",
        header=survey.header(name),
        rises=rises,
        falls=falls,
    )
    # One place alone may well be at the start of an outbreak.
    is_several = rises >= dates
    if not survey.dates.expects_growth and (
        _new_cases_column(survey, name)
        or (is_several and _chance_falls(sequences) >= _FEWEST_MISSING_FALLS + 3 * falls)
        or (rises >= _RISES_TO_STOP and dates >= _DATES_TO_STOP)
    ):
        _stop(survey, name, evidence, first)
    if rises >= _RISES_TO_WARN and (dates >= _DATES_TO_WARN or (dates >= 3 and not falls)):
        where = Message("running_totals.from_row", "From row {row} on,", row=survey.row(first))
        survey.warn(joined([where, evidence, _advice(survey, name)]))


def _chance_falls(sequences: _Sequences) -> float:
    """How many of the rises would have been falls, had they been new cases with Poisson noise.

    The difference of two such counts has their sum as its variance. The logistic function with a
    slope of 1.7 stands for the normal distribution.
    """
    rising = sequences.steps > 0
    step, after = sequences.steps[rising], np.abs(sequences.values[rising])
    z = step / np.sqrt(after + np.abs(after - step))
    return float((1 / (1 + np.exp(1.7 * z.clip(0, 50)))).sum())


def _new_cases_column(survey: Survey, name: str) -> str | None:
    if _NEW.search(spaced(survey.table.header(name))):
        return None
    headers = survey.table.layout.headers
    return next(
        (h for h in headers if _NEW.search(spaced(h)) and _OF_CASES.search(spaced(h))), None
    )


def _advice(survey: Survey, name: str) -> Message:
    if other := _new_cases_column(survey, name):
        return Message(
            "running_totals.other_column",
            "To use the new cases, give --column {mapping}.",
            mapping=quoted(f"{name}={other}"),
        )
    return Message(
        "running_totals.advice",
        "Adding up running totals counts each case many times. Give --running-totals to use "
        "their differences.",
    )


def _stop(survey: Survey, name: str, evidence: Message, position: int) -> None:
    survey.stop("rising-counts", joined([evidence, _advice(survey, name)]), position, name)


def _totals_of_severity(survey: Survey) -> Iterator[str]:
    """Beside totals of cases, the severe and the dead may be new ones, which fall as they rise."""
    for name in filter(survey.table.has, ("severe", "dead")):
        steps = _Sequences.of(survey, name).steps
        is_new = _NEW.search(spaced(survey.table.header(name)))
        if not is_new and 2 * (steps < 0).sum() <= (steps > 0).sum():
            yield name


def as_new_counts(survey: Survey) -> Table:
    """The table with each running total replaced by its rise since the place's date before."""
    table = survey.table
    if not survey.counts or survey.date_column is None:
        table.missing(
            Message("running_totals.needs", "the columns cases and date, for --running-totals")
        )
    if (undated := (survey.written_day == 0) & (survey.numbers(survey.counts[0]) > 0)).any():
        cause = Message(
            "running_totals.undated",
            "--running-totals needs the day in {header}. Write it as 2020-05-31, or give "
            "--date-order.",
            header=survey.header(survey.date_column),
        )
        table.fail(cause, int(undated.argmax()), survey.date_column)
    frame = table.frame.copy()
    for name in (*survey.counts, *_totals_of_severity(survey)):
        sequences = _Sequences.of(survey, name)
        table.account.remarks[_CORRECTED] += int((sequences.steps < 0).sum())
        runs = np.cumsum(~sequences.goes_on)
        least = pd.Series(sequences.values[::-1]).groupby(runs[::-1]).cummin().to_numpy()[::-1]
        cells = frame[name].to_numpy(object, copy=True)
        cells[sequences.rows] = least - np.roll(least, 1) * sequences.goes_on
        frame[name] = cells
    table.account.warn(
        Message(
            "running_totals.differences",
            "The running totals were turned into new cases. Each place's first total counts on "
            "its first date. If the totals began earlier, that date has too many cases.",
        )
    )
    return replace(table, frame=frame)

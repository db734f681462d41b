"""The table of checks, and the one call that runs them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from atalaia.ingest.plausibility import columns, dates, repeats, running_totals, totals
from atalaia.ingest.plausibility.survey import COUNTS, DateUse, Survey
from atalaia.ingest.reading import CheckName
from atalaia.ingest.table import Table

# Each check stops or warns. Its name is the one that `--accept` takes.
CHECKS: tuple[tuple[CheckName, Callable[[Survey], None]], ...] = (
    ("count-column", columns.unread_counts),
    ("totals", columns.unread_kinds),
    ("totals", columns.unread_diseases),
    ("repeats", columns.unread_duplicates),
    ("rates", columns.rates_as_counts),
    ("population", columns.population_in_thousands),
    ("dates", dates.swapped_day_and_month),
    ("dates", dates.mistyped_years),
    ("repeats", repeats.pasted_block),
    ("repeats", repeats.repeated_counts),
    ("totals", totals.total_of_groups),
    ("totals", totals.total_of_places),
    ("totals", totals.subtotals),
    ("rising-counts", running_totals.running_totals),
)
_OF_DATES = ("date", "onset", "notified", "settled", "year")


def guarded(table: Table, dates: DateUse | None = None, refuse: bool | None = None) -> Table:
    """The table, fit to be read: with no rows named Total, and with new cases in its counts.

    With `refuse`, rows named Total are listed as refused. By default `--bad-rows` decides.
    """
    if not len(table.rows):
        return table
    if refuse is None:
        refuse = table.reading.bad_rows == "refuse"
    survey = Survey(table, dates or DateUse())
    if survey.counts or survey.people:
        survey = _of(survey, totals.without_total_rows(table, survey.labels, refuse))
    _run(survey, {name for name, _ in CHECKS})
    if table.reading.running_totals:
        return running_totals.as_new_counts(survey)
    return survey.table


def guarded_parts(parts: Iterator[Table], refuse: Callable[[Table], bool]) -> Iterator[Table]:
    """The same for a file that is read in parts, and is stored only once they have all come.

    A table of counts is judged whole. So are the dates of a line list, after its last part.
    """
    first = next(parts)
    use = DateUse(drops_strays=False)
    if any(map(first.has, COUNTS)):
        whole = guarded(_joined([first, *parts]), use, refuse(first))
        size = max(len(first.rows), 1)
        for start in range(0, max(len(whole.rows), 1), size):
            at = slice(start, start + size)
            yield replace(whole, frame=whole.frame.iloc[at], rows=whole.rows[at])
        return
    dated = []
    for part in chain([first], parts):
        dated.append(_dates_alone(part))
        yield guarded(part, DateUse(matters=False))
    _run(Survey(_joined(dated), use), {"dates"})


def _dates_alone(table: Table) -> Table:
    """Few dates are distinct, so those of a large file take little memory."""
    found = {name: at for name, at in table.layout.found.items() if name in _OF_DATES}
    frame = table.frame[list(found)].astype("category")
    return replace(table, frame=frame, layout=replace(table.layout, found=found))


def _run(survey: Survey, names: set[CheckName]) -> None:
    for name, check in CHECKS:
        if name in names and name not in survey.table.reading.accept and len(survey.table.rows):
            check(survey)


def _of(survey: Survey, table: Table) -> Survey:
    return survey if table is survey.table else Survey(table, survey.dates)


def _joined(parts: list[Table]) -> Table:
    if len(parts) == 1:
        return parts[0]
    return replace(
        parts[0],
        frame=pd.concat([one.frame for one in parts]),
        rows=np.concatenate([np.asarray(one.rows, object) for one in parts]).tolist(),
        broken={label: cause for one in parts for label, cause in one.broken.items()},
    )

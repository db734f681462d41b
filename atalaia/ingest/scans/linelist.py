"""A table with a row a person, made into cases and controls for a scan."""

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Bools
from atalaia.ingest.advice import numbers_advice
from atalaia.ingest.records.identities import read_ids, repeated_ids
from atalaia.ingest.records.outcomes import (
    CASE,
    CONTROL,
    OPEN,
    OTHER,
    WITHDRAWN,
    ask_about_counts,
    read_outcomes,
)
from atalaia.ingest.records.selection import is_line_list as is_line_list
from atalaia.ingest.scans.counts import TableCounts
from atalaia.ingest.scans.timing import OUTSIDE
from atalaia.ingest.table import Table
from atalaia.ingest.values.days import Days
from atalaia.scan.models import MODELS
from atalaia.scan.settings import Model

DISCARDED = Message("line_list.controls", "they are discarded or negative.")
LEFT_OUT = {
    WITHDRAWN: Message("line_list.withdrawn", "they were cancelled or withdrawn."),
    OTHER: Message(
        "line_list.other_status",
        "their status is in neither --case-values nor --control-values.",
    ),
}
_TALLIES = ("line_list.cases_and_controls", "line_list.listed_cases", "line_list.cases")


def read_people(
    table: Table,
    model: Model | None,
    days: Days,
    by_cases: Model | None,
    outside: Bools,
) -> tuple[Table, TableCounts]:
    """The rows that count, each person once. `outside` are those not of the study period.

    The model is Bernoulli if some are controls, and else `by_cases`.
    """
    ask_about_counts(table)
    outcomes = read_outcomes(table)
    # A later row corrects an earlier one. Of a person's records, one as a case comes first.
    again = repeated_ids(table, days)
    if table.has("participant"):
        people = pd.Series(read_ids(table, "participant"), dtype=object)
        ranked = people.iloc[outcomes.argsort(kind="stable")].dropna()
        ranked = ranked[~(again | outside)[ranked.index]]
        again[ranked.index[ranked.duplicated()]] = True
    table.account.duplicated += int(again.sum())
    table = table.only(~again).leave_out(outside[~again], OUTSIDE)
    outcomes = outcomes[~again & ~outside]

    has_outcomes = table.has("status") or table.has("result")
    if model is None:
        # Without a status it may be a table of counts, under a name that we do not know.
        sure = has_outcomes or table.layout.profile or by_cases == "permutation"
        model = by_cases if by_cases and sure and not (outcomes == CONTROL).any() else "bernoulli"
    has_controls = MODELS[model].has_controls
    if has_controls and not has_outcomes:
        table.missing(
            Message(
                "line_list.outcome_column",
                "the column cases (or positive), or status or result for a row a person",
            ),
            *numbers_advice(table.hints, "cases"),
        )
    causes = dict(LEFT_OUT)
    if has_controls:
        causes[OPEN] = Message("line_list.open", "they are neither confirmed nor discarded.")
    else:
        causes[CONTROL] = DISCARDED
    for outcome, cause in causes.items():
        unwanted = outcomes == outcome
        table = table.leave_out(unwanted, cause)
        outcomes = outcomes[~unwanted]
    cases = np.asarray(outcomes != CONTROL, np.int64)
    if has_outcomes:
        # If rows are refused after this, the table is read again, and the tally changes.
        warnings = table.account.warnings
        for stale in [one for one in warnings if one.code in _TALLIES]:
            del warnings[stale]
        table.account.warn(_tally(table, outcomes == CASE, has_controls))
    else:
        table.account.warn(
            Message(
                "line_list.row_is_case",
                "Each row is taken as one case, as there is no column cases.",
            )
        )
    if has_controls:
        return table, TableCounts(model, "controls", cases, np.ones(len(cases)))
    return table, TableCounts(model, None, cases, np.zeros(len(cases)))


def _tally(table: Table, is_case: Bools, has_controls: bool) -> Message:
    confirmed, other = int(is_case.sum()), int((~is_case).sum())
    if has_controls:
        return Message(
            "line_list.cases_and_controls",
            "Cases: {confirmed} confirmed or positive. Controls: {other} discarded or negative.",
            confirmed=confirmed,
            other=other,
        )
    if table.reading.case_values and not other:
        return Message(
            "line_list.listed_cases", "Cases: {n} whose status is in --case-values.", n=confirmed
        )
    return Message(
        "line_list.cases",
        "Cases: {confirmed} confirmed or positive, and {other} not yet settled.",
        confirmed=confirmed,
        other=other,
    )

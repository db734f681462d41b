"""Rows that add up other rows, and would count everyone twice."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats, Ints
from atalaia.ingest.plausibility.survey import Survey
from atalaia.ingest.table import Table, read_valid_rows
from atalaia.ingest.values.text import as_text, plain

_WORD = r"(?:sub ?|grand )?tota(?:l|is|ls|les)"
_TOTAL_NAME = re.compile(
    rf"{_WORD}(?: .*)?|.* {_WORD}|totalgeral|soma|somatorio|sum|geral|overall|citywide|all|tod[oa]s"
    r"|all (?:areas|districts|ages)|tod[oa]s [oa]s (?:bairros|municipios|areas|distritos|idades)"
)
_NAMED = Message("area_names.total", "it is the total of other rows. Remove it.")
# In so many sets of rows, one row does not equal the sum of the others by chance.
_FEWEST_SETS, _FEWEST_ROWS = 5, 5
_LEAST_SUBTOTAL_SHARE = 0.4  # a half if every row is in some subtotal


def is_total_name(text: str) -> bool:
    """
    >>> [is_total_name(one) for one in ("TOTAL", "Sub-total DS II", "Norte (total)")]
    [True, True, True]
    >>> is_total_name("Todos os Santos"), is_total_name("Totó")
    (False, False)
    """
    return bool(_TOTAL_NAME.fullmatch(re.sub(r"[\W_]+", " ", plain(text[:200])).strip()))


def without_total_rows(table: Table, columns: Iterable[str], refuse: bool) -> Table:
    """Rows are faulty if they are named as totals in a column that has other names too."""
    if "totals" in table.reading.accept:
        return table
    for name in columns:
        if name == "municipality" and table.reading.municipality not in (None, "all"):
            continue  # only the rows of that municipality will be kept
        codes, cells = pd.factorize(table.frame[name].to_numpy(object), use_na_sentinel=False)
        texts = list(map(as_text, cells))
        named = np.array([not one.isdigit() and is_total_name(one) for one in texts], bool)
        if named.any() and not named.all():
            table = _without(table, table.frame.index[named[codes]], name, refuse)
    return table


def _without(table: Table, labels: pd.Index, column: str, refuse: bool) -> Table:
    def read(part: Table) -> Table:
        part.refuse(part.frame.index.isin(labels), _NAMED, column)
        return part

    return read_valid_rows(table, read, refuse)


def total_of_groups(survey: Survey) -> None:
    """Each place and date has rows such as men, women and both, told apart by an unread column."""
    if not survey.counts:
        return
    cases = _values(survey, survey.counts[0])
    is_sum, telling = _sums(survey.slot, cases)
    if (found := telling & is_sum).any():
        sets = len(np.unique(survey.slot[found]))
        if sets >= max(_FEWEST_SETS, 0.95 * len(np.unique(survey.slot[telling]))):
            _stop(survey, int(found.argmax()))


def total_of_places(survey: Survey) -> None:
    """One place, such as the state among its towns, has the sum of the others on every date."""
    if not survey.counts:
        return
    dates = survey.date_codes
    is_sum, telling = _sums(dates, _values(survey, survey.counts[0]))
    if not (found := is_sum & telling).any():
        return
    found &= survey.series == np.bincount(survey.series[found]).argmax()
    if found.sum() < 0.95 * len(np.unique(dates[telling])):
        return
    people_agree = False
    if survey.people:
        people_agree = bool(_sums(dates, _values(survey, survey.people))[0][found].all())
    if found.sum() >= _FEWEST_SETS or (people_agree and len(dates) >= _FEWEST_ROWS):
        _stop(survey, int(found.argmax()))


def subtotals(survey: Survey) -> None:
    """A district's row stands above or below its areas, and has their cases and their people."""
    if not survey.counts or survey.people in (None, survey.counts[0]):
        return
    cases, people = _values(survey, survey.counts[0]), _values(survey, survey.people or "")
    if len(cases) < _FEWEST_ROWS or people.min() < 0:
        return
    for order in (slice(None), slice(None, None, -1)):
        found = _ends_a_run(cases[order], people[order])[order]
        is_most = people[found].sum() >= _LEAST_SUBTOTAL_SHARE * people.sum()
        # In a table of tiny counts, such sums come about by chance.
        if found.sum() > 1 and is_most and min(cases[found].max(), people[found].min()) >= 10:
            _stop(survey, int(found.argmax()))


def _values(survey: Survey, name: str) -> Floats:
    return np.nan_to_num(survey.numbers(name)).clip(-1e15, 1e15)


def _sums(sets: Ints, values: Floats) -> tuple[Bools, Bools]:
    """The rows that hold half of their set's sum, and those of sets with three or more values."""
    is_sum = (values > 0) & (2 * values == np.bincount(sets, values)[sets])
    return is_sum, np.bincount(sets, values > 0)[sets] >= 3


def _ends_a_run(cases: Floats, people: Floats) -> Bools:
    """The rows that equal, in both columns, the sum of two or more rows just before them."""
    cases_before, people_before = (np.cumsum(one) - one for one in (cases, people))
    start = people_before.searchsorted(people_before - people)
    return np.asarray(
        (people_before[start] == people_before - people)
        & (cases_before[start] == cases_before - cases)
        & (np.arange(len(cases)) - start >= 2)
        & (people > 0)
    )


def _stop(survey: Survey, position: int) -> None:
    cause = Message(
        "totals.adds_up",
        "its count in {header} is the total of other rows, so those cases would count twice. "
        "Remove the rows of totals and subtotals.",
        header=survey.header(survey.counts[0]),
    )
    survey.stop("totals", cause, position, survey.counts[0])

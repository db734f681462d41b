"""The tables of several data sets: the parts of one table, or one file each."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from atalaia.core.account import RowAccount
from atalaia.core.messages import Message, joined
from atalaia.core.types import Column
from atalaia.ingest.files.tables import read_parts, read_table
from atalaia.ingest.headers import column_name
from atalaia.ingest.plausibility.survey import COUNTS
from atalaia.ingest.plausibility.totals import without_total_rows
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.records.outcomes import CONTROL, OPEN, read_outcomes
from atalaia.ingest.records.selection import is_line_list
from atalaia.ingest.scans.dated_rows import distinct_people
from atalaia.ingest.scans.linelist import DISCARDED, LEFT_OUT
from atalaia.ingest.scans.timing import scan_days
from atalaia.ingest.table import Table, check_enough, is_empty, read_valid_rows
from atalaia.ingest.values.cells import by_value
from atalaia.ingest.values.text import plain, quoted

DATA_SET = "data_set"
MOST_SETS = 20
_NOT_SETTLED = Message("set_tables.open", "not settled")
# Each of these options applies only to the files that have one of its columns.
_COLUMNS_OF = {
    "case_values": ("status", "result"),
    "control_values": ("status", "result"),
    "disease": ("disease", "diagnosis", "syndrome"),
    "running_totals": COUNTS,
}


def split_by_column(table: Table) -> dict[str, Table]:
    """A table for each name in the column of data sets. Its own account keeps the other rows."""
    said = table.reading.bad_rows
    refuse = said == "refuse" or (said is None and is_line_list(table))
    table = without_total_rows(table, [DATA_SET], refuse)
    table, names = read_valid_rows(table, _classes if is_by_status(table) else _names, refuse)
    check_enough(table)
    codes, spellings = pd.factorize(names)
    keys, number = np.unique(list(map(plain, spellings)), return_inverse=True)
    if not 2 <= len(keys) <= MOST_SETS:
        table.fail(
            Message(
                "set_tables.count",
                "the column {header} must name from 2 to {most} data sets, and it names {n}.",
                header=quoted(table.header(DATA_SET)),
                most=MOST_SETS,
                n=len(keys),
            )
        )
    parts = {}
    for at in range(len(keys)):
        part, name = table.only(number[codes] == at), spellings[(number == at).argmax()]
        source = joined([table.source, set_name(name)], ", ")
        account = RowAccount(len(part.rows), understood=table.account.understood)
        account.columns_used = table.account.columns_used
        parts[name] = replace(part, source=source, account=account, broken={})
    table.account.read -= len(table.rows)
    return parts


def is_by_status(table: Table) -> bool:
    """Whether the column of data sets is the one that says who is a case."""
    found = table.layout.found
    deciding = found.get("status") or found.get("result")
    return table.has(DATA_SET) and is_line_list(table) and deciding == found[DATA_SET]


def set_name(name: str) -> str:
    """A data set's name in a sentence. A name that Atalaia gave can still be translated."""
    return joined(["'", name, "'"], "") if isinstance(name, Message) else quoted(name)


def _names(table: Table) -> tuple[Table, Column]:
    codes, cells = table.distinct(DATA_SET)
    table.refuse((np.array(cells, object) == "")[codes], is_empty(table.header(DATA_SET)))
    return table, by_value(table, DATA_SET, str, needed=True)


def _classes(table: Table) -> tuple[Table, Column]:
    """Each class of confirmed cases is a data set, and all who are not settled are another."""
    outcome = read_outcomes(table)
    # A later row may correct an earlier one that would go to another data set.
    table, kept = distinct_people(table, scan_days(table, None), outcome, np.zeros_like(outcome))
    outcome = outcome[kept]
    for unwanted, cause in {CONTROL: DISCARDED, **LEFT_OUT}.items():
        table = table.leave_out(outcome == unwanted, cause)
        outcome = outcome[outcome != unwanted]
    names = np.array(table.text(DATA_SET), object)
    names[outcome == OPEN] = np.array([_NOT_SETTLED], object)
    return table, names


def read_files(
    given: Mapping[str, pd.DataFrame | File], reading: Reading, extra: Collection[str]
) -> dict[str, Table]:
    """An option that is about a column applies to the files that have that column.

    If none has it, the option stands, so that the usual error is given. A profile that was asked
    for is that of the first file.
    """
    named = [*reading.columns.values(), *reading.ignore]
    headers = [_headers(one, reading, [*extra, *named]) for one in given.values()]
    absent = set(map(column_name, named)).difference(*headers)
    tables: list[Table] = []
    for (name, file), own in zip(given.items(), headers, strict=True):
        own |= absent
        said = replace(
            reading,
            columns={ours: one for ours, one in reading.columns.items() if column_name(one) in own},
            ignore=[one for one in reading.ignore if column_name(one) in own],
            profile=None if tables and reading.profile != "none" else reading.profile,
        )
        table = read_table(file, said, extra)
        tables.append(replace(table, source=name) if isinstance(file, pd.DataFrame) else table)
    for option, columns in _COLUMNS_OF.items():
        unsaid: dict[str, Any] = {option: getattr(Reading(), option)}
        if any(having := [any(map(one.has, columns)) for one in tables]):
            tables = [
                one if has else replace(one, reading=replace(one.reading, **unsaid))
                for one, has in zip(tables, having, strict=True)
            ]
    return dict(zip(given, tables, strict=True))


def added_up(tables: Mapping[str, Table], split: Table | None) -> RowAccount:
    """The account of all the data sets. `split` is the table that they are parts of, if any.

    A warning that not all of them share is given with its data set's name.
    """
    whole = split.account if split else RowAccount()
    for name, table in tables.items():
        own = table.account
        whole.read += own.read
        whole.duplicated += own.duplicated
        whole.left_out += own.left_out
        whole.remarks += own.remarks
        whole.column_notes |= own.column_notes
        whole.columns_used |= own.columns_used
        whole.refused += [
            one._replace(row=f"{name} {one.row}") if split is None else one for one in own.refused
        ]
        for warning in own.warnings:
            is_shared = all(warning in other.account.warnings for other in tables.values())
            whole.warn(warning if is_shared else joined([set_name(name), warning], ": "))
    if split and whole.refused:
        position = {row: at for at, row in enumerate(split.rows)}
        whole.refused.sort(key=lambda one: position[one.row])
    return whole


def _headers(given: pd.DataFrame | File, reading: Reading, extra: Collection[str]) -> set[str]:
    if isinstance(given, pd.DataFrame):
        return set(map(column_name, given.columns))
    start = next(read_parts(given, 100, Reading(encoding=reading.encoding), extra))
    return set(map(column_name, start.layout.headers))

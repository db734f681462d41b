"""The one reader of tables, whatever their format."""

import os
from collections.abc import Collection, Iterator
from importlib import import_module
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.ingest.columns import Layout, Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.sheet import Rows, Sheet
from atalaia.ingest.files.source import SHAPE_SUFFIXES, TABLE_SUFFIXES, find_source
from atalaia.ingest.hints import SAMPLE_ROWS, Hint, find_hints
from atalaia.ingest.reading import Reading
from atalaia.ingest.table import Table

# Imported on first use: each brings a library that the others do not need.
_READERS = {"text": "delimited", "shapes": "layers"}


def read_table(given: Any, reading: Reading | None = None, extra: Collection[str] = ()) -> Table:
    """A whole file or DataFrame. Only the columns that we know, and `extra`, are kept."""
    if isinstance(given, pd.DataFrame):
        return Table.of("the table", given, given.index.tolist(), reading, extra)
    (table,) = read_parts(given, None, reading, extra)
    return table


def read_parts(
    path: str | os.PathLike[str],
    rows_a_part: int | None,
    reading: Reading | None = None,
    extra: Collection[str] = (),
) -> Iterator[Table]:
    """A file a part at a time, with one account. One with only a header gives one empty part."""
    source = find_source(path, (*TABLE_SUFFIXES, *SHAPE_SUFFIXES))
    if source.part is not None and source.format not in ("workbook", "shapes"):
        raise InputError(f"{source.name}: only a workbook, a GeoPackage or a zip has parts.")
    wanted, account = Wanted(reading or Reading(), extra), RowAccount()
    reader = import_module(f"{__package__}.{_READERS.get(source.format, source.format)}")
    with reader.open_sheet(source, wanted) as sheet:
        limits.check(source.name, len(sheet.headers), limits.MOST_COLUMNS, "columns")
        layout = wanted.layout(source.name, sheet.headers)
        account.understood["File"] = sheet.about + (
            f", {source.member} in a zip" * bool(source.member)
        )
        account.warn(*sheet.warnings)
        rows, hints = _sampled(sheet, layout)
        body, blank = list(islice(rows, rows_a_part)), [None] * len(layout.found)
        while True:
            index = pd.RangeIndex(account.read, account.read + len(body))
            account.read = index.stop
            limits.check(source.name, account.read, limits.MOST_ROWS, "rows")
            broken = {
                i: one for i, (_, one) in enumerate(body, index.start) if isinstance(one, str)
            }
            cells = [blank if isinstance(one, str) else one for _, one in body]
            frame = pd.DataFrame(cells, index, list(layout.found), dtype=object)
            numbers = [number for number, _ in body]
            table = Table(
                source.name,
                frame,
                numbers,
                layout,
                wanted.reading,
                account,
                sheet.delimiter,
                broken,
                hints,
            )
            if sheet.delimiter is None:
                _check_cells(table)
            del body, cells
            yield table
            if not (body := list(islice(rows, rows_a_part))):
                return


def _sampled(sheet: Sheet, layout: Layout) -> tuple[Rows, dict[Hint, str]]:
    """The rows with the columns that we know, and what the first rows show of the others."""
    picks = [at[0] for at in layout.found.values()]
    sample = list(islice(sheet.rows(range(len(layout.headers))), SAMPLE_ROWS))
    hints = find_hints(layout, [cells for _, cells in sample if not isinstance(cells, str)])
    first = [(n, one if isinstance(one, str) else [one[at] for at in picks]) for n, one in sample]
    rows = chain([] if sheet.restarts else first, sheet.rows(picks))
    return islice(rows, limits.MOST_ROWS + 1), hints


def _check_cells(table: Table) -> None:
    """Typed formats can hold what no text file could: lists, bytes, cells of any length."""
    for name in table.frame:
        cells = table.frame[name].tolist()
        if not set(map(type, cells)).isdisjoint({list, dict, bytes, np.ndarray}):
            cells = list(map(_flat, cells))
            table.frame[name] = pd.Series(cells, table.frame.index, object)
        for position, cell in enumerate(cells):
            if isinstance(cell, str) and len(cell) > limits.LONGEST_CELL:
                cause = f"a cell is over the limit of {limits.LONGEST_CELL:,} characters."
                table.fail(cause, position)


def _flat(cell: Any) -> Any:
    if isinstance(cell, bytes):
        text = cell.decode("utf-8", "replace")
        return cell.decode("cp1252", "replace") if "\ufffd" in text else text
    return ";".join(map(str, cell)) if isinstance(cell, list | dict | np.ndarray) else cell

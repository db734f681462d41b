"""The one reader of tables, whatever their format."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pandas as pd

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.columns import Layout, Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.blocks import CellBlock, ReadsBlocks, as_blocks, in_parts
from atalaia.ingest.files.formats import table_suffixes
from atalaia.ingest.files.sheet import Sheet
from atalaia.ingest.files.source import find_source
from atalaia.ingest.files.stray_bytes import StrayBytes
from atalaia.ingest.hints import (
    SAMPLE_ROWS,
    Hint,
    find_hints,
    with_evident_diseases,
    with_evident_status,
)
from atalaia.ingest.late_hints import LateHints
from atalaia.ingest.layouts.arrange import arranged, arranged_frame
from atalaia.ingest.places.position_headers import with_evident_position
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import Table


def read_table(
    given: pd.DataFrame | File, reading: Reading | None = None, extra: Collection[str] = ()
) -> Table:
    """A whole file or DataFrame. Only the columns that we know, and `extra`, are kept."""
    if isinstance(given, pd.DataFrame):
        name = Message("tables.frame", "the table")
        return arranged_frame(name, given, Wanted(reading or Reading(), extra))
    (table,) = read_parts(given, None, reading, extra)
    return table


def read_parts(
    path: File,
    rows_a_part: int | None,
    reading: Reading | None = None,
    extra: Collection[str] = (),
) -> Iterator[Table]:
    """Read a file a part at a time. The parts share one account.

    A file that has only a header gives one empty part.
    """
    source = find_source(path, table_suffixes())
    if source.part is not None and not source.format.has_parts:
        raise InputError(
            Message(
                "tables.no_parts",
                "{source}: only a workbook, a GeoPackage or a zip has parts.",
                source=source.name,
            )
        )
    wanted = Wanted(reading or Reading(), extra)
    account = RowAccount()
    open_sheet = source.format.opener()
    with open_sheet(source, wanted) as opened:
        sheet, wanted = arranged(source, opened, wanted)
        limits.check(source.name, len(sheet.headers), limits.MOST_COLUMNS, limits.COLUMNS)
        layout = wanted.layout(source.name, sheet.headers)
        about = sheet.about
        if source.member:
            about = Message(
                "tables.in_a_zip", "{about}, {member} in a zip", about=about, member=source.member
            )
        account.understood[Message("tables.file", "File")] = about
        account.warn(*source.warnings, *sheet.warnings)
        layout, blocks, hints = _sampled(sheet, layout)
        strays = StrayBytes(layout, account)
        size = min(rows_a_part or limits.MOST_ROWS + 1, limits.MOST_ROWS + 1)
        for block in map(strays.mend, in_parts(blocks, len(layout.found), size)):
            numbers = block.numbers
            index = pd.RangeIndex(account.read, account.read + len(numbers))
            account.read = index.stop
            limits.check(source.name, account.read, limits.MOST_ROWS, limits.ROWS)
            labelled = zip(index, numbers, strict=True) if block.broken else ()
            broken = {label: block.broken[n] for label, n in labelled if n in block.broken}
            columns = dict(zip(layout.found, block.columns, strict=True))
            frame = pd.DataFrame(columns, index, dtype=object, copy=False)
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
            yield table


def _sampled(sheet: Sheet, layout: Layout) -> tuple[Layout, Iterator[CellBlock], dict[Hint, str]]:
    """The rows with the columns that we know, and what the others show.

    The hints begin with those of the first rows, and grow as the rows are read.
    """
    sample = list(islice(sheet.rows(range(len(layout.headers))), SAMPLE_ROWS))
    sound = [cells for _, cells in sample if not isinstance(cells, str)]
    layout = with_evident_diseases(with_evident_position(layout, sound), sound)
    layout = with_evident_status(layout, sound)
    picks, hints = [at[0] for at in layout.found.values()], find_hints(layout, sound)
    first = [(n, one if isinstance(one, str) else [one[at] for at in picks]) for n, one in sample]
    begun = as_blocks(iter([] if sheet.restarts else first), len(picks))
    late = LateHints(layout, sound, hints)
    wider = picks + late.positions
    if isinstance(sheet.rows, ReadsBlocks):
        rest = sheet.rows.blocks(wider)
    else:
        rest = as_blocks(sheet.rows(wider), len(wider))

    def narrowed(block: CellBlock) -> CellBlock:
        late.look(block.columns[len(picks) :])
        return replace(block, columns=block.columns[: len(picks)])

    return layout, chain(begun, map(narrowed, rest)), hints


def _check_cells(table: Table) -> None:
    """Typed formats can hold what no text file could: lists, bytes, cells of any length."""
    for name in table.frame:
        cells = table.frame[name].tolist()
        kinds = set(map(type, cells))
        if not kinds.isdisjoint({list, dict, bytes, np.ndarray}):
            cells = list(map(_flat, cells))
            table.frame[name] = pd.Series(cells, table.frame.index, object)
        is_short = kinds == {str} and max(map(len, cells)) <= limits.LONGEST_CELL
        if is_short or name in table.layout.details:
            continue
        for position, cell in enumerate(cells):
            if isinstance(cell, str) and len(cell) > limits.LONGEST_CELL:
                cause = Message(
                    "tables.long_cell",
                    "a cell is over the limit of {most} characters.",
                    most=limits.LONGEST_CELL,
                )
                table.fail(cause, position)


def _flat(cell: object) -> object:
    if isinstance(cell, bytes):
        text = cell.decode("utf-8", "replace")
        return cell.decode("cp1252", "replace") if "\ufffd" in text else text
    return ";".join(map(str, cell)) if isinstance(cell, list | dict | np.ndarray) else cell

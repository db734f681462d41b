"""Parquet tables."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import Any

from arro3.io import read_parquet

from atalaia.core.errors import InputError
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.sheet import Rows, Sheet
from atalaia.ingest.files.source import Source


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """Rows are numbered as in a spreadsheet, whose row 1 is the header."""
    content: Any = str(source.path.resolve()) if source.is_on_disk else source.whole()
    with _faults(source):
        headers = read_parquet(content).schema.names
        limits.check(source.name, len(headers), limits.MOST_COLUMNS, limits.COLUMNS)
        # Unpacking alone is quick, so the limits are met before any slow work on the cells.
        size = length = 0
        for batch in read_parquet(content):
            size += batch.nbytes
            length += batch.num_rows
            limits.check_size(source.name, size, limits.MOST_BYTES, unzipped=True)
            limits.check(source.name, length, limits.MOST_ROWS, limits.ROWS)

    def rows(picks: Sequence[int]) -> Rows:
        numbers = count(2)
        with _faults(source):
            for batch in read_parquet(content):
                for cells in zip(*(batch.column(at).to_pylist() for at in picks), strict=True):
                    yield next(numbers), cells

    yield Sheet(source.format.name, headers, rows)


@contextmanager
def _faults(source: Source) -> Iterator[None]:
    """The library raises plain Exception, and for a panic something that is not even that."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        raise source.damaged() from error

"""DATASUS's DBC: a DBF's header, four check bytes, and its records packed with PKWARE's implode."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files import dbf, limits
from atalaia.ingest.files.apart import run_apart
from atalaia.ingest.files.sheet import Sheet
from atalaia.ingest.files.source import Source

_BEST_RATIO = 210  # implode's longest copy is 518 bytes, and takes at least 20 bits
_LEAST_SECONDS, _BYTES_A_SECOND = 5, 5 * 10**6


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """It is unpacked in memory, and then read as any DBF is."""
    table = Source(source.name, source.path, content=_unpacked(source))
    with dbf.open_sheet(table, wanted) as sheet:
        yield replace(sheet, about=Message("dbc.about", "DBC, which holds {dbf}", dbf=sheet.about))


def _unpacked(source: Source) -> bytes:
    """The header gives the size, so the limits are met first. No more than that is unpacked."""
    rows, header_size, row_size = struct.unpack_from("<IHH", source.start, 4)
    size = header_size + rows * row_size
    limits.check(source.name, rows, limits.MOST_ROWS, limits.ROWS)
    limits.check(source.name, header_size // 32 - 1, limits.MOST_COLUMNS, limits.COLUMNS)
    most = limits.MOST_BYTES if source.content is None else limits.MOST_BYTES_IN_MEMORY
    limits.check_size(source.name, size, most, unzipped=True)
    if size > _BEST_RATIO * source.size:
        raise source.damaged()
    content = bytearray(source.whole())
    if content[header_size - 1] == 0 and header_size % 32 == 1:
        content[header_size - 1] = ord("\r")  # some files lack the mark that ends the header
    # The library's buffer grows by doubling, and is then copied.
    memory_bytes = 3 * size + 2 * len(content)
    seconds = _LEAST_SECONDS + size // _BYTES_A_SECOND
    return run_apart(source, "dbc", bytes(content), memory_bytes, seconds)

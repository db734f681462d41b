"""dBase tables, as SINAN exports them and as shapefiles hold their attributes."""

import codecs
import io
import struct
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO

import shapefile

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import WINDOWS, guess_warning, is_mostly_utf8
from atalaia.ingest.files.sheet import Rows, Sheet
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.stray_bytes import mended

_LANGUAGE_DRIVERS = {0x01: "cp437", 0x02: "cp850", 0x22: "cp850", 0x24: "cp860", 0x65: "cp866"}
_LANGUAGE_DRIVERS |= {0x64: "cp852", 0xC8: "cp1250", 0xC9: "cp1251"}


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    """Rows are numbered as in a spreadsheet, whose row 1 is the header."""
    encoding = dbf_encoding(source, wanted.reading.encoding)
    with source.open() as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="shapefile")  # which would print cells
        with _faults(source):
            content, size, binary = _as_dbase(source, file)
            reader = shapefile.DbfReader(
                content, encoding=encoding, encodingErrors="surrogateescape"
            )
        if reader.declared_file_length_B > size + 1:
            raise source.damaged()
        if size > reader.declared_file_length_B + sum(f.size for f in reader.data_fields):
            raise InputError(
                Message(
                    "dbf.extra_rows",
                    "{source}: it has more rows than it states. Export it again.",
                    source=source.name,
                )
            )
        limits.check(source.name, len(reader), limits.MOST_ROWS, limits.ROWS)
        fields = [field.name for field in reader.data_fields]
        headers = list(map(mended, fields))
        if any(at[0] in binary for at in wanted.layout(source.name, headers).found.values()):
            raise InputError(
                Message(
                    "dbf.binary_columns",
                    "{source}: it has FoxPro's binary columns. Export it as CSV.",
                    source=source.name,
                )
            )

        def rows(picks: Sequence[int]) -> Rows:
            names = [fields[at] for at in picks]
            with _faults(source):
                for record in reader.iterRecords(fields=names):
                    yield record.oid + 2, [record[name] for name in names]

        notes = guess_warning(encoding, wanted.reading.encoding)
        yield Sheet(
            Message("dbf.about", "DBF in {encoding}", encoding=encoding),
            headers,
            rows,
            warnings=notes,
        )


def _as_dbase(source: Source, file: IO[bytes]) -> tuple[IO[bytes], int, set[int]]:
    """Visual FoxPro adds a path to the header, and types that pyshp does not know.

    Returns the content without them, its size, and the columns that were of those types.
    """
    start = bytearray(file.read(32))
    if start[0] not in b"012":
        return file, source.size, set()
    limits.check_size(source.name, source.size, limits.MOST_BYTES_IN_MEMORY)
    fields = bytearray(file.read(struct.unpack_from("<H", start, 8)[0] - 32))
    count = fields[::32].index(b"\r")
    binary = {at for at in range(count) if fields[32 * at + 11] not in b"CNFDL"}
    for at in binary:
        fields[32 * at + 11] = ord("C")
    struct.pack_into("<H", start, 8, 32 * count + 33)
    content = start + fields[: 32 * count + 1] + file.read()
    return io.BytesIO(content), len(content), binary


def dbf_encoding(source: Source, given: str | None = None) -> str:
    """The one given or in the .cpg file; or else UTF-8, the header's code page or Windows-1252."""
    if given:
        return given
    if page := source.beside(".cpg"):
        with page.open() as file, suppress(LookupError, ValueError):
            name = file.read(40).decode("utf-8-sig").strip().removeprefix("ANSI ")
            return codecs.lookup("latin-1" if name == "88591" else name).name
    with source.open() as file:
        start = file.read(32).ljust(32, b"\0")
    if is_mostly_utf8(source, struct.unpack_from("<H", start, 8)[0]):
        return "utf-8"
    return _LANGUAGE_DRIVERS.get(start[29], WINDOWS)


@contextmanager
def _faults(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (shapefile.ShapefileException, struct.error, KeyError, ValueError) as error:
        raise source.damaged() from error

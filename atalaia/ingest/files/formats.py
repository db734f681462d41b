"""The formats of table that can be read. A new one is a module in this folder and a row of FORMATS.

A file is recognised by its content, never by its name. Suffixes only serve to find a table among
the files of a zip.
"""

import struct
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from atalaia.ingest.files.sheet import Sheet

if TYPE_CHECKING:
    from atalaia.ingest.columns import Wanted
    from atalaia.ingest.files.source import Source

Recogniser = Callable[["Source"], bool]
Opener = Callable[["Source", "Wanted"], AbstractContextManager[Sheet]]

ZIP_MARKS = (b"PK\3\4", b"PK\5\6")
GEOPACKAGE_MARK = b"SQLite format 3\0"
SHAPEFILE_MARK = b"\0\0\x27\x0a"
_DBF_VERSIONS = b"\x03\x04\x30\x31\x32\x83\x8b\xf5"


@dataclass(frozen=True)
class Format:
    """One format of table.

    `name` is what messages call it, in every language. `module` is the module in this folder that
    has its `open_sheet`. A format `has_parts` if `FILE#PART` can name a sheet or a layer in it.
    """

    name: str
    module: str
    suffixes: tuple[str, ...]
    recognises: Recogniser | None
    has_parts: bool = False

    def opener(self) -> Opener:
        """The module is imported only now, as it may bring a library that no other one needs."""
        open_sheet: Opener = import_module(f"{__package__}.{self.module}").open_sheet
        return open_sheet


def starts_with(*marks: bytes) -> Recogniser:
    """Recognise a format whose files begin with one of these marks."""
    return lambda source: source.start.startswith(marks)


def zip_with(entry: str) -> Recogniser:
    """Recognise a format whose files are zips that hold this entry.

    A zip within a zip is not looked into. It is taken for the first such format in the table.
    """
    return lambda source: (
        source.start.startswith(ZIP_MARKS)
        and (source.member is not None or entry in source.members())
    )


def _is_dbf(source: "Source") -> bool:
    """DBF has no mark. Its version, first column's type, header size and date must all be valid."""
    start = source.start
    if len(start) <= 64 or start[0] not in _DBF_VERSIONS or start[43] not in b"CNDLFMI":
        return False
    header_size: int = struct.unpack_from("<H", start, 8)[0]
    month, day = start[2:4]
    return header_size > 64 and month <= 12 and day <= 31


def _is_map_layer(source: "Source") -> bool:
    """GeoJSON begins with a brace, after any byte order mark. In UTF-16 it also has zero bytes."""
    text = source.start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return text.startswith(b"{") or source.start.startswith((GEOPACKAGE_MARK, SHAPEFILE_MARK))


# Text has no mark of its own, so a file that no format recognises is read as text.
TEXT = Format("CSV", "delimited", (".csv", ".tsv", ".txt"), None)
MAP_LAYER = Format(
    "GIS", "layers", (".shp", ".gpkg", ".geojson", ".json"), _is_map_layer, has_parts=True
)

# The first format that recognises a file reads it.
FORMATS = (
    TEXT,
    Format("XLSX", "workbook", (".xlsx",), zip_with("xl/workbook.xml"), has_parts=True),
    Format("DBF", "dbf", (".dbf",), _is_dbf),
    Format("Parquet", "parquet", (".parquet",), starts_with(b"PAR1")),
    MAP_LAYER,
)


def recognise(source: "Source") -> Format | None:
    return next((one for one in FORMATS if one.recognises and one.recognises(source)), None)


def table_suffixes() -> list[str]:
    return [suffix for one in FORMATS for suffix in one.suffixes]

"""The formats of table that can be read. A new one is a module in this folder and a row of FORMATS.

A file is recognised by its content, never by its name. Suffixes only serve to find a table among
the files of a zip.
"""

import re
import struct
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from atalaia.ingest.files.packed import tables_among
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
    """Recognise a format whose files are zips that hold this entry."""
    return lambda source: entry in source.entries


def text_like(pattern: str) -> Recogniser:
    """Recognise a format whose text begins like this, in any letter case."""
    return lambda source: bool(re.match(pattern, source.start_text, re.IGNORECASE | re.DOTALL))


_PROLOGUE = r"(?>\s*<!--.*?-->|\s*<[?!][^>]*>)*\s*"
_TAGS = r"html|head|meta|link|title|style|script|body|table|div|span|center|font|form|h\d|br?|p"

is_geojson = text_like(r'\x1e?\{|\[\s*\{\s*"')  # also a list of features, or one on each line
is_kml = text_like(rf"{_PROLOGUE}<(?:\w+:)?kml[\s>]")
_is_flat_ods = text_like(rf"{_PROLOGUE}<office:document\s")
_is_html = text_like(
    rf"<!doctype\s+html|{_PROLOGUE}<(?:{_TAGS})[\s>/]"
    r'|[^<,;|\t"]{1,200}(?:<br ?/?>\s*)*<table[\s>]'  # after a title
)
_is_xml = text_like(rf"<\?xml|{_PROLOGUE}<(?:\w+:)?Workbook[\s>]")


def _is_dbf(source: "Source") -> bool:
    """DBF has no mark. Its version, first column's type, header size and date must all be valid."""
    start = source.start
    if len(start) <= 64 or start[0] not in _DBF_VERSIONS or start[43] not in b"CNDLFMI":
        return False
    header_size: int = struct.unpack_from("<H", start, 8)[0]
    month, day = start[2:4]
    return header_size > 64 and month <= 12 and day <= 31


def _is_dbc(source: "Source") -> bool:
    """After a DBF's header and four check bytes, implode begins with 0 or 1, and then 4 to 6."""
    if not _is_dbf(source):
        return False
    rows, header_size, row_size = struct.unpack_from("<IHH", source.start, 4)
    with source.open() as file:
        mark = file.read(header_size + 6)[header_size + 4 :]
    is_whole_dbf = 0 <= source.size - (header_size + rows * row_size) <= 1
    return bool(re.fullmatch(rb"[\0\1][\4-\6]", mark)) and not is_whole_dbf


def _is_open_document(source: "Source") -> bool:
    return bool({"content.xml", "encrypted-package"} & {*source.entries}) or _is_flat_ods(source)


def is_kmz(source: "Source") -> bool:
    """A zip of a KML and its pictures. One that holds another table is an ordinary zip."""
    tables = tables_among(source.entries, table_suffixes())
    return len(tables) == 1 and tables[0].lower().endswith(".kml")


def _is_map_layer(source: "Source") -> bool:
    is_binary = source.start.startswith((GEOPACKAGE_MARK, SHAPEFILE_MARK))
    return is_binary or is_geojson(source) or is_kml(source) or is_kmz(source)


# Text has no mark of its own, so a file that no format recognises is read as text.
TEXT = Format("CSV", "delimited", (".csv", ".tsv", ".txt"), None)
MAP_LAYER = Format(
    "GIS",
    "layers",
    (".shp", ".gpkg", ".geojson", ".json", ".kml", ".kmz"),
    _is_map_layer,
    has_parts=True,
)

# The first format that recognises a file reads it.
FORMATS = (
    TEXT,
    Format("XLSX", "workbook", (".xlsx",), zip_with("xl/workbook.xml"), has_parts=True),
    Format("XLS", "old_workbook", (".xls",), starts_with(b"\xd0\xcf\x11\xe0"), has_parts=True),
    Format("ODS", "open_document", (".ods",), _is_open_document, has_parts=True),
    Format("DBC", "dbc", (".dbc",), _is_dbc),
    Format("DBF", "dbf", (".dbf",), _is_dbf),
    Format("Parquet", "parquet", (".parquet",), starts_with(b"PAR1")),
    MAP_LAYER,
    Format("HTML", "web_page", (), _is_html, has_parts=True),
    Format("XML", "xml_workbook", (), _is_xml, has_parts=True),
)


def recognise(source: "Source") -> Format | None:
    return next((one for one in FORMATS if one.recognises and one.recognises(source)), None)


def table_suffixes() -> list[str]:
    return [suffix for one in FORMATS for suffix in one.suffixes]

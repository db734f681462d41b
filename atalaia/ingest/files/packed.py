"""Zip and gzip: what a packed file holds, and whether that is within the limits."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, cast

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.files import limits

GZIP_MARK = b"\x1f\x8b"

# Of the files in a zip, these are read only if there is no other table: they are the formats in
# which a data dictionary or a second copy often comes along.
_SECOND_CHOICE = (".xls", ".ods", ".dbc", ".kml", ".kmz", ".gz")
_LAST_CHOICE = (".txt", ".json")
_DOCUMENTATION = re.compile(
    r"lei[ae].?me|read.?me|dic+ion|diction|licen[cçs]|layout|documenta|metada", re.IGNORECASE
)
_BLOCK = 1 << 20
# No table of real rows packs this well for so long. gzip itself can reach about 1,000.
_BOMB_RATIO, _BOMB_SEEN = 200, 100 << 20


@contextmanager
def gunzipped(name: str, file: IO[bytes]) -> Iterator[IO[bytes]]:
    """The file itself, or what it holds if it is a gzip. Nothing is unpacked to disk."""
    if not is_gzip(file):
        yield file
        return
    try:
        with gzip.GzipFile(fileobj=file, mode="rb") as content:
            yield cast("IO[bytes]", content)
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise damaged(name, "gzip") from error


def is_gzip(file: IO[bytes]) -> bool:
    mark = file.read(2)
    file.seek(0)
    return mark == GZIP_MARK


def gunzipped_size(name: str, file: IO[bytes], packed_size: int) -> int:
    """The size that a gzip states cannot be trusted, so it is unpacked and counted.

    That also tests its checksum, so a damaged file is refused before any row is used.
    """
    size = 0
    with gunzipped(name, file) as content:
        while block := content.read(_BLOCK):
            size += len(block)
            ratio = size // file.tell()
            heading_for = ratio * packed_size if size > _BOMB_SEEN and ratio > _BOMB_RATIO else size
            limits.check_size(name, heading_for, limits.MOST_BYTES, unzipped=True)
    return size


def damaged(name: str, format_name: str) -> InputError:
    return InputError(
        Message(
            "source.damaged",
            "{source}: this {format} file is damaged or cut short. Download or save it again.",
            source=name,
            format=format_name,
        )
    )


def zipped_files(name: str, archive: zipfile.ZipFile, most: int) -> dict[str, zipfile.ZipInfo]:
    """The sizes that a zip states can be trusted, as zipfile never unpacks beyond them."""
    entries = archive.infolist()
    limits.check(name, len(entries), limits.MOST_ZIP_ENTRIES, limits.FILES)
    limits.check_size(name, sum(entry.file_size for entry in entries), most, unzipped=True)
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError(
            Message(
                "source.zip_password",
                "{name}: this zip has a password. Unpack it first.",
                name=name,
            )
        )
    hidden = ("._", "~$")  # macOS's resource forks, and Excel's locks
    files = (one for one in entries if not PurePosixPath(one.filename).name.startswith(hidden))
    return {entry.filename: entry for entry in files if not entry.is_dir()}


def tables_among(members: Iterable[str], suffixes: Sequence[str]) -> list[str]:
    """The members that have one of these suffixes. A shapefile's DBF is not a table of its own."""
    found = [one for one in members if one.lower().removesuffix(".gz").endswith(tuple(suffixes))]
    shapefiles = {one.lower()[:-4] for one in found if one.lower().endswith(".shp")}
    return [one for one in found if one.lower().removesuffix(".dbf") not in shapefiles]


def likeliest(tables: Sequence[str]) -> tuple[list[str], list[str]]:
    """The tables to choose among when none is named, and others that could hold rows too.

    >>> likeliest(["LEIAME.txt", "casos.xls"])
    (['casos.xls'], [])
    >>> likeliest(["2023.dbf", "2023.ods", "2024.dbc", "dicionario.xls"])
    (['2023.dbf'], ['2024.dbc'])
    """
    first = [one for one in tables if not one.lower().endswith(_SECOND_CHOICE + _LAST_CHOICE)]
    data = [one for one in tables if not _DOCUMENTATION.search(PurePosixPath(one).name)]
    second = [one for one in data if one.lower().endswith(_SECOND_CHOICE)]
    last = [one for one in tables if one.lower().endswith(_LAST_CHOICE)]
    best = first or ([one for one in last if one in data] if second else last) or second
    copies = set(map(_stem, best))
    return best or list(tables), [one for one in second if _stem(one) not in copies]


def _stem(member: str) -> str:
    return PurePosixPath(member.lower().removesuffix(".gz")).stem

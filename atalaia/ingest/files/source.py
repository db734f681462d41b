"""A file, or one in a zip, known by its content. `FILE#PART` names a sheet, layer or member."""

import os
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Literal

from atalaia.core.errors import InputError
from atalaia.ingest.files import limits
from atalaia.ingest.values.text import listing, plain, quoted

Format = Literal["text", "workbook", "dbf", "parquet", "shapes", "zip"]

SHAPE_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".dbf", ".parquet")
_MARKS: dict[bytes, Format] = {
    b"PK\3\4": "zip",
    b"PK\5\6": "zip",
    b"PAR1": "parquet",
    b"SQLite format 3\0": "shapes",
    b"\0\0\x27\x0a": "shapes",
}
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook. Save it as XLSX or CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"Rar!\x1a": "a RAR archive. Unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    b"%PDF": "a PDF. Ask for the table as CSV or XLSX",
}
_DBF_VERSIONS = b"\x03\x04\x30\x31\x32\x83\x8b\xf5"


@dataclass(frozen=True)
class Source:
    """`name` is for messages. `member` is the file within a zip."""

    name: str
    path: Path
    part: str | None = None
    member: str | None = None

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The content, from its start. A member is unzipped as it is read, and never to disk."""
        try:
            if self.member is None:
                with self.path.open("rb") as file:
                    yield file
            else:
                with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as member:
                    yield member
        except OSError as error:
            raise InputError(f"{self.name}: cannot be read ({error.strerror}).") from error
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
            raise InputError(
                f"{self.name}: this is not a text table, and as a zip or XLSX it is damaged or cut "
                "short. Download or save it again."
            ) from error

    @cached_property
    def size(self) -> int:
        """In bytes, unzipped."""
        return self.members()[self.member].file_size if self.member else self.path.stat().st_size

    @cached_property
    def format(self) -> Format:
        with self.open() as file:
            start = file.read(1024)
        for mark, what in _NOT_READ.items():
            if start.startswith(mark):
                raise InputError(f"{self.name}: this is {what}.")
        found = next((kind for mark, kind in _MARKS.items() if start.startswith(mark)), None)
        if found == "zip":
            return "workbook" if self.member or "xl/workbook.xml" in self.members() else "zip"
        if len(start) > 64 and start[0] in _DBF_VERSIONS and start[43] in b"CNDLFMI":
            (header_size,) = struct.unpack_from("<H", start, 8)
            found = "dbf" if header_size > 64 and start[2] <= 12 and start[3] <= 31 else found
        is_json = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"{")
        return found or ("shapes" if is_json else "text")

    def members(self) -> dict[str, zipfile.ZipInfo]:
        """The files in the zip at `path`."""
        with replace(self, member=None).open() as file, zipfile.ZipFile(file) as archive:
            return zipped_files(self.name, archive, limits.MOST_BYTES)

    def beside(self, suffix: str) -> "Source | None":
        """The file with the same stem and another suffix, in any letter case."""
        if self.member is None:
            paths = (self.path.with_suffix(one) for one in (suffix, suffix.upper()))
            return next((Source(str(path), path) for path in paths if path.is_file()), None)
        wanted = str(PurePosixPath(self.member).with_suffix(suffix)).lower()
        return next((replace(self, member=m) for m in self.members() if m.lower() == wanted), None)

    def damaged(self, what: str) -> InputError:
        return InputError(
            f"{self.name}: this {what} file is damaged or cut short. Download or save it again."
        )

    def choose(self, options: Sequence[str], what: str) -> str:
        """The part that was named, or the only one."""
        if self.part is not None:
            for spelling in (str, plain, lambda one: plain(PurePosixPath(one).name)):
                if len(same := [o for o in options if spelling(o) == spelling(self.part)]) == 1:
                    return same[0]
            raise InputError(
                f"{self.name}: it has no {what} {quoted(self.part)}. It has {listing(options)}."
            )
        if len(options) > 1:
            raise InputError(
                f"{self.name}: it has more than one {what}: {listing(options)}. "
                f'Name one, as in "{self.path.name}#{options[0]}".'
            )
        return options[0]


def existing_source(name: str, path: Path, part: str | None = None) -> Source:
    """A file that is there and within the limits."""
    # GDAL would take a name that is not a file for an address to fetch.
    if not os.path.isfile(path):  # noqa: PTH113 (which, unlike Path's, never raises)
        cause = "this is not a file" if os.path.lexists(path) else "there is no such file"
        raise InputError(f"{name}: cannot be read ({cause}).")
    source = Source(name, path, part)
    limits.check_size(name, source.size, limits.MOST_BYTES)
    return source


def find_source(given: str | os.PathLike[str], suffixes: Sequence[str]) -> Source:
    """A file, or a part of one. In a zip, look for these suffixes."""
    name = os.fspath(given)
    source = existing_source(name, *split_part(name))
    if source.format != "zip":
        return source
    if "content.xml" in (members := source.members()):
        raise InputError(f"{name}: this is an OpenDocument file. Save it as XLSX or CSV.")
    found = [one for one in members if one.lower().endswith(tuple(suffixes))]
    shapefiles = {one.lower()[:-4] for one in found if one.lower().endswith(".shp")}
    found = [one for one in found if one.lower().removesuffix(".dbf") not in shapefiles]
    if source.part is None:  # a read-me or a data dictionary often comes along
        found = [one for one in found if not one.lower().endswith((".txt", ".json"))] or found
    if not found:
        raise InputError(f"{name}: this zip holds no file ending in {', '.join(suffixes)}.")
    return Source(name, source.path, None, source.choose(found, "file"))


def split_part(name: str) -> tuple[Path, str | None]:
    """The path and the part. A file whose own name has "#" in it is taken whole."""
    for cut in reversed([at for at, letter in enumerate(name) if letter == "#"]):
        if not os.path.lexists(name) and os.path.lexists(name[:cut]):
            return Path(name[:cut]), name[cut + 1 :]
    return Path(name), None


def zipped_files(name: str, archive: zipfile.ZipFile, most: int) -> dict[str, zipfile.ZipInfo]:
    """The sizes that a zip states can be trusted, as zipfile never unpacks beyond them."""
    entries = archive.infolist()
    limits.check(name, len(entries), limits.MOST_ZIP_ENTRIES, "files")
    limits.check_size(name, sum(entry.file_size for entry in entries), most, unzipped=True)
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError(f"{name}: this zip has a password. Unpack it first.")
    hidden = ("._", "~$")  # macOS's resource forks, and Excel's locks
    files = (one for one in entries if not PurePosixPath(one.filename).name.startswith(hidden))
    return {entry.filename: entry for entry in files if not entry.is_dir()}

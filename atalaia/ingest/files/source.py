"""A file, or one in a zip, known by its content. `FILE#PART` names a sheet, layer or member."""

import io
import os
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.ingest.files import limits
from atalaia.ingest.files.formats import TEXT, ZIP_MARKS, Format, recognise
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.values.text import listing, plain, quoted

_NOT_READ = {
    b"\xd0\xcf\x11\xe0": Message(
        "source.old_workbook",
        "this is an old or password-protected workbook. Save it as XLSX or CSV.",
    ),
    b"\x1f\x8b": Message("source.gzip", "this is compressed with gzip. Unpack it first."),
    b"Rar!\x1a": Message("source.rar", "this is a RAR archive. Unpack it first."),
    b"7z\xbc\xaf": Message("source.seven_zip", "this is a 7-Zip archive. Unpack it first."),
    b"%PDF": Message("source.pdf", "this is a PDF. Ask for the table as CSV or XLSX."),
}


@dataclass(frozen=True)
class Source:
    """`name` is for messages. `member` is the file within a zip.

    A file in memory has its `content`, and then `path` is only its name.
    """

    name: str
    path: Path
    part: str | None = None
    member: str | None = None
    content: bytes | None = field(default=None, repr=False, compare=False)

    @property
    def is_on_disk(self) -> bool:
        """Whether a library can open it by its path."""
        return self.content is None and self.member is None

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The content, from its start. A member is unzipped as it is read, and never to disk."""
        try:
            with self.path.open("rb") if self.content is None else io.BytesIO(self.content) as file:
                if self.member is None:
                    yield file
                else:
                    with zipfile.ZipFile(file) as archive, archive.open(self.member) as member:
                        yield member
        except OSError as error:
            raise _cannot_read(self.name, str(error.strerror)) from error
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
            raise InputError(
                Message(
                    "source.damaged_zip",
                    "{source}: this is not a text table, and as a zip or XLSX it is damaged or "
                    "cut short. Download or save it again.",
                    source=self.name,
                )
            ) from error

    @cached_property
    def size(self) -> int:
        """In bytes, unzipped."""
        if self.member:
            return self.members()[self.member].file_size
        return self.path.stat().st_size if self.content is None else len(self.content)

    @cached_property
    def start(self) -> bytes:
        """The first 1,024 bytes, by which its format is recognised."""
        with self.open() as file:
            return file.read(1024)

    @cached_property
    def format(self) -> Format:
        """Raises InputError for a kind of file that is known, but cannot be read."""
        if found := recognise(self):
            return found
        for mark, cause in _NOT_READ.items():
            if self.start.startswith(mark):
                raise self.error(cause)
        return TEXT

    @property
    def is_archive(self) -> bool:
        """Whether it is a zip of other files. A workbook is a zip too, but is not an archive."""
        return self.format is TEXT and self.start.startswith(ZIP_MARKS)

    def members(self) -> dict[str, zipfile.ZipInfo]:
        """The files in the zip at `path`."""
        with replace(self, member=None).open() as file, zipfile.ZipFile(file) as archive:
            return zipped_files(self.name, archive, limits.MOST_BYTES)

    def beside(self, suffix: str) -> "Source | None":
        """The file with the same stem and another suffix, in any letter case."""
        if self.member is None and self.content is not None:
            return None
        if self.member is None:
            paths = (self.path.with_suffix(one) for one in (suffix, suffix.upper()))
            return next((Source(str(path), path) for path in paths if path.is_file()), None)
        wanted = str(PurePosixPath(self.member).with_suffix(suffix)).lower()
        return next((replace(self, member=m) for m in self.members() if m.lower() == wanted), None)

    def error(self, cause: Message) -> InputError:
        """An error that gives the file's name, and then the cause."""
        return InputError(joined([self.name, cause], ": "))

    def empty(self) -> InputError:
        return self.error(Message("source.empty", "the file is empty."))

    def damaged(self) -> InputError:
        return InputError(
            Message(
                "source.damaged",
                "{source}: this {format} file is damaged or cut short. Download or save it again.",
                source=self.name,
                format=self.format.name,
            )
        )

    def choose(self, options: Sequence[str], what: Message) -> str:
        """The part that was named, or the only one."""
        if self.part is not None:
            for spelling in (str, plain, lambda one: plain(PurePosixPath(one).name)):
                if len(same := [o for o in options if spelling(o) == spelling(self.part)]) == 1:
                    return same[0]
            raise InputError(
                Message(
                    "source.no_such_part",
                    "{source}: it has no {what} {part}. It has {parts}.",
                    source=self.name,
                    what=what,
                    part=quoted(self.part),
                    parts=listing(options),
                )
            )
        if len(options) > 1 and self.content is not None:
            raise InputError(
                Message(
                    "source.several_parts_held",
                    "{source}: it has more than one {what}: {parts}. Say which one to read, or "
                    "send a file that has only that one.",
                    source=self.name,
                    what=what,
                    parts=listing(options),
                )
            )
        if len(options) > 1:
            example = f"{self.path.name}#{options[0]}"
            raise InputError(
                Message(
                    "source.several_parts",
                    '{source}: it has more than one {what}: {parts}. Name one, as in "{example}".',
                    source=self.name,
                    what=what,
                    parts=listing(options),
                    example=example,
                )
            )
        return options[0]


def existing_source(name: str, path: Path, part: str | None = None) -> Source:
    """A file that is there and within the limits."""
    # GDAL would take a name that is not a file for an address to fetch.
    if not os.path.isfile(path):  # noqa: PTH113 (which, unlike Path's, never raises)
        if os.path.lexists(path):
            raise _cannot_read(name, Message("source.not_a_file", "this is not a file"))
        raise _cannot_read(name, Message("source.no_such_file", "there is no such file"))
    source = Source(name, path, part)
    limits.check_size(name, source.size, limits.MOST_BYTES)
    return source


def _cannot_read(name: str, cause: str) -> InputError:
    return InputError(
        Message("source.cannot_read", "{name}: cannot be read ({cause}).", name=name, cause=cause)
    )


def find_source(given: str | os.PathLike[str], suffixes: Sequence[str]) -> Source:
    """A file, or a part of one. In a zip, look for these suffixes."""
    name = os.fspath(given)
    if isinstance(given, HeldFile):
        source = Source(name, Path(name), given.part, content=given.content)
    else:
        source = existing_source(name, *split_part(name))
    if not source.is_archive:
        return source
    if "content.xml" in (members := source.members()):
        raise InputError(
            Message(
                "source.open_document",
                "{name}: this is an OpenDocument file. Save it as XLSX or CSV.",
                name=name,
            )
        )
    found = [one for one in members if one.lower().endswith(tuple(suffixes))]
    shapefiles = {one.lower()[:-4] for one in found if one.lower().endswith(".shp")}
    found = [one for one in found if one.lower().removesuffix(".dbf") not in shapefiles]
    if source.part is None:  # a read-me or a data dictionary often comes along
        found = [one for one in found if not one.lower().endswith((".txt", ".json"))] or found
    if not found:
        raise InputError(
            Message(
                "source.no_table_in_zip",
                "{name}: this zip holds no file ending in {suffixes}.",
                name=name,
                suffixes=", ".join(suffixes),
            )
        )
    return replace(source, part=None, member=source.choose(found, Message("source.file", "file")))


def split_part(name: str) -> tuple[Path, str | None]:
    """The path and the part. A file whose own name has "#" in it is taken whole."""
    for cut in reversed([at for at, letter in enumerate(name) if letter == "#"]):
        if not os.path.lexists(name) and os.path.lexists(name[:cut]):
            return Path(name[:cut]), name[cut + 1 :]
    return Path(name), None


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

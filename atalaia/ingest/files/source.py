"""A file, packed or not, known by its content. `FILE#PART` names a sheet, layer or member."""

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
from atalaia.ingest.files import limits, packed
from atalaia.ingest.files.formats import TEXT, ZIP_MARKS, Format, recognise
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.files.refused import why_refused
from atalaia.ingest.values.text import listing, plain, quoted


@dataclass(frozen=True)
class Source:
    """`name` is for messages. `member` is the file within a zip.

    A file in memory has its `content`, and then `path` is only its name. `warnings` are
    about the choice of a member.
    """

    name: str
    path: Path
    part: str | None = None
    member: str | None = None
    content: bytes | None = field(default=None, repr=False, compare=False)
    warnings: tuple[Message, ...] = ()

    @property
    def is_on_disk(self) -> bool:
        """Whether a library can open it by its path."""
        return self.content is None and self.member is None and not self.is_gzipped

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The content, from its start. It is unpacked as it is read, and never to disk."""
        with self._stored() as stored, packed.gunzipped(self.name, stored) as file:
            yield file

    @contextmanager
    def _stored(self) -> Iterator[IO[bytes]]:
        """The file or the member, still gzipped if it is so."""
        try:
            if self.member is None:
                held = self.content
                with self.path.open("rb") if held is None else io.BytesIO(held) as file:
                    yield file
            else:
                with (
                    replace(self, member=None).open() as outer,
                    zipfile.ZipFile(outer) as archive,
                    archive.open(self.member) as member,
                ):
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
    def is_gzipped(self) -> bool:
        with self._stored() as file:
            return packed.is_gzip(file)

    @cached_property
    def size(self) -> int:
        """In bytes, unpacked. Raises InputError if that is over the limit."""
        if self.member:
            size = self.members()[self.member].file_size
        else:
            size = self.path.stat().st_size if self.content is None else len(self.content)
        limits.check_size(self.name, size, limits.MOST_BYTES)
        if not self.is_gzipped:
            return size
        with self._stored() as file:
            return packed.gunzipped_size(self.name, file, size)

    def check_size(self, most: int) -> None:
        limits.check_size(self.name, self.size, most, bool(self.member) or self.is_gzipped)

    def whole(self) -> bytes:
        """All of the content, for a format that cannot be read a part at a time."""
        self.check_size(limits.MOST_BYTES_IN_MEMORY)
        with self.open() as file:
            return file.read()

    def as_zip(self) -> "Source":
        """Itself, in a form whose members can be opened. A zip within a zip goes into memory."""
        return self if self.member is None else replace(self, member=None, content=self.whole())

    @cached_property
    def entries(self) -> tuple[str, ...]:
        """The names of the files that it holds, if it is a zip."""
        return tuple(self.as_zip().members()) if self.start.startswith(ZIP_MARKS) else ()

    @cached_property
    def start(self) -> bytes:
        """The first 1,024 bytes, by which its format is recognised."""
        with self.open() as file:
            return file.read(1024)

    @cached_property
    def start_text(self) -> str:
        """The start as ASCII, with no byte order mark or space before it, even from UTF-16."""
        with self.open() as file:
            start = file.read(8192).replace(b"\0", b"")
        return start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").decode("ascii", "replace")

    @cached_property
    def format(self) -> Format:
        """Raises InputError for a kind of file that is known, but cannot be read."""
        if found := recognise(self):
            return found
        if cause := why_refused(self.start, self.entries):
            raise self.error(cause)
        return TEXT

    @property
    def is_archive(self) -> bool:
        """Whether it is a zip of other files. A workbook is a zip too, but is not an archive."""
        return self.format is TEXT and self.start.startswith(ZIP_MARKS)

    def members(self) -> dict[str, zipfile.ZipInfo]:
        """The files in the zip at `path`."""
        with replace(self, member=None).open() as file, zipfile.ZipFile(file) as archive:
            return packed.zipped_files(self.name, archive, limits.MOST_BYTES)

    def beside(self, suffix: str) -> "Source | None":
        """The file with the same stem and another suffix, in any letter case."""
        if self.member is None and self.content is not None:
            return None
        if self.member is None:
            stem = self.path.with_suffix("") if self.path.suffix.lower() == ".gz" else self.path
            endings = (suffix, suffix.upper(), f"{suffix}.gz")
            paths = (stem.with_suffix(one) for one in endings)
            return next((Source(str(path), path) for path in paths if path.is_file()), None)
        wanted = str(PurePosixPath(self.member).with_suffix(suffix)).lower()
        return next((replace(self, member=m) for m in self.members() if m.lower() == wanted), None)

    def error(self, cause: Message) -> InputError:
        """An error that gives the file's name, and then the cause."""
        return InputError(joined([self.name, cause], ": "))

    def empty(self) -> InputError:
        return self.error(Message("source.empty", "the file is empty."))

    def damaged(self) -> InputError:
        return packed.damaged(self.name, self.format.name)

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
    source.check_size(limits.MOST_BYTES)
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
        source.check_size(limits.MOST_BYTES)
    else:
        source = existing_source(name, *split_part(name))
    if not source.is_archive:
        return source
    found = packed.tables_among(source.entries, suffixes)
    found, others = packed.likeliest(found) if source.part is None else (found, [])
    if not found:
        raise InputError(
            Message(
                "source.no_table_in_zip",
                "{name}: this zip holds no file ending in {suffixes}.",
                name=name,
                suffixes=", ".join(suffixes),
            )
        )
    member = source.choose(found, Message("source.file", "file"))
    note = Message(
        "source.other_members",
        "Of the files in the zip, only {member} was read, and not {others}.",
        member=quoted(member),
        others=listing(others),
    )
    source = replace(source, part=None, member=member, warnings=(note,) if others else ())
    source.check_size(limits.MOST_BYTES)
    return source


def split_part(name: str) -> tuple[Path, str | None]:
    """The path and the part. A file whose own name has "#" in it is taken whole."""
    for cut in reversed([at for at, letter in enumerate(name) if letter == "#"]):
        if not os.path.lexists(name) and os.path.lexists(name[:cut]):
            return Path(name[:cut]), name[cut + 1 :]
    return Path(name), None

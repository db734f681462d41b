"""The files in a folder that someone else writes to. Nothing here changes that folder."""

import hashlib
import re
import stat
from dataclasses import dataclass
from pathlib import Path

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.files import limits
from atalaia.ingest.files.held import HeldFile, upload_name

# What browsers, editors, copying programs and desktops leave beside a user's files.
_TEMPORARY = re.compile(
    r"[.~#].*|.*~|thumbs\.db|desktop\.ini"
    r"|.*\.(tmp|temp|part|partial|filepart|crdownload|download|swp|lock|bak)",
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True, order=True)
class FileState:
    """A file as it was at one look. They sort from the oldest, and differ once it is written to."""

    modified_ns: int
    path: Path
    size: int
    changed_ns: int

    @property
    def name(self) -> str:
        return upload_name(self.path.name)

    def is_current(self) -> bool:
        return _sight(self.path) == self

    def digest(self) -> str:
        """Of the content, or else of this sighting if the file cannot be read."""
        try:
            with self.path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError:
            return repr(self)

    def read(self) -> HeldFile:
        limits.check_size(self.name, self.size, limits.MOST_BYTES_IN_MEMORY)
        try:
            return HeldFile(self.name, self.path.read_bytes())
        except OSError:
            raise InputError(
                Message(
                    "folder.unreadable_file",
                    "{name}: the account that runs Atalaia cannot read this file.",
                    name=self.name,
                )
            ) from None


def files_in(folder: Path) -> list[FileState]:
    """Its own files that are not temporary, the oldest first. Folders within it are left out."""
    try:
        paths = [one for one in folder.iterdir() if not _TEMPORARY.fullmatch(one.name)]
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            Message("folder.missing", "There is no folder {folder} on the server.", folder=folder)
        ) from None
    except OSError:
        raise InputError(
            Message(
                "folder.unreadable",
                "The account that runs Atalaia cannot read the folder {folder}.",
                folder=folder,
            )
        ) from None
    return sorted(filter(None, map(_sight, paths)))


def _sight(path: Path) -> FileState | None:
    try:
        found = path.stat()
    except OSError:
        return None
    if not stat.S_ISREG(found.st_mode):
        return None
    return FileState(found.st_mtime_ns, path, found.st_size, found.st_ctime_ns)

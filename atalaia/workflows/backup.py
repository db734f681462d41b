"""A city as one file: a zip of its settings, the files that they name, and a dump of its database.

The key and the mail password stay out.
"""

import json
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from atalaia._version import __version__
from atalaia.core.disk import new_private_file
from atalaia.core.errors import AtalaiaError, InputError, is_disk_full, no_room
from atalaia.core.messages import Message, listed
from atalaia.settings.home import Folder, Home, parse_settings, read_key
from atalaia.settings.model import Settings
from atalaia.store import access, dump
from atalaia.store.migrate import migrate
from atalaia.workflows.city import key_check, open_city, open_database
from atalaia.workflows.new_home import new_home, writing_home

FORMAT = 1
_MANIFEST, _SETTINGS, _DUMP, _FILES = "manifest.json", "atalaia.toml", "database.dump", "files/"
_MOST_NAMES = 8


@dataclass(frozen=True)
class _Contents:
    """What a backup holds besides its dump."""

    settings: str
    files: dict[str, bytes]
    left_out: list[str]


def backup_city(file: str | os.PathLike[str], home: Folder = None) -> None:
    """Write a new backup, readable only by its owner. The service may be running."""
    target = Path(file).absolute()
    if os.path.lexists(target) or not target.parent.is_dir():
        raise AtalaiaError(
            Message(
                "backup.bad_target",
                "{file}: name a new file, in a folder that exists.",
                file=target,
            )
        )
    with open_city(Home.find(home)) as city:
        with city.database.connect() as connection:
            access.audit(connection, "export", f"backup to {target}")
        folder = city.home.folder
        names = [
            name for name in _named_files(city.home, city.settings) if (folder / name).is_file()
        ]
        about = {
            "format": FORMAT,
            "atalaia_version": __version__,
            "key_check": city.stored.key_check,
            "left_out": _other_files(city.home, names),
        }
        with (
            _needing_room(target),
            new_private_file(target) as whole,
            zipfile.ZipFile(whole, "w", strict_timestamps=False) as archive,
        ):
            archive.writestr(_MANIFEST, json.dumps(about))
            archive.write(city.home.settings_file, _SETTINGS)
            for name in names:
                archive.write(folder / name, _FILES + name, zipfile.ZIP_DEFLATED)
            with archive.open(_DUMP, "w", force_zip64=True) as entry:
                dump.dump(city.database, entry)


def restore_city(
    file: str | os.PathLike[str], home: Folder = None, *, key: str | os.PathLike[str]
) -> list[str]:
    """Restore into a new folder and an empty database. `key` is the copy of the secret.key file.

    Returns sentences on what the old folder had and the backup does not.
    """
    place = Home.find(home)
    secret = read_key(Path(key))
    with (
        _needing_room(place.folder),
        new_home(place),
        tempfile.TemporaryFile(dir=place.folder) as unpacked,  # with no name, so no kill leaves it
    ):
        contents = _unpack(Path(file), unpacked, key_check(secret), place)
        with (
            _adding_files(place, contents.files),
            open_database(place) as database,
            database.connect() as connection,
            writing_home(place, contents.settings, secret),
            connection.transaction(),
        ):
            dump.restore(connection, unpacked)
            migrate(connection)
            access.audit(connection, "restore", Path(file).name)
    return list(_still_to_do(place, contents.left_out))


def _named_files(home: Home, settings: Settings) -> list[str]:
    """The files inside the city's folder that its settings name.

    Any other file there could be an export, with people's names in it.
    """
    named = [settings.risk.metapopulation, settings.risk.vaccination, *settings.street_files]
    named += settings.profile_files
    paths = [Path(os.path.normpath(name)) for name in named if name]
    never = {"..", home.mail_password_file.name, *_own_names(home)}
    inside = [path for path in paths if path.parts and not path.anchor]
    return sorted({path.as_posix() for path in inside if path.parts[0] not in never})


def _own_names(home: Home) -> set[str]:
    return {home.settings_file.name, home.key_file.name, home.database_folder.name}


def _other_files(home: Home, kept: list[str]) -> list[str]:
    taken = {*_own_names(home), *kept}
    names = sorted(path.name for path in home.folder.iterdir())
    return [name for name in names if name not in taken and not name.startswith(".")]


def _still_to_do(home: Home, left_out: list[str]) -> Iterator[Message]:
    password = home.mail_password_file.name
    if password in left_out:
        yield Message(
            "backup.no_mail_password",
            "A backup does not hold the mail server's password. Type it again in the settings of "
            "the alerts, or no alert will be sent by email.",
        )
    if others := [name for name in left_out if name != password]:
        yield Message(
            "backup.left_out",
            "The old folder also had {names}, which the backup does not hold. Copy what you need.",
            names=listed([*others[:_MOST_NAMES], *["…"] * (len(others) > _MOST_NAMES)]),
        )


@contextmanager
def _needing_room(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if is_disk_full(error):
            raise AtalaiaError(no_room(place)) from error
        raise


@contextmanager
def _adding_files(home: Home, files: dict[str, bytes]) -> Iterator[None]:
    """Put the files in the folder, and take them out again if the block fails."""
    with ExitStack() as undo:
        for name, content in files.items():
            path = home.folder / name
            if path.is_file() and path.read_bytes() == content:  # as a killed restore leaves it
                continue
            if os.path.lexists(path):
                raise AtalaiaError(
                    Message(
                        "backup.file_in_the_way",
                        "{path} exists, and the backup has another file of that name. Move it, or "
                        "choose another folder.",
                        path=path,
                    )
                )
            for parent in reversed([one for one in path.parents if not one.exists()]):
                parent.mkdir(mode=0o700)
                undo.callback(parent.rmdir)
            with new_private_file(path) as file:
                file.write(content)
            undo.callback(path.unlink)
        yield
        undo.pop_all()


def _unpack(file: Path, dump_file: IO[bytes], check: str, home: Home) -> _Contents:
    with _reading(file), zipfile.ZipFile(file) as archive:
        about = json.loads(archive.read(_MANIFEST))
        if about["format"] > FORMAT:
            raise AtalaiaError(
                Message(
                    "backup.newer", "{file}: a newer Atalaia wrote it. Upgrade this one.", file=file
                )
            )
        if about["key_check"] != check:
            raise AtalaiaError(
                Message("backup.wrong_key", "{file}: the key given is not this city's.", file=file)
            )
        settings = archive.read(_SETTINGS).decode("utf-8-sig")
        names = _named_files(home, parse_settings(settings, f"{file}, {_SETTINGS}"))
        held = set(archive.namelist())
        files = {name: archive.read(_FILES + name) for name in names if _FILES + name in held}
        with archive.open(_DUMP) as source:
            shutil.copyfileobj(source, dump_file)
        return _Contents(settings, files, list(map(str, about.get("left_out", []))))


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    try:
        yield
    except AtalaiaError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        TypeError,
        ValueError,
        EOFError,
        RuntimeError,  # a zip with a password, or of a kind that Python cannot read
    ) as error:
        raise InputError(
            Message(
                "backup.damaged",
                "{file}: it is damaged, or is not a backup of Atalaia's.",
                file=file,
            )
        ) from error

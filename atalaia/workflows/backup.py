"""A city as one file: a zip of its settings and a dump of its database. The key stays out."""

import json
import os
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path

from atalaia._version import __version__
from atalaia.core.errors import AtalaiaError, InputError
from atalaia.core.messages import Message
from atalaia.settings.home import Folder, Home, parse_settings, read_key
from atalaia.store import access, dump
from atalaia.store.migrate import migrate
from atalaia.workflows.city import key_check, open_city, open_database
from atalaia.workflows.new_home import new_home, write_home

FORMAT = 1
_MANIFEST, _SETTINGS, _DUMP = "manifest.json", "atalaia.toml", "database.dump"


def backup_city(file: str | os.PathLike[str], home: Folder = None) -> None:
    """Write a new backup, readable only by its owner. The service may be running."""
    target = Path(file).absolute()
    if target.exists() or not target.parent.is_dir():
        raise AtalaiaError(
            Message(
                "backup.bad_target",
                "{file}: name a new file, in a folder that exists.",
                file=target,
            )
        )
    with (
        open_city(Home.find(home)) as city,
        tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as name,
    ):
        aside = Path(name)
        with city.database.connect() as connection:
            access.audit(connection, "export", f"backup to {target}")
        dump.dump(city.database, aside / _DUMP)
        about = {
            "format": FORMAT,
            "atalaia_version": __version__,
            "key_check": city.stored.key_check,
        }
        with (aside / "whole").open("wb") as whole:
            with zipfile.ZipFile(whole, "w") as archive:
                archive.writestr(_MANIFEST, json.dumps(about))
                archive.write(city.home.settings_file, _SETTINGS)
                archive.write(aside / _DUMP, _DUMP)
            whole.flush()
            os.fsync(whole.fileno())
        (aside / "whole").chmod(0o600)
        (aside / "whole").rename(target)


def restore_city(
    file: str | os.PathLike[str], home: Folder = None, *, key: str | os.PathLike[str]
) -> None:
    """Restore into a new folder and an empty database. `key` is the copy of the secret.key file."""
    place = Home.find(home)
    secret = read_key(Path(key))
    with new_home(place), tempfile.TemporaryDirectory(dir=place.folder) as aside:
        settings = _unpack(Path(file), Path(aside, _DUMP), key_check(secret))
        with open_database(place) as database:
            dump.restore(database, Path(aside, _DUMP))
            with database.connect() as connection:
                migrate(connection)
                access.audit(connection, "restore", Path(file).name)
        write_home(place, settings, secret)


def _unpack(file: Path, dump_file: Path, check: str) -> str:
    try:
        with zipfile.ZipFile(file) as archive:
            about = json.loads(archive.read(_MANIFEST))
            if about["format"] > FORMAT:
                raise AtalaiaError(
                    Message(
                        "backup.newer",
                        "{file}: a newer Atalaia wrote it. Upgrade this one.",
                        file=file,
                    )
                )
            if about["key_check"] != check:
                raise AtalaiaError(
                    Message(
                        "backup.wrong_key", "{file}: the key given is not this city's.", file=file
                    )
                )
            settings = archive.read(_SETTINGS).decode("utf-8-sig")
            with archive.open(_DUMP) as source, dump_file.open("wb") as copy:
                shutil.copyfileobj(source, copy)
    except (zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError, EOFError) as error:
        raise InputError(
            Message(
                "backup.damaged",
                "{file}: it is damaged, or is not a backup of Atalaia's.",
                file=file,
            )
        ) from error
    parse_settings(settings, f"{file}, {_SETTINGS}")
    return settings

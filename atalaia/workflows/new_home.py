"""Claiming a folder for a new city, so that a failure or a kill leaves it fit for another try.

While the work goes on, the city's folder is locked and holds a claim. The claim is a folder with a
file that ends by becoming atalaia.toml. So if that file is there and nobody holds the lock, a
process was killed. Only then is anything cleared away.
"""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.settings.home import Home, read_key, write_private
from atalaia.store import city as stored_city
from atalaia.store.migrate import is_empty
from atalaia.workflows.city import key_check, open_database


@contextmanager
def new_home(home: Home) -> Iterator[None]:
    """Claim a folder for a city, and leave it as it was if that fails."""
    existed = home.folder.exists()
    home.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        with _claimed(home):
            if taken := next(filter(Path.exists, _parts(home)), None):
                if taken != home.settings_file:
                    raise AtalaiaError(
                        Message(
                            "setup.part_of_a_city",
                            "{path} exists, but the folder has no atalaia.toml. If a city lived "
                            "here, put its atalaia.toml back. Otherwise move {path} out of the "
                            "folder, or choose another folder.",
                            path=taken,
                        )
                    )
                raise AtalaiaError(
                    Message(
                        "setup.folder_taken",
                        "{path} exists: this folder already holds a city. Choose another.",
                        path=taken,
                    )
                )
            write_private(_waiting_settings(home), "")
            try:
                yield
            except BaseException:
                _remove(home)
                raise
    finally:
        if not existed and not any(home.folder.iterdir()):
            home.folder.rmdir()


def write_home(home: Home, settings: str, key: bytes) -> None:
    with writing_home(home, settings, key):
        pass


@contextmanager
def writing_home(home: Home, settings: str, key: bytes) -> Iterator[None]:
    """The key and the settings are on disk before the block, and make a city only after it."""
    write_private(home.key_file, key.hex() + "\n")
    if (waiting := _waiting_settings(home)).exists():
        write_private(waiting, settings)
        yield
        waiting.replace(home.settings_file)
    else:
        yield
        write_private(home.settings_file, settings)


def is_vacant(home: Home) -> bool:
    """Whether the folder has no part of a city, once any killed set-up has been dealt with."""
    if _claim(home).is_dir() and not home.settings_file.exists():
        with _claimed(home):
            pass
    return not any(map(Path.exists, _parts(home)))


def _parts(home: Home) -> tuple[Path, ...]:
    return home.settings_file, home.key_file, home.database_folder


def _claim(home: Home) -> Path:
    return home.folder / ".setting-up"


def _waiting_settings(home: Home) -> Path:
    return _claim(home) / home.settings_file.name


@contextmanager
def _claimed(home: Home) -> Iterator[None]:
    with _locked(home):
        if _waiting_settings(home).exists() and not home.settings_file.exists():
            _recover(home)
        try:
            yield
        finally:
            shutil.rmtree(_claim(home))


@contextmanager
def _locked(home: Home) -> Iterator[None]:
    """Make the claim, under a lock that the system drops however this process ends."""
    under_way = AtalaiaError(
        Message(
            "setup.under_way",
            "{folder} is being set up by another process. Wait for it to end, or stop it.",
            folder=home.folder,
        )
    )
    if sys.platform == "win32":  # which cannot lock a folder
        if _claim(home).exists():
            raise under_way
        _claim(home).mkdir()
        yield
        return
    import fcntl

    descriptor = os.open(home.folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise under_way from None
        _claim(home).mkdir(exist_ok=True)
        yield
    finally:
        os.close(descriptor)


def _recover(home: Home) -> None:
    """Keep a city that was stored whole just before the kill, and clear away anything less."""
    is_whole = False
    if home.database_url:
        is_whole = _is_stored(home)  # with no answer from the database, nothing is cleared
    elif home.database_folder.exists():
        # Joining the private server and leaving it also waits until it has stopped.
        with suppress(AtalaiaError):
            is_whole = _is_stored(home)
    if is_whole:
        _waiting_settings(home).replace(home.settings_file)
    else:
        _remove(home)


def _is_stored(home: Home) -> bool:
    with open_database(home) as database, database.connect() as connection:
        if not _waiting_settings(home).stat().st_size or is_empty(connection):
            return False
        stored = stored_city.load(connection)
    return stored is not None and stored.key_check == key_check(read_key(home.key_file))


def _remove(home: Home) -> None:
    home.settings_file.unlink(missing_ok=True)
    home.key_file.unlink(missing_ok=True)
    shutil.rmtree(home.database_folder, ignore_errors=True)

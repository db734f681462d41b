"""A PostgreSQL server of the city's own, shared by its commands and stopped after the last."""

import fcntl
import os
import pwd
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psycopg
from psycopg.conninfo import make_conninfo

from atalaia.core.errors import AtalaiaError, UnavailableError, no_room
from atalaia.core.messages import Message
from atalaia.store.binaries import INSTALL, server_programs
from atalaia.store.keeper import USER, try_lock

_LONGEST_SOCKET_FOLDER = 85  # a socket's whole path holds about 100 bytes
_START_S = 180  # recovery after a power cut can be slow
_MOST_KEEPERS = 2
_LOOK_EVERY_S, _LONGEST_PAUSE_S = 1, 30
_LEAST_ROOM_BYTES = 64 * 2**20  # a new database takes about this much


@contextmanager
def private_server(folder: Path) -> Iterator[str]:
    """Join the server in `folder`, creating and starting it if need be. Gives its address."""
    version = folder / "data" / "PG_VERSION"
    programs = server_programs(version.read_text().strip() if version.exists() else None)
    folder.mkdir(mode=0o700, exist_ok=True)
    if os.geteuid() == 0 and folder.stat().st_uid == 0:
        os.chown(folder, *_server_account())
    with ExitStack() as stack:
        users = _open(stack, folder, "users.lock")
        fcntl.flock(users, fcntl.LOCK_SH)
        stack.callback(_leave, folder, programs, users)
        socket = str(folder / "data")
        if len(os.fsencode(socket)) > _LONGEST_SOCKET_FOLDER or "," in socket:
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            socket = f"/proc/{os.getpid()}/fd/{descriptor}/data"
        address = make_conninfo(host=socket, port=5432, user=USER, dbname="postgres")
        _wait_until_ready(folder, programs, address)
        stack.enter_context(_replacing_keepers(folder, programs))
        try:
            yield address
        except UnavailableError as error:
            _check_room(folder, error)
            raise


def in_use(folder: Path) -> bool:
    """Whether any process is using the server in `folder`."""
    with ExitStack() as stack:
        return folder.is_dir() and not try_lock(_open(stack, folder, "users.lock"))


def _server_account() -> tuple[int, int]:
    try:
        account = pwd.getpwnam("postgres")
    except KeyError:
        raise AtalaiaError(
            Message(
                "private_server.no_account",
                "PostgreSQL cannot run as root, and has no account. {advice}",
                advice=INSTALL,
            )
        ) from None
    return account.pw_uid, account.pw_gid


def _open(stack: ExitStack, folder: Path, name: str, flags: int = 0) -> int:
    descriptor = os.open(folder / name, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW | flags, 0o600)
    stack.callback(os.close, descriptor)
    return descriptor


def _wait_until_ready(folder: Path, programs: Path, address: str) -> None:
    deadline = time.monotonic() + _START_S
    keepers = 0
    while time.monotonic() < deadline and keepers <= _MOST_KEEPERS:
        keepers += _start_keeper(folder, programs)
        with suppress(psycopg.OperationalError), psycopg.connect(address, connect_timeout=5):
            return
        time.sleep(0.05)
    _check_room(folder)
    last = (folder / "server.log").read_text(errors="replace").strip().splitlines()[-3:]
    raise AtalaiaError(
        Message(
            "private_server.did_not_start",
            "PostgreSQL did not start. {log} ends: {lines}",
            log=folder / "server.log",
            lines=" ".join(last),
        )
    )


def _check_room(folder: Path, cause: Exception | None = None) -> None:
    """On a full disk PostgreSQL stops, and cannot even write the reason in its log."""
    if shutil.disk_usage(folder).free < _LEAST_ROOM_BYTES:
        raise UnavailableError(no_room(folder)) from cause


@contextmanager
def _replacing_keepers(folder: Path, programs: Path) -> Iterator[None]:
    """Start another keeper whenever there is none: less and less often, if none of them lasts."""
    done = threading.Event()

    def watch() -> None:
        pause_s = _LOOK_EVERY_S
        while not done.wait(pause_s):
            with suppress(OSError):
                was_gone = _start_keeper(folder, programs)
                pause_s = min(2 * pause_s, _LONGEST_PAUSE_S) if was_gone else _LOOK_EVERY_S

    thread = threading.Thread(target=watch, name="keepers", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _start_keeper(folder: Path, programs: Path) -> bool:
    with ExitStack() as stack:
        lock = _open(stack, folder, "keeper.lock")
        if not try_lock(lock):
            return False
        os.ftruncate(lock, 0)
        log = _open(stack, folder, "server.log", os.O_APPEND)
        keeper = subprocess.Popen(
            [sys.executable, "-P", "-m", "atalaia.store.keeper", folder, programs, str(lock)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[lock],
            start_new_session=True,  # Ctrl-C in one command must not stop another's server
        )
        threading.Thread(target=keeper.wait, daemon=True).start()
        return True


def _leave(folder: Path, programs: Path, users: int) -> None:
    """The last user waits for the server to stop, so that the folder can be copied at once."""
    if not try_lock(users):
        return
    with suppress(FileNotFoundError):
        _stop_keeper(folder)
        if (folder / "data" / "postmaster.pid").exists():  # its keeper was killed
            _start_keeper(folder, programs)
            _stop_keeper(folder)


def _stop_keeper(folder: Path) -> None:
    with ExitStack() as stack:
        lock = _open(stack, folder, "keeper.lock")
        while not try_lock(lock):
            with suppress(ValueError, ProcessLookupError):  # it may be starting, or just gone
                os.kill(int(os.pread(lock, 20, 0)), signal.SIGTERM)
                fcntl.flock(lock, fcntl.LOCK_EX)
            time.sleep(0.02)

"""The process that runs a private PostgreSQL server for as long as anyone is using it.

Users hold a shared lock on `users.lock`. The system drops a lock when its holder dies, however it
dies, so the keeper always learns when the last has gone. Its own lock is on `keeper.lock`.
By that lock its users learn when the keeper itself has gone, and they start another.
"""

import fcntl
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

USER = "atalaia"
_RESTART_AFTER_S = 3
_SETTINGS = {
    "listen_addresses": "",  # no TCP
    "unix_socket_directories": ".",  # the data folder, which only its owner can enter
    "unix_socket_permissions": "0700",
    "port": "5432",
    "max_wal_size": "2GB",
    "log_checkpoints": "off",
    # No row and no statement goes to the log, which a withdrawal could not erase.
    "log_error_verbosity": "terse",
    "log_min_error_statement": "panic",
}


def try_lock(descriptor: int) -> bool:
    """Take a file's exclusive lock, if nobody else holds it."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


class _Server:
    def __init__(self, folder: Path, programs: Path) -> None:
        self.folder, self.programs = folder, programs
        self.seen_as = str(folder)
        self.child: subprocess.Popen[bytes] | None = None
        self.options: dict[str, Any] = {"cwd": "/", "env": {"PATH": os.defpath, "LC_ALL": "C"}}
        if os.geteuid() == 0:
            # PostgreSQL refuses root, and its user may be unable to enter the folders above this
            # one, such as /root. An open descriptor lets it in here, and nowhere else.
            owner = folder.stat()
            descriptor = os.open(folder, os.O_RDONLY)
            self.seen_as = f"/proc/self/fd/{descriptor}"
            self.options |= {"user": owner.st_uid, "group": owner.st_gid, "extra_groups": []}
            self.options["pass_fds"] = [descriptor]

    def _start(
        self, program: str, data: str, *words: str, stdout: int | None = None
    ) -> subprocess.Popen[bytes]:
        command = [str(self.programs / program), "-D", f"{self.seen_as}/{data}", *words]
        return subprocess.Popen(command, stdout=stdout, **self.options)

    def create(self) -> None:
        if not (self.folder / "data").exists():
            for unfinished in self.folder.glob("new-*"):
                shutil.rmtree(unfinished, ignore_errors=True)
            aside = f"new-{os.getpid()}"
            words = f"-U {USER} --auth=trust --no-locale --encoding=UTF8 --data-checksums".split()
            if self._start("initdb", aside, *words, stdout=subprocess.DEVNULL).wait():
                sys.exit(1)
            (self.folder / aside).rename(self.folder / "data")

    def ensure_running(self) -> None:
        """Start the server unless it runs: as our child, or left by a keeper that was killed."""
        if self.child is not None and self.child.poll() is None:
            return
        if self._start("pg_ctl", "data", "status", stdout=subprocess.DEVNULL).wait():
            words = [f"--{name}={value}" for name, value in _SETTINGS.items()]
            self.child = self._start("postgres", "data", *words)

    def is_ready(self) -> bool:
        with suppress(FileNotFoundError):
            return "ready" in (self.folder / "data" / "postmaster.pid").read_text().split()
        return False

    def stop(self) -> None:
        if self.child is not None and self.child.poll() is None:
            self.child.send_signal(signal.SIGINT)  # a fast, clean shutdown
            self.child.wait()
        elif (self.folder / "data" / "postmaster.pid").exists():
            self._start("pg_ctl", "data", "stop", "--silent", "--mode=fast").wait()


def keep(folder: Path, programs: Path, own_lock: int) -> None:
    """Run until the users have gone, or one asks with SIGTERM."""
    asked: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, _: asked.append(number))
    os.pwrite(own_lock, str(os.getpid()).encode(), 0)
    users = os.open(folder / "users.lock", os.O_RDWR)
    server = _Server(folder, programs)
    server.create()
    checked = -float("inf")
    has_run = False
    try:
        while not asked and not try_lock(users):
            if time.monotonic() - checked > _RESTART_AFTER_S:
                if server.child is not None and server.child.poll() and not has_run:
                    break  # it cannot start, and whoever is waiting should hear so
                server.ensure_running()
                checked = time.monotonic()
            has_run = has_run or server.is_ready()
            time.sleep(0.05)
    finally:
        server.stop()
        os.close(own_lock)


if __name__ == "__main__":
    keep(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))

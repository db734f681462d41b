"""A large file that appears whole or not at all, even if its writer is killed."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

_UNFINISHED = ".atalaia-unfinished-"


@contextmanager
def _locked(path: Path) -> Iterator[bool]:
    """Hold the lock of a file, which dies with this process. Gives False if another has it."""
    if sys.platform == "win32":  # which has no such lock
        yield True
        return
    import fcntl

    descriptor = os.open(path, os.O_RDWR)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_ours = True
        except BlockingIOError:
            is_ours = False
        yield is_ours
    finally:
        os.close(descriptor)


@contextmanager
def new_private_file(target: Path) -> Iterator[IO[bytes]]:
    """A file that only its owner can read, and that gets its name once it is whole.

    Until then it has no name, so the system frees it even if this process is killed. On a disk that
    cannot do that it has a hidden name, and the next such file in the folder clears it away.
    """
    for left in target.parent.glob(f"{_UNFINISHED}*"):
        with suppress(OSError), _locked(left) as is_abandoned:
            if is_abandoned:
                left.unlink()
    with ExitStack() as stack:
        hidden = None
        if (descriptor := _open_nameless(target.parent)) is None:
            descriptor, name = tempfile.mkstemp(dir=target.parent, prefix=_UNFINISHED)
            hidden = Path(name)
            stack.callback(hidden.unlink, missing_ok=True)
            stack.enter_context(_locked(hidden))
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
            if hidden is None:
                folder = os.open(target.parent, os.O_RDONLY)
                stack.callback(os.close, folder)
                os.link(f"/proc/self/fd/{descriptor}", target.name, dst_dir_fd=folder)
                os.fsync(folder)
        if hidden is not None:
            hidden.rename(target)


def _open_nameless(folder: Path) -> int | None:
    if sys.platform == "linux" and Path("/proc/self/fd").is_dir():
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o600)
    return None

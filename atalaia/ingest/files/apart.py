"""Runs a compiled library in a process of its own, with limits on its memory and its time.

On a damaged file, such a library may loop for ever, or ask for terabytes and so end the whole
process, which could be the server. The file and the result pass through pipes, and touch no disk.
"""

import signal
import subprocess
import sys

from atalaia.ingest.files import apart_jobs
from atalaia.ingest.files.refused import LOCKED_WORKBOOK
from atalaia.ingest.files.source import Source

_PYTHONS_OWN_BYTES = 200 * 10**6
_WAITING = 20  # how many times its CPU time a process may take on a busy machine


def run_apart(source: Source, job: str, content: bytes, memory_bytes: int, seconds: int) -> bytes:
    """What a function of `apart_jobs` returns for this content. `seconds` are of CPU time."""
    allowed = (str(_PYTHONS_OWN_BYTES + memory_bytes), str(seconds))
    command = [sys.executable, "-P", apart_jobs.__file__, job, *allowed]
    try:
        done = subprocess.run(
            command,
            input=content,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # a panic may quote a cell
            timeout=seconds * _WAITING,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise source.damaged() from None
    if done.returncode == 0:
        return done.stdout
    if done.returncode == apart_jobs.LOCKED:
        raise source.error(LOCKED_WORKBOOK)
    if done.returncode == apart_jobs.NOT_INSTALLED:
        raise ImportError(f"The library that reads {source.format.name} is not installed.")
    if sys.platform != "win32" and done.returncode == -signal.SIGKILL:
        raise MemoryError  # the machine ran out, and the file may be sound
    raise source.damaged()

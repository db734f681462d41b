"""Ctrl-C stops a command whose work would never end, and leaves no server."""

import signal
import subprocess
import sys

import psutil
import pytest

from atalaia.store.private import private_server
from tests.town import wait_for

# Like a compiled kernel, the key derivation lets other threads run and heeds no signal.
COMMAND = """
import hashlib, os, pathlib, sys, threading, time
from atalaia import cli
from atalaia.cli import stopping
from atalaia.store.private import private_server

def endless():
    threading.Timer(0.3, os.write, [1, b"working\\n"]).start()
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1, 2**20)

class Dropped:
    def __del__(self):
        print("working", flush=True)
        time.sleep(600)

@cli.app.command()
def work(folder: pathlib.Path, where: str):
    with private_server(folder):
        if where == "graph":
            from dask import delayed
            from atalaia.core.runner import Runner
            Runner().compute(delayed(endless)(), [], print)
        elif where == "destructor":
            Dropped()
            time.sleep(600)
        else:
            stopping._STUCK_AFTER_S = 0.2
            endless()

cli.main()
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with private_server(folder := tmp_path_factory.mktemp("stopping") / "database"):
        pass
    return folder


@pytest.mark.parametrize(
    ("where", "how"),
    [
        ("graph", signal.SIGINT),
        ("graph", signal.SIGTERM),
        ("main thread", signal.SIGINT),
        ("destructor", signal.SIGINT),
    ],
)
def test_endless_work_stops(folder, where, how):
    with subprocess.Popen(
        [sys.executable, "-c", COMMAND, "work", folder, where],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A shell's background job, as the tests may be, would hand down "ignore Ctrl-C".
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stdout.readline() == b"working\n"
            pid_file = folder / "data" / "postmaster.pid"
            server = psutil.Process(int(pid_file.read_text().split()[0]))
            process.send_signal(how)
            assert process.communicate(timeout=120) == (b"", b"")
        finally:
            process.kill()
    assert process.returncode == 128 + how
    if where == "graph":
        assert not pid_file.exists()
    wait_for(lambda: not server.is_running())

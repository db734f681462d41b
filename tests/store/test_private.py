"""The server that a city runs for itself."""

import os
import pwd
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from unittest import mock

import psutil
import psycopg
import pytest

from atalaia import AtalaiaError
from atalaia.core.errors import UnavailableError
from atalaia.store import binaries
from atalaia.store.database import Database
from atalaia.store.private import private_server
from tests.town import wait_for

JOIN = """
import sys, pathlib, psycopg
from atalaia.store.private import private_server
with private_server(pathlib.Path(sys.argv[1])) as address, psycopg.connect(address) as connection:
    print(connection.execute("SELECT 6 * 7").fetchone()[0], flush=True)
    sys.stdin.read()
"""


def join(folder, command=(sys.executable,), **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([*command, "-c", JOIN, folder], **pipes, **options)


def server_of(folder):
    return psutil.Process(int((folder / "data" / "postmaster.pid").read_text().split()[0]))


def test_one_server_is_shared_and_outlives_nobody(tmp_path):
    # Deep, as no socket path can be, and below a folder that only its owner can enter.
    folder = tmp_path / ("São João, " * 12) / "database"
    folder.parent.mkdir(mode=0o700)
    first, second = join(folder), join(folder)
    assert first.stdout.readline() == second.stdout.readline() == "42\n"
    server = server_of(folder)
    assert server.uids().effective != 0
    assert not server.net_connections("inet")
    assert folder.stat().st_mode & 0o077 == 0
    first.communicate()
    assert server.is_running()
    second.communicate()
    assert not server.is_running()

    killed = join(folder)
    killed.stdout.readline()
    server = server_of(folder)
    killed.kill()
    killed.communicate()
    wait_for(lambda: not server.is_running())

    with private_server(folder):
        server = server_of(folder)
        os.kill(int((folder / "keeper.lock").read_text()), signal.SIGKILL)
    assert not (folder / "data" / "postmaster.pid").exists()


@pytest.mark.skipif(os.geteuid() != 0, reason="every other test already runs without root")
def test_without_root():
    nobody = pwd.getpwnam("nobody")
    with tempfile.TemporaryDirectory() as name:
        os.chown(name, nobody.pw_uid, nobody.pw_gid)
        # Python may live in root's home, so the account may read, and only read, any file.
        command = f"setpriv --reuid={nobody.pw_uid} --regid={nobody.pw_gid} --clear-groups"
        command += " --inh-caps=+dac_read_search --ambient-caps=+dac_read_search"
        user = join(Path(name, "database"), [*command.split(), sys.executable])
        assert user.stdout.readline() == "42\n"
        server = server_of(Path(name, "database"))
        assert server.uids().effective == nobody.pw_uid
        user.communicate()
        assert not server.is_running()


def test_missing_programs_get_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setattr(binaries, "_candidates", list)
    with pytest.raises(AtalaiaError, match="apt-get install postgresql-postgis"):
        private_server(tmp_path / "database").__enter__()
    assert not (tmp_path / "database").exists()


def test_a_server_that_cannot_start_says_why(tmp_path):
    with private_server(tmp_path / "database"):
        pass
    (tmp_path / "database" / "data" / "postgresql.auto.conf").write_text("nonsense = 1\n")
    with pytest.raises(AtalaiaError, match=r"PostgreSQL did not start.*nonsense"):
        private_server(tmp_path / "database").__enter__()


def test_a_keeper_that_is_ended_is_replaced(tmp_path):
    folder = tmp_path / "database"

    def answers():
        with suppress(psycopg.OperationalError), psycopg.connect(address):
            return True

    with private_server(folder) as address:
        for how in (signal.SIGTERM, signal.SIGKILL):
            keeper = (folder / "keeper.lock").read_text()
            os.kill(int(keeper), how)
            wait_for(lambda old=keeper: (folder / "keeper.lock").read_text() not in ("", old))
            wait_for(answers)
        server = server_of(folder)
        server.send_signal(signal.SIGINT)  # the new keeper looks after a server it did not start
        wait_for(lambda: not server.is_running())
        wait_for(answers)
    assert not (folder / "data" / "postmaster.pid").exists()


def test_a_server_that_stops_on_a_full_disk_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _folder: mock.Mock(free=4096))
    with (
        pytest.raises(UnavailableError, match="database: There is no room left"),
        private_server(tmp_path / "database") as address,
        Database(address).connect() as connection,
    ):
        connection.execute("SELECT pg_terminate_backend(pg_backend_pid())")

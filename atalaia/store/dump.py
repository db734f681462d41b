"""The whole store to and from one file, through PostgreSQL's own programs."""

import os
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import psycopg
from psycopg.conninfo import make_conninfo

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.store.binaries import client_programs
from atalaia.store.database import Connection, Database, execute
from atalaia.store.dump_script import run_script
from atalaia.store.migrate import add_postgis, is_empty

_PORTABLE = ("--no-owner", "--no-privileges", "--no-tablespaces")


def dump(database: Database, file: IO[bytes]) -> None:
    """A consistent copy, made while the service runs. No session or password link is in it."""
    with database.connect() as connection:
        program = client_programs("pg_dump", _release(connection))[0]
    # Other users can read a command line, and cannot read an environment.
    options = dict(database.options)
    environment = dict(os.environ)
    if "password" in options:
        environment["PGPASSWORD"] = options.pop("password")
    words = [f"--dbname={make_conninfo(**options)}", "--no-password", "--encoding=UTF8"]
    words += ["--format=custom", "--schema=atalaia"]
    words += [f"--exclude-table-data=atalaia.{table}" for table in ("session", "password_link")]
    with _output_of(program, *words, environment=environment) as output:
        shutil.copyfileobj(output, file)


def restore(connection: Connection, file: IO[bytes]) -> None:
    """Into a database that holds no city, within the caller's transaction.

    pg_restore only turns the dump into SQL, which runs on this connection. So a restore that is
    killed stores nothing, and the SQL can be fitted to the place where this database has PostGIS.
    """
    add_postgis(connection)
    if not is_empty(connection):
        raise AtalaiaError(
            Message(
                "dump.database_in_use",
                "This database is already in use. Restore into an empty one.",
            )
        )
    program = _reader_of(file, _release(connection))
    try:
        with _output_of(program, "--file=-", source=file) as script:
            run_script(connection, script)
    except psycopg.OperationalError:
        raise
    except psycopg.Error as error:  # whose whole text may hold someone's record
        raise _failed(program, error.diag.message_primary or type(error).__name__) from None
    execute(connection, "reset_session")
    execute(connection, "configure_session")


def _release(connection: Connection) -> int:
    return connection.info.server_version // 10_000


def _reader_of(file: IO[bytes], release: int) -> Path:
    """The pg_restore of the server's release, or a later one if only that can read the dump."""
    for program in client_programs("pg_restore", release):
        _rewind(file)
        tried = subprocess.run(
            [program, "--list"], stdin=file, capture_output=True, env=os.environ | {"LC_ALL": "C"}
        )
        if b"unsupported version" not in tried.stderr:
            _rewind(file)
            return program
    raise AtalaiaError(
        Message(
            "dump.newer_format",
            "A later release of PostgreSQL made this backup, and the pg_restore here cannot read "
            "it. Install that release's programs (on Debian or Ubuntu: postgresql-client-RELEASE).",
        )
    )


def _rewind(file: IO[bytes]) -> None:
    """For another program. Python's own `seek` may only move within its buffer."""
    file.flush()
    os.lseek(file.fileno(), 0, os.SEEK_SET)


@contextmanager
def _output_of(
    program: Path,
    *words: str,
    source: IO[bytes] | int = subprocess.DEVNULL,
    environment: Mapping[str, str] | None = None,
) -> Iterator[IO[bytes]]:
    """What a program prints. It writes no file, and so can leave none behind."""
    command, pipe = [str(program), *_PORTABLE, *words], subprocess.PIPE
    with (
        subprocess.Popen(command, stdin=source, stdout=pipe, stderr=pipe, env=environment) as child,
        ThreadPoolExecutor(1) as reader,
    ):
        assert child.stdout
        assert child.stderr
        complaints = reader.submit(child.stderr.read)
        try:
            yield child.stdout
        except BaseException:
            child.kill()
            raise
        if child.wait():
            said = complaints.result().decode(errors="replace")
            raise _failed(program, said.strip().partition("\n")[0] or str(child.returncode))


def _failed(program: Path, cause: str) -> AtalaiaError:
    return AtalaiaError(
        Message("dump.failed", "{program} failed: {cause}", program=program.name, cause=cause)
    )

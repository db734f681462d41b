"""The whole store to and from one file, through PostgreSQL's own programs."""

import os
import subprocess
from pathlib import Path

from psycopg.conninfo import make_conninfo

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.store.binaries import client_program
from atalaia.store.database import Database
from atalaia.store.migrate import add_postgis, is_empty

_PORTABLE = ("--no-owner", "--no-privileges")


def dump(database: Database, file: Path) -> None:
    """A consistent copy, made while the service runs. Nobody's session is in it."""
    words = ("--format=custom", "--schema=atalaia", "--exclude-table-data=atalaia.session")
    _run(database, "pg_dump", *words, f"--file={file}")


def restore(database: Database, file: Path) -> None:
    """Into a database that holds no city, whole or not at all."""
    with database.connect() as connection, connection.transaction():
        if not is_empty(connection):
            raise AtalaiaError(
                Message(
                    "dump.database_in_use",
                    "This database is already in use. Restore into an empty one.",
                )
            )
        add_postgis(connection)
    _run(database, "pg_restore", "--single-transaction", str(file))


def _run(database: Database, name: str, *words: str) -> None:
    with database.connect() as connection:
        program = client_program(name, connection.info.server_version // 10_000)
    # Other users can read a command line, and cannot read an environment.
    options = dict(database.options)
    environment = dict(os.environ)
    if "password" in options:
        environment["PGPASSWORD"] = options.pop("password")
    command = [str(program), f"--dbname={make_conninfo(**options)}", "--no-password"]
    done = subprocess.run(
        [*command, *_PORTABLE, *words], env=environment, capture_output=True, errors="replace"
    )
    if done.returncode:
        cause = done.stderr.strip().partition("\n")[0]
        raise AtalaiaError(
            Message("dump.failed", "{program} failed: {cause}", program=name, cause=cause)
        )

"""Numbered migrations, applied together or not at all, by one process at a time."""

from importlib.resources import files
from importlib.resources.abc import Traversable

import psycopg
from psycopg.errors import InsufficientPrivilege, InvalidSchemaName

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.store.database import Connection, execute, scalar

MIGRATIONS = files("atalaia.store") / "migrations"


def migrate(connection: Connection, folder: Traversable = MIGRATIONS) -> None:
    """Bring the database up to this release. A released migration is never edited."""
    scripts = {int(file.name[:4]): file for file in folder.iterdir() if file.name.endswith(".sql")}
    if _version(connection) == max(scripts):
        return
    with connection.transaction():
        add_postgis(connection)
        execute(connection, "create_migration_table")
        current = _version(connection)  # again: another process may have held the lock
        if current > max(scripts):
            raise AtalaiaError(
                Message(
                    "migrate.newer_database",
                    "A newer Atalaia has upgraded this database. Upgrade this one too.",
                )
            )
        for number in sorted(number for number in scripts if number > current):
            connection.execute(scripts[number].read_bytes())
            execute(connection, "record_migration", number=number)


def add_postgis(connection: Connection) -> None:
    """Take the migrations' lock for this transaction, and add the extension if it is missing."""
    execute(connection, "lock_migrations")
    try:
        execute(connection, "create_postgis")
    except (psycopg.NotSupportedError, InsufficientPrivilege, InvalidSchemaName) as error:
        raise AtalaiaError(
            Message(
                "migrate.no_postgis",
                "The database has no PostGIS. Install it on that server, and have an "
                "administrator run CREATE EXTENSION postgis in this database.",
            )
        ) from error
    if not scalar(connection, "may_use_postgis"):
        raise AtalaiaError(
            Message(
                "migrate.postgis_closed",
                "PostGIS is in the schema {schema}, which Atalaia's database user may not use. "
                "Have an administrator run GRANT USAGE ON SCHEMA {schema} TO {user}.",
                schema=scalar(connection, "postgis_schema"),
                user=connection.info.user,
            )
        )


def is_empty(connection: Connection) -> bool:
    """Whether Atalaia has never used this database."""
    return not scalar(connection, "has_migration_table")


def _version(connection: Connection) -> int:
    return 0 if is_empty(connection) else int(scalar(connection, "schema_version"))

"""Connections. Here the driver's errors become ours."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from queue import Empty, SimpleQueue
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from psycopg.pq import TransactionStatus
from psycopg.rows import DictRow, dict_row
from psycopg_pool import ConnectionPool, PoolTimeout

from atalaia.core.errors import AtalaiaError, UnavailableError
from atalaia.core.messages import Message

Connection = psycopg.Connection[DictRow]

# A server that has vanished without a word is given up on within about half a minute.
_TIMEOUTS = {"connect_timeout": 5, "keepalives_idle": 15, "keepalives_interval": 5}
_TIMEOUTS |= {"keepalives_count": 3, "tcp_user_timeout": 30_000}
_POOL_SIZE = 8


@cache
def _queries() -> dict[str, str]:
    texts = [file.read_text("utf-8") for file in (files("atalaia.store") / "sql").iterdir()]
    pieces = [re.split(r"^-- name: (\w+)\n", text, flags=re.MULTILINE)[1:] for text in texts]
    return {
        name: body for found in pieces for name, body in zip(found[::2], found[1::2], strict=True)
    }


def sql(name: str) -> str:
    """The statement that follows "-- name: NAME" in the files of sql/."""
    return _queries()[name]


def execute(connection: Connection, query: str, /, **values: object) -> psycopg.Cursor[DictRow]:
    """Run a named statement."""
    return connection.execute(sql(query), values or None)


def scalar(connection: Connection, query: str, /, **values: object) -> Any:
    """A named statement's first value, or None if it gives no row."""
    row = execute(connection, query, **values).fetchone()
    return next(iter(row.values())) if row else None


class Database:
    """A city's database. Every connection commits each statement unless told otherwise."""

    def __init__(self, address: str) -> None:
        try:
            self.options: dict[str, Any] = {**_TIMEOUTS, **conninfo_to_dict(address)}
        except psycopg.Error:  # whose text may hold the password
            raise AtalaiaError(
                Message(
                    "database.bad_address",
                    "ATALAIA_DATABASE_URL must look like postgresql://user:password@host/database.",
                )
            ) from None
        self._options: dict[str, Any] = self.options | {"autocommit": True, "row_factory": dict_row}
        self._pool: ConnectionPool[Connection] | None = None
        self._spares: SimpleQueue[Connection] | None = None

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        """A connection of one's own, for long work or a lock."""
        try:
            with self._own_connection() as connection:
                yield connection
        except psycopg.OperationalError as error:
            raise _unavailable(error) from error
        except psycopg.errors.InsufficientPrivilege as error:
            raise AtalaiaError(
                Message(
                    "database.refuses",
                    "The database refuses: {cause}.",
                    cause=error.diag.message_primary,
                )
            ) from error

    @contextmanager
    def _own_connection(self) -> Iterator[Connection]:
        spares = self._spares
        spare = _working_spare(spares) if spares else None
        connection, is_kept = spare or Connection.connect(**self._options), False
        try:
            if spare is None:
                _configure(connection)
            yield connection
            is_idle = connection.info.transaction_status == TransactionStatus.IDLE
            if spares and spares is self._spares and is_idle:
                with suppress(psycopg.OperationalError):  # the work itself was done
                    execute(connection, "release_session")
                    spares.put(connection)
                    is_kept = True
            elif not connection.closed:
                connection.commit()
        finally:
            if not is_kept:
                connection.close()

    @contextmanager
    def reusing(self) -> Iterator[None]:
        """Let `connect` use a connection again. A night's run would otherwise open a dozen."""
        self._spares = SimpleQueue()
        try:
            yield
        finally:
            self._stop_reusing()

    def _stop_reusing(self) -> None:
        spares, self._spares = self._spares, None
        while spares and not spares.empty():
            spares.get().close()

    @contextmanager
    def borrow(self) -> Iterator[Connection]:
        """A connection for a moment, from the pool if there is one."""
        if self._pool is None:
            with self.connect() as connection:
                yield connection
            return
        try:
            with self._pool.connection() as connection:
                yield connection
        except psycopg.OperationalError as error:
            if not isinstance(error, PoolTimeout):
                self._pool.drain()  # after a restart, its other connections are dead too
            raise _unavailable(error) from error

    @contextmanager
    def pooled(self) -> Iterator[None]:
        """Keep connections open for `borrow`."""
        self._stop_reusing()  # a service runs for months, so only its pool stays open
        logging.getLogger("psycopg.pool").setLevel(logging.ERROR)
        # The pool waits longer after each failed attempt to connect. It is told to give up early,
        # so that the next request starts again with a short wait.
        with ConnectionPool[Connection](
            kwargs=self._options,
            configure=_configure,
            min_size=2,
            max_size=_POOL_SIZE,
            timeout=3,
            reconnect_timeout=2,
        ) as self._pool:
            yield
        self._pool = None


def _working_spare(spares: SimpleQueue[Connection]) -> Connection | None:
    with suppress(Empty):
        while True:
            connection = spares.get_nowait()
            try:
                _configure(connection)
            except psycopg.Error:  # the server has ended it meanwhile
                connection.close()
            else:
                return connection
    return None


def _configure(connection: Connection) -> None:
    execute(connection, "configure_session")


def _unavailable(error: psycopg.Error) -> UnavailableError:
    if isinstance(error, psycopg.errors.DiskFull):
        return UnavailableError(
            Message(
                "database.disk_full",
                "The database's disk is full. Free some space on it, and try again.",
            )
        )
    return UnavailableError(
        Message(
            "database.unavailable",
            "The database is not available: {cause}",
            cause=str(error).splitlines()[0],
        )
    )

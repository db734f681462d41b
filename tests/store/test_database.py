"""A connection that is used again behaves as a new one does."""

import pytest

from atalaia.store.database import Database
from tests import town


def value(connection, statement):
    return next(iter(connection.execute(statement).fetchone().values()))


def backend(database):
    with database.connect() as connection:
        return connection.info.backend_pid


@pytest.fixture
def database(blank):
    made = Database(blank.database_url)
    with made.reusing():
        yield made


def test_it_keeps_no_lock_table_or_setting(database, blank):
    with database.connect() as first:
        first.execute("SELECT pg_advisory_lock(77); CREATE TEMP TABLE kept (); SET work_mem = 77")
        assert backend(database) != first.info.backend_pid  # it is one's own while it is in use
    assert not town.query(blank, "SELECT FROM pg_locks WHERE locktype = 'advisory' AND objid = 77")
    with database.connect() as one, database.connect() as other:
        assert first in (one, other)
        assert value(first, "SELECT to_regclass('kept')") is None
        assert value(first, "SHOW work_mem") != "77kB"
        assert value(first, "SHOW search_path").startswith("atalaia")


def test_one_that_the_server_has_ended_is_replaced(database, blank):
    ended = backend(database)
    town.query(blank, "SELECT pg_terminate_backend(%s)", ended)
    town.wait_for(lambda: not town.query(blank, "SELECT FROM pg_stat_get_activity(%s)", ended))
    assert backend(database) != ended


def test_it_is_closed_after_a_failure_and_at_the_end(blank):
    database = Database(blank.database_url)
    with database.reusing():
        with pytest.raises(KeyError), database.connect() as failed:
            raise KeyError
        with database.connect() as kept:
            pass
        assert (failed.closed, kept.closed) == (True, False)
    assert kept.closed

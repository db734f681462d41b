import gc
import itertools
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import psycopg
import pytest
from argon2 import PasswordHasher
from hypothesis import HealthCheck, settings
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from atalaia.settings.home import Home
from atalaia.store import access
from atalaia.store.database import Database
from atalaia.store.migrate import migrate
from atalaia.store.private import private_server
from tests import town

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
# These start first, so that no worker is left with a long file while the others stand idle.
SLOWEST = (
    "tests/test_install.py",
    "tests/scan/",
    "tests/workflows/test_faults.py",
    "tests/web/pages/test_a_day.py",
    "tests/web/",
    "tests/cli/",
    "tests/workflows/",
)
# For the shared server only. The tests of a city's private server run it as a city does.
QUICK_SERVER = (
    # These databases are thrown away, so they need not survive a power cut.
    "fsync = off",
    "full_page_writes = off",
    "wal_level = minimal",
    "max_wal_senders = 0",
    # It would visit every database once a minute, each time in a new process.
    "autovacuum = off",
    # Otherwise every connection loads PostGIS and its libraries anew.
    "shared_preload_libraries = 'postgis-3'",
)


def pytest_collection():
    """As `atalaia.cli.main` does: the libraries' lasting objects are not searched over and over."""
    gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()


def pytest_collection_modifyitems(items):
    def place(item):
        return [not item.nodeid.startswith(start) for start in SLOWEST]

    items.sort(key=place)


@pytest.fixture(scope="session")
def shared():
    """Real data sets that belong to other people, and so are kept outside the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("the real data sets in ../shared are absent")
    return folder


@pytest.fixture(scope="session")
def atalaia():
    """Runs the command in a process of its own."""

    def run(*words, **options):
        command = [sys.executable, "-m", "atalaia", *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)

    return run


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    # The headless shell is the same engine without the window, at less than half the cost.
    first = os.environ.get("ATALAIA_CHROMIUM", "chromium-headless-shell")
    names = [first, "chromium", "chromium-browser"]
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "Chromium is missing: run `make test`, or set ATALAIA_CHROMIUM"
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session", autouse=True)
def _no_real_city():
    """The tests never touch a city that the developer's environment names."""
    for name in ("ATALAIA_HOME", "ATALAIA_DATABASE_URL"):
        os.environ.pop(name, None)


@pytest.fixture(scope="session", autouse=True)
def _cheap_passwords():
    """A hash names its own cost, so a server also checks these quickly.

    A password that is set through a command or a page, in another process, costs the full amount.
    """
    cheap = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1, type=access._HASHER.type)
    with mock.patch.object(access, "_HASHER", cheap):
        yield


@pytest.fixture(scope="session")
def new_database(tmp_path_factory):
    """Makes PostGIS databases, on a server that the tests start for themselves.

    They are empty, except for those from the template "migrated", which have Atalaia's tables.
    """
    numbers, folder = itertools.count(), tmp_path_factory.mktemp("postgres") / "db"
    with private_server(folder) as address, psycopg.connect(address, autocommit=True) as connection:
        for setting in QUICK_SERVER:
            connection.execute(f"ALTER SYSTEM SET {setting}")
    with private_server(folder) as address, psycopg.connect(address, autocommit=True) as connection:
        with psycopg.connect(address, dbname="template1") as template:
            template.execute("CREATE EXTENSION postgis")
        connection.execute("CREATE DATABASE migrated")
        with Database(make_conninfo(address, dbname="migrated")).connect() as template:
            migrate(template)

        def make(template="template1"):
            name = f"city{next(numbers)}"
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
            return make_conninfo(address, dbname=name)

        yield make


@contextmanager
def passing_home(folder, address):
    """Its database is dropped afterwards, as hundreds of them would take gigabytes."""
    yield Home(folder, address)
    with psycopg.connect(address, dbname="postgres", autocommit=True) as connection:
        connection.execute(f"DROP DATABASE {conninfo_to_dict(address)['dbname']} (FORCE)")


@pytest.fixture
def blank(new_database, tmp_path):
    """A folder and a database, with no city in them yet."""
    with passing_home(tmp_path / "city", new_database()) as made:
        yield made


@pytest.fixture
def home(new_database, tmp_path):
    with passing_home(tmp_path / "city", new_database("migrated")) as made:
        town.set_up(made)
        yield made

import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest
from hypothesis import HealthCheck, settings
from psycopg.conninfo import make_conninfo

from atalaia.settings.home import Home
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

    names = [os.environ.get("ATALAIA_CHROMIUM", "chromium"), "chromium-browser"]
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


@pytest.fixture(scope="session")
def new_database(tmp_path_factory):
    """Makes empty PostGIS databases, on a server that the tests start for themselves."""
    numbers = itertools.count()
    with (
        private_server(tmp_path_factory.mktemp("postgres") / "db") as address,
        psycopg.connect(address, autocommit=True) as connection,
    ):
        # These databases are thrown away, so they need not survive a power cut.
        connection.execute("ALTER SYSTEM SET fsync = off")
        connection.execute("SELECT pg_reload_conf()")
        with psycopg.connect(address, dbname="template1") as template:
            template.execute("CREATE EXTENSION postgis")

        def make(template="template1"):
            name = f"city{next(numbers)}"
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
            return make_conninfo(address, dbname=name)

        yield make


@pytest.fixture
def blank(new_database, tmp_path):
    """A folder and a database, with no city in them yet."""
    return Home(tmp_path / "city", new_database())


@pytest.fixture
def home(blank):
    town.set_up(blank)
    return blank

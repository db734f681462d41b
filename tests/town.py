"""A generated town of four districts, and the means to run a real service for it."""

import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from unittest import mock
from zoneinfo import ZoneInfo

import geopandas
import httpx
import numpy as np
import pandas as pd
import psycopg
import shapely
import tomlkit

import atalaia
from atalaia import init_city
from atalaia.workflows.city import open_database

# Where it is now about noon, so that no test runs across a local midnight.
TIMEZONE = f"Etc/GMT{datetime.now(UTC).hour - 12:+d}"
WEST, SOUTH, EAST, NORTH = -36.02, -8.32, -35.94, -8.24
HOME = {"lon": -35.9712347, "lat": -8.2734563}  # in Nordeste
NAMES = ["São José", "Sudeste", "Noroeste", "Nordeste"]
NASTY = "<img src=x onerror=alert(1)>\"'`${1}`{{7*7}}</script>"
KEY = bytes(range(32))
PASSWORD = "a long enough phrase"


def today(back=0):
    return datetime.now(ZoneInfo(TIMEZONE)).date() - timedelta(back)


def districts(names=NAMES, population=(10_000,) * 4):
    corners = [(x, y) for y in (SOUTH, -8.28) for x in (WEST, -35.98)]
    squares = [shapely.box(x, y, round(x + 0.04, 2), round(y + 0.04, 2)) for x, y in corners]
    columns = {"bairro": names, "population": population}
    return geopandas.GeoDataFrame(columns, geometry=squares, crs="EPSG:4326")


def set_up(home, areas=None, key=KEY, **options):
    """With a fixed key, so that every mask and so every result is the same each time."""
    areas = districts() if areas is None else areas
    options = {"mask_radius_m": 250, "timezone": TIMEZONE} | options
    with mock.patch("atalaia.workflows.setup.secrets", token_bytes=lambda _: key):
        return init_city(home, boundary=areas, **{"areas": areas, "area_key": "bairro"} | options)


def configure(home, **sections):
    document = tomlkit.parse(home.settings_file.read_text())
    for section, values in sections.items():
        document.setdefault(section, {}).update(values)
    home.settings_file.write_text(tomlkit.dumps(document))


def load(home, kind, rows, **options):
    file = home.folder / f"{kind}.csv"
    pd.DataFrame(rows).to_csv(file, index=False)
    return getattr(atalaia, f"import_{kind}")(file, home, **options)


def scattered(random, count, prefix, box=(WEST, SOUTH, EAST, NORTH)):
    lon, lat = random.uniform(box[:2], box[2:], (count, 2)).T
    ids = [f"{prefix}{number}" for number in range(count)]
    return pd.DataFrame({"id": ids, "lon": lon, "lat": lat, "date": today()})


def as_well(people):
    return people.rename(columns={"id": "participant"}).assign(symptoms="")


def load_outbreak(home):
    """300 cases and 600 controls everywhere, and 60 more cases within 300 m of HOME."""
    random, (lon, lat) = np.random.default_rng(0), HOME.values()
    planted = scattered(random, 60, "o", (lon - 0.002, lat - 0.002, lon + 0.002, lat + 0.002))
    load(home, "cases", pd.concat([scattered(random, 300, "c"), planted]))
    load(home, "reports", as_well(scattered(random, 600, "p")))


_kept = {}  # the connection to the database that was last asked, by its address


@contextmanager
def _connection(home):
    """Opening one costs far more than a query. A private server is left free to stop."""
    address = home.database_url
    if not address or threading.current_thread() is not threading.main_thread():
        with open_database(home) as database, psycopg.connect(**database.options) as connection:
            yield connection
        return
    if address not in _kept:
        while _kept:
            _kept.popitem()[1].close()
        _kept[address] = psycopg.connect(address, prepare_threshold=None)
    with _kept[address].transaction():
        yield _kept[address]


def query(home, statement, *values):
    with _connection(home) as connection:
        connection.execute("SET search_path = atalaia, public")
        found = connection.execute(statement, values or None)
        return found.fetchall() if found.description else None


def count(home, table):
    return query(home, f"SELECT count(*) FROM {table}")[0][0]


def start(home, *words, **options):
    """The command, in a process of its own."""
    environment = os.environ | {"ATALAIA_HOME": str(home.folder)}
    environment["ATALAIA_DATABASE_URL"] = home.database_url or ""
    command = [sys.executable, "-m", "atalaia", *map(str, words)]
    return subprocess.Popen(command, env=environment, text=True, stdout=subprocess.PIPE, **options)


@contextmanager
def serving(home, port=0):
    """A client of a real `atalaia serve`, with the process as its `process`."""
    with (
        (home.folder / "serve.log").open("a") as log,
        start(home, "serve", "--port", port, stderr=log) as process,
    ):
        try:
            address = process.stdout.readline().removeprefix("Serving at ").strip()
            assert address.startswith("http://127.0.0.1:"), (home.folder / "serve.log").read_text()
            with httpx.Client(base_url=address, timeout=30, trust_env=False) as client:
                client.process = process
                yield client
        finally:
            process.terminate()


def enrol(client):
    answer = client.post("/api/v1/participants", json={"consent": True})
    assert answer.status_code == 201, answer.text
    return {"Authorization": f"Bearer {answer.json()['token']}"}


def report(client, participant, key=None, **fields):
    headers = participant | ({"Idempotency-Key": key} if key else {})
    return client.post("/api/v1/reports", json={**HOME, "symptoms": [], **fields}, headers=headers)


def sign_in(client, name, password=PASSWORD, **options):
    return client.post("/api/v1/session", json={"name": name, "password": password}, **options)


def wait_for(condition, seconds=120):
    """Not a test of speed: the limit only keeps a fault from hanging the suite."""
    began = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - began
        assert waited < seconds, "gave up waiting"
        # Asking takes time from what is awaited, so a long wait asks less and less often.
        time.sleep(min(max(waited / 10, 0.05), 0.5))
    return value


@contextmanager
def holding(home, statement):
    """Hold a statement's locks, to stop another process at a chosen point. Gives the release."""
    with open_database(home) as database, psycopg.connect(**database.options) as connection:
        connection.execute(f"SET search_path = atalaia; {statement}")
        yield connection.rollback


def someone_waits(home):
    return query(home, "SELECT 1 FROM pg_locks WHERE NOT granted")


def load_baseline(home, days=420):
    """A case a day in every district, and the nightly run set to scan space and time."""
    configure(home, nightly={"analyses": {"sindrome_gripal": ["nyc"]}})
    rows = [{"id": f"{n}{b}", "area": n, "date": today(b)} for n in NAMES for b in range(days)]
    load(home, "cases", rows)


def load_excess(home, back, count, area="Sudeste", **fields):
    ids = [f"x-{area}-{back}-{number}" for number in range(count)]
    load(home, "cases", [{"id": one, "area": area, "date": today(back), **fields} for one in ids])
    return ids

"""The service beside bare PostgreSQL, on generated data: python -m benchmarks.service"""

import argparse
import os
import re
import secrets
import subprocess
import sys
import tempfile
from datetime import date
from pathlib import Path

import httpx
import numpy as np
import pandas as pd

from atalaia import Accounts, import_cases, init_city
from atalaia.settings.home import Home
from atalaia.store.binaries import server_programs
from atalaia.workflows.city import City, open_city
from atalaia.workflows.demo.city import homes
from atalaia.workflows.demo.records import generate_districts
from benchmarks import traffic
from benchmarks.harness import measure

SECONDS = 30
PEOPLE, DAYS, CASES = 50_000, 20, 5000
ATALAIA = [sys.executable, "-m", "atalaia"]
PGBENCH = r"""\set n random(1, 50000)
\set back random(1, 30000)
\set x random(0, 50000)
SELECT atalaia.submit_report(md5(:n::text)::uuid, current_date - :back::int, gen_random_uuid(),
  '{fever}', null, null, null, null, null, null, -36 + :x::int / 1e6, -8.3 + :n::int / 1e6);
"""


def reports_a_second(city: City) -> None:
    """The server, the database and the sender share the cores."""
    tokens = [f"generated-{number}" for number in range(PEOPLE)]
    enrol = "INSERT INTO participant (enrolled_on, id, consent_version) SELECT current_date - 14, "
    with city.database.connect() as connection:
        ids = [city.intake.pseudonym("token", token) for token in tokens]
        connection.execute(enrol + "unnest(%s::uuid[]), '1'", [ids])
        connection.execute(enrol + "md5(n::text)::uuid, '1' FROM generate_series(1, 50000) n")
    requests = traffic.requests_for(tokens)
    with subprocess.Popen([*ATALAIA, "serve", "--port=0"], stdout=subprocess.PIPE) as server:
        try:
            port = int(server.stdout.readline().rpartition(b":")[2])
            statuses, seconds, slow = traffic.send(port, requests, SECONDS)
        finally:
            server.terminate()
    with city.database.connect() as connection:
        stored = connection.execute("SELECT count(*) FROM report").fetchone()["count"]
    if statuses != {201: stored}:
        sys.exit(f"{stored} reports were stored, and the answers were {statuses}")
    options = city.database.options
    said = subprocess.check_output(
        [
            *(server_programs() / "pgbench", "-n", "-M", "prepared", "-f", "-", f"-T{SECONDS}"),
            *(f"-c{traffic.CONNECTIONS}", "-h", options["host"], "-U", "atalaia", "postgres"),
        ],
        input=PGBENCH,
        text=True,
    )
    peer, own = float(re.search(r"tps = (\S+)", said)[1]), stored / seconds
    print(f"Reports: {own:,.0f} a second for {seconds:.0f} s, 99% within {1000 * slow:.0f} ms")
    print(f"pgbench, the same insert: {peer:,.0f} a second, {peer / own:.1f} times as many")
    with city.database.connect() as connection:
        connection.execute("TRUNCATE participant CASCADE")


def write_reports(file: Path, last_day: date) -> None:
    """Everyone reports each day, from a fix that wanders 10 m. A tenth are ill once."""
    random = np.random.default_rng(1)
    where, ill_on = homes(random, PEOPLE), random.integers(10 * DAYS, size=PEOPLE)
    for back, day in enumerate(pd.date_range(end=last_day, periods=DAYS).date):
        lon, lat = (where + random.normal(0, 1e-4, where.shape)).round(6).T
        rows = {"participant": range(PEOPLE), "date": day, "lon": lon, "lat": lat}
        rows["symptoms"] = np.where(ill_on == back, "fever;cough", "")
        pd.DataFrame(rows).to_csv(file, index=False, mode="a", header=not back)


def write_cases(file: Path, last_day: date, areas: list[str]) -> None:
    """A year of SINAN's notifications, as many as there are reports, placed by neighbourhood."""
    random, count = np.random.default_rng(3), PEOPLE * DAYS
    days = pd.date_range(end=last_day, periods=365).strftime("%d/%m/%Y")
    rows = {"NU_NOTIFIC": range(count), "ID_AGRAVO": "A90"}
    for name, values in ("DT_NOTIFIC", days), ("NM_BAIRRO", areas), ("CLASSI_FIN", [5, 8, 10]):
        rows[name] = random.choice(values, count)
    pd.DataFrame(rows).to_csv(file, index=False)


def import_a_million(city: City, folder: Path, kind: str, into: str) -> None:
    """Beside two bare COPYs, by psql: into the same table, and into one with no index."""
    own = measure([*ATALAIA, "import", kind, f"{kind}.csv"], folder)
    print(f"Import of {kind}: {own.seconds:.1f} s, {own.megabytes:.0f} MB")
    again = measure([*ATALAIA, "import", kind, f"{kind}.csv"], folder)
    print(f"The same file again: {again.seconds:.1f} s")
    psql = [str(server_programs() / "psql"), "-h", city.database.options["host"], "-U", "atalaia"]
    psql += ["postgres", "-v", "ON_ERROR_STOP=1", "-c"]
    measure([*psql, rf"\copy atalaia.{into} to 'masked.tsv'"], folder)
    with city.database.connect() as connection:
        connection.execute(f"CREATE TABLE plain (LIKE {into}); TRUNCATE {into} CASCADE")
        for table, words in (("plain", "a table with no index"), (into, "the same table")):
            connection.execute("CHECKPOINT")
            peer = measure([*psql, rf"\copy atalaia.{table} from 'masked.tsv'"], folder).seconds
            print(
                f"COPY into {words}: {peer:.1f} s; the import takes {own.seconds / peer:.1f} times"
            )
        connection.execute(f"DROP TABLE plain; ANALYZE {into}")


def a_night(city: City, folder: Path) -> None:
    """Over every report of the import, with the default scan."""
    lon, lat = homes(np.random.default_rng(2), CASES).T
    cases = pd.DataFrame({"lon": lon, "lat": lat, "date": city.settings.today()})
    cases.to_csv(folder / "cases.csv", index=False)
    import_cases(folder / "cases.csv")
    file = city.home.settings_file
    file.write_text(file.read_text().replace("window_days = 14", f"window_days = {DAYS}"))
    usage = measure([*ATALAIA, "run"], folder)
    with city.database.connect() as connection:
        inputs = connection.execute("SELECT inputs FROM analysis").fetchone()["inputs"]
    print(f"Night: {usage.seconds:.1f} s, {usage.megabytes:.0f} MB, over {inputs}")


def the_pages() -> None:
    """Each with its scripts and styles, as a first visit takes them."""
    Accounts().add_staff("benchmark", password := secrets.token_hex(8))
    with subprocess.Popen([*ATALAIA, "serve", "--port=0"], stdout=subprocess.PIPE) as server:
        try:
            address = server.stdout.readline().split()[-1].decode()
            with httpx.Client(base_url=address, timeout=120, trust_env=False) as client:
                client.post("/api/v1/session", json={"name": "benchmark", "password": password})
                for path in ("/", "/trends", "/report"):
                    page = client.get(path).raise_for_status()
                    parts = [
                        page,
                        *map(client.get, re.findall(r'(?:src|href)="(/assets/.*?)"', page.text)),
                    ]
                    whole, sent = (
                        sum(len(one.content) for one in parts),
                        sum(one.num_bytes_downloaded for one in parts),
                    )
                    print(f"{path}: {whole:,} bytes, {sent:,} sent, in {page.elapsed}")
        finally:
            server.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only",
        choices=["reports", "import", "cases"],
        help="import includes the night; cases runs only when it is named",
    )
    only = parser.parse_args().only
    os.environ.pop("ATALAIA_DATABASE_URL", None)
    with tempfile.TemporaryDirectory() as name:
        folder, districts = Path(name), generate_districts()
        os.environ["ATALAIA_HOME"] = str(folder / "city")
        init_city(boundary=districts, areas=districts, area_key="district", mask_radius_m=500)
        with open_city(Home.find(None)) as city:
            if only == "cases":
                write_cases(
                    folder / "cases.csv", city.settings.today(), list(districts["district"])
                )
                import_a_million(city, folder, "cases", "official_case")
            if only in (None, "reports"):
                reports_a_second(city)
            if only in (None, "import"):
                write_reports(folder / "reports.csv", city.settings.today())
                import_a_million(city, folder, "reports", "report")
                a_night(city, folder)
                the_pages()


if __name__ == "__main__":
    main()

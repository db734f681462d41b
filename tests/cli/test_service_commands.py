import json
import re
import signal
from unittest import mock

import httpx
import pytest
from typer.testing import CliRunner

from atalaia.cli import app
from atalaia.settings.home import Home
from atalaia.store import binaries
from tests import town


def test_from_init_to_a_published_run(atalaia, tmp_path):
    def run(line, **options):
        done = atalaia(*line.split(), "--home", "city", cwd=tmp_path, **options)
        assert done.returncode == 0, done.stderr
        assert not (tmp_path / "city" / "database" / "data" / "postmaster.pid").exists()
        return done.stdout

    town.districts().to_file(tmp_path / "b.geojson")
    said = run("init --boundary b.geojson --areas b.geojson --area-key bairro")
    assert "up to 2,000 m" in said
    (tmp_path / "c.csv").write_text("id;área;data\n1;São José;25/03/2020\n2;Sudeste;01/04/2020\n")
    assert "This was a dry run" in run("import cases c.csv --dry-run")
    assert run("import cases c.csv").startswith("Read 2 rows of cases: 2 new.\n")
    assert run("import cases c.csv").startswith("Read 2 rows of cases: 0 new, 2 repeated or")
    assert "Too little data: 2 cases and 0 controls" in run("run --date 2020-04-05 --out out")
    assert json.loads((tmp_path / "out" / "result.json").read_text())["run"]["day"] == "2020-04-05"


def test_staff_and_feeds(home):
    def run(line, **options):
        where = {"ATALAIA_HOME": str(home.folder), "ATALAIA_DATABASE_URL": home.database_url}
        return CliRunner().invoke(app, line, env=where, catch_exceptions=False, **options).stdout

    run("staff add first --role analyst", input=town.PASSWORD)
    run("staff add second", input=town.PASSWORD)
    run("staff password second", input=town.PASSWORD + "!")
    run("staff remove first")
    assert run("staff list") == "second  viewer\n"
    assert re.fullmatch(r"[0-9a-f]{64}\n", run("feed add lab"))
    run("feed revoke lab")
    assert run("feed list") == "lab  revoked\n"
    assert town.count(home, "audit") == 6


@pytest.mark.parametrize("line", ["run", "import cases a.csv", "backup a.zip"])
def test_a_folder_with_no_city_is_one_clear_line(atalaia, tmp_path, line):
    done = atalaia(*line.split(), cwd=tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "holds no city. Run `atalaia init`" in done.stderr
    assert not list(tmp_path.iterdir())


def test_the_demo_serves_its_own_database_and_leaves_no_server(blank, tmp_path):
    with town.start(blank, "demo", "--out", tmp_path / "demo") as process:
        try:
            address = next(line for line in process.stdout if line.startswith("Serving")).split()[
                -1
            ]
            password = next(process.stdout).split()[-1]
            with httpx.Client(base_url=address, trust_env=False, timeout=30) as client:
                assert client.get("/api/v1/zones").json()["features"]
                assert town.sign_in(client, "demo", password).status_code == 201
                inputs = client.get("/api/v1/runs").json()[0]["analyses"][0]["inputs"]
        finally:
            process.send_signal(signal.SIGTERM)
    assert (inputs["cases"], inputs["controls"], inputs["participants"]) == (1583, 798, 861)
    assert not (
        Home(tmp_path / "demo" / "city").database_folder / "data" / "postmaster.pid"
    ).exists()
    assert not town.query(blank, "SELECT FROM pg_namespace WHERE nspname = 'atalaia'")


def test_without_postgis_the_demo_maps_from_files(tmp_path):
    with mock.patch.object(binaries, "_candidates", list):
        said = CliRunner().invoke(app, ["demo", "--out", str(tmp_path)]).stdout
    assert "apt-get install postgresql-postgis" in said
    assert "Generated data" in (tmp_path / "generated-city" / "map.html").read_text()
    assert not (tmp_path / "city").exists()

"""The privacy rules, checked on what a real service writes."""

import json
import re
import subprocess

import numpy as np
import pandas as pd
import shapely

from atalaia import Accounts, init_city, run_night
from atalaia.settings.home import Home
from atalaia.store.binaries import server_programs
from atalaia.workflows.city import open_city
from tests import town
from tests.town import HOME, today


def test_no_exact_position_and_no_withdrawn_participant_is_in_the_dump_or_the_logs(tmp_path):
    home = Home(tmp_path / "city")
    town.set_up(home)
    with open_city(home) as city, town.serving(home) as client:
        # The database's own log is then a record of all that it was ever sent.
        with city.database.connect() as connection:
            connection.execute("ALTER SYSTEM SET log_statement = 'all'")
            connection.execute("SELECT pg_reload_conf()")
            town.report(client, town.enrol(client))
            town.report(client, town.enrol(client), symptoms=["unknown"])
            client.get("/api/v1/zones", params=HOME)
            feed = {"Authorization": f"Bearer {Accounts(home).add_feed('lab')}"}
            case = {"id": "12345678909", "date": str(today()), **HOME}
            assert client.post("/api/v1/cases", json={"cases": [case]}, headers=feed).is_success
            town.load(home, "cases", [case | {"name": "Generated Person", "phone": "5550100199"}])
            connection.execute("ALTER SYSTEM RESET log_statement")
            connection.execute("SELECT pg_reload_conf()")
        town.load_outbreak(home)

        known = town.query(home, "SELECT id FROM participant")
        leaver = town.enrol(client)
        town.report(client, leaver, lon=HOME["lon"] + 0.0001)
        (own,) = set(town.query(home, "SELECT id FROM participant")) - set(known)
        where = "SELECT geom::text, ST_X(geom), ST_Y(geom) FROM report WHERE participant = %s"
        ((shape, lon, lat),) = town.query(home, where, *own)
        assert run_night(home).analyses[0].result.zones  # a run that counted the leaver
        assert client.delete("/api/v1/participants/me", headers=leaver).status_code == 204

        address = " ".join(f"{k}={city.database.options[k]}" for k in ("host", "user", "dbname"))
        dump = subprocess.check_output([server_programs() / "pg_dump", address], text=True)
    logs = "".join(
        f.read_text() for f in (home.folder / "serve.log", home.database_folder / "server.log")
    )
    assert "submit_report" in logs

    # Points are dumped in hexadecimal, where a search for digits would miss them.
    points = shapely.get_coordinates(
        shapely.from_wkb(re.findall(r"\b0101000020E6100000\w{32}\b", dump))
    )
    assert len(points) == 960 + 3
    assert np.hypot(*(points - list(HOME.values())).T).min() > 1e-5
    secrets = [
        "35.971234",
        "35.971235",
        "8.273456",
        "12345678909",
        "Generated Person",
        "5550100199",
    ]
    secrets += [str(own[0]), own[0].hex, shape, f"{lon}, {lat}", leaver["Authorization"].split()[1]]
    secrets += [home.key_file.read_text().strip(), feed["Authorization"].split()[1]]
    assert [secret for secret in secrets if secret in dump + logs] == []


def test_each_city_has_its_own_key_and_so_its_own_masks(new_database, tmp_path):
    home, other = (Home(tmp_path / name, new_database()) for name in "ab")
    for city in (home, other):
        init_city(city, boundary=town.districts(), timezone=town.TIMEZONE)
        town.load(city, "cases", [{"id": "1", "date": today(), **HOME}])
    (first,), (second,) = (
        town.query(c, "SELECT id, geom FROM official_case") for c in (home, other)
    )
    assert first[0] != second[0]
    assert first[1] != second[1]


def test_public_zones_hold_no_count_no_point_and_no_small_cluster(home):
    random = np.random.default_rng(0)
    town.load(home, "reports", town.as_well(town.scattered(random, 2000, "p")))
    big = town.scattered(random, 12, "a", (-35.961, -8.261, -35.96, -8.26))
    small = town.scattered(random, 4, "b", (-36.001, -8.301, -36.0, -8.3))
    town.load(home, "cases", pd.concat([big, small]))
    zones = run_night(home).analyses[0].result.zones
    assert [zone.cases for zone in zones] == [12, 4]
    with town.serving(home) as client:
        public, metrics = client.get("/api/v1/zones").json(), client.get("/metrics").text
    (feature,) = public["features"]
    assert set(feature["properties"]) == {
        "syndrome",
        "analysis",
        "rank",
        "kind",
        "evidence",
        "alarm",
        "p_value",
        "places",
        "warnings",
    }
    about_run = {"id", "day", "published_at", "age_seconds", "stale", "historical", "outcomes"}
    assert set(public["run"]) == about_run
    centre = shapely.get_coordinates(shapely.from_geojson(json.dumps(feature)).centroid)
    assert np.abs(centre - centre.round(3)).max() < 1e-6  # a grid point, and nobody's position
    assert re.search(r"^atalaia_last_good_run_age_seconds \d", metrics, re.MULTILINE)

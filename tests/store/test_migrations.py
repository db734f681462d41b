import shutil
import subprocess
import sys
from unittest import mock

import psycopg
import pytest

from atalaia import AtalaiaError
from atalaia.settings.home import Home
from atalaia.store.database import Database, _queries
from atalaia.store.migrate import MIGRATIONS, migrate
from tests import town

MIGRATE = """
import sys
from atalaia.store.database import Database, _queries
from atalaia.store.migrate import migrate
with Database(sys.argv[1]).connect() as connection:
    print(flush=True)
    sys.stdin.read()
    migrate(connection)
"""
ALL = [(number,) for number in range(1, len(list(MIGRATIONS.iterdir())) + 1)]


def test_processes_that_start_at_once_migrate_once(new_database, tmp_path):
    address = new_database("template0")  # without even the extension
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    processes = [subprocess.Popen([sys.executable, "-c", MIGRATE, address], **pipes) for _ in "abc"]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.close()
    assert [process.wait() for process in processes] == [0, 0, 0]
    assert town.query(Home(tmp_path, address), "SELECT number FROM migration ORDER BY 1") == ALL


def test_later_migrations_apply_together_or_not_at_all(home, tmp_path):
    later = shutil.copytree(MIGRATIONS, tmp_path / "later")
    (later / "0098_good.sql").write_text("ALTER TABLE area ADD note text DEFAULT '100%';")
    (later / "0099_bad.sql").write_text("SELECT 1 / 0;")
    with Database(home.database_url).connect() as connection:
        with pytest.raises(psycopg.errors.DivisionByZero):
            migrate(connection, later)
        assert town.query(home, "SELECT number FROM migration ORDER BY 1") == ALL
        (later / "0099_bad.sql").unlink()
        migrate(connection, later)
        assert town.query(home, "SELECT note FROM area") == [("100%",)] * 4
        with pytest.raises(AtalaiaError, match="A newer Atalaia"):
            migrate(connection)


def test_a_database_of_the_first_release_is_upgraded_whole(blank, tmp_path):
    first = shutil.copytree(
        MIGRATIONS, tmp_path / "first", ignore=lambda _, names: sorted(names)[3:]
    )
    area = "INSERT INTO area VALUES (%(id)s, %(key)s, %(name)s, %(population)s, ST_Multi({}))"
    with (
        mock.patch("atalaia.workflows.setup.migrate", lambda own: migrate(own, first)),
        mock.patch.dict(_queries(), create_area=area.format("ST_GeomFromWKB(%(shape)s, 4326)")),
    ):
        town.set_up(blank)
    town.query(
        blank,
        "INSERT INTO official_case VALUES ('403eb21599ab1638fa957b6c79847fe5', gen_random_uuid(), "
        "'files', '2020-05-05', '2020-05-06', 1, 0, false, NULL, '{}', 1, NULL);"
        "UPDATE official_case SET person = id",
    )
    assert town.query(blank, "SELECT number FROM migration ORDER BY 1") == ALL[:3]
    assert town.load(blank, "cases", [{"area": "Sudeste", "date": "2020-05-05"}]).unchanged == 1
    assert town.query(blank, "SELECT number FROM migration ORDER BY 1") == ALL
    assert town.query(blank, "SELECT received_on::text FROM official_case") == [("2020-05-06",)]


def test_every_geometry_column_has_a_spatial_index(home):
    columns = town.query(home, "SELECT f_table_name, srid FROM geometry_columns")
    indexed = town.query(
        home, "SELECT tablename FROM pg_indexes WHERE indexdef LIKE '%gist (geom)'"
    )
    assert {srid for _, srid in columns} == {4326}
    views = {"published_zones", "published_clusters", "public_zones", "published_levels"}
    assert {name for name, _ in columns} - {name for (name,) in indexed} == {"city", *views}

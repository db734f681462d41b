"""A database as a provider sets it up: PostGIS in its own schema, and a user with few rights."""

import psycopg
import pytest
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from atalaia import Accounts, AtalaiaError, Clusters, backup_city, restore_city, run_night
from atalaia.settings.home import Home
from atalaia.store.database import Database
from atalaia.workflows.aliases import Aliases
from atalaia.workflows.city import open_city
from tests import town
from tests.workflows.test_release_0_2_0 import FIXTURE

SCHEMA = "Extensões GIS"
# Text that looks like a dump's own must come back as it was.
TRICKY = 'public.geometry "Extensões GIS".geometry\n\\.\nCOPY x FROM stdin;\n'


def managed(new_database, *, may_use=True):
    address = new_database("template0")
    name = conninfo_to_dict(address)["dbname"]
    statements = (
        """
        DROP SCHEMA public; CREATE SCHEMA {schema}; CREATE EXTENSION postgis SCHEMA {schema};
        CREATE ROLE {name} LOGIN; GRANT CREATE ON DATABASE {name} TO {name};
    """
        + may_use * "GRANT USAGE ON SCHEMA {schema} TO {name}"
    )
    with psycopg.connect(address) as connection:
        names = {"schema": sql.Identifier(SCHEMA), "name": sql.Identifier(name)}
        connection.execute(sql.SQL(statements).format(**names))
    return make_conninfo(address, user=name)


def everything(home):
    """Every row of every table and view, and the definition of every index, rule and function."""
    catalogue = """
        SELECT indexdef FROM pg_indexes WHERE schemaname = 'atalaia'
        UNION ALL SELECT conname FROM pg_constraint WHERE connamespace = 'atalaia'::regnamespace
        UNION ALL SELECT prosrc FROM pg_proc WHERE pronamespace = 'atalaia'::regnamespace
        UNION ALL SELECT tgname FROM pg_trigger WHERE NOT tgisinternal
        UNION ALL SELECT sequencename || last_value FROM pg_sequences
            WHERE sequencename <> 'audit_id_seq'
    """
    tables = "SELECT table_name FROM information_schema.tables WHERE table_schema = 'atalaia'"
    with Database(home.database_url).connect() as connection:
        queries = {
            name: f'SELECT whole::text FROM "{name}" whole'
            for name in (row["table_name"] for row in connection.execute(tables).fetchall())
        }
        queries["audit"] += " WHERE action <> 'restore' AND detail NOT LIKE 'backup to %'"
        return {
            name: sorted(map(str, connection.execute(query)))
            for name, query in (queries | {"catalogue": catalogue}).items()
        }


def test_a_city_works_there_and_moves_between_the_two_layouts(new_database, tmp_path):
    first = Home(tmp_path / "first", managed(new_database))
    town.set_up(first, name="Vila")
    town.load_outbreak(first)
    Aliases(first).add("Sudest", "Sudeste")
    for area in ("Sudest", "Nordeste"):  # the second load replaces the case of the first
        town.load(first, "cases", [{"id": "moved", "area": area, "date": town.today()}])
    Accounts(first).add_staff("ana", town.PASSWORD, "administrator")
    assert run_night(first).analyses[0].result.zones
    with open_city(first) as city, city.database.pooled(), city.database.borrow() as connection:
        audit = "INSERT INTO audit (who, action, detail) VALUES ('ana', 'note', %s)"
        connection.execute(audit, [TRICKY])
        report = """
            SELECT submit_report(participant, day, NULL, symptoms, onset, NULL, NULL, NULL, NULL,
                area_id, ST_X(geom), ST_Y(geom))
            FROM (SELECT * FROM report LIMIT 1) one
        """
        assert connection.execute(report).fetchone() == {"submit_report": "stored"}
    before = everything(first)
    assert all(
        before[name]
        for name in ("published_zones", "official_case", "load", "case_version", "spelling")
    )

    plain = Home(tmp_path / "plain", new_database())
    back = Home(tmp_path / "back", managed(new_database))
    for source, target in [(first, plain), (plain, back)]:
        backup_city(file := source.folder.with_suffix(".zip"), source)
        restore_city(file, target, key=first.key_file)
        assert everything(target) == before


def test_a_backup_of_release_0_2_0_restores_there(new_database, tmp_path):
    home = Home(tmp_path / "city", managed(new_database))
    restore_city(FIXTURE / "backup.zip", home, key=FIXTURE / "test.key")
    assert len(Clusters(home).line_list(1)) == 28


def test_a_user_who_may_not_use_postgis_is_told_what_to_ask_for(new_database, tmp_path):
    with pytest.raises(AtalaiaError, match=f'GRANT USAGE ON SCHEMA "{SCHEMA}" TO city'):
        town.set_up(Home(tmp_path / "city", managed(new_database, may_use=False)))

"""Backups and restores that run out of room, or are killed."""

import json
import resource
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest

from atalaia import AtalaiaError, backup_city, restore_city
from atalaia.core import disk
from atalaia.report.geopackage import geopackage
from atalaia.settings.home import Home
from tests import town
from tests.town import wait_for


@pytest.fixture(scope="module")
def city(new_database, tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("backed-up") / "city", new_database())
    town.set_up(home)
    town.load(home, "cases", [{"id": "a", "area": "Sudeste", "date": town.today()}])
    (home.folder / "cases.csv").unlink()
    return home


@pytest.fixture(scope="module")
def backup(city):
    backup_city(file := city.folder.parent / "city.zip", city)
    return file


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@contextmanager
def files_of_at_most(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture(params=["nameless files", "only named files"])
def any_disk(request, monkeypatch):
    if request.param == "only named files":
        monkeypatch.setattr(disk, "_open_nameless", lambda _folder: None)


@pytest.mark.usefixtures("any_disk")
def test_a_backup_with_no_room_says_so_and_leaves_nothing(city, backup, tmp_path):
    for room in (100, backup.stat().st_size // 2, backup.stat().st_size - 200):
        with pytest.raises(AtalaiaError, match=r"b\.zip: There is no room"), files_of_at_most(room):
            backup_city(tmp_path / "b.zip", city)
        assert not list(tmp_path.iterdir())


def test_a_restore_with_no_room_says_so_and_can_be_repeated(city, backup, blank):
    with pytest.raises(AtalaiaError, match="city: There is no room"), files_of_at_most(20_000):
        restore_city(backup, blank, key=city.key_file)
    assert not blank.folder.exists()
    assert restore_city(backup, blank, key=city.key_file) == []
    assert town.count(blank, "official_case") == 1


def test_a_killed_backup_leaves_nothing(city, tmp_path):
    with (
        town.holding(city, "LOCK report"),
        town.start(city, "backup", tmp_path / "b.zip") as backer,
    ):
        wait_for(lambda: town.someone_waits(city))
        backer.kill()
    assert not list(tmp_path.iterdir())


def test_a_disk_without_nameless_files_is_cleared_by_the_next_backup(tmp_path, monkeypatch):
    monkeypatch.setattr(disk, "_open_nameless", lambda _folder: None)
    (tmp_path / ".atalaia-unfinished-killed").write_text("half a dump")
    with disk.new_private_file(tmp_path / "slow") as slow:
        slow.write(b"whole")
        with disk.new_private_file(tmp_path / "quick"):
            pass
    assert names_in(tmp_path) == ["quick", "slow"]
    assert (tmp_path / "slow").read_bytes() == b"whole"
    assert (tmp_path / "slow").stat().st_mode & 0o077 == 0


def test_a_restore_killed_amid_its_rows_is_simply_run_again(city, backup, blank):
    with psycopg.connect(blank.database_url, autocommit=True) as gate:
        # Indexes are made after the rows are in. The first of them waits for this lock.
        gate.execute("""
            CREATE FUNCTION pause() RETURNS event_trigger LANGUAGE plpgsql
            AS 'BEGIN PERFORM pg_advisory_xact_lock(7); END';
            CREATE EVENT TRIGGER pause ON ddl_command_end WHEN TAG IN ('CREATE INDEX')
            EXECUTE FUNCTION pause();
            SELECT pg_advisory_lock(7)
        """)
        with town.start(blank, "restore", backup, "--key", city.key_file) as restorer:
            wait_for(lambda: town.someone_waits(blank))
            with pytest.raises(AtalaiaError, match="another process"):
                restore_city(backup, blank, key=city.key_file)
            restorer.kill()
    left = [path for path in blank.folder.rglob("*") if path.is_file()]
    assert not any(path.read_bytes().startswith(b"PGDMP") for path in left)
    restore_city(backup, blank, key=city.key_file)
    assert town.count(blank, "official_case") == 1
    assert names_in(blank.folder) == ["atalaia.toml", "secret.key"]


def test_a_database_folder_of_unknown_origin_is_kept_and_not_called_a_city(city, backup, blank):
    """Release 0.3.0 left these two folders when it was killed."""
    for name in (".setting-up", "database"):
        (blank.folder / name).mkdir(parents=True)
    with pytest.raises(AtalaiaError, match=r"has no atalaia\.toml.*move .*database out"):
        restore_city(backup, blank, key=city.key_file)
    blank.database_folder.rmdir()
    restore_city(backup, blank, key=city.key_file)
    assert town.count(blank, "official_case") == 1


def test_a_geopackage_with_no_room_says_so():
    point = {"properties": {}, "geometry": {"type": "Point", "coordinates": [1, 2]}}
    with pytest.raises(AtalaiaError, match="disk has room"), files_of_at_most(30_000):
        geopackage({"zones": json.dumps({"features": [point]})})


def test_a_dump_that_ends_early_stores_nothing(city, backup, blank, tmp_path):
    with zipfile.ZipFile(backup) as whole, zipfile.ZipFile(tmp_path / "cut.zip", "w") as cut:
        for name in whole.namelist():
            cut.writestr(name, whole.read(name)[: -300 if name == "database.dump" else None])
    with pytest.raises(AtalaiaError, match="pg_restore failed"):
        restore_city(tmp_path / "cut.zip", blank, key=city.key_file)
    assert town.query(blank, "SELECT 1 FROM pg_namespace WHERE nspname = 'atalaia'") == []


def test_files_that_the_settings_name_are_kept_and_others_are_named(home, tmp_path, new_database):
    layers = {"layers": ["metapopulation", "vaccination"], "vaccination": "../outside.toml"}
    town.configure(home, risk={"metapopulation": "cenários/a.toml", **layers})
    town.configure(home, maps={"streets": "map-streets.geojson"})
    (home.folder / "cenários").mkdir()
    for name in ("cenários/a.toml", "../outside.toml", "map-streets.geojson"):
        (home.folder / name).write_text("weeks = 9\n")
    (home.folder / "export.csv").write_text("Maria da Silva")
    home.mail_password_file.write_text("senha secreta")
    backup_city(tmp_path / "b.zip", home)
    with zipfile.ZipFile(tmp_path / "b.zip") as archive:
        held = {"manifest.json", "atalaia.toml", "database.dump", "files/cenários/a.toml"}
        assert set(archive.namelist()) == {*held, "files/map-streets.geojson"}
        assert json.loads(archive.read("manifest.json"))["format"] == 1

    new = Home(tmp_path / "elsewhere" / "new", new_database())
    with pytest.raises(AtalaiaError, match="already in use"):
        restore_city(tmp_path / "b.zip", Home(new.folder, home.database_url), key=home.key_file)
    assert not new.folder.exists()
    password, others = restore_city(tmp_path / "b.zip", new, key=home.key_file)
    assert "mail server's password" in password
    assert "export.csv" in others
    assert (new.folder / "cenários/a.toml").read_text() == "weeks = 9\n"
    assert names_in(new.folder.parent) == ["new"]


def test_any_command_whose_output_has_no_room_says_so():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "atalaia", "--version"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    said = "Error: There is no room left on the disk. Free some space, and try again.\n"
    assert (done.returncode, done.stderr) == (1, said)

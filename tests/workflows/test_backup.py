import json
import zipfile

import pytest

from atalaia import Accounts, AtalaiaError, backup_city, restore_city, run_night
from atalaia.settings.home import Home
from tests import town


def test_a_restored_backup_gives_the_same_run(home, tmp_path, atalaia):
    town.load_outbreak(home)
    town.configure(home, nightly={"seed": 7})
    Accounts(home).add_staff("analyst", town.PASSWORD, "analyst")
    run_night(home, out=tmp_path / "before")
    backup_city(tmp_path / "city.zip", home)
    assert (tmp_path / "city.zip").stat().st_mode & 0o077 == 0
    assert home.key_file.read_bytes().strip() not in (tmp_path / "city.zip").read_bytes()

    # From a database that the environment names, to a private server.
    restored = Home(tmp_path / "restored")
    words = ["--home", restored.folder]
    atalaia("restore", tmp_path / "city.zip", "--key", home.key_file, *words, check=True)
    atalaia("run", "--out", tmp_path / "after", *words, check=True)
    before, after = (
        json.loads((tmp_path / n / "result.json").read_text()) for n in ("before", "after")
    )
    assert before["zones"]
    assert after == before
    assert Accounts(restored).staff() == {"analyst": "analyst"}
    atalaia("backup", tmp_path / "again.zip", *words, check=True)
    assert "database.dump" in zipfile.ZipFile(tmp_path / "again.zip").namelist()


def test_backup_and_restore_destroy_nothing(home, tmp_path, new_database):
    file, empty = tmp_path / "city.zip", Home(tmp_path / "new", new_database())
    backup_city(file, home)
    with pytest.raises(AtalaiaError, match="name a new file"):
        backup_city(file, home)
    (tmp_path / "wrong.key").write_text("ab" * 32)
    whole = file.read_bytes()
    (tmp_path / "damaged.zip").write_bytes(whole[:5000] + bytes([whole[5000] ^ 1]) + whole[5001:])
    for source, target, key, message in [
        (file, home, home.key_file, "already holds a city"),
        (file, Home(empty.folder, home.database_url), home.key_file, "already in use"),
        (file, empty, tmp_path / "wrong.key", "not this city's"),
        (tmp_path / "damaged.zip", empty, home.key_file, "damaged"),
    ]:
        with pytest.raises(AtalaiaError, match=message):
            restore_city(source, target, key=key)
        assert not empty.folder.exists()
    restore_city(file, empty, key=home.key_file)
    assert town.count(empty, "area") == town.count(home, "area") == 4

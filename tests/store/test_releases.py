"""Choosing among PostgreSQL's major releases."""

import tempfile

import pytest

from atalaia import AtalaiaError
from atalaia.store import binaries, dump
from atalaia.store.private import private_server


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes programs that only say their release, in folders whose names do not."""
    folders = []
    monkeypatch.setattr(binaries, "_candidates", lambda: folders)

    def install(release, *, postgis=True, complaint=""):
        folder = tmp_path / f"copy-{len(folders)}" / "bin"
        folder.mkdir(parents=True)
        for name in ("postgres", "pg_dump", "pg_restore"):
            lines = [
                "#!/bin/sh",
                f"echo '{name} (PostgreSQL) {release}.2'",
                f"echo {complaint} >&2",
            ]
            (folder / name).write_text("\n".join(lines))
            (folder / name).chmod(0o755)
        if postgis:
            (folder.parent / "share" / "extension").mkdir(parents=True)
            (folder.parent / "share" / "extension" / "postgis.control").touch()
        folders.append(folder)
        return folder

    return install


def test_a_new_city_gets_the_newest_server_and_an_old_one_its_own(install):
    old, new, _bare = install(15), install(17), install(18, postgis=False)
    assert binaries.server_programs() == new
    assert binaries.server_programs("15") == old


def test_data_of_another_release_is_left_alone_and_the_way_is_told(install, tmp_path):
    install(17)
    (data := tmp_path / "database" / "data").mkdir(parents=True)
    (data / "PG_VERSION").write_text("15\n")
    with pytest.raises(AtalaiaError, match=r"Nothing is lost.*postgresql-15-postgis-3.*backup"):
        private_server(data.parent).__enter__()
    assert list(data.parent.rglob("*")) == [data, data / "PG_VERSION"]


def test_clients_are_of_the_servers_release_or_the_next(install):
    folders = {release: install(release) for release in (18, 13, 15, 17)}
    assert binaries.client_programs("pg_dump", 15)[0].parent == folders[15]
    assert binaries.client_programs("pg_dump", 16)[0].parent == folders[17]
    with pytest.raises(AtalaiaError, match="install postgresql-client-19"):
        binaries.client_programs("pg_dump", 19)


def test_a_later_dump_gets_a_later_pg_restore(install):
    install(15, complaint="'pg_restore: error: unsupported version (1.16) in file header'")
    with tempfile.TemporaryFile() as file:
        with pytest.raises(AtalaiaError, match="A later release of PostgreSQL made this backup"):
            dump._reader_of(file, 15)
        later = install(17)
        assert dump._reader_of(file, 15).parent == later

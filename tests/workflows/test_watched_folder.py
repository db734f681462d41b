import os
import threading
from itertools import count

import pytest

from atalaia import list_loads, undo_load
from atalaia.store import watched_files
from atalaia.workflows import watched_folder
from atalaia.workflows.city import open_city
from atalaia.workflows.watched_folder import FolderWatch
from tests import exports, town


@pytest.fixture
def folder(home, tmp_path):
    (made := tmp_path / "exports").mkdir()
    town.configure(home, watched_folder={"path": str(made)})
    return made


@pytest.fixture
def city(home, folder):
    with open_city(home) as opened:
        yield opened


def started(city):
    """A watch for which a minute passes between one look and the next."""
    return FolderWatch(city, count(step=60).__next__)


def export(path, rows, day=1):
    exports.sinan(rows).to_csv(path, index=False)
    os.utime(path, (day * 86_400,) * 2)


def names(home):
    return [one.name for one in reversed(list_loads(home))]


def test_each_content_is_loaded_once_the_oldest_first(home, city, folder):
    export(folder / "b.csv", [{}], day=1)
    export(folder / "a.csv", [{"NM_BAIRRO": "Nordeste"}, {}], day=2)
    for name in (".hidden.csv", "~$open.xlsx", "c.csv.part", "d.TMP", "e.crdownload"):
        export(folder / name, [{}] * 9)
    (folder / "old").mkdir()
    before = {one: one.read_bytes() for one in folder.iterdir() if one.is_file()}
    watch = started(city)
    assert (watch.look(), names(home)) == (True, [])
    assert (watch.look(), names(home)) == (False, ["b.csv", "a.csv"])
    assert town.query(home, "SELECT area_id FROM official_case ORDER BY 1") == [(1,), (3,)]
    undo_load(None, home)
    (folder / "copy.csv").write_bytes(before[folder / "a.csv"])
    restarted = started(city)
    assert [restarted.look(), restarted.look()] == [False, False]
    assert (names(home), town.count(home, "official_case")) == (["b.csv", "a.csv"], 1)
    assert {one: one.read_bytes() for one in before} == before
    assert not list(home.folder.rglob("*.csv"))


def test_a_growing_file_waits_and_a_night_waits_for_it(home, city, folder):
    watch = started(city)
    for rows in (1, 2, 3):
        export(folder / "day.csv", [{}] * rows)
        assert (watch.look(), names(home)) == (True, [])
    export(folder / "day.csv", [{}] * 4)
    watch.catch_up(threading.Event())
    assert (names(home), town.count(home, "official_case")) == (["day.csv"], 4)


def test_a_refused_file_is_shown_and_holds_up_no_other(home, city, folder):
    def refused():
        watch.look(), watch.look()
        with city.database.connect() as connection:
            return {one.name: one.problem for one in watched_files.refused(connection)}

    watch = started(city)
    (folder / "scan.pdf").write_bytes(b"%PDF-1.7")
    export(folder / "mixed.csv", [{}, {"ID_MN_RESI": "261160"}])
    export(folder / "sound.csv", [{}], day=2)
    problems = refused()
    assert "this is a PDF" in problems["scan.pdf"]
    assert "several municipalities" in problems["mixed.csv"]
    assert names(home) == ["sound.csv"]
    (folder / "scan.pdf").unlink()
    town.configure(home, watched_folder={"municipality": "260410"})
    city.reload()
    assert (refused(), names(home)) == ({}, ["sound.csv", "mixed.csv"])
    folder.rename(folder.with_name("moved"))
    assert watch.look() is False


def test_a_share_that_hangs_holds_up_neither_the_night_nor_a_stop(city, monkeypatch):
    answers, answered, stop = threading.Event(), threading.Event(), threading.Event()

    def hang(watch):
        answers.wait(60)
        answered.set()
        return False

    monkeypatch.setattr(FolderWatch, "look", hang)
    with monkeypatch.context() as short:
        short.setattr(watched_folder, "_NIGHT_WAITS_S", 0.1)
        started(city).catch_up(stop)
    stop.set()
    started(city).catch_up(stop)
    assert not answered.is_set()
    answers.set()


def test_packed_files_and_old_workbooks_are_loaded(home, city, folder):
    exports.sinan([{}]).to_csv(folder / "a.csv.gz", index=False)
    exports.sinan([{"NU_NOTIFIC": "902"}]).to_excel(folder / "b.ods", index=False)
    (folder / "c.xls").write_text(exports.sinan([{"NU_NOTIFIC": "903"}]).to_html(index=False))
    watch = started(city)
    assert [watch.look(), watch.look()] == [True, False]
    assert sorted(names(home)) == ["a.csv.gz", "b.ods", "c.xls"]
    assert town.count(home, "official_case") == 3

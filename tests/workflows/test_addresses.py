"""A city that has a directory of addresses."""

import logging
import os
from itertools import count

import numpy as np
import pandas as pd
import pytest

from atalaia import (
    InputError,
    Reading,
    backup_city,
    import_addresses,
    import_cases,
    restore_city,
    undo_load,
)
from atalaia.core.runner import Runner
from atalaia.settings.home import Home
from atalaia.store.window import read_window
from atalaia.web.pages.uploads import Uploads
from atalaia.workflows.city import open_city
from atalaia.workflows.night.analysis import analyse
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.watched_folder import FolderWatch
from tests import exports, streets, town

PLACES = "SELECT placed_by, area_id, ST_X(geom), ST_Y(geom) FROM official_case ORDER BY day"
ADDRESSES = [
    ("R. Dr. Jose de Alencar", "770", "NORDETSE", ""),
    ("Rua das Flores", "123", "SUDESTE", ""),
    ("Av 15 de novembro", "S/N", "", ""),
    ("Rua Secreta", "4321", "SUDESTE", "55020020"),
    ("Rua Secreta", "4321", "NOROESTE", ""),
    ("Rua das Flores", "770", "", ""),
    ("Rua Secreta", "4321", "", "59999876"),
]


def sinan(rows=ADDRESSES):
    columns = ("NM_LOGRADO", "NU_NUMERO", "NM_BAIRRO", "NU_CEP")
    return exports.sinan(
        dict(zip(columns, row, strict=True), DT_SIN_PRI=f"2024-03-0{n}")
        for n, row in enumerate(rows, 1)
    )


def load(home, table, **options):
    table.to_csv(file := home.folder.parent / "cases.csv", index=False)
    return import_cases(file, home, **options)


@pytest.fixture
def addressed(home, tmp_path):
    import_addresses(streets.written(tmp_path), home)
    return home


def test_each_case_is_masked_and_keeps_its_precision_through_an_undo(addressed):
    loaded = load(addressed, sinan())
    stored = town.query(addressed, PLACES)
    assert [row[:2] for row in stored] == [(1, None), (2, None), (3, None), (4, None), (5, 2)]
    assert 0 < streets.metres(stored[0][2:], streets.position(streets.ALENCAR, 770)) < 255
    assert 0 < streets.metres(stored[1][2:], streets.position(streets.FLORES_SOUTH, 120)) < 255
    assert [(one.row, one.reason[:22]) for one in loaded.refusals] == [
        (7, "its address fits more "),
        (8, "its address is not in "),
    ]
    assert loaded.waiting == 0
    assert any(note.count("20.0%") == 5 for note in loaded.notes)
    assert load(addressed, sinan()).unchanged == 5
    assert load(addressed, sinan([ADDRESSES[2]])).corrected == 1
    undo_load(None, addressed)
    assert town.query(addressed, PLACES) == stored


def test_rows_without_ids_are_not_counted_again_when_a_directory_arrives(home, tmp_path):
    table = sinan([("Rua Maria Silva", n, "SUDESTE", "") for n in (10, 790)])
    table = table.drop(columns="NU_NOTIFIC").assign(DT_SIN_PRI="2024-03-01", CLASSI_FIN="")
    load(home, table)
    assert import_addresses(streets.written(tmp_path), home, dry_run=True).stored == 800
    assert load(home, table).unchanged == 2
    import_addresses(streets.written(tmp_path), home)
    assert load(home, table.assign(CLASSI_FIN=["5", ""])).stored == 0
    stored = town.query(home, "SELECT ST_X(geom), ST_Y(geom) FROM official_case ORDER BY cases")
    for number, place in zip((10, 790), stored, strict=True):
        assert streets.metres(place, streets.position(streets.MARIA, number)) < 255


def test_a_file_of_another_city_replaces_nothing(addressed, tmp_path):
    with pytest.raises(InputError, match="far from the city"):
        import_addresses(streets.written(tmp_path, streets.cnefe().assign(LATITUDE=-23)), addressed)
    assert load(addressed, sinan(ADDRESSES[:1])).stored == 1


def test_a_backup_holds_the_directory(addressed, new_database, tmp_path):
    backup_city(tmp_path / "backup.zip", addressed)
    restored = Home(tmp_path / "restored", new_database())
    restore_city(tmp_path / "backup.zip", restored, key=addressed.key_file)
    load(restored, sinan(ADDRESSES[:1]))
    assert town.query(restored, "SELECT placed_by FROM official_case") == [(1,)]


def test_no_address_is_left_by_an_import_an_upload_or_the_watched_folder(home, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    (folder := tmp_path / "exports").mkdir()
    town.configure(home, watched_folder={"path": str(folder)})
    given = Reading(addresses=streets.written(tmp_path))
    said = [load(home, sinan(), source="command", reading=given)]
    with open_city(home) as city:
        import_addresses(given.addresses, home)  # while the city is open, as a server's is
        uploads = Uploads(city)
        token = uploads.add("ana", "a.csv", "cases", sinan().to_csv(index=False).encode())
        upload = uploads.find(token, "ana")
        for options in ({"source": "upload"}, None):
            uploads.read(upload, options)
            town.wait_for(lambda: not upload.busy)
        said += [upload.found, upload.error]
        sinan().to_csv(folder / "b.csv", index=False)
        os.utime(folder / "b.csv", (86_400, 86_400))
        watch = FolderWatch(city, count(step=60).__next__)
        assert [watch.look(), watch.look()] == [True, False]
    assert town.query(home, "SELECT count(*), count(geom) FROM official_case") == [(15, 12)]

    tables = town.query(home, "SELECT tablename FROM pg_tables WHERE schemaname = 'atalaia'")
    for (name,) in set(tables) - {("address_directory",)}:
        said += town.query(home, f'SELECT t::text FROM "{name}" t')
    files = [one for one in home.folder.rglob("*") if one.is_file()]
    assert any(one.parent.name == "refused" for one in files)
    everything = f"{said}{caplog.text}{[one.read_bytes() for one in files]}".lower()
    secrets = ["alencar", "flores", "secreta", "novembro", "nordetse", "55020020", "59999876"]
    assert [one for one in secrets if one in everything] == []
    homes = streets.cnefe()[["LONGITUDE", "LATITUDE"]].to_numpy()
    for place in town.query(home, "SELECT ST_X(geom), ST_Y(geom) FROM official_case"):
        assert place[0] is None or np.hypot(*(homes - place).T).min() > 1e-6


@pytest.mark.parametrize(("vague", "precision"), [(6, "points"), (40, "areas")])
def test_a_few_cases_with_only_an_area_coarsen_nobody(addressed, vague, precision):
    random = np.random.default_rng(0)
    people = streets.residents(random, 120).assign(date=town.today())
    people.loc[: vague - 1, ["NM_LOGRADO", "NU_NUMERO"]] = ""
    town.load(addressed, "cases", people[:60].assign(id=range(60)))
    town.load(addressed, "reports", people[60:].assign(participant=range(60), symptoms=""))
    with open_city(addressed) as city, city.database.connect() as connection:
        method = city.settings.method("study").model_copy(update={"replicates": 19})
        job = AnalysisJob(city, town.today(), "sindrome_gripal", "study", method)
        outcome = analyse(job, read_window(connection, *method.days(job.night)), Runner())
    inputs = outcome.people.inputs
    assert (inputs["precision"], inputs["cases"], inputs["controls"]) == (precision, 60, 60)
    assert inputs.get("records_given_a_point") == (vague if precision == "points" else None)
    if precision == "points":
        scanned = pd.Series(city.stored.territory.cells(outcome.people.rows.xy))
        assert scanned.tolist() == outcome.people.area_of.tolist()


def test_a_file_without_addresses_says_whose_positions_it_takes_away(addressed):
    table = sinan([("Rua das Flores", "120", "SUDESTE", "")] * 2)
    assert not any("lose" in note for _ in range(2) for note in load(addressed, table).notes)
    bare = load(addressed, table.drop(columns=["NM_LOGRADO", "NU_NUMERO", "NU_CEP"]))
    assert "only an area for 2 records" in bare.notes[0]


@pytest.mark.parametrize(
    ("street", "is_told"), [("Rua das Flores", True), ("Rua das Flores, 120", False)]
)
def test_a_missing_column_of_numbers_is_told(addressed, street, is_told):
    loaded = load(addressed, sinan([(street, "", "SUDESTE", "")]).drop(columns="NU_NUMERO"))
    assert any("No column of house numbers" in note for note in loaded.notes) == is_told


def test_the_file_of_coordinates_alone_is_named(home, tmp_path):
    (file := tmp_path / "points.csv").write_text("COD_ESPECIE;LATITUDE;LONGITUDE\n1;-8.28;-35.97\n")
    with pytest.raises(InputError, match="file of coordinates, which has no street names"):
        import_addresses(file, home)


def test_a_disease_that_is_not_watched_is_told(home):
    notes = load(home, sinan([("", "", "SUDESTE", "")])).notes
    assert any("dengue, which the nightly run does not scan" in note for note in notes)

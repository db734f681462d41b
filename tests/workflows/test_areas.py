"""Renaming and replacing the areas of a city that has records and results."""

import math

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from atalaia import (
    AtalaiaError,
    Reading,
    import_areas,
    import_districts,
    import_population,
    init_city,
    run_night,
)
from atalaia.store import editions, retention
from atalaia.store.window import read_window
from atalaia.workflows.aliases import Aliases
from atalaia.workflows.city import open_city
from atalaia.workflows.one_area import AreaEdit, list_areas, set_area
from atalaia.workflows.steady import steady_areas
from tests import town

RECORDS = "SELECT c::text FROM official_case c UNION ALL SELECT r::text FROM report r ORDER BY 1"
# Rows without ids: one in São José, two in Sudeste, three in Noroeste and four in Nordeste.
BY_NAME = [
    {"area": name, "date": town.today()} for n, name in enumerate(town.NAMES, 1) for _ in range(n)
]


def redrawn(folder, **columns):
    """The south is merged, Noroeste is halved, Nordeste is renamed, and all are reordered."""
    boxes = {
        "Alto": (-35.98, -8.28, -35.94, -8.24),
        "Serra": (-36.02, -8.26, -35.98, -8.24),
        "Vale": (-36.02, -8.28, -35.98, -8.26),
        "Sul": (-36.02, -8.32, -35.94, -8.28),
    }
    shapes = [shapely.box(*one) for one in boxes.values()]
    frame = geopandas.GeoDataFrame({"nome": list(boxes)} | columns, geometry=shapes, crs=4326)
    frame.to_file(path := folder / "redrawn.geojson")
    return path


def counted(home):
    """Today's cases in the city by the area that they count in, with None for the city alone."""
    with open_city(home) as city, city.database.connect() as connection:
        cases = read_window(connection, town.today(), town.today()).cases.query("inside")
        names = dict(enumerate(city.stored.territory.areas.labels))
    return {names.get(n): len(own) for n, own in cases.groupby("area_id", dropna=False)}


def people(home):
    return {one.name: one.population for one in list_areas(home) if not one.is_retired}


def table(folder, text):
    (path := folder / "table.csv").write_text(text)
    return path


def test_new_polygons_lose_nothing_and_the_old_ones_can_come_back(home, tmp_path):
    town.load(home, "cases", BY_NAME)
    before, file = town.query(home, RECORDS), redrawn(tmp_path)
    said = " ".join(import_areas(file, home, dry_run=True))
    assert "3 records cannot be placed" in said
    assert "Serra 50%" in said
    assert "These areas need a population: 'Serra', 'Vale'" in said
    assert counted(home) == dict(zip(town.NAMES, [1, 2, 3, 4], strict=True))

    import_areas(file, home)
    assert counted(home) == {"Alto": 4, "Sul": 3, None: 3}
    assert people(home) == {"Alto": 10_000, "Serra": None, "Vale": None, "Sul": 20_000}
    # The same export, with the old names or with the new name of a renamed area, adds nobody.
    assert town.load(home, "cases", BY_NAME).stored == 0
    assert town.load(home, "cases", pd.DataFrame(BY_NAME).replace("Nordeste", "Alto")).stored == 0
    assert town.query(home, RECORDS) == before
    set_area("Noroeste", AreaEdit(counts_in="Vale"), home)
    assert counted(home) == {"Alto": 4, "Sul": 3, "Vale": 3}

    town.districts().to_file(first := tmp_path / "first.geojson")
    import_areas(first, home)
    assert counted(home) == dict(zip(town.NAMES, [1, 2, 3, 4], strict=True))
    assert town.load(home, "cases", BY_NAME).stored == 0


def test_what_names_an_area_finds_it_after_the_areas_are_reordered(home, tmp_path):
    import_districts(table(tmp_path, "area,district\nSão José,I\nSudeste,I\nNordeste,II"), home)
    with pytest.raises(AtalaiaError, match=r"Vael.* is not one of the file's areas"):
        import_areas(redrawn(tmp_path), home, moves={"Noroeste": "Vael"})
    import_areas(redrawn(tmp_path), home, moves={"Noroeste": "Vale", "Sudeste": None})
    town.load(home, "cases", [*BY_NAME, {"area": "Serra", "date": town.today()}])
    assert counted(home) == {"Alto": 4, "Sul": 1, "Vale": 3, "Serra": 1, None: 2}

    def districts():
        return {one.name: one.district for one in list_areas(home) if one.district}

    assert districts() == {"Alto": "II", "Sul": "I"}
    import_districts(table(tmp_path, "area,district\nVale,III\nNordeste,IV"), home)
    assert districts() == {"Vale": "III", "Alto": "IV"}
    import_population(table(tmp_path, "area,population\nSerra,700\nAlto,900"), home)
    assert people(home) == {"Alto": 900, "Serra": 700, "Vale": None, "Sul": 20_000}
    town.load(home, "sites", [{"id": "1", "area": "Serra"}])
    assert town.query(home, "SELECT ST_X(geom), ST_Y(geom) FROM site")[0] == pytest.approx(
        (-36, -8.25)
    )


@pytest.mark.parametrize("mask", ["radius", "people"])
def test_a_person_keeps_one_masked_position(blank, tmp_path, mask):
    tracts = town.districts(population=(3000, 4000, 5000, 6000)).drop(columns="bairro")
    options = {"mask_radius_m": 2000 if mask == "radius" else None}
    town.set_up(blank, town.districts().drop(columns="population"), population=tracts, **options)
    cases = town.scattered(np.random.default_rng(0), 300, "c")
    town.load(blank, "cases", cases)
    before = town.query(blank, RECORDS)
    import_areas(redrawn(tmp_path), blank)
    assert people(blank) == {"Alto": 6000, "Serra": 2500, "Vale": 2500, "Sul": 7000}
    again = town.load(blank, "cases", cases)
    assert (again.stored, again.corrected, again.unchanged) == (0, 0, 300)
    assert town.query(blank, RECORDS) == before
    lon, lat = np.array(town.query(blank, "SELECT ST_X(geom), ST_Y(geom) FROM official_case")).T
    names = np.select([lat < -8.28, lon > -35.98, lat > -8.26], ["Sul", "Alto", "Serra"], "Vale")
    assert counted(blank) == pd.Series(names).value_counts().to_dict()


def test_a_city_with_no_areas_can_be_given_some(blank, tmp_path):
    init_city(blank, boundary=town.districts(), mask_radius_m=250, timezone=town.TIMEZONE)
    case = [{"id": "1", "date": town.today(), **town.HOME}]
    town.load(blank, "cases", case)
    import_areas(redrawn(tmp_path, population=[1, 2, 3, 4]), blank)
    assert town.load(blank, "cases", case).unchanged == 1
    assert counted(blank) == {"Alto": 1}
    assert people(blank) == {"Alto": 1, "Serra": 2, "Vale": 3, "Sul": 4}


def test_a_renamed_area_goes_by_both_names(home):
    town.load(home, "cases", BY_NAME)
    town.query(home, "INSERT INTO told_level VALUES ('d', 'area', 'Sudeste', 'high', '2024-01-07')")
    set_area("sudeste", AreaEdit(name="Poço da Panela"), home)
    for name in ("Sudeste", "POCO DA PANELA"):
        again = town.load(home, "cases", pd.DataFrame(BY_NAME).replace("Sudeste", name))
        assert (again.stored, again.unchanged) == (0, 10)
    assert counted(home)["Poço da Panela"] == 2
    assert town.query(home, "SELECT key FROM told_level") == [("Poço da Panela",)]
    for edit, error in [
        (AreaEdit(name="Sudeste"), "already stands for .Poço da Panela"),
        (AreaEdit(name=" - "), "needs a name"),
        (AreaEdit(name="Alto", population=-1), "from 0 to"),
        (AreaEdit(counts_in="Noroeste"), "its records count in it"),
    ]:
        with pytest.raises(AtalaiaError, match=error):
            set_area("Nordeste", edit, home)
    assert people(home)["Nordeste"] == 10_000


def test_a_name_that_is_an_alias_is_not_given_away_silently(home, tmp_path):
    rows, reading = [*BY_NAME, *[{"area": "Vale", "date": town.today()}] * 3], Reading()
    town.load(home, "cases", rows, reading=reading)
    Aliases(home).add("Vale", "Noroeste")
    with pytest.raises(AtalaiaError, match=r"already stands for .Noroeste"):
        set_area("Sudeste", AreaEdit(name="Vale"), home)
    assert "spellings of other areas: 'Vale'" in " ".join(import_areas(redrawn(tmp_path), home))
    Aliases(home).add(Aliases(home).remove("Vale").number, "Vale")
    assert town.load(home, "cases", rows, reading=reading).stored == 0
    assert counted(home) == {"Alto": 4, "Sul": 3, "Vale": 3, None: 3}


def test_populations_come_from_a_table_from_polygons_or_from_tracts(home, tmp_path):
    for text, error in [
        ("area,population\nSudeste,5\nSudest,6", "row 3.*Did you mean .Sudeste"),
        ("area,population\nSudeste,5\nSUDESTE,6", "another population in an earlier row"),
        ("area,population\nSudeste,-5", "not a number of residents"),
        ("area,population\nSudeste,5\nTotal,5", "total of other rows"),
    ]:
        with pytest.raises(AtalaiaError, match=error):
            import_population(table(tmp_path, text), home)
    file = table(tmp_path, "Bairro;Pop_2022\nSAO JOSE;12000\nSudeste;30000\nNoroeste;")
    notes = " ".join(import_population(file, home, dry_run=True).notes)
    assert "62,000 residents in all" in notes
    assert "column was read: 'Sudeste'." in notes
    assert set(people(home).values()) == {10_000}
    import_population(file, home)
    assert list(people(home).values()) == [12_000, 30_000, 10_000, 10_000]

    by_tract = "CD_SETOR,NM_BAIRRO,v0001\n1,Sudeste,400\n2,Sudeste,400\n3,Nordeste,300"
    import_population(table(tmp_path, by_tract), home)
    assert list(people(home).values()) == [12_000, 800, 10_000, 300]

    town.districts(population=(1, 2, 3, 4))[::-1].to_file(layer := tmp_path / "layer.geojson")
    import_population(layer, home)
    assert (list(people(home).values()), town.count(home, "tract")) == ([1, 2, 3, 4], 0)
    town.districts(population=(5, 6, 7, 8)).drop(columns="bairro").to_file(layer)
    import_population(layer, home)
    set_area("Sudeste", AreaEdit(population=math.nan), home)
    assert (list(people(home).values()), town.count(home, "tract")) == ([1, 6, 3, 4], 4)


def test_results_stay_on_their_polygons_and_unplaced_cases_count_for_the_city(home, tmp_path):
    town.configure(home, nightly={"replicates": 99}, risk={"layers": ["participation"]})
    town.load_outbreak(home)
    old = [one | {"date": town.today(back)} for one in BY_NAME for back in range(0, 70, 7)]
    town.load(home, "cases", old)
    first = run_night(home)
    levels = "SELECT ST_AsText(geom), cases, population FROM published_levels ORDER BY id"
    assert len(before := town.query(home, levels)) == 4
    with open_city(home) as city:
        with steady_areas(city), pytest.raises(AtalaiaError, match="A run is in progress"):
            import_areas(redrawn(tmp_path), home)
        import_areas(redrawn(tmp_path), home)
        with pytest.raises(AtalaiaError, match="just been replaced"), steady_areas(city):
            pass
    assert town.query(home, levels) == before
    second = run_night(home)
    assert second.analyses[0].outcome == "scanned"
    assert second.layers[0].status == "published"
    was, now = first.pictures[0].picture, second.pictures[0].picture
    assert now.city.cases == was.city.cases
    assert now.city.cases[-2] == 10
    assert [(one.key, one.cases[-2]) for one in now.areas] == [
        ("Alto", 4),
        ("Serra", 0),
        ("Vale", 0),
        ("Sul", 3),
    ]
    assert town.query(home, "SELECT count(*) FROM surface") == [(2,)]
    with open_city(home) as city, city.database.connect() as connection:
        drawn = [editions.of_run(connection, city.stored, one.id).areas for one in (first, second)]
    assert (drawn[0].keys, drawn[1].keys[0]) == (town.NAMES, "Alto")
    assert shapely.equals(drawn[0].shapes, town.districts().geometry.to_numpy()).all()


def test_a_kill_during_a_change_of_areas_loses_nothing(home, tmp_path):
    town.load(home, "cases", BY_NAME)
    whole = "SELECT a::text FROM area a UNION ALL SELECT c::text FROM city c ORDER BY 1"
    before, file = town.query(home, whole), redrawn(tmp_path)
    # The audit trail is written last, so the areas have been replaced when the command is killed.
    with town.holding(home, "LOCK TABLE audit"), town.start(home, "import", "areas", file) as child:
        town.wait_for(lambda: town.someone_waits(home))
        child.kill()
    town.wait_for(lambda: not town.query(home, "SELECT FROM pg_locks WHERE objid = 19"))
    assert (town.query(home, whole), town.count(home, "area_edition")) == (before, 0)
    assert counted(home) == dict(zip(town.NAMES, [1, 2, 3, 4], strict=True))
    import_areas(file, home)
    assert counted(home) == {"Alto": 4, "Sul": 3, None: 3}


def test_old_cases_are_erased_with_their_versions_only_if_the_city_says_so(home):
    days = {"old": 31, "edge": 30, "new": 0}
    rows = [{"id": name, "area": "Sudeste", "date": town.today(n)} for name, n in days.items()]
    town.load(home, "cases", rows)
    town.load(home, "cases", [one | {"area": "Nordeste"} for one in rows])
    town.load(
        home,
        "cases",
        [*rows, *({**one, "id": f"x{one['id']}", "area": "Sudest"} for one in rows)],
        reading=Reading(bad_rows="refuse"),
    )
    kept = "SELECT DISTINCT day FROM {} ORDER BY 1"
    tables = ("official_case", "case_version", "spelt_row")
    with open_city(home) as city, city.database.connect() as connection:
        assert retention.expire_cases(connection, city.settings.cases.keep_days, town.today()) == 0
    assert [len(town.query(home, kept.format(one))) for one in tables] == [3, 3, 3]
    town.configure(home, cases={"keep_days": 30}, risk={"layers": []})
    run_night(home)
    for one in tables:
        assert town.query(home, kept.format(one)) == [(town.today(30),), (town.today(),)]
    town.configure(home, nightly={"window_days": 31})
    with pytest.raises(AtalaiaError, match="at least the 31 days"):
        home.settings()

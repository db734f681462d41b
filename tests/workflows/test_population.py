"""Residents by tract, and the mask by people, through the real store."""

import json
import shutil

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

from atalaia import InputError, Reading, backup_city, init_city, restore_city, run_night
from atalaia.core.runner import Runner
from atalaia.settings.home import Home
from atalaia.store.window import read_window
from atalaia.workflows import imports
from atalaia.workflows.city import open_city
from atalaia.workflows.night.analysis import analyse
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.populations import import_population
from tests import town
from tests.town import HOME, SOUTH, WEST, today

CITY = {"boundary": town.districts(), "areas": town.districts(), "area_key": "bairro"}


def mesh(column="population", people=160, beyond=0):
    """256 squares over the town, and `beyond` more columns of 16 to the east of it."""
    x, y = np.mgrid[: 16 + beyond, :16].reshape(2, -1)
    corners = np.array([WEST, SOUTH] * 2) + 0.005 * np.column_stack([x, y, x + 1, y + 1])
    shapes = shapely.box(*corners.round(6).T)
    return geopandas.GeoDataFrame({column: people}, range(len(x)), geometry=shapes, crs=4326)


def by_people(home, areas=None, population=None):
    population = mesh() if population is None else population
    return " ".join(town.set_up(home, areas, mask_radius_m=None, population=population))


def stored(home):
    with open_city(home) as city:
        return city.stored


def masked_cases(home):
    people = town.scattered(np.random.default_rng(0), 50, "c")
    loaded = town.load(home, "cases", people)
    return loaded, town.query(home, "SELECT id, geom FROM official_case ORDER BY id")


def test_ibge_tracts_of_a_state_need_no_options(blank, tmp_path):
    tracts = mesh("v0001", "100", beyond=4).to_crs(4674)
    tracts["CD_SETOR"] = [f"2604106050{number:05d}" for number in tracts.index]
    tracts["v0002"] = "40"
    tracts.loc[[3, 4, 5, 300], "v0001"] = ["X", None, ".", "not read"]
    tracts.loc[1, "CD_SETOR"] = tracts.loc[0, "CD_SETOR"]  # a tract in two parts
    (folder := tmp_path / "mesh").mkdir()
    tracts.to_file(folder / "PE_setores_CD2022.shp")
    file = shutil.make_archive(tmp_path / "PE_setores_CD2022", "zip", folder)
    said = by_people(blank, town.districts().drop(columns="population"), file)
    assert "Left out 64 rows: they are outside the city." in said
    assert "blank or withheld in 3 rows" in said
    assert "25,200 residents in 255 tracts" in said
    assert "at least 500 residents" in said
    city = stored(blank)
    assert city.territory.populations.tolist() == [6000, 6400, 6400, 6400]
    assert city.tracts.keys[0] == "260410605000000"
    assert city.mask_people == 500
    assert 650 < city.mask_radius_m < 950  # five to eight squares of 550 m


@pytest.mark.parametrize(
    ("column", "others", "suffix"),
    [("POP", ["MASC", "FEM", "DOM_OCU"], "shp"), ("TOTAL", ["TOTAL_DOM"], "gpkg")],
)
def test_ibge_grids_need_no_options(home, tmp_path, column, others, suffix):
    grid = mesh(column).assign(**dict.fromkeys(others, 7)).to_crs(31985)
    grid.assign(ID_UNICO=[f"200ME{n}" for n in grid.index]).to_file(
        file := tmp_path / f"grade.{suffix}"
    )
    assert import_population(file, home).stored == 256
    tracts = stored(home).tracts
    assert np.bincount(tracts.area_of, tracts.people) == pytest.approx([10_240] * 4)
    assert shapely.is_valid(tracts.shapes).all()


@pytest.mark.parametrize("form", ["degrees", "projected", "layer"])
def test_points(home, tmp_path, form):
    points = mesh().to_crs(31985)
    points.geometry = points.centroid
    file, options = tmp_path / "points", {}
    if form == "layer":
        points.to_file(file, driver="GeoJSON")
    elif form == "projected":
        points.get_coordinates().assign(moradores=160).to_csv(file, index=False)
        options = {"crs": 31985}
    else:
        table = points.to_crs(4326).get_coordinates().set_axis(["lon", "lat"], axis=1)
        table.assign(População=160).to_csv(file, index=False, sep=";", decimal=",")
    import_population(file, home, **options)
    tracts = stored(home).tracts
    assert np.bincount(tracts.area_of, tracts.people).tolist() == [10_240] * 4


def test_a_new_import_replaces_the_tracts_but_never_the_mask(blank, tmp_path):
    by_people(blank, town.districts(population=[10_000, None, None, None]))
    before = masked_cases(blank)[1]
    mesh(people=50).iloc[::-1].to_file(file := tmp_path / "new.geojson")
    import_population(file, blank, dry_run=True)
    assert stored(blank).territory.populations.tolist() == [10_000, 10_240, 10_240, 10_240]
    with town.start(blank, "import", "population", file) as command:
        said = command.stdout.read()
    assert "12,800 residents in 256 tracts" in said
    assert "3,200 residents in areas whose own populations add up to 10,000" in said
    assert stored(blank).territory.populations.tolist() == [10_000, 3200, 3200, 3200]
    assert stored(blank).tracts.people.sum() == pytest.approx(12_800)
    again, after = masked_cases(blank)
    assert (again.unchanged, after) == (50, before)


def test_a_radius_with_residents_masks_as_it_does_without(home, new_database, tmp_path):
    other = Home(tmp_path / "other", new_database())
    town.set_up(other, population=mesh())
    assert (stored(other).mask_people, len(stored(other).tracts.keys)) == (None, 256)
    assert masked_cases(other)[1] == masked_cases(home)[1]


def test_a_backup_carries_the_tracts_and_the_mask(blank, new_database, tmp_path):
    by_people(blank)
    masked_cases(blank)
    backup_city(tmp_path / "city.zip", blank)
    copy = Home(tmp_path / "copy", new_database())
    restore_city(tmp_path / "city.zip", copy, key=blank.key_file)
    assert masked_cases(copy)[0].unchanged == 50
    assert (stored(copy).mask_people, len(stored(copy).tracts.keys)) == (500, 256)


def test_init_says_which_areas_the_file_misses_or_are_too_small(tmp_path):
    tracts = mesh()[:128]  # the western half
    areas = town.districts(population=[10_000, 10_000, 10_000, None])
    options = CITY | {"areas": areas, "population": tracts, "dry_run": True}
    said = " ".join(init_city(tmp_path / "city", **options))
    assert "one tract with its own population: 'Sudeste'." in said
    assert "shown in the neighbour. Such areas: 'Nordeste'." in said
    assert "The file covers only" in said
    assert not (tmp_path / "city").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"population": None, "mask_people": 500}, "needs --population"),
        ({"population": None, "crs": 4326}, "which was not given"),
        ({"mask_people": 500, "mask_radius_m": 500}, "not both"),
        ({"mask_people": 0}, "whole number from 20"),
        ({"mask_people": 50_000}, "40,960 residents in that file, too few"),
        ({"population": mesh("AREA_KM2")}, "malha com atributos"),
        ({"population": mesh(people=0)}, "no residents in the city"),
        ({"population": mesh(people="X")}, "no residents in the city"),
        ({"population": mesh(people=-1)}, "row 1: population is '-1'"),
        ({"population": mesh(people="many")}, "not a number"),
        ({"population": mesh()[:0]}, "no rows"),
        ({"population": mesh().set_geometry(mesh().translate(5))}, "nothing in it lies"),
        ({"population": mesh().set_geometry(mesh().boundary)}, "not a polygon"),
        ({"population": mesh().to_crs(31985).set_crs(None, allow_override=True)}, "Give --crs"),
        ({"population": pd.DataFrame({"CD_SETOR": ["1"], "v0001": [900]})}, "no shapes"),
        ({"population": pd.DataFrame({"lon": [-8.3], "lat": [-36], "pop": [900]})}, "swapped"),
    ],
)
def test_bad_residents_set_nothing_up(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        init_city(tmp_path / "city", **CITY | {"population": mesh()} | options)
    assert not (tmp_path / "city").exists()


def test_a_faulty_row_keeps_the_old_tracts_unless_told_otherwise(blank, tmp_path):
    by_people(blank)
    mesh("gente", [-1] + [10] * 255).to_file(file := tmp_path / "new.geojson")
    named = {"population": "gente"}
    with pytest.raises(InputError, match="row 1"):
        import_population(file, blank, reading=Reading(columns=named))
    assert stored(blank).tracts.people.sum() == pytest.approx(40_960)
    done = import_population(file, blank, reading=Reading(columns=named, bad_rows="refuse"))
    assert (done.stored, done.refused) == (255, 1)


def test_a_running_city_keeps_the_rules_of_privacy(blank, tmp_path):
    """Rules 1, 2, 4 and 5, and rule 3 for cases with positions."""
    by_people(blank)
    random = np.random.default_rng(0)
    town.load(blank, "reports", town.as_well(town.scattered(random, 2000, "p")))
    big = town.scattered(random, 30, "a", (-35.9612, -8.2612, -35.961, -8.261))
    small = town.scattered(random, 4, "b", (-36.0012, -8.3012, -36.001, -8.301))
    cases = pd.concat([big, small])
    town.load(blank, "cases", cases)
    with town.serving(blank) as client:
        citizen = town.enrol(client)
        assert town.report(client, citizen).is_success
        assert town.report(client, citizen, lon=HOME["lon"] + 0.0003).is_success
        result = run_night(blank, out=tmp_path / "run").analyses[0].result
        public = client.get("/api/v1/zones").json()
    twice = "SELECT count(DISTINCT geom::text) FROM report GROUP BY participant HAVING count(*) = 2"
    assert town.query(blank, twice) == [(1,)]
    inputs = json.loads((tmp_path / "run" / "result.json").read_text())["run"]["inputs"]
    assert (inputs["cases"], inputs["controls"], inputs["precision"]) == (34, 2001, "points")

    every = "SELECT ST_X(geom), ST_Y(geom) FROM {}"
    with open_city(blank) as city:
        cells_of = city.intake.mask.cells_of
        shown = np.array(town.query(blank, every.format("official_case")))
        assert sorted(cells_of(shown)) == sorted(cells_of(cases[["lon", "lat"]].to_numpy()))
    points = np.vstack([shown, town.query(blank, every.format("report"))])
    exact = np.vstack([cases[["lon", "lat"]], list(HOME.values())])
    assert np.linalg.norm(points[:, None] - exact, axis=2).min() > 1e-5
    assert "35.971234" not in (blank.folder / "serve.log").read_text()

    assert result.zones[0].cases >= 25
    assert len(public["features"]) == sum(zone.cases >= 5 for zone in result.zones) == 1
    assert "cases" not in public["features"][0]["properties"]
    assert public["features"][0]["geometry"]["type"] != "Point"


def test_cases_known_by_area_raise_no_false_clusters_against_masked_controls(blank):
    """Rule 3. Each day is a city of its own, with dense areas and areas that join a neighbour."""
    days, random = 50, np.random.default_rng(0)
    areas = mesh().assign(bairro=lambda m: m.index // 64 * 4 + m.index % 16 // 4)
    people = np.array([5, 400, 30, 150] * 4)[areas["bairro"]]  # an area has 16 squares
    areas = areas.assign(bairro="A" + areas["bairro"].astype(str)).drop(columns="population")
    assert "joins a neighbour's cell" in by_people(blank, areas, mesh(people=people))
    home = random.choice(256, days * 600, p=people / people.sum())
    bounds = areas.bounds.to_numpy()[home]
    rows = pd.DataFrame(random.uniform(bounds[:, :2], bounds[:, 2:]), columns=["lon", "lat"])
    rows = rows.assign(id=rows.index, date=np.repeat([today(n) for n in range(days)], 600))
    ill = rows.index % 2 == 0
    by_area = rows.assign(area=areas["bairro"].to_numpy()[home]).drop(columns=["lon", "lat"])
    town.load(blank, "cases", by_area[ill])
    town.load(blank, "reports", town.as_well(rows[~ill]))
    significant = 0
    with open_city(blank) as city, city.database.connect() as connection:
        for back in range(days):
            changes = {"replicates": 99, "seed": back, "window_days": 1}
            method = city.settings.method("study").model_copy(update=changes)
            job = AnalysisJob(city, today(back), "sindrome_gripal", "study", method)
            outcome = analyse(job, read_window(connection, job.night, job.night), Runner())
            assert outcome.people.inputs["precision"] == "areas"
            significant += any(cluster.significant for cluster in outcome.result.clusters)
    print(f"{significant} of {days} with a significant cluster")
    assert stats.binomtest(significant, days, 0.1, alternative="greater").pvalue > 0.01


def flagged(home):
    """How many days ago each flagged case was."""
    rows = town.query(home, "SELECT day FROM official_case WHERE shares_home ORDER BY day")
    return [(today() - day).days for (day,) in rows]


def test_cases_that_share_a_home_are_flagged_across_the_parts_of_a_file(home, monkeypatch):
    monkeypatch.setattr(imports, "ROWS_A_PART", 2)
    next_door = HOME | {"lon": HOME["lon"] + 1e-6}
    cases = [
        ("ana", 20, HOME),  # 14 days after Bia, who is later in the file
        ("bia", 34, HOME),
        ("caio", 5, HOME),  # 15 days after Ana
        ("caio", 4, HOME),  # only after himself
        ("davi", 3, next_door),
        ("eva", 2, next_door | {"result": "negative"}),
        ("flor", 60, HOME),
        ("gil", 60, HOME),  # one of these two
        ("hugo", 1, {"area": "Sudeste"}),
        ("iara", 0, {"area": "Sudeste"}),
    ]
    rows = [
        {"id": f"n{number}", "participant": who, "date": today(back), **fields}
        for number, (who, back, fields) in enumerate(cases)
    ]
    town.load(home, "cases", rows)
    assert flagged(home) == [60, 20]
    assert town.load(home, "cases", rows).unchanged == 10
    assert flagged(home) == [60, 20]

    # A later row moves Bia away, and another withdraws Flor.
    later = [rows[1] | next_door, {"id": "n6", "status": "withdrawn"}]
    town.load(home, "cases", rows + later)
    assert flagged(home) == []

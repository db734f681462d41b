"""The commands of docs/reference/files.md, on real files as they were published."""

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from atalaia.cli import app
from tests import town


@pytest.fixture
def run(shared, blank, monkeypatch):
    monkeypatch.chdir(shared / "data")
    where = {"ATALAIA_HOME": str(blank.folder), "ATALAIA_DATABASE_URL": blank.database_url}
    return lambda line: CliRunner().invoke(app, line, env=where, catch_exceptions=False).stdout


def test_recife(run, blank, tmp_path):
    dengue, areas = (
        "recife_dengue_2024_reduced.csv",
        "--areas recife_bairros.geojson --area-key bairro_nom",
    )
    given = pd.read_csv(dengue, sep=";")
    placed = given.dropna(subset="nm_bairro")
    confirmed, discarded = placed["classi_fin"].isin([10, 11]), placed["classi_fin"] == 5

    said = run(f"scan {dengue} {areas} --out {tmp_path}")
    assert "Rows placed: 10,453." in said
    result = json.loads((tmp_path / "result.json").read_text())
    assert (result["totals"]["cases"], result["totals"]["controls"]) == (
        confirmed.sum(),
        discarded.sum(),
    )
    first = result["clusters"][0]
    assert first["cases"] == confirmed[placed["nm_bairro"].isin(first["members"])].sum()
    no_bairro = (given.index[given["nm_bairro"].isna()] + 2).tolist()
    assert pd.read_csv(tmp_path / "refused.csv")["row"].tolist() == no_bairro

    assert "94 areas; 1 repaired" in run(
        f"init --boundary recife_bairros.geojson {areas} --dry-run"
    )
    assert not blank.folder.exists()
    run(f"init --boundary recife_bairros.geojson {areas}")
    said = run(f"import cases {dengue}")
    assert "Rows: 10,458 read, 10,453 used, 0 duplicated, 5 refused." in said
    assert "Refused 5 rows (first: row 8624): it has no neighbourhood" in said
    sums = town.query(blank, "SELECT sum(cases), sum(negatives) FROM official_case")
    assert sums == [(len(placed) - discarded.sum(), discarded.sum())]
    assert "0 new, 10,453 repeated" in run(f"import cases {dengue}")
    assert "70 sites share one point" in run("import sites recife_ubs.csv")
    flagged = town.query(
        blank, "SELECT count(*), count(*) FILTER (WHERE doubt = 'placeholder') FROM site"
    )
    assert flagged == [(168, 70)]


def test_a_replay_of_recifes_dengue(run, tmp_path):
    polygons = "recife_bairros.geojson"
    run(f"init --boundary {polygons} --areas {polygons} --area-key bairro_nom")
    run("import cases recife_dengue_2024_reduced.csv")
    nights = "--start 2024-04-05 --end 2024-04-12"
    run(f"replay {nights} --syndrome dengue --analysis nyc --out {tmp_path}")
    given = pd.read_csv("recife_dengue_2024_reduced.csv", sep=";").query("classi_fin != 5")
    onset, signals = (
        given["dt_sin_pri"].fillna(given["dt_notific"]),
        pd.read_csv(tmp_path / "replay.csv"),
    )
    assert signals["alarm"].any()
    for one in signals.itertuples():
        known = given[(given["dt_notific"] <= one.day) & onset.between(one.start, one.end)]
        assert one.cases == known["nm_bairro"].isin(one.places.split(" | ")).sum()


def test_caruarus_health_units(run):
    run("init --boundary caruaru_boundary.geojson")
    said = run("import sites caruaru_ubs.csv")
    assert "67 read, 67 used" in said
    assert "placeholder" not in said


def test_new_york(run, shared, tmp_path):
    run(
        "scan nyc_last7days_by_modzcta_2020-11-09.csv --areas nyc_modzcta.geojson "
        f"--area-key modzcta --max-share 0.1 --out {tmp_path}"
    )
    found = json.loads((tmp_path / "result.json").read_text())["clusters"][0]
    satscan = json.loads((shared / "reference/nyc-tests/expected.json").read_text())["clusters"][0]
    assert sorted(found["members"]) == satscan["members"]
    assert found["llr"] == pytest.approx(satscan["llr"], abs=1e-6)

import pytest
from typer.testing import CliRunner

from atalaia import InputError, import_districts, init_city
from atalaia.cli import app
from tests import town

AREAS = town.districts().assign(ds=["Sul", "SUL", "Norte", None])


def districts(home):
    return [name for (name,) in town.query(home, "SELECT district FROM area ORDER BY id")]


def test_a_new_city_takes_its_districts_from_a_column(blank):
    with pytest.raises(InputError, match="--district-key names a column of --areas"):
        init_city(blank, boundary=AREAS, district_key="ds")
    said = town.set_up(blank, AREAS, district_key="ds")
    assert districts(blank) == ["Sul", "Sul", "Norte", None]
    assert "These areas are in no district: 'Nordeste'." in said


def test_districts_come_later_from_polygons_or_from_a_table(home, tmp_path, monkeypatch):
    monkeypatch.setenv("ATALAIA_DATABASE_URL", home.database_url)
    AREAS.to_file(file := tmp_path / "bairros.geojson")
    words = ["import", "districts", str(file), "--district-key", "ds", "--home", str(home.folder)]
    assert "in 2 health districts" in CliRunner().invoke(app, [*words, "--dry-run"]).stdout
    assert districts(home) == [None] * 4
    assert CliRunner().invoke(app, words).exit_code == 0
    assert districts(home) == ["Sul", "Sul", "Norte", None]
    town.load(home, "districts", {"area": ["nordeste", "SAO JOSE"], "district": ["01", "02"]})
    assert districts(home) == ["02", None, None, "01"]

    faults = {
        "area,district\nSudeste,A\nSudest,B": "row 3: its area is not .* Did you mean",
        "area,district\nSudeste,A\nSudeste,B": "row 3: .* in another district",
        "area,district\nSudeste,": "no row has a district",
        "area,ds\nSudeste,A": "Give --district-key one of 'area', 'ds'",
    }
    for text, fault in faults.items():
        (file := tmp_path / "faulty.csv").write_text(text)
        with pytest.raises(InputError, match=fault):
            import_districts(file, home)
    assert districts(home) == ["02", None, None, "01"]

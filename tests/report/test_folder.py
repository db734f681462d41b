import csv
import errno
import json
from pathlib import Path
from unittest import mock

import geopandas
import numpy as np
import pytest

from atalaia import AtalaiaError, scan_table, write_results
from atalaia.scan.settings import ScanSettings
from tests.samples import five_places, long_outbreak, street

FILES = [
    "clusters.csv",
    "clusters.geojson",
    "ground.geojson",
    "map.html",
    "result.json",
    "zones.geojson",
]


def strict(path):
    return json.loads(path.read_text("utf-8"), parse_constant=pytest.fail)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_result_json_holds_the_settings_totals_and_clusters(tmp_path):
    write_results(scan_table(five_places(), seed=np.int64(5), max_radius_m=2000), tmp_path)
    document = strict(tmp_path / "result.json")
    assert sorted(contents(tmp_path)) == FILES
    assert document["settings"] == {
        **json.loads(json.dumps(vars(ScanSettings()))),
        **{"table": None, "model": "bernoulli", "crs": "EPSG:4326", "areas": None},
        **{"area_key": None, "max_share": 0.5, "max_radius_m": 2000, "overlap": "centres-apart"},
        **{"replicates": 999, "seed": 5, "alpha": 0.1},
    }
    totals = {"rows": 5, "locations": 5, "cases": 70, "controls": 430, "population": 500}
    assert document["totals"] == totals
    expected = {"rank": 1, "members": ["A", "B"], "cases": 55, "population": 200, "expected": 28}
    expected |= {"p_value": 0.001, "centre": {"lon": -35.98, "lat": -8.28}, "radius_unit": "m"}
    assert expected.items() <= document["clusters"][0].items()


def test_an_infinite_risk_is_null(tmp_path):
    write_results(scan_table(street([0, 0, 30, 0, 0])), tmp_path)
    assert strict(tmp_path / "result.json")["clusters"][0]["relative_risk"] is None
    assert strict(tmp_path / "zones.geojson")["features"][0]["properties"]["relative_risk"] is None


def test_gdal_reads_the_zones(tmp_path):
    write_results(scan_table(long_outbreak(), max_share=0.15), tmp_path)
    zones = geopandas.read_file(tmp_path / "zones.geojson")
    assert zones[["rank", "kind", "cases"]].to_numpy().tolist() == [
        [1, "overlap", 90],
        [2, "cluster", 212],
        [3, "cluster", 204],
    ]
    assert zones.is_valid.all()
    assert zones.exterior.is_ccw.all()


def test_no_clusters_is_a_result_too(tmp_path):
    write_results(scan_table(street([10] * 6)), tmp_path)
    assert strict(tmp_path / "zones.geojson") == {"type": "FeatureCollection", "features": []}
    assert len((tmp_path / "clusters.csv").read_text("utf-8").splitlines()) == 1


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "-2+3", "+1", "a;=1+1", "a\n=1", 'a;"=1'])
@pytest.mark.parametrize("delimiter", ",;")
def test_no_cell_can_run_as_a_formula(tmp_path, name, delimiter):
    write_results(scan_table(five_places().assign(id=[name, *"wxyz"])), tmp_path)
    with (tmp_path / "clusters.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file, delimiter=delimiter) for cell in row]
    formulas = [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert set(formulas) <= {str(number) for number in five_places()[["lon", "lat"]].stack()}
    assert strict(tmp_path / "result.json")["clusters"][0]["members"][0] == name


@pytest.mark.parametrize("step", ["write_bytes", "replace"])
@pytest.mark.parametrize("fail_at", [0, 2, 4])
def test_a_failed_write_leaves_the_earlier_results(tmp_path, step, fail_at):
    write_results(scan_table(five_places()), tmp_path / "old")
    (tmp_path / "old" / "notes.txt").write_text("mine")
    before, real = contents(tmp_path / "old"), getattr(Path, step)
    for out in (tmp_path / "old", tmp_path / "new" / "results"):
        calls = iter(range(100))

        def failing(*arguments, calls=calls):
            if next(calls) == fail_at:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments)

        with mock.patch.object(Path, step, failing), pytest.raises(AtalaiaError, match="No space"):
            write_results(scan_table(long_outbreak()), out)
    assert contents(tmp_path / "old") == before
    assert not (tmp_path / "new").exists()


def test_results_never_replace_their_own_table(tmp_path):
    five_places().to_csv(tmp_path / "clusters.csv", index=False)
    with pytest.raises(AtalaiaError, match="would replace it"):
        write_results(scan_table(tmp_path / "clusters.csv"), tmp_path)
    assert list(contents(tmp_path)) == ["clusters.csv"]

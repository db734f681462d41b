"""Published figures, and SaTScan's results."""

import json
import os
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pandas as pd
import pytest

from atalaia import scan_table

# Table 1 of Leal-Neto et al. 2020 (doi:10.1016/j.ijmedinf.2020.104263): cases and people as
# derived from its figures, then its relative risk and log likelihood ratio.
CARUARU = [
    (106, 106, 1.54, 44.504679),
    (64, 64, 1.53, 26.568310),
    (98, 112, 1.34, 13.654698),
    (67, 74, 1.38, 12.143518),
    (42, 44, 1.45, 11.350351),
    (32, 33, 1.46, 9.770844),
    (21, 21, 1.51, 8.619205),
    (46, 51, 1.37, 8.025044),
    (62, 72, 1.31, 7.421699),
    (18, 18, 1.51, 7.382095),
    (17, 17, 1.51, 6.970157),
    (17, 17, 1.51, 6.970157),
    (16, 16, 1.51, 6.558434),
    (41, 46, 1.35, 6.492181),
    (14, 14, 1.51, 5.735634),
    (51, 60, 1.29, 5.413135),
    (13, 13, 1.51, 5.324557),
    (13, 13, 1.51, 5.324557),
]


@pytest.mark.parametrize(("cases", "people", "risk", "llr"), CARUARU)
def test_caruaru_cluster(cases, people, risk, llr):
    inside = {"x": 0, "y": 0, "cases": cases, "controls": people - cases}
    outside = {"x": 1, "y": 0, "cases": 1583 - cases, "controls": 798 - people + cases}
    (cluster,) = scan_table(pd.DataFrame([inside, outside]), crs="cartesian").clusters
    assert cluster.llr == pytest.approx(llr, abs=5e-7)
    assert cluster.relative_risk == pytest.approx(risk, abs=0.01)
    assert bool(cluster.warnings) == (cases == people)


def test_caruaru_rows_are_the_shared_table(shared):
    table = pd.read_csv(shared / "tables" / "caruaru_clusters.csv")
    assert list(table.iloc[:, 1:5].itertuples(index=False, name=None)) == CARUARU


def test_north_carolina_as_in_satscan_10_3_2():
    result = scan_table(
        files("atalaia.workflows.demo") / "nc_sids.csv", overlap="none", replicates=9999
    )
    found = result.clusters[:4]
    assert [(len(c.members), c.cases) for c in found] == [(4, 107), (4, 70), (1, 19), (5, 82)]
    llrs = [17.675984, 14.374725, 7.247434, 3.680362]
    assert [c.llr for c in found] == pytest.approx(llrs, abs=5e-7)
    assert [c.expected for c in found] == pytest.approx([57.70, 34.62, 6.88, 60.29], abs=0.005)
    assert [c.relative_risk for c in found] == pytest.approx([1.92, 2.07, 2.78, 1.38], abs=0.005)
    # Three standard errors of the difference between two runs of 9,999 replicates.
    assert found[2].p_value == pytest.approx(0.0373, abs=0.008)
    assert found[3].p_value == pytest.approx(0.6176, abs=0.021)


def test_reference_cases(shared):
    names = ["humberside", "nc-sids", "nyc-tests", "nyc-tests-overlapping", "pernambuco"]
    names += ["nyc-fever", "recife-dengue", "recife-dengue-weekday", "recife-confirmed"]
    done = subprocess.run(
        [sys.executable, shared / "tools" / "check-reference"]
        + [shared / "reference" / name for name in names],
        env=os.environ | {"ATALAIA": str(Path(sys.executable).with_name("atalaia"))},
        capture_output=True,
        text=True,
    )
    assert "9 of 9 cases agree" in done.stdout, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("case", "polygons", "key"),
    [
        ("nyc-tests", "nyc_modzcta.geojson", "MODZCTA"),
        ("pernambuco", "pernambuco_municipalities.geojson", "ibge_code"),
    ],
)
def test_real_polygons_give_satscans_clusters(shared, case, polygons, key):
    table = pd.read_csv(shared / "reference" / case / "table.csv").drop(columns=["lon", "lat"])
    result = scan_table(
        table, areas=shared / "data" / polygons, area_key=key, max_share=0.1, overlap="none"
    )
    expected = json.loads((shared / "reference" / case / "expected.json").read_text())["clusters"]
    assert [sorted(c.members) for c in result.clusters[:4]] == [c["members"] for c in expected[:4]]
    assert all(zone.geometry.is_valid and zone.geometry.area for zone in result.zones)

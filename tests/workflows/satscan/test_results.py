import json

import pytest

from atalaia.core.errors import AtalaiaError
from atalaia.workflows.satscan.run import run_satscan
from tests.workflows.satscan.files import PERMUTATION, SPATIAL, outbreak, table, write

TWO_CLUSTERS = {"data.cas": "A 30\nB 25\nC 1\nD 1\nE 40\n"}


def test_the_tables_are_satscans(run, tmp_path):
    """Cell for cell, these are SaTScan 10.3.2's."""
    run()
    assert (tmp_path / "out/job.col.txt").read_text().splitlines() == [
        "CLUSTER             LOC_ID                          X                   Y       "
        "            RADIUS              SPAN                START_DATE        END_DATE  "
        "        NUMBER_LOC          LLR                 P_VALUE             OBSERVED    "
        "        EXPECTED            ODE                 REL_RISK            POPULATION  "
        "        GINI_CLUST",
        "1                   A                               0                   0       "
        "            5.00                5.00                2024/1/1          2024/1/14 "
        "        2                   25.293414           0.010               55          "
        "        28.00               1.96                5.50                200.00      "
        "        F ",
    ]
    assert [line.split() for line in (tmp_path / "out/job.gis.txt").read_text().splitlines()] == [
        line.split()
        for line in (
            "LOC_ID CLUSTER P_VALUE CLU_OBS CLU_EXP CLU_ODE CLU_RR CLU_POP LOC_OBS LOC_EXP LO"
            "C_ODE LOC_RR LOC_POP LOC_X LOC_Y GINI_CLUST",
            "A 1 0.010 55 28.00 1.96 5.50 200.00 30 14.00 2.14 3.00 100.00 0 0 F",
            "B 1 0.010 55 28.00 1.96 5.50 200.00 25 14.00 1.79 2.22 100.00 3 4 F",
        )
    ]


def test_a_prospective_permutation_table_on_the_globe(run, tmp_path):
    result = run(
        outbreak() | {"data.geo": "A -8.5 -36\nB 3 4\nC 20 0\nD 20 30\nE 50 50\n"},
        **PERMUTATION,
        CoordinatesType=1,
        ReportGumbel="y",
        ProspectiveFrequencyType=2,
        ProspectiveFrequency=2,
    )
    first, row = result.clusters[0], table(tmp_path / "out/job.col.txt")[0]
    assert " ".join(row) == (
        "CLUSTER LOC_ID LATITUDE LONGITUDE RADIUS SPAN START_DATE END_DATE NUMBER_LOC TEST_STAT "
        "P_VALUE RECURR_INT GBL_PVALUE OBSERVED EXPECTED ODE GINI_CLUST"
    )
    assert " ".join(row.values()).startswith("1 A -8.500000 -36.000000 0 0 2024/1/13 2024/1/14 1")
    assert first.centre == (-36, -8.5)
    assert first.recurrence_days == pytest.approx(2 * 365.25 / 52 / first.p_value)
    assert int(row["RECURR_INT"]) == round(first.recurrence_days)
    assert float(row["GBL_PVALUE"]) == pytest.approx(first.gumbel_p_value, rel=0.05)


def test_generic_time_keeps_its_numbers(run, tmp_path):
    generic = {"PrecisionCaseTimes": 4, "TimeAggregationUnits": 4, "StartDate": -4, "EndDate": 9}
    result = run(outbreak(lambda day: day - 5), **PERMUTATION | generic)
    row = table(tmp_path / "out/job.col.txt")[0]
    assert (row["START_DATE"], row["END_DATE"], row["OBSERVED"]) == ("8", "9", "22")
    assert result.notes[0].startswith("Generic time is shown as days")


@pytest.mark.parametrize(("kind", "gumbel"), [(0, [1, 0]), (1, [0, 0]), (2, [0, 0]), (3, [1, 1])])
def test_the_tables_give_the_p_value_asked_for(run, tmp_path, kind, gumbel):
    files = {"data.cas": "A 30\nB 25\nC 1\nD 1\nE 20\n"}
    clusters = run(files, PValueReportType=kind, MonteCarloReps=999).clusters
    assert [cluster.p_value < 0.01 for cluster in clusters] == [True, False]
    wanted = [c.gumbel_p_value if g else c.p_value for c, g in zip(clusters, gumbel, strict=True)]
    written = [float(row["P_VALUE"]) for row in table(tmp_path / "out/job.col.txt")]
    assert written == pytest.approx(wanted, rel=0.002, abs=0)


def test_no_replicates(run, tmp_path):
    result = run(MonteCarloReps=0)
    assert table(tmp_path / "out/job.col.txt")[0]["P_VALUE"] == "n/a"
    assert result.clusters[0].p_value == 0.001
    assert result.notes[0].startswith("MonteCarloReps=0: 999 replicates were run")


def test_without_hierarchical_clusters_only_the_first_is_reported(run):
    assert [zone.members for zone in run(TWO_CLUSTERS).zones] == [("A", "B"), ("E",)]
    result = run(TWO_CLUSTERS, ReportHierarchicalClusters="n")
    assert (len(result.clusters), [zone.members for zone in result.zones]) == (1, [("A", "B")])


def test_ids_at_one_location_are_one_row(run, tmp_path):
    result = run({"data.geo": "B 0 0\nA 0 0\nC 20 0\nD 20 30\nE 50 50\n"})
    assert sorted(result.clusters[0].members) == ["A", "B"]
    (row,) = table(tmp_path / "out/job.gis.txt")
    assert (row["LOC_ID"], row["LOC_OBS"], row["LOC_POP"]) == ("A", "55", "200.00")


def test_an_id_is_never_a_formula(run, tmp_path):
    run({name: text.replace("A", "=A1") for name, text in SPATIAL.items()})
    assert table(tmp_path / "out/job.gis.txt")[0]["LOC_ID"] == "'=A1"


def test_results_go_only_under_out(run, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    run(ResultsFile=tmp_path / "elsewhere/dengue.txt", PrintAsciiColumnHeaders="n")
    assert not any((tmp_path / "elsewhere").iterdir())
    assert (tmp_path / "out/dengue.col.txt").read_text().split()[:2] == ["1", "A"]


@pytest.mark.parametrize("name", ["job.gis.txt", "clusters.csv"])
def test_an_input_is_never_replaced(tmp_path, name):
    prm = write(tmp_path, {name: SPATIAL["data.cas"]}, CaseFile=name)
    with pytest.raises(AtalaiaError, match="results would replace it"):
        run_satscan(prm, tmp_path)
    assert (tmp_path / name).read_text() == SPATIAL["data.cas"]


def test_the_command(atalaia, tmp_path):
    done = atalaia("satscan", write(tmp_path, ResultsTitle="Dengue"), "--out", tmp_path / "out")
    assert done.stdout.startswith("Rows: 15 read, 15 used, 0 duplicated, 0 refused.\n")
    assert " ".join(sorted(path.name for path in (tmp_path / "out").iterdir())) == (
        "clusters.csv clusters.geojson ground.geojson job.col.txt job.gis.txt map.html "
        "result.json zones.geojson"
    )
    document = json.loads((tmp_path / "out/result.json").read_text())
    assert (document["title"], document["clusters"][0]["members"]) == ("Dengue", ["A", "B"])
    refused = atalaia("satscan", write(tmp_path, IsotonicScan=1), "--out", tmp_path / "none")
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert "IsotonicScan=1" in refused.stderr


@pytest.mark.parametrize("case", ["new-mexico", "humberside", "nyc-fever", "pernambuco"])
def test_real_analyses(shared, tmp_path, case):
    folder = shared / "reference" / case
    wanted = json.loads((folder / "expected.json").read_text())["clusters"]
    wanted = [cluster for cluster in wanted if cluster["p_value"] < 0.9]
    found = run_satscan(folder / "satscan/analysis.prm", tmp_path).clusters[: len(wanted)]
    assert [one.llr for one in found] == pytest.approx([one["llr"] for one in wanted], rel=2e-6)
    assert sorted(sorted(one.members) for one in found) == sorted(one["members"] for one in wanted)

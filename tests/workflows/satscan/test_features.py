"""Each of SaTScan's features gives SaTScan's own tables."""

import json
from pathlib import Path

import pytest

from atalaia.scan.searches.general import GeneralSearch
from atalaia.workflows.satscan.run import run_satscan
from tests.workflows.satscan.files import table
from tests.workflows.satscan.town import ANALYSES, FILES

RANDOM = ("P_VALUE", "RECURR_INT")


def satscans_rows(name):
    """The header and the rows of the .col table, and then those of the .gis table."""
    text = Path(__file__).with_name("satscan_tables.txt").read_text()
    block = text.split(f"[{name}]\n")[1].split("\n\n")[0]
    return [[line.split() for line in part.splitlines()] for part in block.split("\n-\n")]


def as_value(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def nearly(cell):
    """SaTScan holds populations in single precision, which can change a ratio's last digit."""
    return cell if isinstance(value := as_value(cell), str) else pytest.approx(value, rel=1e-7)


@pytest.mark.parametrize("name", ANALYSES)
def test_the_tables_are_satscans(run, tmp_path, name):
    keys, files = ANALYSES[name]
    run(FILES | files, **keys)
    for ending, (header, *wanted) in zip(("col", "gis"), satscans_rows(name), strict=False):
        rows = table(tmp_path / f"out/job.{ending}.txt")[: len(wanted)]
        assert len(rows) == len(wanted)
        for row, cells in zip(rows, wanted, strict=True):
            found = [(key, as_value(cell)) for key, cell in row.items() if key not in RANDOM]
            assert found == list(zip(header, map(nearly, cells), strict=True))


def test_an_iterative_scan_lists_a_junction_once(run):
    """The members are SaTScan's. The junction X also lies between C and H."""
    keys, files = ANALYSES["network-with-a-junction"]
    clusters = run(FILES | files, **keys | {"IterativeScanMaxIterations": 3}).clusters
    assert [sorted(one.members) for one in clusters] == [["B", "E", "F", "X"], ["J"], ["C", "H"]]


@pytest.mark.parametrize(
    "case", ["both-stratified", "iterative", "network-in-time", "purely-temporal", "two-strata"]
)
def test_real_analyses(shared, tmp_path, case):
    folder = shared / "reference-features" / case
    wanted = json.loads((folder / "expected.json").read_text())["clusters"]
    wanted = [cluster for cluster in wanted if cluster["rank"] == 1 or cluster["p_value"] < 0.9]
    found = run_satscan(folder / "satscan/analysis.prm", tmp_path).clusters[: len(wanted)]
    assert [one.llr for one in found] == pytest.approx([one["llr"] for one in wanted], rel=2e-6)
    if "members" in wanted[0]:
        assert [sorted(one.members) for one in found] == [one["members"] for one in wanted]


@pytest.mark.parametrize("shortest", [1, 3])
@pytest.mark.parametrize("analysis", [3, 4])
def test_replicates_skip_empty_days_and_keep_their_ratios(run, monkeypatch, analysis, shortest):
    """SaTScan's sample of survival times has 63 people in six years of days."""
    keys, files = ANALYSES["short-survival"]
    lines = files["data.cas"].splitlines(keepends=True)
    few = "".join(line for at, line in enumerate(lines) if at % 14 in (1, 2, 6, 10, 12))
    keys = keys | {"AnalysisType": analysis, "MinimumTemporalClusterSize": shortest}
    quick = run(FILES | {"data.cas": few}, **keys).clusters[0].window.maxima
    monkeypatch.setattr(GeneralSearch, "_distinct_spans", GeneralSearch._every_span)
    assert list(run(FILES | {"data.cas": few}, **keys).clusters[0].window.maxima) == list(quick)

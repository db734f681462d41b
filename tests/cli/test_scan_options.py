"""Each option of `atalaia scan` reaches the scan."""

from datetime import date

import pandas as pd
import pytest
from typer.testing import CliRunner

from atalaia import InputError
from atalaia.cli import app
from tests.samples import five_places


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command in this process, and gives what it said and the result that it wrote."""
    from atalaia.report import folder

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("atalaia.cli.scan.gc.freeze", lambda: None)
    monkeypatch.setattr("atalaia.cli.scan.gc.set_threshold", lambda most: None)
    table = five_places().rename(columns={"controls": "population"})
    days = pd.DataFrame({"date": [date(2024, 3, day) for day in range(1, 5)]})
    table.to_csv("a.csv", index=False)
    table.to_csv("b.csv", index=False)
    table.merge(days, how="cross").assign(cases=[9, 1, 2, 3, 4] * 4).to_csv("t.csv", index=False)
    table.assign(days=[1, 2, 9, 8, 7], alive=[0, 0, 0, 0, 1]).to_csv("v.csv", index=False)
    (tmp_path / "links.txt").write_text("A B\nB C\nC D\nD E\n")
    (tmp_path / "risks.csv").write_text("id,risk\nA,2\n")
    results, write = [], folder.write_results
    monkeypatch.setattr(
        folder, "write_results", lambda one, out: results.append(one) or write(one, out)
    )

    def run(words):
        line = f"scan {words} --replicates 9 --out results"
        said = CliRunner().invoke(app, line, catch_exceptions=False).stdout
        return said, results[-1].basis if results else None

    return run


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (
            "a.csv --window ellipse --ellipses 2:6,3.5:4 --penalty none --grid 1000 --rates both "
            "--max-risk 0.9 --secondary both --gini-shares 0.2,0.4 --max-reported-share 0.45",
            {"window": "ellipse", "ellipses": ((2, 6), (3.5, 4)), "penalty": "none"}
            | {"rates": "both", "max_risk": 0.9, "gini_shares": (0.2, 0.4)}
            | {"secondary": "both", "max_reported_share": 0.45},
        ),
        (
            "a.csv --window restricted --network links.txt --nearest 3 --restriction 0.3 "
            "--secondary iterative --iterations 2 --cutoff 0.5 --known-risks risks.csv",
            {"nearest": 3, "restriction": 0.3, "iterations": 2, "cutoff": 0.5},
        ),
        ("a.csv --with reports=b.csv --combine adjustment", {"combine": "adjustment"}),
    ],
)
def test_settings(run, words, expected):
    assert expected.items() <= vars(run(words)[1].settings).items()


def test_adjustments_and_values(run):
    period = run("t.csv --time prospective --adjust-time --adjust-space")[1].locations.rows.period
    assert (period.adjust_time, period.adjust_space) == (True, True)
    basis = run("v.csv --model exponential --value days --censored alive --grid 2000")[1]
    assert basis.given == {"grid": "2000", "value": "days", "censored": "alive"}
    rows = basis.locations.rows
    assert (rows.cases.sum(), rows.population.sum()) == (64, 70)
    rows = run("v.csv --model ordinal --value alive --categories 1,0")[1].locations.rows
    assert rows.categories == ("1", "0")


def test_a_dry_run_describes_each_file_and_checks_the_options(run):
    said, _ = run("a.csv --with b.csv --dry-run")
    assert "Data sets: 'a', 'b'\nModel: poisson, with 140 cases" in said
    for words, message in [
        ("--max-risk 0.5", "max-risk has no effect"),
        ("--window ellipse --ellipses 2", "--ellipses takes pairs"),
        ("--secondary gini --gini-shares 0.1,half", "gini-shares must be"),
        ("--with b.csv --with b.csv", "its own file"),
    ]:
        with pytest.raises(InputError, match=message):
            run(f"a.csv --dry-run {words}")

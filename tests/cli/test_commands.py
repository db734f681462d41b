import json
import subprocess
import sys

from tests.samples import five_places


def test_scan_says_what_it_found(atalaia, tmp_path):
    names = ["[bold]Centro\x1b[2J", "São João", "C", "D", "E"]
    five_places().assign(name=names).to_csv(tmp_path / "table.csv", index=False)
    done = atalaia("scan", "table.csv", "--out", "results", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Cluster 1: [bold]Centro [2J and São João" in done.stdout
    assert "55 cases among 200 people, where 28.0 were expected." in done.stdout
    assert "Relative risk 5.50; p = 0.001" in done.stdout
    assert done.stdout.endswith("results/map.html\n")

    done = atalaia("scan", "table.csv", "--out", "again", "--scheduler", "local", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    first, again = ((tmp_path / name / "result.json").read_text() for name in ("results", "again"))
    assert first == again


def test_every_option_reaches_the_scan(atalaia, tmp_path):
    five_places().to_csv(tmp_path / "table.csv", index=False)
    words = "--model poisson --max-share 0.3 --max-radius 900 --overlap none --replicates 99 "
    words += "--seed 3 --alpha 0.05 --crs EPSG:4674"
    atalaia("scan", "table.csv", "--out", ".", *words.split(), cwd=tmp_path, check=True)
    expected = {"model": "poisson", "max_share": 0.3, "max_radius_m": 900, "overlap": "none"}
    expected |= {"replicates": 99, "seed": 3, "alpha": 0.05, "table": "table.csv"}
    assert (
        expected.items() <= json.loads((tmp_path / "result.json").read_text())["settings"].items()
    )


def test_bad_input_is_one_line_and_writes_nothing(atalaia, tmp_path):
    five_places().assign(cases=[1, 2, -3, 4, 5]).to_csv(tmp_path / "table.csv", index=False)
    for words, message in [
        (["table.csv", "--out", "results"], "table.csv, row 4: cases is '-3', and a count cannot"),
        (["absent.csv", "--out", "results"], "absent.csv: cannot be read"),
        (["table.csv", "--out", "table.csv"], "table.csv: table.csv is a file"),
    ]:
        done = atalaia("scan", *words, cwd=tmp_path)
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
        assert done.stderr.startswith(f"Error: {message}")
    assert [path.name for path in tmp_path.iterdir()] == ["table.csv"]


def test_help_needs_no_heavy_library():
    code = "import sys, atalaia.cli; print({'numpy', 'pandas', 'numba', 'dask'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_weekly_commands_and_imports_load_neither_numba_nor_dask():
    modules = "atalaia.workflows.weekly.table, atalaia.workflows.imports"
    code = f"import sys, {modules}; print({{'numba', 'dask'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"

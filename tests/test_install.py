"""The package works once installed, away from the checkout."""

import json
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.conftest import ROOT


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working files, as a git repository of their own."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    shutil.copytree(
        ROOT / "atalaia", folder / "atalaia", ignore=shutil.ignore_patterns("__pycache__")
    )
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-qm", "test", cwd=folder)
    return folder


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_demo_runs_from_an_installed_package(repository, tmp_path, route):
    source = f"git+{repository.as_uri()}"
    if route == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", repository)
        (source,) = (tmp_path / "dist").glob("*.whl")
    # A new environment that borrows this one's dependencies, but not its Atalaia.
    run(sys.executable, "-m", "venv", tmp_path / "env")
    run(tmp_path / "env" / "bin" / "pip", "install", "--no-deps", source)
    (packages,) = (tmp_path / "env").glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    where = "import atalaia; print(atalaia.__file__)"
    assert run(tmp_path / "env" / "bin" / "python", "-c", where, cwd=tmp_path).startswith(
        str(packages)
    )

    said = run(
        tmp_path / "env" / "bin" / "atalaia", "demo", "--no-serve", "--out", "out", cwd=tmp_path
    )
    city = json.loads((tmp_path / "out" / "generated-city" / "result.json").read_text())
    assert (city["totals"]["cases"], city["totals"]["controls"]) == (1583, 798)
    assert city["run"]["mask_radius_m"] == 500
    assert "Generated data" in said
    assert "Generated data" in (tmp_path / "out" / "generated-city" / "map.html").read_text()
    assert "Robeson" in (tmp_path / "out" / "north-carolina" / "map.html").read_text()

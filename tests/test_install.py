"""The package works once installed, away from the checkout."""

import json
import os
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


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    """Both routes install here, so that the second finds the kernels that the first compiled."""
    return tmp_path_factory.mktemp("installed")


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_demo_runs_from_an_installed_package(repository, place, tmp_path, route):
    source = f"git+{repository.as_uri()}"
    if route == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", repository)
        (source,) = (tmp_path / "dist").glob("*.whl")
    # A new environment that borrows this one's dependencies, but not its Atalaia.
    python = place / "env" / "bin" / "python"
    run(sys.executable, "-m", "venv", "--clear", "--without-pip", place / "env")
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", source)
    (packages,) = (place / "env").glob("lib/python*/site-packages")
    for file in packages.rglob("*.py"):
        os.utime(file, (0, 0))  # Numba knows a source by its path, size and time
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    where = "import atalaia; print(atalaia.__file__)"
    assert run(python, "-c", where, cwd=tmp_path).startswith(str(packages))

    demo = [python.with_name("atalaia"), "demo", "--no-serve", "--out", "out"]
    said = run(*demo, cwd=tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": str(place / "kernels")})
    city = json.loads((tmp_path / "out" / "generated-city" / "result.json").read_text())
    assert (city["totals"]["cases"], city["totals"]["controls"]) == (1583, 798)
    assert city["run"]["mask_radius_m"] == 500
    assert [one["evidence"] for one in city["zones"]] == ["rising", "rising", "doubtful"]
    assert "2 zones are rising. 1 zone is doubtful. Test first in zone 1." in said
    assert "Generated data" in said
    assert "Generated data" in (tmp_path / "out" / "generated-city" / "map.html").read_text()
    assert "Robeson" in (tmp_path / "out" / "north-carolina" / "map.html").read_text()

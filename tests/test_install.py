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


def install(source, env):
    """A new environment that borrows this one's dependencies, but not its Atalaia."""
    python = env / "bin" / "python"
    run(sys.executable, "-m", "venv", "--without-pip", env)
    pip = [sys.executable, "-m", "pip", "--python", python]
    run(*pip, "install", "--no-deps", "--no-compile", source)
    (packages,) = env.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    where = "import atalaia; print(atalaia.__file__)"
    assert run(python, "-c", where, cwd=env).startswith(str(packages))
    return env


def contents(env):
    """Every file that pip installed, but for its own notes on where the package came from."""
    files = [env / "bin" / "atalaia", *env.glob("lib/python*/site-packages/**/*")]
    return {
        file.relative_to(env): file.read_bytes().replace(bytes(env), b"")
        for file in files
        if file.is_file() and file.suffix != ".pyc"
        if file.name not in ("direct_url.json", "RECORD")
    }


@pytest.fixture(scope="module")
def from_wheel(repository, tmp_path_factory):
    place = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--outdir", place / "dist", repository)
    (wheel,) = (place / "dist").glob("*.whl")
    return install(wheel, place / "env")


def test_git_installs_the_very_files_that_the_wheel_does(repository, from_wheel, tmp_path):
    """So the demo below runs from either."""
    from_git = install(f"git+{repository.as_uri()}", tmp_path / "env")
    ours, theirs = contents(from_git), contents(from_wheel)
    assert any(file.suffix == ".sql" for file in ours)
    assert [file for file in ours | theirs if ours.get(file) != theirs.get(file)] == []
    assert run(from_git / "bin" / "atalaia", "--version", cwd=tmp_path).startswith("atalaia ")


def test_the_demo_runs_from_an_installed_package(from_wheel, tmp_path):
    demo = [from_wheel / "bin" / "atalaia", "demo", "--no-serve", "--out", "out"]
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    said = run(*demo, cwd=tmp_path, env=cold)
    city = json.loads((tmp_path / "out" / "generated-city" / "result.json").read_text())
    assert (city["totals"]["cases"], city["totals"]["controls"]) == (1583, 798)
    assert city["run"]["mask_radius_m"] == 500
    assert [one["evidence"] for one in city["zones"]] == ["rising", "rising", "doubtful"]
    assert "2 zones are rising. 1 zone is doubtful. Test first in zone 1." in said
    assert "Generated data" in said
    assert "Generated data" in (tmp_path / "out" / "generated-city" / "map.html").read_text()
    assert "Robeson" in (tmp_path / "out" / "north-carolina" / "map.html").read_text()

"""Compiled kernels are kept between runs, wherever there is room."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import atalaia

PROBE = """
import numpy as np
from atalaia.cli.terminal import progress_bar
from atalaia.scan.kernels.packing import pack
words = np.zeros(3, np.uint64)
with progress_bar("Scanning"):
    pack(np.array([5]), 1, np.array([0, 3]), words)
print(words.tolist(), sum(pack.stats.cache_hits.values()), pack.stats.cache_path, sep="|")
"""


def test_the_cache_falls_back_and_follows_the_source(tmp_path):
    package = tmp_path / "site" / "atalaia"
    shutil.copytree(
        Path(atalaia.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file where each folder should be stops root too, as permissions would not.
    (package / "scan" / "kernels" / "__pycache__").touch()
    (tmp_path / "no-home").touch()

    def probe(cache_home):
        environment = {**os.environ, "XDG_CACHE_HOME": str(cache_home), "TMPDIR": str(tmp_path)}
        environment.pop("NUMBA_CACHE_DIR", None)
        command = [sys.executable, "-c", PROBE]
        done = subprocess.run(
            command, cwd=package.parent, env=environment, text=True, capture_output=True, check=True
        )
        words, hits, folder = done.stdout.split("|")
        assert done.stderr.count("Compiling for this computer") == 1 - int(hits)
        assert words == "[2, 0, 2]"
        return int(hits), Path(folder).relative_to(tmp_path).parts[0]

    assert probe(tmp_path / "home") == (0, "home")
    assert probe(tmp_path / "home") == (1, "home")
    assert probe(tmp_path / "no-home") == (0, f"atalaia-cache-{os.getuid()}")
    with (package / "scan" / "kernels" / "likelihood.py").open("a") as helper:
        helper.write("# changed\n")
    assert probe(tmp_path / "home") == (0, "home")

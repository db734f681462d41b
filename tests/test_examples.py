import subprocess
import sys

from tests.conftest import ROOT


def test_the_north_carolina_example(tmp_path):
    script = ROOT / "examples" / "north_carolina.py"
    said = subprocess.check_output([sys.executable, script, tmp_path], text=True)
    assert said.startswith("1. Robeson, Scotland, Hoke, Bladen: relative risk 1.92")
    assert (tmp_path / "map.html").is_file()

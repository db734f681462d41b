"""Compile the kernels, by running each engine on a few generated numbers.

`make test` runs this first. Otherwise several test processes would each compile them at once.
"""

import tempfile
from pathlib import Path

import pandas as pd

from atalaia import Period, scan_table, simulate_metapopulation

SCENARIO = """
weeks = 4
replicates = 64
patches = [{name = "A", population = 1000, infected = 10, growth = 1.5}]
"""


def main() -> None:
    places = pd.DataFrame({"x": range(6), "y": 0, "cases": [9, 1, 1, 1, 1, 7]})
    scan_table(places.assign(population=100), crs="cartesian")
    days = pd.date_range("2024-01-01", periods=6).strftime("%Y-%m-%d")
    scan_table(places.assign(date=days), crs="cartesian", period=Period(time="prospective"))
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "scenario.toml")
        scenario.write_text(SCENARIO)
        simulate_metapopulation(scenario)


if __name__ == "__main__":
    main()

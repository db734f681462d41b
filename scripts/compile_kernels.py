"""Compile the kernels, by running each engine on a few generated numbers.

`make test` runs this first. Otherwise several test processes would each compile them at once.
"""

import tempfile
from pathlib import Path

from atalaia import simulate_metapopulation
from atalaia.workflows.warm_up import compile_usual_kernels

SCENARIO = """
weeks = 4
replicates = 64
patches = [{name = "A", population = 1000, infected = 10, growth = 1.5}]
"""


def main() -> None:
    compile_usual_kernels()
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "scenario.toml")
        scenario.write_text(SCENARIO)
        simulate_metapopulation(scenario)


if __name__ == "__main__":
    main()

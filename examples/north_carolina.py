"""Scan the North Carolina example from Python: python examples/north_carolina.py OUT_FOLDER"""

import sys
from importlib.resources import files

import pandas as pd

from atalaia import scan_table, write_results

with (files("atalaia.workflows.demo") / "nc_sids.csv").open() as file:
    counties = pd.read_csv(file)

result = scan_table(counties, overlap="none")
for zone in result.zones:
    print(f"{zone.rank}. {', '.join(zone.places)}: relative risk {zone.relative_risk:.2f}")
credit = "Data from Cressie (1993), by way of libpysal."
print(write_results(result, sys.argv[1], title="Sudden infant deaths", credit=credit))

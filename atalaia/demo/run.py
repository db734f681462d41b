"""The demonstration: a generated city and a real data set, each scanned and mapped."""

import io
import os
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import pandas as pd

from atalaia.analysis import ScanResult, scan_table
from atalaia.demo.city import generate_city
from atalaia.output.files import check_destination, render_files, write_together

GENERATED_TITLE = "A generated city at Caruaru's coordinates"
GENERATED_CREDIT = "Generated data: the people are invented and three outbreaks are planted."
_NC_TITLE = "Sudden infant deaths in North Carolina, 1974 to 1984"
_NC_CREDIT = "Real data from Cressie (1993), Statistics for Spatial Data, by way of libpysal."


def run_demo(out: str | os.PathLike[str]) -> dict[Path, ScanResult]:
    """Write each example's table and results in a folder under `out`. Returns them by map."""
    city = generate_city().to_csv(index=False, lineterminator="\n")
    counties = (files("atalaia.demo") / "nc_sids.csv").read_text("utf-8")
    results = {}
    for name, table, title, credit in (
        ("generated-city", city, GENERATED_TITLE, GENERATED_CREDIT),
        ("north-carolina", counties, _NC_TITLE, _NC_CREDIT),
    ):
        folder = Path(out, name)
        check_destination(folder)
        result = scan_table(pd.read_csv(io.StringIO(table)))
        result = replace(result, notes=(credit, *result.notes))
        write_together(folder, {"table.csv": table, **render_files(result, title, credit)})
        results[folder / "map.html"] = result
    return results

"""The demonstration: a generated city and a real data set, each scanned and mapped."""

import io
import os
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import pandas as pd

from atalaia.core.messages import Message
from atalaia.report.folder import check_destination, render_files, write_together
from atalaia.scan.result import ScanResult
from atalaia.store.binaries import missing_server
from atalaia.workflows.demo.city import generate_city
from atalaia.workflows.scan_table import scan_table

_CITY_TITLE = Message("demo.city_title", "A generated city at Caruaru's coordinates")
_CITY_CREDIT = Message(
    "demo.city_credit",
    "Generated data: the people are invented. Two outbreaks are planted, and in a third "
    "place nobody uses the app.",
)
_NC_TITLE = Message(
    "demo.north_carolina_title", "Sudden infant deaths in North Carolina, 1974 to 1984"
)
_NC_CREDIT = Message(
    "demo.north_carolina_credit",
    "Real data from Cressie (1993), Statistics for Spatial Data, by way of libpysal.",
)


def run_demo(out: str | os.PathLike[str]) -> dict[Path, ScanResult]:
    """Write each example's table and results in a folder under `out`. Returns them by map.

    Where PostGIS is installed, the generated city goes through it, in the folder `city`.
    """
    city, counties = Path(out, "generated-city"), Path(out, "north-carolina")
    check_destination(city)
    check_destination(counties)
    people = generate_city().to_csv(index=False, lineterminator="\n")
    if missing_server():
        generated = _scan(city, people, _CITY_TITLE, _CITY_CREDIT)
    else:
        from atalaia.workflows.demo.live import run_live_city

        analysis = run_live_city(Path(out), city)
        assert analysis.result is not None  # the generated city always has enough data
        generated = analysis.result
        write_together(city, {"table.csv": people})
    births = (files("atalaia.workflows.demo") / "nc_sids.csv").read_text("utf-8")
    real = _scan(counties, births, _NC_TITLE, _NC_CREDIT)
    return {
        city / "map.html": replace(generated, notes=(_CITY_CREDIT, *generated.notes)),
        counties / "map.html": replace(real, notes=(_NC_CREDIT, *real.notes)),
    }


def _scan(folder: Path, table: str, title: str, credit: str) -> ScanResult:
    result = scan_table(pd.read_csv(io.StringIO(table)))
    write_together(folder, {"table.csv": table, **render_files(result, title, credit)})
    return result

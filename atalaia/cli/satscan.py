"""atalaia satscan"""

import gc
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atalaia.cli.basemap import with_basemap
from atalaia.cli.options import Scheduler
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _


@with_basemap
def satscan(
    prm: Annotated[
        Path, Argument(metavar="FILE.prm", help="A parameter file, as SaTScan saves it.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the map and the tables.")],
    scheduler: Scheduler = None,
) -> None:
    """Run the analysis in SaTScan's files, and also write its .col and .gis tables."""
    # Searching the libraries for garbage as they load, and again at exit, costs a second.
    gc.set_threshold(2_000_000)
    with progress_bar(_("Scanning (the first scan takes longer)")) as progress:
        from atalaia.report.scan.summary import summarise
        from atalaia.workflows.satscan.run import run_satscan

        result = run_satscan(prm, out, scheduler=scheduler, progress=progress)
    say(result.basis.account.balance(), *summarise(result), "")
    say(_("Open the map: {path}", path=out / "map.html"))
    gc.freeze()

"""atalaia scan"""

import gc
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atalaia.cli.options import AreaKey, Scheduler
from atalaia.cli.terminal import progress_bar, say
from atalaia.scan.settings import Model, Overlap, ScanSettings


def scan(
    table: Annotated[
        Path,
        Argument(
            metavar="TABLE",
            help="A CSV file with a place (lon and lat, x and y, or area), cases, "
            "and controls or population.",
        ),
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the map and the tables.")],
    model: Annotated[
        Model | None, Option(help="Default: bernoulli with controls, poisson with population.")
    ] = None,
    crs: Annotated[
        str | None, Option(help="Of x and y: an EPSG code, or 'cartesian' for a plain plane.")
    ] = None,
    areas: Annotated[
        Path | None, Option(metavar="FILE", help="Polygons, for a table that names areas.")
    ] = None,
    area_key: AreaKey = None,
    max_share: Annotated[
        float, Option(help="The largest cluster, as a share of the population.")
    ] = ScanSettings.max_share,
    max_radius: Annotated[
        float | None, Option(metavar="METRES", help="The largest cluster's radius.")
    ] = None,
    overlap: Annotated[
        Overlap, Option(help="Which further clusters are reported.")
    ] = ScanSettings.overlap,
    replicates: Annotated[
        int, Option(help="Random data sets behind the p-values.")
    ] = ScanSettings.replicates,
    seed: Annotated[int, Option(help="The same seed gives the same result.")] = ScanSettings.seed,
    alpha: Annotated[
        float, Option(help="Clusters with p below this become zones.")
    ] = ScanSettings.alpha,
    scheduler: Scheduler = None,
) -> None:
    """Find clusters in a table of cases, and map where to test first."""
    # Searching the libraries for garbage as they load, and again at exit, costs a second.
    gc.set_threshold(2_000_000)
    with progress_bar("Scanning (the first scan takes longer)") as progress:
        from atalaia.analysis import scan_table
        from atalaia.output.files import check_destination, write_results
        from atalaia.output.summary import summarise

        check_destination(out, table, areas)
        result = scan_table(
            table,
            model=model,
            crs=crs,
            areas=areas,
            area_key=area_key,
            max_share=max_share,
            max_radius_m=max_radius,
            overlap=overlap,
            replicates=replicates,
            seed=seed,
            alpha=alpha,
            scheduler=scheduler,
            progress=progress,
        )
        page = write_results(result, out)
    say(*summarise(result), "", f"Open the map: {page}")
    gc.freeze()

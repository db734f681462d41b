"""atalaia scan"""

import gc
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atalaia.cli.options import AreaKey, DryRun, Scheduler
from atalaia.cli.reading import with_reading
from atalaia.cli.terminal import progress_bar, say
from atalaia.errors import InputError
from atalaia.ingest.reading import Reading
from atalaia.scan.settings import Model, Overlap, ScanSettings


@with_reading
def scan(
    reading: Reading,
    table: Annotated[
        Path,
        Argument(
            metavar="TABLE",
            help="CSV, XLSX, DBF or Parquet, with a place (lon and lat, x and y, or area), and "
            "either counts or a row a person.",
        ),
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for the map and the tables.")
    ] = None,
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
    dry_run: DryRun = False,
) -> None:
    """Find clusters in a table of cases, and map where to test first."""
    if dry_run:
        from atalaia.analysis import describe_table

        say(*describe_table(table, model, crs, areas, area_key, reading))
        say("", "This was a dry run: nothing was scanned.")
        return
    if out is None:
        raise InputError("Give --out DIR, the folder for the results, or --dry-run.")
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
            reading=reading,
            scheduler=scheduler,
            progress=progress,
        )
        page = write_results(result, out)
    say(result._account.balance(), *summarise(result), "")
    if result._account.refused:
        say(f"The refused rows are listed in {out / 'refused.csv'}")
    say(f"Open the map: {page}")
    gc.freeze()

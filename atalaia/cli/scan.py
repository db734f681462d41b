"""atalaia scan"""

import gc
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from atalaia.cli.basemap import with_basemap
from atalaia.cli.options import AreaKey, DryRun, Scheduler
from atalaia.cli.period import with_period
from atalaia.cli.reading import with_case_reading
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.errors import InputError
from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.ingest.reading import Reading
from atalaia.scan.period import Period
from atalaia.scan.settings import Model, Overlap, ScanSettings


@with_basemap
@with_case_reading
@with_period
def scan(
    period: Period | None,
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
        Model | None,
        Option(
            help="Default: bernoulli with controls, poisson with population, or else permutation."
        ),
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
    min_cases: Annotated[
        int, Option(help="The fewest cases in a cluster.")
    ] = ScanSettings.min_cases,
    min_risk: Annotated[float | None, Option(help="A cluster's least relative risk.")] = None,
    covariate: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Allow for a column of groups, such as age."),
    ] = None,
    population: Annotated[
        Path | None, Option(metavar="FILE", help="Poisson: populations by place, year and group.")
    ] = None,
    scheduler: Scheduler = None,
    dry_run: DryRun = False,
) -> None:
    """Find clusters in a table of cases, and map where to test first."""
    data: dict[str, Any] = {
        "model": model,
        "crs": crs,
        "areas": areas,
        "area_key": area_key,
        "reading": reading,
        "period": period,
        "population": population,
        "covariates": covariate or (),
    }
    if dry_run:
        from atalaia.workflows.scan_table import describe_table

        say(*describe_table(table, **data))
        say("", _("This was a dry run: nothing was scanned."))
        return
    if out is None:
        raise InputError(
            Message(
                "cli.out_is_missing", "Give --out DIR, the folder for the results, or --dry-run."
            )
        )
    # Searching the libraries for garbage as they load, and again at exit, costs a second.
    gc.set_threshold(2_000_000)
    with progress_bar(_("Scanning (the first scan takes longer)")) as progress:
        from atalaia.report.folder import check_destination, write_results
        from atalaia.report.scan.summary import summarise
        from atalaia.workflows.scan_table import scan_table

        check_destination(out, table, areas, population)
        result = scan_table(
            table,
            **data,
            max_share=max_share,
            max_radius_m=max_radius,
            overlap=overlap,
            replicates=replicates,
            seed=seed,
            alpha=alpha,
            min_cases=min_cases,
            min_risk=min_risk,
            scheduler=scheduler,
            progress=progress,
        )
        page = write_results(result, out)
    say(result.basis.account.balance(), *summarise(result), "")
    if result.basis.account.refused:
        say(_("The refused rows are listed in {path}", path=out / "refused.csv"))
    say(_("Open the map: {path}", path=page))
    gc.freeze()

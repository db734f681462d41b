"""atalaia scan"""

import functools
import gc
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from atalaia.cli.basemap import with_basemap
from atalaia.cli.options import AreaKey, DryRun, Scheduler
from atalaia.cli.period import with_period
from atalaia.cli.reading import with_case_reading
from atalaia.cli.scan_groups import (
    secondary_option,
    window_option,
    with_data_sets,
    with_secondary,
    with_windows,
)
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.errors import InputError
from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.ingest.reading import Reading
from atalaia.scan.period import Period
from atalaia.scan.settings import Model, Overlap, Rates, ScanSettings
from atalaia.workflows.scan_options import DataSets, ScanWindows, SecondaryClusters, with_groups

_rates_option = functools.partial(Option, rich_help_panel="What counts as a cluster")
_expected_option = functools.partial(Option, rich_help_panel="Expected cases")
_values_option = functools.partial(Option, rich_help_panel="Categories, measurements and survival")


@with_basemap
@with_case_reading
@with_period
@with_data_sets
@with_secondary
@with_windows
def scan(
    windows: ScanWindows,
    secondary: SecondaryClusters,
    data_sets: DataSets | None,
    period: Period | None,
    reading: Reading,
    table: Annotated[
        Path,
        Argument(
            metavar="TABLE",
            help="CSV, XLSX, XLS, ODS, DBF, DBC or Parquet, with a place (lon and lat, x and y, "
            "or area), and either counts or a row a person.",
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
        float, window_option(help="The largest cluster, as a share of the population.")
    ] = ScanSettings.max_share,
    max_radius: Annotated[
        float | None, window_option(metavar="METRES", help="The largest cluster's radius.")
    ] = None,
    overlap: Annotated[
        Overlap, secondary_option(help="How they may overlap the clusters before them.")
    ] = ScanSettings.overlap,
    rates: Annotated[
        Rates, _rates_option(help="Look for more cases than expected, for fewer, or for both.")
    ] = ScanSettings.rates,
    replicates: Annotated[
        int, _rates_option(help="Random data sets behind the p-values.")
    ] = ScanSettings.replicates,
    seed: Annotated[
        int, _rates_option(help="The same seed gives the same result.")
    ] = ScanSettings.seed,
    alpha: Annotated[
        float, _rates_option(help="Clusters with p below this become zones.")
    ] = ScanSettings.alpha,
    min_cases: Annotated[
        int, _rates_option(help="The fewest cases in a cluster.")
    ] = ScanSettings.min_cases,
    min_risk: Annotated[
        float | None, _rates_option(help="A high cluster's least relative risk.")
    ] = None,
    max_risk: Annotated[
        float | None, _rates_option(help="A low cluster's greatest relative risk.")
    ] = None,
    covariate: Annotated[
        list[str] | None,
        _expected_option(metavar="COLUMN", help="Allow for a column of groups, such as age."),
    ] = None,
    population: Annotated[
        Path | None,
        _expected_option(metavar="FILE", help="Poisson: populations by place, year and group."),
    ] = None,
    known_risks: Annotated[
        Path | None,
        _expected_option(metavar="FILE", help="Poisson: relative risks that you know already."),
    ] = None,
    value: Annotated[
        str | None,
        _values_option(metavar="COLUMN", help="Each person's category, measurement or time."),
    ] = None,
    categories: Annotated[
        str | None, _values_option(metavar="A,B", help="The categories, from lowest to highest.")
    ] = None,
    censored: Annotated[
        str | None,
        _values_option(metavar="COLUMN", help="Exponential: 1 or yes if the event was not seen."),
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
        "windows": windows,
        "data_sets": data_sets,
        "known_risks": known_risks,
        "value": value,
        "categories": () if categories is None else categories.split(","),
        "censored": censored,
    }
    plain: dict[str, Any] = {
        "max_share": max_share,
        "max_radius_m": max_radius,
        "overlap": overlap,
        "replicates": replicates,
        "seed": seed,
        "alpha": alpha,
        "min_cases": min_cases,
        "min_risk": min_risk,
        "max_risk": max_risk,
        "rates": rates,
    }
    with_groups(ScanSettings(**plain), model, windows, secondary, data_sets)
    if dry_run:
        from atalaia.workflows.scan_input import ScanInput
        from atalaia.workflows.scan_table import describe_table

        say(*describe_table(ScanInput(table, **data)))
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

        files: list[object] = [table, areas, population, known_risks, windows.network]
        files += [windows.streets, windows.grid, *(data_sets.others.values() if data_sets else ())]
        check_destination(out, *(Path(one) for one in files if isinstance(one, str | Path)))
        result = scan_table(
            table, **data, **plain, secondary=secondary, scheduler=scheduler, progress=progress
        )
        page = write_results(result, out)
    say(result.basis.account.balance(), *summarise(result), "")
    if result.basis.account.refused:
        say(_("The refused rows are listed in {path}", path=out / "refused.csv"))
    say(_("Open the map: {path}", path=page))
    gc.freeze()

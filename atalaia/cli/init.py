"""atalaia init"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.options import AreaKey, DryRun, Home
from atalaia.cli.reading import Columns
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _, spoken
from atalaia.ingest.reading import Decimal, Reading, parse_columns
from atalaia.settings import DEFAULT_TIMEZONE

_residents = partial(Option, rich_help_panel="Residents")


def init(
    boundary: Annotated[Path, Option(metavar="FILE", help="The city's outline, as polygons.")],
    areas: Annotated[
        Path | None, Option(metavar="FILE", help="Its neighbourhoods, perhaps with a population.")
    ] = None,
    area_key: AreaKey = None,
    district_key: Annotated[
        str | None, Option(metavar="COLUMN", help="The areas' column of health districts.")
    ] = None,
    mask_radius: Annotated[
        float | None,
        Option(
            metavar="METRES",
            help="How far positions are moved, for good. Default: 2000, unless --population "
            "gives tracts, a grid or points.",
        ),
    ] = None,
    population: Annotated[
        Path | None, _residents(metavar="FILE", help="Residents by census tract, grid or point.")
    ] = None,
    mask_people: Annotated[
        int | None,
        _residents(metavar="N", help="Hide each home among this many residents. Default: 500."),
    ] = None,
    population_column: Annotated[
        str | None, _residents(metavar="COLUMN", help="Its column of residents, if not recognised.")
    ] = None,
    crs: Annotated[
        str | None, _residents(metavar="EPSG", help="Of its x and y, or of its shapes.")
    ] = None,
    decimal: Annotated[
        Decimal | None, Option(help="For populations such as 12.500, if a file cannot show it.")
    ] = None,
    municipality: Annotated[
        str | None, Option(metavar="CODE|NAME", help="Keep only its polygons, of a state's.")
    ] = None,
    timezone: Annotated[str, Option(metavar="NAME", help="The city's.")] = DEFAULT_TIMEZONE,
    name: Annotated[str, Option(help="The city's name, for headings.")] = "Atalaia",
    column: Columns = None,
    dry_run: DryRun = False,
    home: Home = None,
) -> None:
    """Set up a city: its folder, its settings and its database. --language is stored too."""
    with progress_bar(_("Setting up")):
        from atalaia.workflows.setup import init_city
        from atalaia.workflows.warm_up import compile_usual_kernels

        named = {} if population_column is None else {"population": population_column}
        lines = init_city(
            home,
            boundary=boundary,
            areas=areas,
            area_key=area_key,
            district_key=district_key,
            mask_radius_m=mask_radius,
            population=population,
            mask_people=mask_people,
            reading=Reading(columns=named, decimal=decimal, municipality=municipality),
            crs=crs,
            timezone=timezone,
            name=name,
            language=spoken(),
            columns=parse_columns(column),
            dry_run=dry_run,
        )
    say(*lines)
    if dry_run:
        say(_("This was a dry run: nothing was set up."))
    else:
        with progress_bar(_("Preparing the scans")):
            compile_usual_kernels()
        say(_("Next: `atalaia staff add NAME --role administrator`, then `atalaia serve`."))

"""atalaia init"""

from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.options import AreaKey, DryRun, Home
from atalaia.cli.reading import Columns
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _, spoken
from atalaia.ingest.reading import parse_columns
from atalaia.settings import DEFAULT_MASK_RADIUS_M, DEFAULT_TIMEZONE


def init(
    boundary: Annotated[Path, Option(metavar="FILE", help="The city's outline, as polygons.")],
    areas: Annotated[
        Path | None, Option(metavar="FILE", help="Its neighbourhoods, perhaps with a population.")
    ] = None,
    area_key: AreaKey = None,
    mask_radius: Annotated[
        float, Option(metavar="METRES", help="How far positions are moved. It cannot be changed.")
    ] = DEFAULT_MASK_RADIUS_M,
    timezone: Annotated[str, Option(metavar="NAME", help="The city's.")] = DEFAULT_TIMEZONE,
    name: Annotated[str, Option(help="The city's name, for headings.")] = "Atalaia",
    column: Columns = None,
    dry_run: DryRun = False,
    home: Home = None,
) -> None:
    """Set up a city: its folder, its settings and its database. --language is stored too."""
    with progress_bar(_("Setting up")):
        from atalaia.workflows.setup import init_city

        lines = init_city(
            home,
            boundary=boundary,
            areas=areas,
            area_key=area_key,
            mask_radius_m=mask_radius,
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
        say(_("Next: `atalaia staff add NAME --role analyst`, then `atalaia serve`."))

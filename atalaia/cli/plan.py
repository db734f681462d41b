"""atalaia plan"""

import gc
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.basemap import with_basemap
from atalaia.cli.options import AreaKey, Home, Scheduler, as_day, day_option
from atalaia.cli.planning import Areas, Crs, Streets, with_planning
from atalaia.cli.reading import with_case_reading
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _
from atalaia.ingest.reading import Reading
from atalaia.plan.options import Planning


@with_basemap
@with_case_reading
@with_planning
def plan(
    planning: Planning,
    reading: Reading,
    tests: Annotated[int, Option(metavar="N", help="How many tests there are.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for plan.csv and the field sheets.")
    ] = None,
    scan: Annotated[
        Path | None,
        Option("--from", metavar="DIR", help="A scan's results, in place of a city's run."),
    ] = None,
    table: Annotated[
        Path | None, Option(metavar="FILE", help="Dated cases or tests, in place of a city's run.")
    ] = None,
    areas: Areas = None,
    area_key: AreaKey = None,
    crs: Crs = None,
    analysis: Annotated[
        str | None,
        Option(metavar="KEY", help="Such as dengue or dengue.nyc. Default: the run's first."),
    ] = None,
    date: Annotated[
        datetime | None, day_option(help="Plan from this day's run. Default: the latest run.")
    ] = None,
    sites: Annotated[
        Path | None,
        Option(metavar="FILE", help="Health units. Default: the city's, or meeting points."),
    ] = None,
    streets: Streets = None,
    comparison_share: Annotated[
        float, Option(help="The share drawn outside the zones, to judge the plan by.")
    ] = Planning.comparison_share,
    earlier: Annotated[
        list[Path] | None,
        Option(metavar="DIR", help="With --from or --table: an earlier plan that has results."),
    ] = None,
    scheduler: Scheduler = None,
    home: Home = None,
) -> None:
    """Say where to send the tests: how many to each site, and whom to invite."""
    planning = replace(planning, tests=tests, comparison_share=comparison_share)
    out = out or (scan and scan / "plan")
    gc.set_threshold(2_000_000)  # the command is short, and collecting garbage only slows it
    with progress_bar(_("Planning")):
        from atalaia.report.plan.wording import summarise_plan
        from atalaia.workflows.planning import plan_tests

        made = plan_tests(
            planning,
            home,
            scan=scan,
            analysis=analysis,
            day=as_day(date),
            sites=sites,
            earlier=earlier or (),
            reading=reading,
            out=out,
            table=table,
            areas=areas,
            area_key=area_key,
            crs=crs,
            streets=streets,
            scheduler=scheduler,
        )
    say(*summarise_plan(made))
    if out is not None:
        say("", _("Print the field sheets: {path}", path=out / "sheets.html"))

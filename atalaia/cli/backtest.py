"""atalaia backtest"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atalaia.cli.options import AreaKey, Home, Scheduler
from atalaia.cli.planning import Areas, Crs, Streets, with_planning
from atalaia.cli.reading import with_case_reading
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _
from atalaia.ingest.reading import Reading
from atalaia.plan.options import Planning


@with_case_reading
@with_planning
def backtest(
    planning: Planning,
    reading: Reading,
    table: Annotated[
        Path | None,
        Argument(metavar="[TABLE]", help="Dated cases or tests. Default: the city's records."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for the report and its tables.")
    ] = None,
    areas: Areas = None,
    area_key: AreaKey = None,
    crs: Crs = None,
    syndrome: Annotated[
        str | None, Option(metavar="NAME", help="In a city. Default: the first that is watched.")
    ] = None,
    tests: Annotated[int, Option(metavar="N", help="How many tests each plan has.")] = 1000,
    weeks: Annotated[int, Option(metavar="N", help="The most weeks to try, spread evenly.")] = 26,
    sites: Annotated[
        Path | None,
        Option(metavar="FILE", help="Health units. Default: the city's, or one in each area."),
    ] = None,
    streets: Streets = None,
    comparison_share: Annotated[
        float, Option(help="The share that the plan and the sorts all send by population.")
    ] = 0,
    scheduler: Scheduler = None,
    home: Home = None,
) -> None:
    """Show what plans would have found on past weeks, beside sorting a spreadsheet."""
    planning = replace(planning, tests=tests, comparison_share=comparison_share)
    with progress_bar(_("Planning the past weeks")) as progress:
        from atalaia.report.plan.backtest import summarise_backtest
        from atalaia.workflows.backtest import backtest_plans

        found = backtest_plans(
            planning,
            home,
            table=table,
            areas=areas,
            area_key=area_key,
            crs=crs,
            syndrome=syndrome,
            sites=sites,
            streets=streets,
            weeks=weeks,
            reading=reading,
            out=out,
            scheduler=scheduler,
            progress=progress,
        )
    say(*summarise_backtest(found))
    if out is not None:
        say("", _("Open the page: {path}", path=out / "backtest.html"))

"""atalaia plan"""

from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.options import AreaKey, Home, Scheduler
from atalaia.cli.reading import with_reading
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _
from atalaia.ingest.reading import Reading
from atalaia.plan.options import Planning, Rule


@with_reading
def plan(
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
        Path | None,
        Option(metavar="FILE", help="Dated cases or tests, in place of a city's run."),
    ] = None,
    areas: Annotated[
        Path | None, Option(metavar="FILE", help="With --table: the areas' polygons.")
    ] = None,
    area_key: AreaKey = None,
    crs: Annotated[
        str | None, Option(metavar="CODE", help="With --table: the system of its x and y.")
    ] = None,
    analysis: Annotated[
        str | None,
        Option(metavar="KEY", help="Such as dengue or dengue.nyc. Default: the run's first."),
    ] = None,
    sites: Annotated[
        Path | None,
        Option(metavar="FILE", help="Health units. Default: the city's, or meeting points."),
    ] = None,
    comparison_share: Annotated[
        float, Option(help="The share drawn outside the zones, to judge the plan by.")
    ] = Planning.comparison_share,
    mobile: Annotated[int, Option(metavar="K", help="How many mobile units there are.")] = 0,
    walk: Annotated[
        float, Option(metavar="METRES", help="How far people will come.")
    ] = Planning.walk_m,
    capacity: Annotated[
        int | None, Option(metavar="N", help="Tests a day at a site that states none.")
    ] = None,
    max_sites: Annotated[
        int | None,
        Option(metavar="N", help="For the zones, and again outside. Default: one for ten tests."),
    ] = None,
    uptake: Annotated[
        float, Option(help="The share of residents who could be tested.")
    ] = Planning.uptake,
    positivity: Annotated[
        float | None, Option(help="The share of tests expected to be positive outside the zones.")
    ] = None,
    earlier: Annotated[
        list[Path] | None,
        Option(metavar="DIR", help="With --from or --table: an earlier plan that has results."),
    ] = None,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="For choosing sites.")
    ] = Planning.time_limit_s,
    seed: Annotated[int, Option(help="For drawing the comparison.")] = Planning.seed,
    rule: Annotated[
        Rule, Option(help="Follow the risk surface, or the study's zones alone.")
    ] = Planning.rule,
    least_tests: Annotated[
        int, Option(metavar="N", help="The fewest tests that are worth sending a team for.")
    ] = Planning.least_tests,
    unit: Annotated[
        str, Option(metavar="NAME", help="What is sent if not tests, such as 'house visits'.")
    ] = Planning.unit,
    streets: Annotated[
        Path | None, Option(metavar="FILE", help="A layer of lines, for walks to follow.")
    ] = None,
    scheduler: Scheduler = None,
    home: Home = None,
) -> None:
    """Say where to send the tests: how many to each zone, and to which site."""
    planning = Planning(
        tests=tests,
        comparison_share=comparison_share,
        mobile=mobile,
        walk_m=walk,
        capacity=capacity,
        max_sites=max_sites,
        uptake=uptake,
        positivity=positivity,
        time_limit_s=time_limit,
        seed=seed,
        rule=rule,
        least_tests=least_tests,
        unit=unit,
    )
    out = out or (scan and scan / "plan")
    with progress_bar(_("Planning")):
        from atalaia.report.plan.wording import summarise_plan
        from atalaia.workflows.planning import plan_tests

        made = plan_tests(
            planning,
            home,
            scan=scan,
            analysis=analysis,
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

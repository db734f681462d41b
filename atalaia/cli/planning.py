"""The options that say how to plan, for every command that makes a plan."""

import functools
from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.options import option_group
from atalaia.plan.options import Planning, Rule

_option = functools.partial(Option, rich_help_panel="The plan's limits")

Areas = Annotated[Path | None, Option(metavar="FILE", help="The polygons of the table's areas.")]
Crs = Annotated[str | None, Option(metavar="CODE", help="The system of the table's x and y.")]
Streets = Annotated[
    Path | None, Option(metavar="FILE", help="A layer of lines, for walks to follow.")
]


def _planning(
    rule: Annotated[
        Rule, _option(help="Follow the risk surface, or the study's zones alone.")
    ] = Planning.rule,
    unit: Annotated[
        str, _option(metavar="NAME", help="What is sent if not tests, such as 'house visits'.")
    ] = Planning.unit,
    least_tests: Annotated[
        int, _option(metavar="N", help="The fewest tests that are worth sending a team for.")
    ] = Planning.least_tests,
    mobile: Annotated[int, _option(metavar="K", help="How many mobile units there are.")] = 0,
    walk: Annotated[
        float, _option(metavar="METRES", help="How far people will come.")
    ] = Planning.walk_m,
    capacity: Annotated[
        int | None, _option(metavar="N", help="Tests a day at a site that states none.")
    ] = None,
    max_sites: Annotated[
        int | None,
        _option(metavar="N", help="The most sites to use, and as many again for the comparison."),
    ] = None,
    uptake: Annotated[
        float, _option(help="The share of residents who could be tested.")
    ] = Planning.uptake,
    positivity: Annotated[
        float | None, _option(help="The share of tests expected to be positive outside the zones.")
    ] = None,
    time_limit: Annotated[
        float, _option(metavar="SECONDS", help="For choosing sites.")
    ] = Planning.time_limit_s,
    seed: Annotated[int, _option(help="For drawing the comparison.")] = Planning.seed,
) -> Planning:
    """Each command has its own defaults for the tests and the comparison, and fills those in."""
    return Planning(
        tests=1,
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


with_planning = option_group(_planning)

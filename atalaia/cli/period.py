"""The options that add time to a scan."""

import functools
from datetime import datetime
from typing import Annotated, Any

from typer import Option

from atalaia.cli.options import as_day, day_option, option_group
from atalaia.scan.period import Kind, Period

_option = functools.partial(Option, rich_help_panel="Time")
_day = functools.partial(day_option, rich_help_panel="Time")


def _period(
    time: Annotated[
        Kind | None, _option(help="Clusters alive on the last day, or any. Default: space alone.")
    ] = None,
    start: Annotated[datetime | None, _day(help="The first day. Default: the table's.")] = None,
    end: Annotated[datetime | None, _day(help="The last day. Default: the table's.")] = None,
    min_days: Annotated[int, _option(help="The shortest cluster.")] = Period.min_days,
    max_days: Annotated[
        int | None, _option(help="The longest cluster. Default: half the period.")
    ] = None,
    aggregate: Annotated[
        str, _option(metavar="STEP", help="day, week, month or year; or 14days, 3months.")
    ] = Period.aggregate,
    lag_days: Annotated[int, _option(help="Leave out the last days, still incomplete.")] = 0,
    adjust_weekday: Annotated[
        bool, _option("--adjust-weekday", help="Allow for the days of the week.")
    ] = False,
    adjust_time: Annotated[
        bool, _option("--adjust-time", help="Allow for any rise or fall in the whole region.")
    ] = False,
    adjust_space: Annotated[
        bool, _option("--adjust-space", help="Poisson: allow for each place's own usual rate.")
    ] = False,
    trend: Annotated[
        str | None, _option(metavar="auto|PERCENT", help="Poisson: allow for a change a year.")
    ] = None,
    recurrence: Annotated[
        float | None,
        _option(metavar="DAYS", help="Significant if chance gives it less often. For --alpha."),
    ] = None,
) -> Period | None:
    period = Period(
        time=time,
        start=as_day(start),
        end=as_day(end),
        min_days=min_days,
        max_days=max_days,
        aggregate=aggregate,
        lag_days=lag_days,
        adjust_weekday=adjust_weekday,
        adjust_time=adjust_time,
        adjust_space=adjust_space,
        trend=number_or_word(trend),
        recurrence_days=recurrence,
    )
    return None if period == Period() else period


def number_or_word(text: str | None) -> Any:
    """The class that is given the value checks it, and explains what it takes."""
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


with_period = option_group(_period)

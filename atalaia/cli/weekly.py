"""The options and the closing lines that nowcast, forecast and situation share."""

import functools
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from atalaia.cli.options import AreaKey, as_day, day_option, option_group
from atalaia.cli.planning import Areas, Crs
from atalaia.cli.terminal import say
from atalaia.core.language import _

if TYPE_CHECKING:
    from atalaia.monitor.weekly.model import WeeklyPicture
    from atalaia.workflows.weekly.request import WeeklyRequest

_option = functools.partial(Option, rich_help_panel="The weekly picture")


def _request(
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for the pages and the tables.")
    ] = None,
    as_of: Annotated[
        datetime | None, day_option(help="Use what was known on this day. Default: the last.")
    ] = None,
    areas: Areas = None,
    area_key: AreaKey = None,
    district_key: Annotated[
        str | None, Option(metavar="COLUMN", help="The polygons' column of health districts.")
    ] = None,
    crs: Crs = None,
    weeks: Annotated[
        Literal["epidemiological", "iso"] | None,
        _option(help="Weeks from Sunday to Saturday (the default), or from Monday to Sunday."),
    ] = None,
    count: Annotated[
        Literal["probable", "notified", "confirmed"] | None,
        _option(help="Default: probable, which is the notified less the discarded."),
    ] = None,
    disease: Annotated[
        str | None,
        _option(metavar="NAME", help="Such as dengue. It gives the serial interval, for Rt."),
    ] = None,
    serial_interval: Annotated[
        tuple[float, float] | None,
        _option(metavar="MEAN SD", help="In days, in place of the disease's own."),
    ] = None,
    leave_out_year: Annotated[
        list[int] | None,
        _option(metavar="YEAR", help="Keep this epidemic year out of the endemic channel."),
    ] = None,
    channel: Annotated[
        Literal["quartiles", "mean"] | None,
        _option(help="The endemic channel: quartiles (the default), or the mean + 1.96 SD."),
    ] = None,
) -> "WeeklyRequest":
    return {
        "out": out,
        "as_of": as_day(as_of),
        "areas": areas,
        "area_key": area_key,
        "district_key": district_key,
        "crs": crs,
        "weeks": weeks,
        "count": count,
        "disease": disease,
        "serial_interval": serial_interval,
        "leave_out_years": leave_out_year or None,
        "channel": channel,
    }


with_weekly = option_group(_request)


def say_notes_and_files(
    picture: "WeeklyPicture", request: "WeeklyRequest", table: str | None = None
) -> None:
    """`table` is the file that holds the command's own answer."""
    if picture.notes:
        say("", *picture.notes)
    if (out := request.get("out")) is not None:
        say("")
        if table:
            say(_("The quantiles are in {path}", path=Path(out, table)))
        else:
            say(_("Open the page: {path}", path=Path(out, "situation.html")))

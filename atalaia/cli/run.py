"""atalaia run"""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from atalaia.cli.options import Home, Scheduler, as_day, day_option
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _, shown

if TYPE_CHECKING:
    from atalaia.store.layers import Layer
    from atalaia.workflows.night.pictures import NightPicture


def run(
    date: Annotated[
        datetime | None, day_option(help="The window's last day. Default: today.")
    ] = None,
    as_known: Annotated[
        bool,
        Option(
            "--as-known",
            help="Count only what had been notified by --date. An old day then sends no alert.",
        ),
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Also write the map and the tables here.")
    ] = None,
    scheduler: Scheduler = None,
    home: Home = None,
) -> None:
    """Do the nightly run now, and publish its zones."""
    with progress_bar(_("Running")) as progress:
        from atalaia.report.scan.summary import summarise, tracked_line
        from atalaia.workflows.night.run import run_night

        night = run_night(
            home,
            day=as_day(date),
            as_known=as_known,
            out=out,
            scheduler=scheduler,
            progress=progress,
        )
    for analysis in night.analyses:
        lines = summarise(analysis.result) if analysis.result else [analysis.message]
        if analysis.result and not analysis.makes_zones and analysis.message not in lines:
            lines.append(analysis.message)
        say(f"== {shown(analysis.title)} ==", *lines, "")
    if night.clusters:
        say(f"== {_('Clusters followed')} ==", *map(tracked_line, night.clusters), "")
    say(f"== {_('The weekly picture')} ==")
    for one in night.pictures:
        say(_picture_line(one), error=one.status == "failed")
    say("")
    for reason in night.unsent:
        say(_("An alert was not sent, and is kept for later. {reason}", reason=reason), error=True)
    for layer in night.layers:
        say(_layer_line(layer), error=layer.status == "failed")
    say(_("Published run {n:d}, for {day}.", n=night.id, day=night.day))
    if night.empty:
        say(_("It had no data, so it replaces no run that had."))
    elif night.historical:
        say(_("It is of a past day, so no alert was sent and the public sees none of its zones."))
    if out is not None:
        say(_("Open the map: {path}", path=out / "map.html"))
        if night.pictures[0].picture is not None:
            say(_("Open the weekly picture: {path}", path=out / "situation" / "situation.html"))


def _picture_line(made: "NightPicture") -> str:
    from atalaia.report.situation.sentences import headlines

    title = shown(made.title)
    if made.picture is not None:
        heading, how_many, *_others = headlines(made.picture)
        return f"{heading} {how_many}"
    outcomes = {
        "too_little_data": _("{title}: too little data for a weekly picture.", title=title),
        "failed": _("{title}: the weekly picture failed.", title=title),
    }
    return f"{outcomes[made.status]} {shown(made.message)}"


def _layer_line(layer: "Layer") -> str:
    outcomes = {
        "published": _("Layer {name}: published.", name=layer.name),
        "too_little_data": _("Layer {name}: too little data.", name=layer.name),
        "failed": _("Layer {name}: failed.", name=layer.name),
    }
    return f"{outcomes[layer.status]} {shown(layer.message)}".strip()

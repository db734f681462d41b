"""atalaia run"""

from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.options import Home, Scheduler, as_day, day_option
from atalaia.cli.terminal import progress_bar, say


def run(
    date: Annotated[
        datetime | None, day_option(help="The window's last day. Default: today.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Also write the map and the tables here.")
    ] = None,
    scheduler: Scheduler = None,
    home: Home = None,
) -> None:
    """Do the nightly run now, and publish its zones."""
    with progress_bar("Running") as progress:
        from atalaia.report.scan.summary import summarise, tracked_line
        from atalaia.workflows.night.run import run_night

        night = run_night(home, day=as_day(date), out=out, scheduler=scheduler, progress=progress)
    for analysis in night.analyses:
        lines = summarise(analysis.result) if analysis.result else [analysis.message]
        say(f"== {analysis.title} ==", *lines, "")
    if night.clusters:
        say("== Clusters followed ==", *map(tracked_line, night.clusters), "")
    say(
        *(f"An alert was not sent, and is kept for later. {one}" for one in night.unsent),
        error=True,
    )
    for layer in night.layers:
        text = f"Layer {layer.name}: {layer.status.replace('_', ' ')}. {layer.message}"
        say(text.strip(), error=layer.status == "failed")
    say(f"Published run {night.id}, for {night.day}.")
    if out is not None:
        say(f"Open the map: {out / 'map.html'}")

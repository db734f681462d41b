"""atalaia replay"""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from atalaia.cli.options import Home, Scheduler, day_option
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _, shown

if TYPE_CHECKING:
    from atalaia.workflows.night.replay import Sighting

_MOST_SHOWN = 20


def replay(
    start: Annotated[datetime, day_option(help="The first night.")],
    end: Annotated[datetime, day_option(help="The last night.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the page and the table.")],
    syndrome: Annotated[
        str | None, Option(metavar="NAME", help="Default: each that is watched.")
    ] = None,
    analysis: Annotated[
        str | None, Option(metavar="NAME", help="Such as nyc. Default: the syndrome's own.")
    ] = None,
    scheduler: Scheduler = None,
    home: Home = None,
) -> None:
    """Show when the alarm would have rung, using only what had been reported by each night."""
    with progress_bar(_("Replaying")) as progress:
        from atalaia.workflows.night.replay import by_evidence, replay_nights

        found = replay_nights(
            home,
            start=start.date(),
            end=end.date(),
            syndrome=syndrome,
            analysis=analysis,
            out=out,
            scheduler=scheduler,
            progress=progress,
        )
    alarms = [one for one in found.sightings if one.alarm]
    say(
        _(
            "{nights} {nights|night|nights}, with {alarms} {alarms|alarm|alarms}.",
            nights=found.nights,
            alarms=len(alarms),
        )
    )
    say(*(_("Note: {note}", note=note) for note in found.notes))
    if found.sightings:
        say(shown(by_evidence(found.sightings)), *_lines(alarms))
    if others := [one for one in found.sightings if not one.alarm]:
        say("", _("Signals that would have sent no alert: {n}", n=len(others)), *_lines(others))
    say("", _("Open the page: {path}", path=out / "replay.html"))


def _lines(sightings: Sequence["Sighting"]) -> Iterator[str]:
    from atalaia.report import evidence, weeks, wording

    for one in sightings[:_MOST_SHOWN]:
        yield _(
            "{day}  {syndrome}, {state} cluster {n:d}: {figures}",
            day=weeks.dated(one.day),
            syndrome=one.syndrome,
            state=wording.STATES[one.state],
            n=one.cluster,
            figures=wording.sighting(one),
        )
        grade = evidence.GRADES[evidence.grade(one.evidence, one.alarmed)]
        yield f"  {shown(grade)}. {shown(one.reason)}"
    if len(sightings) > _MOST_SHOWN:
        yield _("and {n} more.", n=len(sightings) - _MOST_SHOWN)

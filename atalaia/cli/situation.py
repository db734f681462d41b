"""atalaia situation"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from atalaia.cli.options import Home
from atalaia.cli.reading import with_reading
from atalaia.cli.terminal import progress_bar, say
from atalaia.cli.weekly import say_notes_and_files, with_weekly
from atalaia.core.language import _
from atalaia.ingest.reading import Reading

if TYPE_CHECKING:
    from atalaia.workflows.weekly.request import WeeklyRequest


@with_reading
@with_weekly
def situation(
    request: "WeeklyRequest",
    reading: Reading,
    table: Annotated[
        Path | None,
        Argument(metavar="[TABLE]", help="Dated counts, or a line list. Default: the city's."),
    ] = None,
    home: Home = None,
) -> None:
    """Show the week: how many cases, whether that is more than usual, and whether it is rising."""
    request["reading"] = reading
    with progress_bar(_("Counting the weeks")):
        from atalaia.report.situation.summaries import summarise_situation
        from atalaia.workflows.weekly.table import weekly_situation

        picture = weekly_situation(table, home=home, **request)
    say(*summarise_situation(picture))
    say_notes_and_files(picture, request)

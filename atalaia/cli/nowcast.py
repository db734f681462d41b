"""atalaia nowcast"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from atalaia.cli.reading import with_reading
from atalaia.cli.terminal import progress_bar, say
from atalaia.cli.weekly import say_notes_and_files, with_weekly
from atalaia.core.language import _
from atalaia.ingest.reading import Reading

if TYPE_CHECKING:
    from atalaia.workflows.weekly.request import WeeklyRequest


@with_reading
@with_weekly
def nowcast(
    request: "WeeklyRequest",
    reading: Reading,
    table: Annotated[
        Path, Argument(metavar="TABLE", help="Cases by onset, and by notification or entry.")
    ],
) -> None:
    """Correct the last weeks for the cases that are still to be reported."""
    request["reading"] = reading
    with progress_bar(_("Correcting for late reports")):
        from atalaia.report.situation.summaries import summarise_nowcast
        from atalaia.workflows.weekly.table import nowcast_table

        picture = nowcast_table(table, **request)
    say(*summarise_nowcast(picture))
    say_notes_and_files(picture, request, "nowcast.csv")
